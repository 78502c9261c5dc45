"""An invented survey of small pig farms, and the gas metered at a sample of them."""

from datetime import date

import polars as pl

from data.invented.drawing import Files, day, days_of, noise


def files() -> Files:
    """One farm a day. One digester in ten is out of use, and a quarter of those run with a broken stove."""
    visits, campaigns = days_of(date(2024, 8, 1), date(2024, 10, 19)), days_of(date(2024, 2, 5), date(2024, 3, 5))
    farm = pl.int_range(pl.len())
    answers = visits.select(
        visited=day,
        in_use=(farm % 10 > 0).cast(pl.Int8),
        stove_broken=(farm % 40 == 0).cast(pl.Int8),
        pigs=noise(151, len(visits))(8, 0.3),
    )
    gas = campaigns.select(campaign_ended=day, mean_m3_a_day=noise(152, len(campaigns))(0.75, 0.2))
    return {
        "sites/small-farms/invented_survey.csv": answers.write_csv(float_precision=0),
        "sites/small-farms/invented_metering.csv": gas.write_csv(float_precision=3),
    }
