"""Rules about how often samples are taken, and how closely they fix their mean."""

from checks.rule import Rule

SAMPLING_FREQUENCY = Rule(
    "sampling_frequency",
    trips="Samples or flare readings are fewer than required",
    effect="An error. A month with no COD, or a year with no sample, takes the widest bounds; a flare loses efficiency",
    source="See Sampling, below",
    asset="monthly_channels",
)
SAMPLING_PRECISION = Rule(
    "sampling_precision",
    trips="A year's samples miss their precision",
    effect="The confidence limits become the bounds",
    source="See Sampling, below",
    asset="monthly_channels",
)
