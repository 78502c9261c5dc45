"""Rules about the instruments: which was in place when, and what a verifier must be shown of each."""

from checks.rule import OPEN_POINT, POLICY, Rule

UNMETERED = Rule(
    "unmetered",
    trips="A channel that declares meters has readings from a time when none of them was in place",
    effect="Bounded as a gap, and high is at least the reading. An open point",
    source=POLICY,
    asset="monthly_channels",
    open_point=True,
)
METER_CHANGE = Rule(
    "meter_change",
    trips="A counter's meter is changed, and its `closing` and `opening` are missing or do not fit the log",
    effect="The step is a gap; one that is only too small keeps its low, and takes an ordinary high. An open point",
    source=POLICY,
    asset="monthly_channels",
    open_point=True,
)
METER_IDENTITY = Rule(
    "meter_identity",
    trips="A meter that a term rests on lacks `serial`, `location`, `required_accuracy` or a calibration's "
    "certificate, or an unread column of its sheet may speak against it",
    effect=OPEN_POINT,
    source=POLICY,
    asset="terms",
    open_point=True,
)
UNCALIBRATED = Rule(
    "uncalibrated",
    trips="A meter that a term rests on is overdue, and no later calibration shows its error",
    effect=f"{OPEN_POINT}, beyond the permissible error that `calibration` deducts",
    source="The CDM's rule for delayed calibration",
    asset="terms",
    open_point=True,
)
METHANE_PRECISION = Rule(
    "methane_precision",
    trips="A year's samples of the methane fraction meet 95/20, which sets their bounds, but not 90/10",
    effect="An [open point](open-points.md): the methodology's own precision is met",
    source="AMS-III.D v21",
    asset="monthly_channels",
    open_point=True,
)
ASSUMED_FLOW = Rule(
    "assumed_flow",
    trips="The digester's effluent is not logged, and is taken to equal its inflow",
    effect=f"{OPEN_POINT}, until `effluent_flow` declares the deviation with a source",
    source=POLICY,
    asset="terms",
    open_point=True,
)
