"""A site's results: by year, by term, by month, and against its plan."""

import calendar
from collections import Counter
from datetime import date

from transforms.reports.pages import charts, words
from transforms.reports.pages.blocks import Block, Cell, Grid, Note, Row, Section, grouped
from transforms.reports.pages.site_rows import SiteRows, by_month
from transforms.reports.pages.site_terms import term_folds
from transforms.reports.pages.words import (
    REDUCTION,
    TONNES,
    TOTAL,
    YEAR,
    Text,
    in_tonnes,
    named,
    number,
    say,
    term_name,
)
from transforms.tables import appraisal, results

CATEGORIES = tuple(charts.OF_CATEGORY)


def sections(site: SiteRows) -> list[Section]:
    return [
        Section("years", say("page.results_by_year"), by_year(site)),
        Section("terms", say("page.from_baseline_to_reduction"), site.by_basis(_steps)),
        Section("months", say("page.month_by_month"), site.by_basis(_months)),
        Section("plan", say("page.planned_against_monitored"), against_plan(site)),
    ]


def by_year(site: SiteRows) -> list[Block]:
    return [Note(say("page.reduction_meaning")), *(_yearly(site, basis) for basis in site.bases)]


def _year(site: SiteRows, basis: str, year: int) -> Text:
    """A part of a year says so, or it would be read as a bad year."""
    covered = _days_within(site, basis, date(year, 1, 1), date(year, 12, 31))
    whole = covered == 365 + calendar.isleap(year)
    return words.text(str(year)) if whole else say("page.part_year", year=year, days=covered)


def _days_within(site: SiteRows, basis: str, first: date, last: date) -> int:
    """Time that was verified elsewhere is not among the monitored days."""
    start, end = site.periods[basis]
    model = site.model(basis)
    return int((model.months.flags([(max(first, start), min(last, end))]) & model.counted).sum())


def _yearly(site: SiteRows, basis: str) -> Grid:
    rows = site.rows(results.YEARLY_REDUCTIONS, basis=basis)
    ranges = {row["year"]: words.drawn_range(row) for row in site.rows(appraisal.UNCERTAINTY, basis=basis)}
    decimals = {f"{name}_tco2e": 1 for name in (*CATEGORIES, "reduction")} | {"creditable_tco2e": 0}
    headers = [YEAR, *(named("category", each) for each in CATEGORIES), REDUCTION, words.CREDITABLE]
    if basis == "planned":
        headers[-1] = say("page.creditable_if_achieved")
    body: list[list[Cell]] = [
        [_year(site, basis, row["year"]), *(number(row[name], places) for name, places in decimals.items())]
        for row in rows
    ]
    total: list[Cell] = [TOTAL, *(number(sum(row[name] for row in rows), places) for name, places in decimals.items())]
    if any(each != words.NO_NUMBER for each in ranges.values()):
        headers.append(say("page.95_range_of_reduction"))
        body = [[*cells, ranges.get(row["year"], words.NO_NUMBER)] for cells, row in zip(body, rows, strict=True)]
        total.append("")
    return Grid(f"years-{basis}", site.captioned(basis, in_tonnes(site.period(basis))), headers, body, total)


def _by_term(rows: list[Row]) -> dict[tuple[str, str], list[Row]]:
    """In the order of the equation, and the largest first within each of its parts."""
    terms = grouped(rows, "category", "term")
    order = sorted(terms, key=lambda key: (CATEGORIES.index(key[0]), -sum(row["tco2e"] for row in terms[key])))
    return {key: terms[key] for key in order}


