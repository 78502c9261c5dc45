"""What a site's result rests on: parameters, eligibility, seals, money and files."""

from collections.abc import Iterable, Iterator, Sequence

from transforms.reports.pages import words
from transforms.reports.pages.blocks import Block, Cell, Fold, Grid, Marked, Note, Row, Section, Stacked, grouped
from transforms.reports.pages.findings import AS_WRITTEN
from transforms.reports.pages.site_rows import SiteRows
from transforms.reports.pages.words import SOURCE, STATUS, Text, exact, joined, named, number, percent, say, translated
from transforms.tables import appraisal, inputs, results, seals
from transforms.vocabulary.findings import unit_name
from transforms.vocabulary.messages import catalogue, restored
from transforms.vocabulary.problems import quoted

STANDINGS = {"met": "good", "broken": "error", "undeclared": "warning"}
FILE, PARAMETER = say("page.file"), say("page.parameter")
VALUE, UNIT = say("page.value"), say("page.unit")
DECLARED, DEFAULT = say("page.declared_by_site"), say("page.default")


def _once(site: SiteRows, rows: list[Row], columns: Sequence[str]) -> Iterator[tuple[Row, Text | None]]:
    """A row that is the same on both bases is given once. Any other says which basis it is of."""
    for same in grouped(sorted(rows, key=lambda row: str(row[columns[0]])), *columns).values():
        only = say("page.only_basis", basis=named("basis", same[0]["basis"]))
        yield same[0], only if len(same) < len(site.bases) else None


def parameter_table(site: SiteRows, key: str, rows: Iterable[tuple[Row, Text | None]]) -> Grid:
    """Rows of the table parameters, each with a remark to go under its description."""
    cells: list[list[Cell]] = [
        [
            Stacked(Marked(row["name"], "code"), [description(site, row), remark]),
            exact(row["value"]) if row["value_text"] is None else Marked(row["value_text"], "choice"),
            Marked(words.text(unit_name(row["unit"])), "unbroken"),
            words.between(exact(row["low"]), exact(row["high"])),
            Stacked(DECLARED if row["overridden"] else DEFAULT, [translated(row["source"])]),
        ]
        for row, remark in rows
    ]
    return Grid(key, "", [PARAMETER, VALUE, UNIT, words.RANGE, SOURCE], cells)


def description(site: SiteRows, row: Row) -> Text:
    """The warehouse holds the English alone. A description with a year or a name in it is a Message in the model."""
    used = site.model(row["basis"]).used.get(row["name"])
    return translated(used.title if used else row["description"])


def parameters(site: SiteRows) -> Section:
    rows = _once(site, site.rows(inputs.PARAMETERS), ("name", "value", "value_text", "unit", "source"))
    blocks: list[Block] = [AS_WRITTEN, parameter_table(site, "parameters", rows)]
    if ranks := site.rows(appraisal.SENSITIVITY, basis=site.bases[0]):
        caption = say("page.sensitivity_caption")
        shares: list[list[Cell]] = [
            [Marked(row["parameter"], "code"), percent(row["variance_fraction"])] for row in ranks
        ]
        headers = [PARAMETER, say("page.share_of_variance")]
        blocks.append(Grid("sensitivity", site.captioned(site.bases[0], caption), headers, shares))
    return Section("parameters", say("page.parameters"), blocks)


def eligibility(site: SiteRows) -> Section:
    rows: list[list[Cell]] = [
        [
            Stacked(translated(row["description"]), [row["condition"], only]),
            Marked(named("status", row["status"]), STANDINGS[row["status"]]),
            words.text(restored(row.get("evidence_id"), row.get("evidence_values"), row["evidence"] or "–")),
            number(row["days_broken"], 0),
        ]
        for row, only in _once(site, site.rows(results.ELIGIBILITY), ("condition", "status", "evidence", "days_broken"))
    ]
    headers = [
        say("page.condition"),
        STATUS,
        say("page.evidence"),
        say("page.days_lost"),
    ]
    title = say("page.eligibility")
    return Section("eligibility", title, [Grid("eligibility", "", headers, rows)] if rows else [])


