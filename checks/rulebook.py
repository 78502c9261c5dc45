"""Every QA/QC rule, gathered from the chapters of this package in the order of the manual."""

from checks import (
    balances,
    burning,
    decisions,
    meters,
    methods,
    open_points,
    periods,
    plausibility,
    readings,
    sampling,
    totals,
    wrong_values,
)
from checks.rule import BECOMES_GAP, FLARING_TOOL, POLICY, REPORTS, Rule

__all__ = ["BECOMES_GAP", "FLARING_TOOL", "POLICY", "REPORTS", "RULES", "Rule"]

CHAPTERS = (
    readings,
    sampling,
    wrong_values,
    burning,
    balances,
    plausibility,
    methods,
    open_points,
    meters,
    decisions,
    periods,
    totals,
)
RULES = tuple(dict.fromkeys(each for chapter in CHAPTERS for each in vars(chapter).values() if isinstance(each, Rule)))
