"""The sealed periods, and all the findings with what they cost."""

from assets import lineage
from assets.rule_checks import WORST as WORST
from assets.stage import stage
from transforms.sealing.drift import compare_seals
from transforms.stages.review import review

PRODUCT = lineage.FINDINGS
seals = stage("seals", compare_seals, lineage.SEALS)
findings = stage("findings", review, PRODUCT)
