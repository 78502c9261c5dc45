"""What must hold for any log, tried on seeded untidy ones."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import mapping, moment, parsed, series, weather

SEEDS = range(12)
DECLARED = {"start": "2023-01-30", "gas_pressure": 103}


def untidy(seed):
    """Ten-minute rows over a month's end, with holes, odd stamps, repeats, conflicts and bad values."""
    rng = np.random.default_rng(seed)
    time = moment("2023-01-29 22:00") + 600_000 * np.flatnonzero(rng.random(600) > 0.05)
    time = np.sort(np.concatenate([time, rng.choice(time, 20), rng.choice(time, 10) + 77_000]))

    def spoilt(values):
        return np.where(rng.random(len(time)) < 0.05, rng.choice([np.nan, -99], len(time)), values)

    columns = [
        (mapping("biogas_to_flare", "rate", actual=True, capacity=9.5), spoilt(rng.uniform(0, 10, len(time)))),
        (mapping("biogas_to_power", "per_row"), spoilt(rng.uniform(0, 10, len(time)))),
        (mapping("ch4_fraction", "level"), spoilt(rng.uniform(0.4, 0.7, len(time)))),
        (mapping("gas_temperature", "level"), spoilt(rng.uniform(-5, 40, len(time)))),
        (mapping("electricity_consumed", "counter"), spoilt(np.cumsum(rng.random(len(time))) % 100)),
    ]
    return rng, time, columns, ("start", "end")[seed % 2]


def part(time, columns, rows, **more):
    return parsed(time[rows], *((column, values[rows]) for column, values in columns), **more)


def values_of(result):
    return np.array([[c.measured, c.low, c.best, c.high, c.coverage] for _, c in sorted(result.channels.items())])


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_are_ordered_and_doubts_sum_to_them(seed):
    rng, time, columns, stamp = untidy(seed)
    sources = [part(time, columns, slice(None), stamp=stamp)]
    if seed % 3 == 1:
        sources = [part(time, columns[:2], slice(None), stamp=stamp), part(time + 1234, columns[2:], slice(0, None, 2))]
    if seed % 3 == 2:
        sources.append(part(time + 1234, columns, slice(200, 400)))
    days = np.where(rng.random(400) < 0.1, np.nan, rng.uniform(0, 30, 400))
    for channel in series(*sources, weather("2022-01-01", days, days), **DECLARED).channels.values():
        assert np.all((channel.low <= channel.best) & (channel.best <= channel.high))
        assert np.all((channel.coverage >= 0) & (channel.coverage <= 1))
        shifts = np.array([*channel.doubts.values(), np.zeros((2, len(channel.best)))])
        assert shifts.min() >= 0
        assert shifts.sum(axis=0) == approx(np.array([channel.best - channel.low, channel.high - channel.best]))


@pytest.mark.parametrize("seed", SEEDS)
def test_splitting_overlapping_and_shuffling_files_changes_nothing(seed):
    rng, time, columns, stamp = untidy(seed)
    pieces = [*np.array_split(rng.permutation(len(time)), 3), np.arange(100, 200), np.array([5])]
    files = [part(time, columns, rows, file=f"{rng.random()}.csv", stamp=stamp) for rows in pieces]
    whole, split = series(part(time, columns, slice(None), stamp=stamp), **DECLARED), series(files, **DECLARED)
    assert values_of(split) == approx(values_of(whole), nan_ok=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_totals_are_conserved(seed):
    rng = np.random.default_rng(seed)
    time = moment("2023-01-10") + np.cumsum(rng.integers(1, 100, 200)) * 1_000_000
    amounts = rng.random(200)
    forms = {
        "wastewater": ("per_row", amounts),
        "waste": ("events", amounts),
        "fuel.lpg": ("counter", amounts.cumsum()),
    }
    columns = [(mapping(key, form), values) for key, (form, values) in forms.items()]
    result = series(parsed(time, *columns, stamp=("start", "end")[seed % 2]))
    totals = [np.nansum(result.channels[key].measured) for key in forms]
    assert totals == approx([amounts.sum(), amounts.sum(), amounts[1:].sum()])


@pytest.mark.parametrize("seed", SEEDS)
def test_opening_a_gap_under_a_capacity_only_widens_the_bounds(seed):
    rng = np.random.default_rng(seed)
    time = moment("2023-01-30") + 600_000 * np.arange(576)
    columns = [(mapping("wastewater", "rate", capacity=1), rng.random(576))]
    kept = np.append(rng.random(575) > 0.1, True)
    whole, holed = (
        series(part(time, columns, rows), **DECLARED).channels["wastewater"] for rows in (slice(None), kept)
    )
    assert np.all((holed.low <= whole.low) & (whole.high <= holed.high))


def test_threads_share_files_without_changing_them():
    _, time, columns, _ = untidy(0)
    file = part(time, columns, slice(None))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: values_of(series(file, **DECLARED)), range(8)))
    assert all(np.array_equal(result, results[0], equal_nan=True) for result in results)


@pytest.mark.parametrize("seed", range(4))
def test_the_days_of_every_amount_add_up_to_its_month(seed):
    rng, time, columns, stamp = untidy(seed)
    rain = np.where(rng.random(60) < 0.2, np.nan, rng.uniform(0, 30, 60))
    tickets = parsed(rng.choice(time, 40), (mapping("waste", "events"), rng.integers(1, 3, 40)), file="tickets.csv")
    sources = part(time, columns, slice(None), stamp=stamp), tickets, weather("2023-01-01", rain, rain)
    result = series(*sources, flare_type="open", **DECLARED)
    levels = {"ch4_fraction", "gas_temperature", "air_temperature"}
    amounts = {key: each for key, each in result.channels.items() if key not in levels}
    assert {"rainfall", "waste", "methane_unburnt_flare", "electricity_consumed"} <= set(amounts)
    firsts = np.cumsum(result.months.days).astype(int) - result.months.days.astype(int)
    for each in amounts.values():
        for name in ("measured", "low", "best", "high"):
            days, months = (np.nan_to_num(getattr(held, name)) for held in (each.daily, each))
            assert np.add.reduceat(days, firsts) == approx(months, abs=1e-9)
        assert np.add.reduceat(each.daily.coverage, firsts) / result.months.days == approx(each.coverage)
