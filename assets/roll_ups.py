"""From sites and programmes to national totals and their ranges."""

from assets import lineage
from assets.stage import stage
from transforms.stages.roll_up import roll_up
from transforms.stages.uncertainty import draw

roll_ups = stage("roll_ups", roll_up, lineage.ROLL_UPS)
uncertainty = stage("uncertainty", draw, lineage.UNCERTAINTY)