def _steps(site: SiteRows, basis: str) -> list[Block]:
    terms = _by_term(site.rows(results.YEARLY_TERMS, basis=basis))
    yearly = {row["year"]: row["reduction_tco2e"] for row in site.rows(results.YEARLY_REDUCTIONS, basis=basis)}
    totals = {key: sum(row["tco2e"] for row in rows) for key, rows in terms.items()}
    signed = [tonnes if category == "baseline" else -tonnes for (category, _), tonnes in totals.items()]
    names, reduction = [*(term_name(*key) for key in terms), REDUCTION], sum(yearly.values())
    bars = {
        "type": "waterfall",
        "orientation": "h",
        "y": list(range(len(names))),
        "x": [*signed, reduction],
        "measure": ["relative"] * len(signed) + ["total"],
        "text": [number(tonnes) for tonnes in (*signed, reduction)],
        "increasing": {"marker": {"color": charts.BLUES[0]}},
        "decreasing": {"marker": {"color": charts.ORANGES[0]}},
        "totals": {"marker": {"color": charts.OF_BASIS[basis]}},
        "connector": {"line": {"color": charts.GREY, "width": 1}},
    }
    columns = [{row["year"]: row["tco2e"] for row in rows} for rows in terms.values()]
    table = Grid(
        f"terms-{basis}",
        site.captioned(basis, in_tonnes(say("page.each_term_by_year"))),
        [YEAR, *names],
        [[str(year), *(number(column.get(year)) for column in (*columns, yearly))] for year in yearly],
        [TOTAL, *map(number, totals.values()), number(reduction)],
    )
    caption = site.captioned(basis, site.period(basis))
    return [
        charts.labelled_rows(f"waterfall-{basis}", caption, TONNES, names, bars),
        *term_folds(site, basis, totals),
        table,
    ]


def _monthly_reduction(site: SiteRows, basis: str) -> dict[date, float]:
    rows = site.rows(results.MONTHLY_TERMS, basis=basis)
    signed = [{"month": row["month"], "t": row["tco2e"] * (1 if row["category"] == "baseline" else -1)} for row in rows]
    return by_month(signed, "t")


def _months(site: SiteRows, basis: str) -> list[Block]:
    series, used = [], Counter[str]()
    for (category, term), rows in _by_term(site.rows(results.MONTHLY_TERMS, basis=basis)).items():
        colour, sign = charts.nth(charts.OF_CATEGORY[category], used[category]), 1 if category == "baseline" else -1
        series.append(charts.Series(term_name(category, term), by_month(rows, "tco2e"), colour, sign=sign))
        used[category] += 1
    series.append(charts.Series(REDUCTION, _monthly_reduction(site, basis), charts.INK, "line"))
    caption = site.captioned(basis, say("page.baseline_and_what_deducted"))
    return charts.monthly(f"months-{basis}", caption, TONNES, series)


def _planned_for_monitored_days(site: SiteRows) -> dict[date, float]:
    planned = {}
    for month, tonnes in _monthly_reduction(site, "planned").items():
        last = month.replace(day=calendar.monthrange(month.year, month.month)[1])
        if monitored := _days_within(site, "monitored", month, last):
            planned[month] = tonnes * monitored / _days_within(site, "planned", month, last)
    return planned


def against_plan(site: SiteRows) -> list[Block]:
    """A year that is monitored in part is held against the same days of the plan, never against all of it."""
    if len(site.periods) < 2:
        return []
    monitored, planned = (
        {row["year"]: row["reduction_tco2e"] for row in site.rows(results.YEARLY_REDUCTIONS, basis=basis)}
        for basis in ("monitored", "planned")
    )
    by_months = _planned_for_monitored_days(site)
    alike = {year: sum(tonnes for month, tonnes in by_months.items() if month.year == year) for year in monitored}
    same_days = say("page.planned_for_same_days")
    as_monitored, caption = named("basis", "monitored"), say("page.reduction_by_month")
    series = [
        charts.Series(as_monitored, _monthly_reduction(site, "monitored"), charts.GREEN),
        charts.Series(same_days, by_months, charts.INK, "line"),
    ]
    headers = [YEAR, say("page.planned_for_year"), same_days, as_monitored]
    rows = [
        [
            _year(site, "monitored", year),
            *map(number, (planned.get(year), alike[year], tonnes)),
            words.percent(tonnes / alike[year] if alike[year] > 0 else None),
        ]
        for year, tonnes in monitored.items()
    ]
    headers.append(say("page.share_of_plan"))
    if site.dossier.period:  # its plan is already cut to the same days
        headers, rows = [headers[0], *headers[2:]], [[cells[0], *cells[2:]] for cells in rows]
    table = Grid("plan", in_tonnes(say("page.reduction_by_year")), headers, rows)
    return [*charts.monthly("plan-months", caption, TONNES, series), table]
