"""Rules about samples, survey answers, tickets and declared parameters that are very likely wrong."""

from checks.rule import POLICY, Rule

UNLIKELY_SAMPLE = Rule(
    "unlikely_sample",
    trips="A sample or a survey's mean is outside its likely range, or a sample is far from the others, or frozen",
    effect="low is worked without a sample that is too high, and high without one that is too low",
    source=POLICY,
    thresholds=("outlier_ratio", "spike_ratio"),
    asset="monthly_channels",
    answers=("correct", "exclude", "accept"),
)
INELIGIBLE_SAMPLE = Rule(
    "ineligible_sample",
    trips="Without the samples of days declared ineligible, a month's or year's mean is more than 20% lower",
    effect="low is worked without them",
    source=POLICY,
    asset="monthly_channels",
)
SURVEY_BLANK = Rule(
    "survey_blank",
    trips="An answer is blank in a row of a survey that is otherwise filled",
    effect="low takes 0 for it, and high the highest answer",
    source=POLICY,
    asset="monthly_channels",
    answers=("correct",),
)
UNLIKELY_TICKET = Rule(
    "unlikely_ticket",
    trips="A ticket is many times the 98th percentile, or frozen; or a month is many times the median month",
    effect="Only high counts it",
    source=POLICY,
    thresholds=("spike_ratio",),
    asset="monthly_channels",
    answers=("correct", "exclude", "accept"),
)
TWO_LEVELS = Rule(
    "two_levels",
    trips="A log, tickets or samples step abruptly between two levels far apart, and no other channel shares the step",
    effect="low takes the smaller level throughout, and high the larger",
    source=POLICY,
    thresholds=("spike_ratio",),
    asset="monthly_channels",
    answers=("correct", "accept"),
)
TICKETS_STOP = Rule(
    "tickets_stop",
    trips="A deduction's tickets start late, pause or stop while the plant runs",
    effect="high takes their usual rate; with fewer than 10 days of tickets, an [open point](open-points.md)",
    source=POLICY,
    asset="monthly_channels",
    open_point=True,
    answers=("accept",),
)
UNLIKELY_PARAMETER = Rule(
    "unlikely_parameter",
    trips="A declared parameter is outside its likely range",
    effect="The monitored basis takes the declared value or an end of the range, whichever earns least",
    source=POLICY,
    asset="terms",
    answers=("accept",),
)
