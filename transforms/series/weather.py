"""Air temperature and rainfall, whose sources stand in for one another in the order listed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from checks.readings import PLANNED_WEATHER, WEATHER_COVERAGE
from transforms.series.calibration import CAUSE as CALIBRATION_CAUSE
from transforms.series.calibration import calibration_doubt, widened_monthly
from transforms.series.clock import clock_of, day_of
from transforms.series.columns import Column, covered
from transforms.series.decided import excused_days, excused_months
from transforms.series.detail import AirDays
from transforms.series.gaps import as_read, highest_daily_rate, report_conflicts
from transforms.series.journal import Journal, month_runs
from transforms.series.result import Daily, Monthly, bounded
from transforms.series.traces import layout_of, trace_of
from transforms.series.unmetered import metered_weather
from transforms.vocabulary.channels import AIR
from transforms.vocabulary.findings import UNLIKELY, span
from transforms.vocabulary.months import Flags, Floats, Ints, Months, months_of
from transforms.vocabulary.site import Site

LEAST_OF_A_DAY = 0.5  # policy: a day with readings for less of its time than this is a missing day
USUAL_AIR = 25.0  # °C, policy: the best estimate where every reading is suspect. No bound rests on it


@dataclass(frozen=True, eq=False)
class Weather:
    """One channel, day by day over whole calendar years. The arrays have a row for each source.

    `total` is the integral over the day's covered seconds; `down` and `up` are how far conflicts move it,
    and `meter_down` and `meter_up` how far a lapsed calibration moves it further. `suspect` holds three such
    arrays for the readings that are very likely wrong: their seconds, and their smallest and largest integral.
    """

    years: Months
    files: tuple[str, ...]
    seconds: Floats
    covered: Floats
    total: Floats
    down: Floats
    up: Floats
    meter_down: Floats
    meter_up: Floats
    suspect: Floats | None = None

    def within(self, months: Months) -> tuple[slice, Ints]:
        """The days of a period, and where each of its months begins among them."""
        edges = (months.edges - self.years.edges[0]).astype(np.int64)
        return slice(edges[0], edges[-1]), edges[:-1] - edges[0]


def weather_of(journal: Journal, columns: Sequence[Column], metered: bool = False) -> Weather | None:
    """None where no source has any reading. With `metered`, calibration counts for the site's own logs."""
    site = journal.site
    held = [(column, until) for column in columns if (until := _read_until(column)) is not None]
    if not held:
        return None
    first = min(day_of(min(int(column.start[0]) for column, _ in held), site.timezone), site.start)
    last = max(day_of(max(until for _, until in held) - 1, site.timezone), site.end)
    clock = clock_of(date(first.year, 1, 1), date(last.year, 12, 31), site.timezone, hourly=False)
    days = np.zeros((6, len(held), len(clock.ticks) - 1))
    suspect = np.zeros((3, *days.shape[1:]))
    for source, (column, _) in enumerate(held):
        cover = covered(column.log) if column.mapping.form == "counter" else (column.start, column.end)
        trace = trace_of(column, layout_of(clock, column.log, *cover))
        if own_meter := metered and site.meters and site.sources[column.log.source].mappings:
            trace = metered_weather(journal, trace)
        if column.mapping.key == AIR.name:
            report_conflicts(journal, trace)
        signal, grid = as_read(trace), trace.grid
        if len(at := trace.suspects.at):
            parts = np.ones(len(at)), trace.suspects.least, trace.suspects.most
            suspect[:, source] = [grid.total_at(at, part, grid.days) for part in parts]
        missing = grid.total_at(signal.estimated.cells, signal.estimated.missing, grid.days)
        days[0, source] = np.round(clock.day_seconds - missing, 3)
        days[1, source] = grid.total(signal.best, grid.days)
        for doubt in signal.doubts:
            days[2:4, source] = [grid.total_at(doubt.cells, shift, grid.days) for shift in (doubt.down, doubt.up)]
        if own_meter:
            doubt = calibration_doubt(site, column.mapping.key, column.mapping.channel, signal)
            days[4:, source] = [grid.total_at(doubt.cells, shift, grid.days) for shift in (doubt.down, doubt.up)]
    files = tuple(column.log.files[0].file for column, _ in held)
    return replace(Weather(clock.months, files, clock.day_seconds, *days), suspect=suspect)


def _read_until(column: Column) -> int | None:
    """The end of a column's last reading that is valid or suspect."""
    ends = [column.covers_until(), *column.end[column.suspects.at[-1:]].tolist()]
    return max((end for end in ends if end is not None), default=None)


