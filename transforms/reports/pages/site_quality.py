"""How good a site's data are: coverage, the cost of doubt, sampling and calibration."""

from datetime import datetime
from math import floor

from transforms.methodologies import catalogue
from transforms.reports.pages import charts, words
from transforms.reports.pages.blocks import Block, Cell, Chart, Grid, Marked, Note, Row, Section, figures, grouped
from transforms.reports.pages.site_rows import SiteRows
from transforms.reports.pages.words import (
    CHANNEL,
    YEAR,
    channel_name,
    in_tonnes,
    joined,
    named,
    number,
    percent,
    say,
)
from transforms.tables import doubt, inputs, results
from transforms.vocabulary.channels import Sampling, split_key

# A month that lacks one day must not look whole, so the last step is sharp.
COVERAGE_COLOURS = [[0, "#a8380b"], [0.5, "#e88a2e"], [0.99998, "#fbe3b3"], [0.99999, "#8dbfe0"], [1, "#8dbfe0"]]
NO_FINDING = Marked(say("page.no_finding"), "good")


def coverage(site: SiteRows) -> Section:
    title = say("page.data_coverage")
    logged = {(row["channel"], row["label"]) for row in site.rows(inputs.INPUT_LINES)}
    channels = grouped(site.rows(inputs.MONTHLY_CHANNELS, basis="monitored"), "channel", "label")
    # A channel that is worked out from others would only repeat their gaps.
    channels = {key: rows for key, rows in channels.items() if key in logged} or channels
    if not channels:
        return Section("coverage", title, [])
    months = sorted({row["month"] for rows in channels.values() for row in rows})
    shares = [{row["month"]: row["coverage_fraction"] for row in rows} for rows in channels.values()]
    names, cells = [channel_name(*key) for key in channels], [[each.get(month) for month in months] for each in shares]
    calendar = {
        "type": "heatmap",
        # Given the edges of its cells, Plotly draws a single month as wide as any other.
        "x": [*(month - charts.HALF_MONTH for month in months), months[-1] + charts.HALF_MONTH],
        "customdata": [[words.month_name(month) for month in months]] * len(names),
        "y": list(range(len(names))),
        "z": cells,
        "zmin": 0,
        "zmax": 1,
        "xgap": 1 if len(months) < 100 else 0,
        "ygap": 2,
        "colorscale": COVERAGE_COLOURS,
        "showscale": False,
        "hovertemplate": "%{customdata}: %{z:.1%}<extra></extra>",
    }
    layout = {
        "height": 60 + 24 * len(names),
        "hovermode": "closest",
        "xaxis": charts.month_axis(months) | {"showgrid": False},
        "yaxis": charts.row_axis(names),
    }
    caption = say("page.coverage_caption")
    key = say("page.coverage_key")
    rows: list[list[Cell]] = [
        [words.month_name(month), *map(_covered, of_month)] for month, *of_month in zip(months, *cells, strict=True)
    ]
    table = Grid("coverage", caption, [words.MONTH, *names], rows)
    return Section("coverage", title, [Chart("coverage", caption, [calendar], layout), Note(key), figures(table)])


def _covered(share: float | None) -> words.Number:
    """Rounded down, so that only a whole month reads 100%."""
    return percent(share and floor(share * 1000 + 1e-6) / 1000)


