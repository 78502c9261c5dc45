"""Rules about how often samples are taken, and how closely they fix their mean. They judge `sampling_statistics`."""

import polars as pl

from checks.rule import Rule

col = pl.col
_YEARLY = col("months_unsampled").is_null()  # the year's samples stand for all its months
_NO_TARGET = col("precision_required").is_null()

SAMPLING_FREQUENCY = Rule(
    "sampling_frequency",
    trips="Samples or flare readings are fewer than required",
    effect="An error. A month with no COD, or a year with no sample, takes the widest bounds; a flare loses efficiency",
    source="See Sampling, below",
    asset="sampling_statistics",
    holds={
        "empty_month": col("months_unsampled") == 0,
        "empty_year": pl.when(_YEARLY).then(col("n") > 0),
        "few_dates": pl.when(_YEARLY & (col("n") > 0)).then(col("dates_taken") >= col("dates_due")),
    },
)
SAMPLING_PRECISION = Rule(
    "sampling_precision",
    trips="A year's samples miss their precision",
    effect="The confidence limits become the bounds",
    source="See Sampling, below",
    asset="sampling_statistics",
    holds={
        "one_sample": _NO_TARGET | (col("n") != 1),
        "missed": pl.when(~_NO_TARGET & (col("n") > 1)).then(
            (col("precision_reached") <= col("precision_required")).fill_null(False)
        ),
    },
)
