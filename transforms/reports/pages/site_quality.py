"""How good a site's data are: coverage, the cost of doubt, sampling and calibration."""

from dataclasses import replace

from transforms.reports.pages import charts, words
from transforms.reports.pages.blocks import (
    Block,
    Cell,
    Chart,
    Grid,
    Lines,
    Marked,
    Note,
    Row,
    Section,
    Stacked,
    figures,
    grouped,
)
from transforms.reports.pages.site_rows import SiteRows
from transforms.reports.pages.words import (
    CHANNEL,
    YEAR,
    Text,
    channel_name,
    in_tonnes,
    joined,
    named,
    number,
    percent,
    say,
)
from transforms.tables import doubt, inputs, results
from transforms.tables.sampling import SAMPLING_STATISTICS
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.findings import quantity
from transforms.vocabulary.messages import phrase

# A month that lacks one day must not look whole, so the last step is sharp.
COVERAGE_COLOURS = [[0, "#a8380b"], [0.5, "#e88a2e"], [0.99998, "#fbe3b3"], [0.99999, "#8dbfe0"], [1, "#8dbfe0"]]
PASSES = Marked(say("page.passes"), "good")
NO_FINDING = PASSES  # its released name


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
        [words.month_name(month), *map(words.covered_share, of_month)]
        for month, *of_month in zip(months, *cells, strict=True)
    ]
    table = Grid("coverage", caption, [words.MONTH, *names], rows)
    return Section("coverage", title, [Chart("coverage", caption, [calendar], layout), Note(key), figures(table)])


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
    if site.dossier.period:  # the measured share is known only for whole years
        yearly = replace(yearly, headers=yearly.headers[:-1], rows=[cells[:-1] for cells in yearly.rows])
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
    """Every row of sampling_statistics, passing or not."""
    title, rows = say("page.sampling"), site.rows(SAMPLING_STATISTICS, basis="monitored")
    if not rows:
        return Section("sampling", title, [Note(say("page.nothing_sampled"))] if "monitored" in site.bases else [])
    headers = [
        CHANNEL,
        YEAR,
        words.STATUS,
        say("page.dates_due"),
        say("page.dates_taken"),
        say("page.samples"),
        say("page.mean"),
        say("page.precision_reached"),
        say("page.precision_required"),
        say("page.samples_needed"),
    ]
    blocks: list[Block] = [Note(say("page.sampling_meaning")), Grid("sampling", "", headers, list(map(_sampled, rows)))]
    if sources := sorted({row["source"] for row in rows} - {""}):
        blocks.append(Note(say("page.sampling_sources", sources=list(map(phrase, sources)))))
    return Section("sampling", title, blocks)


def _sampled(row: Row) -> list[Cell]:
    remarks = [
        say("page.sampled_in", year=row["sampled_in"]) if row["sampled_in"] not in (None, row["year"]) else None,
        say("page.months_unsampled", count=row["months_unsampled"]) if row["months_unsampled"] else None,
    ]
    mean = reached = required = words.NO_NUMBER
    if row["mean"] is not None:
        mean = words.as_number(quantity(row["mean"], row["unit"]))
    if row["precision_reached"] is not None:
        reached = words.as_number(say("page.plus_or_minus", precision=percent(row["precision_reached"])))
    if row["precision_required"] is not None:
        asked = {"precision": percent(row["precision_required"], 0), "confidence": percent(row["confidence"], 0)}
        required = words.as_number(say("page.precision_at", **asked))
    counts = (number(row[column], 0) for column in ("dates_due", "dates_taken", "n"))
    name = Stacked(channel_name(row["channel"], row["label"]), remarks)
    return [name, str(row["year"]), _verdict(row), *counts, mean, reached, required, number(row["samples_needed"], 0)]


def _verdict(row: Row) -> Cell:
    met = {"sampling_frequency": row["meets_frequency"], "sampling_precision": row["meets_precision"]}
    failed: list[Cell] = [Marked(named("rule", rule), "error") for rule, passes in met.items() if passes is False]
    return Lines(failed) if failed else PASSES


def _identity(row: Row) -> list[Text | None]:
    """What is declared of a meter, a line each."""
    return [
        say(f"meter.page.{column}", value=row[column])
        for column in ("serial", "location", "required_accuracy", "installed", "removed")
        if row[column] is not None
    ]


def calibration(site: SiteRows) -> Section:
    rows = [
        [
            Stacked(row["meter"], _identity(row)),
            joined("; ", *(channel_name(*split_key(key)) for key in row["channels"].split(", "))),
            percent(row["permissible_error"], 2),
            Marked(words.day_name(row["calibrated_on"]), "unbroken") if row["calibrated_on"] else say("page.never"),
            percent(row["error_found"] or None, 2),
            Marked(words.day_name(row["next_due"]), "unbroken"),
            (row["certificate"] or "–").removeprefix(f"sites/{row['site_id']}/"),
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
        say("meter.page.certificate"),
    ]
    blocks: list[Block] = [Grid("calibration", "", headers, rows)] if rows else []
    if not rows and "monitored" in site.bases:
        none = say("page.no_meter")
        blocks.append(Note(none))
    if overdue := site.rows(results.FINDINGS, rule="calibration"):
        blocks.append(Note(say("page.calibration_findings", count=len(overdue)), "warning"))
    return Section("calibration", say("page.calibration"), blocks)
