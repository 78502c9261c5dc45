"""Rules about monitoring periods."""

from checks.rule import OPEN_POINT, POLICY, Rule

PERIOD_OUTRUNS_LOGS = Rule(
    "period_outruns_logs",
    trips="A monitoring period ends after the last day that the logs reach",
    effect=f"{OPEN_POINT}. `period_reductions` stops at that day",
    source=POLICY,
    asset="reductions",
    open_point=True,
)
DECLARED_WASTE = Rule(
    "declared_waste",
    trips="Waste declared for time verified elsewhere is above what the logs show for as many days",
    effect="It counts at the logged rate, until an `accept` decision with evidence covers those days",
    source=POLICY,
    thresholds=("plan_tolerance",),
    asset="terms",
    open_point=True,
)
VERIFIED_LOSS = Rule(
    "verified_loss",
    trips="The logs of time verified elsewhere show a loss, or less than it was credited, beyond its declared `debt`",
    effect=OPEN_POINT,
    source=POLICY,
    asset="reductions",
    open_point=True,
)