def is_short(site: Site, read: Flags, starts: Ints) -> Flags:
    """For each source and month: whether too many days are missing, too many in a row, or all."""
    day = np.arange(read.shape[1])
    first_day = np.repeat(starts, np.diff(starts, append=len(day)))
    in_a_row = day - np.maximum.accumulate(np.where(read, day, first_day - 1), axis=1)
    return np.asarray(
        (np.add.reduceat(~read, starts, axis=1, dtype=np.int64) >= site.threshold("weather_missing_days"))
        | (np.maximum.reduceat(in_a_row, starts, axis=1) >= site.threshold("weather_missing_run"))
        | ~np.logical_or.reduceat(read, starts, axis=1)
    )


def temperatures(site: Site, weather: Weather, months: Months) -> tuple[Monthly, Flags, Ints]:
    """Each month's air temperature, whether every source is short of it, and the source that it comes from."""
    days, starts = weather.within(months)
    seconds, total = weather.covered[:, days], weather.total[:, days]
    read = seconds >= LEAST_OF_A_DAY * weather.seconds[days]
    # No reading is due while the plant stands still, but a month with none at all has no mean.
    shortfalls = is_short(site, read | excused_days(site, None, months), starts)
    shortfalls |= ~np.logical_or.reduceat(read, starts, axis=1)
    short = np.asarray(shortfalls.all(axis=0))
    any_day = np.logical_or.reduceat(read, starts, axis=1)
    source = np.where(short, any_day.argmax(axis=0), shortfalls.argmin(axis=0))

    def chosen(daily: Floats) -> Floats:
        return np.asarray(np.add.reduceat(daily[:, days], starts, axis=1)[source, np.arange(len(starts))])

    def of_days(extreme: np.ufunc, totals: Floats) -> Floats:
        means = np.divide(totals, seconds, out=np.full(seconds.shape, np.nan), where=read)
        return np.asarray(extreme.reduceat(extreme.reduce(means, axis=0), starts))

    time = chosen(weather.covered)
    per_second = np.divide(1, time, out=np.zeros(len(time)), where=time > 0)
    measured = np.divide(chosen(weather.total), time, out=np.full(len(time), np.nan), where=time > 0)
    usual = weather.total.sum() / weather.covered.sum() if weather.covered.any() else USUAL_AIR
    best = np.where(time > 0, measured, usual)
    coldest = np.nan_to_num(of_days(np.fmin, total - weather.down[:, days]), nan=AIR.lowest)
    warmest = np.nan_to_num(of_days(np.fmax, total + weather.up[:, days]), nan=AIR.highest)
    low = np.where(short, np.minimum(coldest, best), best - chosen(weather.down) * per_second)
    high = np.where(short, np.maximum(warmest, best), best + chosen(weather.up) * per_second)
    doubts = {
        (cause, AIR.name): ((best - low) * where, (high - best) * where)
        for cause, where in (("gaps", short), ("conflicts", ~short))
        if np.any((low < high) & where)
    }
    coverage = np.minimum(time / np.add.reduceat(weather.seconds[days], starts), 1)
    colder = low - of_days(np.fmin, total - (weather.down + weather.meter_down)[:, days])
    warmer = of_days(np.fmax, total + (weather.up + weather.meter_up)[:, days]) - high
    down = np.where(short, np.fmax(colder, 0), chosen(weather.meter_down) * per_second)
    up = np.where(short, np.fmax(warmer, 0), chosen(weather.meter_up) * per_second)
    air = Monthly(AIR.unit, measured, low, high, best, coverage, doubts)
    return _holding_suspects(weather, months, widened_monthly(AIR.name, air, down, up)), short, source


def _holding_suspects(weather: Weather, months: Months, air: Monthly) -> Monthly:
    """`air`, widened to hold each month's mean as any source gives it with its suspect readings."""
    if weather.suspect is None or not weather.suspect[0].any():
        return air
    days, starts = weather.within(months)
    seconds, least, most = weather.suspect

    def summed(daily: Floats) -> Floats:
        return np.add.reduceat(daily[:, days], starts, axis=1)

    time = np.where(summed(seconds) > 0, summed(weather.covered + seconds), np.nan)
    coldest = np.fmin.reduce(summed(weather.total - weather.down - weather.meter_down + least) / time)
    warmest = np.fmax.reduce(summed(weather.total + weather.up + weather.meter_up + most) / time)
    down, up = np.fmax(air.low - coldest, 0), np.fmax(warmest - air.high, 0)
    return replace(air, low=air.low - down, high=air.high + up, doubts=air.doubts | {(UNLIKELY, AIR.name): (down, up)})