def sealed(site: SiteRows) -> Section:
    moved, same = Marked(say("page.has_moved"), "error"), Marked(say("page.unchanged"), "good")
    rows: list[list[Cell]] = [
        [
            words.days(row["first_day"], row["last_day"]),
            str(row["year"]),
            number(row["sealed_tco2e"]),
            number(row["sealed_creditable_tco2e"], 0),
            number(row["current_tco2e"]),
            moved if row["changed"] else same,
            row["product_version"],
        ]
        for row in site.rows(seals.SEALED_PERIODS)
        if row["status"] != "superseded"
    ]
    headers = [
        words.PERIOD,
        say("page.vintage"),
        say("page.reduction_as_sealed"),
        say("page.creditable_as_sealed"),
        say("page.reduction_today"),
        STATUS,
        say("page.sealed_by_version"),
    ]
    table = Grid("seals", site.captioned("monitored", words.TONNES), headers, rows)
    return Section("seals", say("page.sealed_periods"), [table] if rows else [])


def finance(site: SiteRows) -> Section:
    title, prices = say("page.financial_return"), site.rows(appraisal.FINANCE)
    if not prices:
        return Section("finance", title, [])
    headers: list[words.Words] = [
        say("page.credit_price", currency=prices[0]["price_currency"]),
        f"NPV, {prices[0]['currency']}",
        "IRR",
        say("page.benchmark"),
        say("page.meets_it"),
    ]
    rows: list[list[Cell]] = [
        [
            exact(row["credit_price"]),
            number(row["npv"], 0),
            percent(row["irr"]),
            percent(row["benchmark"], 3),
            say("page.yes") if row["meets_benchmark"] else say("page.no"),
        ]
        for row in prices
    ]
    stated = restored(prices[0].get("assumptions_id"), prices[0].get("assumptions_values"), prices[0]["assumptions"])
    assumed = joined(": ", say("page.assumptions"), stated)
    return Section("finance", title, [Grid("finance", "", headers, rows), Note(assumed)])


def _reason(key: str) -> Text:
    """A row is set aside by a rule, or for being no reading at all."""
    return named("set_aside" if f"set_aside.{key}" in catalogue("en") else "rule", key)


def files(site: SiteRows) -> Section:
    rows: list[list[Cell]] = [
        [
            Marked(row["file"], "file"),
            *(number(row[name], 0) for name in ("size_bytes", "rows_read", "rows_used", "rows_set_aside")),
            Marked(row["sha256"], "hash"),
        ]
        for row in site.rows(inputs.INPUT_FILES)
    ]
    counts = [say("page.rows_read"), say("page.used"), say("page.set_aside")]
    blocks: list[Block] = []
    if rows:
        headers: list[words.Words] = [FILE, say("page.bytes"), *counts, "SHA-256"]
        blocks.append(Grid("files", "", headers, rows, searchable=len(rows) > 50))
    reasons: list[list[Cell]] = [
        [
            Stacked(Marked(file, "file"), [say("sheet.place", sheet=quoted(sheet))]) if sheet else Marked(file, "file"),
            _reason(reason),
            number(sum(row["row_count"] for row in runs), 0),
            str(runs[0]["line"]),
        ]
        for (file, sheet, reason), runs in grouped(site.rows(inputs.SET_ASIDE_ROWS), "file", "sheet", "reason").items()
    ]
    if reasons:
        why = [FILE, say("page.reason"), say("page.whole_rows"), say("page.first_line")]
        title = say("page.set_aside_reasons")
        blocks.append(Fold(title, [Grid("set-aside", "", why, reasons)]))
    return Section("files", say("page.input_files"), blocks)
