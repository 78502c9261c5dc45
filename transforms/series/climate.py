"""A whole year's temperature and rainfall, from which manure and decay factors are chosen."""

from dataclasses import replace

import numpy as np

from transforms.series.calibration import CAUSE, widened_monthly
from transforms.series.result import ChannelInput, Monthly, bounded
from transforms.series.weather import Weather, rainfalls, temperatures
from transforms.vocabulary.months import Flags, Floats, Months
from transforms.vocabulary.site import Site

ANNUAL = {"air_temperature": "annual_temperature", "rainfall": "annual_rainfall"}


def annual(key: str, monthly: Monthly, short: Flags, years: Months, months: Months) -> dict[str, Monthly]:
    """Each month takes the value of its calendar year. A year with a short month takes that of the whole years."""
    whole = np.asarray(~short.reshape(-1, 12).any(axis=1))
    if not whole.any():
        return {}
    year = months.year - years.start.year
    own = whole[year]

    def yearly(values: Floats) -> Floats:
        totals: Floats
        if key == "rainfall":
            totals = values.reshape(-1, 12).sum(axis=1)
        else:
            totals = np.average(values.reshape(-1, 12), axis=1, weights=years.days.reshape(-1, 12))
        return np.round(totals, 9)  # factor tables step at whole numbers: a steady 26 °C must not become 25.999…

    def lowest(values: Floats) -> Floats:
        return np.where(own, yearly(values)[year], yearly(values)[whole].min())

    def highest(values: Floats) -> Floats:
        return np.where(own, yearly(values)[year], yearly(values)[whole].max())

    measured, best = (
        np.where(own, each[year], each[whole].mean()) for each in map(yearly, (monthly.measured, monthly.best))
    )
    down, up = monthly.doubts.get((CAUSE, key), (0.0, 0.0))
    low, high = lowest(monthly.low + down), highest(monthly.high - up)
    found = replace(bounded(monthly.unit, measured, low, high, best, "gaps", key), coverage=own.astype(np.float64))
    found = replace(found, inputs=(ChannelInput("channel", key, proportional=True),))
    return {ANNUAL[key]: widened_monthly(key, found, low - lowest(monthly.low), highest(monthly.high) - high)}


def annual_weather(site: Site, key: str, weather: Weather, months: Months) -> dict[str, Monthly]:
    monthly, short = (rainfalls if key == "rainfall" else temperatures)(site, weather, weather.years)[:2]
    return annual(key, monthly, short, weather.years, months)
