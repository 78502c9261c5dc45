"""From monthly channels to reductions. One frame computes all these assets, from one set of equations."""

from assets import lineage
from assets.stage import stage
from transforms.stages import computing

calculation = stage("calculation", computing.compute, *lineage.CALCULATED)