def air_temperature(journal: Journal, weather: Weather, months: Months) -> Monthly:
    """Each month's mean in °C, with findings for the months that are short of days or come from a later source."""
    air, short, source = temperatures(journal.site, weather, months)
    if journal.detail.wanted:
        days = weather.within(months)[0]
        chosen = months.by_day(source), np.arange(days.start, days.stop)
        journal.detail.air = AirDays(weather.seconds[days], weather.covered[chosen], weather.total[chosen])
    unread = short & (air.low == AIR.lowest)
    for flagged, case in ((short & ~unread, "short"), (unread, "unread")):
        for run, during in month_runs(months, flagged & ~excused_months(journal.site, None, months)):
            place, weight = (weather.files[source[run][0]], None), float((air.high - air.low)[run].sum())
            journal.add(WEATHER_COVERAGE.found(case, when=span(*during)), AIR.name, during, place, "gaps", weight)
    for number, file in enumerate(weather.files[1:], start=1):
        for _, during in month_runs(months, ~short & (source == number)):
            finding = WEATHER_COVERAGE.found("stand_in", "info", when=span(*during), first=weather.files[0], used=file)
            journal.add(finding, AIR.name, during, (file, None))
    return air


def rainfalls(site: Site, weather: Weather, months: Months) -> tuple[Monthly, Flags]:
    """Each month's rainfall, and whether it is short of days. A day comes from the first source that has most of it."""
    days, starts = weather.within(months)
    source = weather.covered.argmax(axis=0)[np.newaxis]
    seconds, total, down, up = (
        np.take_along_axis(daily, source, axis=0)[0, days]
        for daily in (weather.covered, weather.total, weather.down, weather.up)
    )
    sample = (total + up, seconds) if seconds.any() else ((weather.total + weather.up).ravel(), weather.covered.ravel())
    highest = highest_daily_rate(*sample)
    usual = min(weather.total.sum() / weather.covered.sum(), highest)
    short = is_short(site, (seconds >= LEAST_OF_A_DAY * weather.seconds[days])[np.newaxis], starts)[0]
    whole = weather.seconds[days]
    missing = np.maximum(whole - seconds, 0)
    meter_down, meter_up = (
        np.take_along_axis(daily, source, axis=0)[0, days] for daily in (weather.meter_down, weather.meter_up)
    )
    low, high, best = total - down - meter_down, total + up + highest * missing + meter_up, total + usual * missing
    daily = Daily(np.where(seconds > 0, total, np.nan), np.maximum(low, 0), high, best, 1 - missing / whole)

    def summed(by_day: Floats) -> Floats:
        return np.add.reduceat(by_day, starts)

    shifts = {
        "gaps": (usual * missing, (highest - usual) * missing),
        "conflicts": (down, up),
        CALIBRATION_CAUSE: (meter_down, meter_up),
    }
    doubts = {(cause, "rainfall"): (summed(a), summed(b)) for cause, (a, b) in shifts.items() if a.any() or b.any()}
    measured, coverage = np.where(summed(seconds) > 0, summed(total), np.nan), 1 - summed(missing) / summed(whole)
    return Monthly("mm", measured, summed(low), summed(high), summed(best), coverage, doubts, daily), short


def usual_air_temperature(journal: Journal, weather: Weather, months: Months) -> Monthly:
    """For a plan: each calendar month's mean over all the years in the files, short months aside."""
    air, short, _ = temperatures(journal.site, weather, weather.years)
    held = np.where(short, 0, weather.years.days).reshape(-1, 12)
    days = held.sum(axis=0)
    means = np.divide((air.best.reshape(-1, 12) * held).sum(axis=0), days, out=np.full(12, np.nan), where=days > 0)
    usual = means[months.month.astype(np.int64) % 12]
    place = (weather.files[0], None)
    journal.add(PLANNED_WEATHER.found("means", "info"), AIR.name, place=place)
    if lacking := int(np.isnan(usual[:12]).sum()):
        journal.add(WEATHER_COVERAGE.found("plan_lacks", months=lacking), AIR.name, None, place, "gaps", lacking)
    low, high, best = (np.nan_to_num(usual, nan=fill) for fill in (AIR.lowest, AIR.highest, air.best.mean()))
    return bounded(AIR.unit, usual, low, high, best, "gaps", AIR.name)


def calendar_years(months: Months) -> Months:
    return months_of(date(months.start.year, 1, 1), date(months.end.year, 12, 31))