def cost_of_doubt(site: SiteRows) -> Section:
    years = site.rows(doubt.YEARLY_DOUBT, basis="monitored")
    cost = say("page.cost_of_doubt")
    meaning = say("page.doubt_meaning")
    best, measured = say("page.best_estimate"), say("page.resting_on_measured_data")
    columns = ("best_estimate_tco2e", "cost_tco2e", "reduction_tco2e")
    yearly = Grid(
        "doubt",
        site.captioned("monitored", words.TONNES),
        [YEAR, best, cost, words.REDUCTION, measured],
        [
            [str(row["year"]), *(number(row[name]) for name in columns), percent(row["measured_fraction"])]
            for row in years
        ],
    )
    parts = grouped(site.rows(doubt.DOUBT_COSTS, basis="monitored"), "cause", "channel", "label")
    costs = sorted(((sum(row["cost_tco2e"] for row in rows), key) for key, rows in parts.items()), reverse=True)
    causes = Grid(
        "doubt-causes",
        in_tonnes(say("page.by_cause_over_all_years")),
        [say("page.cause"), CHANNEL, cost],
        [[named("cause", cause), channel_name(*key), number(tonnes)] for tonnes, (cause, *key) in costs if tonnes],
    )
    return Section("doubt", cost, [Note(meaning), yearly, causes] if years else [])


def sampling(site: SiteRows) -> Section:
    title = say("page.sampling")
    if "monitored" not in site.bases:
        return Section("sampling", title, [])
    known, (first, last) = catalogue.channels(site.about["methodology"]), site.periods["monitored"]
    faults = [row for row in site.rows(results.FINDINGS) if row["rule"].startswith("sampling_")]
    rows: list[list[Cell]] = []
    for (channel, label), lines in grouped(site.rows(inputs.INPUT_LINES), "channel", "label").items():
        if channel not in known or not (known[channel].sampling or known[channel].kind == "sample"):
            continue
        own = [row for row in faults if (row["channel"], row["label"] or "") == (channel, label)]
        for year in range(first.year, last.year + 1):
            taken = sum(row["readings"] for row in lines if row["year"] == year)
            asked = _required(known[channel].sampling)
            rows.append([channel_name(channel, label), str(year), number(taken, 0), asked, _verdict(own, year)])
    headers = [CHANNEL, YEAR, say("page.readings"), say("page.required"), words.STATUS]
    none = Note(say("page.nothing_sampled"))
    return Section("sampling", title, [Grid("sampling", "", headers, rows) if rows else none])


def _required(rule: Sampling | None) -> words.Words:
    if rule is None:
        return "–"
    often = say("page.times_a_year", count=words.exact(rule.per_year)) if rule.per_year else None
    precise = say("page.precision_at", precision=percent(rule.precision, 0), confidence=percent(rule.confidence, 0))
    return joined("; ", say("page.every_month") if rule.monthly else often, precise if rule.precision else None)


def _verdict(findings: list[Row], year: int) -> Marked:
    start, end = datetime(year, 1, 1), datetime(year + 1, 1, 1)
    during = [row for row in findings if (row["period_start"] or start) < end and (row["period_end"] or end) > start]
    if not during:
        return NO_FINDING
    worst = min(during, key=lambda row: row["severity"] != "error")
    return Marked(named("rule", worst["rule"]), worst["severity"])


def calibration(site: SiteRows) -> Section:
    rows = [
        [
            row["meter"],
            joined("; ", *(channel_name(*split_key(key)) for key in row["channels"].split(", "))),
            percent(row["permissible_error"], 2),
            Marked(words.day_name(row["calibrated_on"]), "unbroken") if row["calibrated_on"] else say("page.never"),
            percent(row["error_found"] or None, 2),
            Marked(words.day_name(row["next_due"]), "unbroken"),
        ]
        for row in site.rows(doubt.CALIBRATIONS)
    ]
    headers = [
        say("page.meter"),
        CHANNEL,
        say("page.permissible_error"),
        say("page.calibrated_on"),
        say("page.error_found"),
        say("page.next_due"),
    ]
    blocks: list[Block] = [Grid("calibration", "", headers, rows)] if rows else []
    if not rows and "monitored" in site.bases:
        none = say("page.no_meter")
        blocks.append(Note(none))
    if overdue := site.rows(results.FINDINGS, rule="calibration"):
        blocks.append(Note(say("page.calibration_findings", count=len(overdue)), "warning"))
    return Section("calibration", say("page.calibration"), blocks)
