"""The national report: what it opens with, and the nation's and the provinces' totals."""

from collections.abc import Collection

import duckdb

from transforms.reports.pages import charts, national_programmes, national_sites, words
from transforms.reports.pages.blocks import Block, Card, Cards, Cell, Chart, Fold, Note, Page, Row, Section, grouped
from transforms.reports.pages.national_rows import CUMULATIVE, UNITS, Totals, basis_name, totals_grid, units_of
from transforms.reports.pages.words import (
    METHODOLOGY,
    PROVINCE,
    REDUCTION,
    TONNES,
    YEAR,
    Text,
    Words,
    in_tonnes,
    joined,
    named,
    number,
    say,
)
from transforms.vocabulary.findings import SEAL

MOST_BARS = 15
UNSPLIT = say("page.not_known_or_not_split")
HOW_TO_READ = say("page.how_to_read_totals")
INCLUDES = {
    "cumulative_ineligible_tco2e": "page.includes_ineligible",
    "cumulative_over_limit_tco2e": "page.includes_over_limit",
    "cumulative_unjudged_tco2e": "page.includes_unjudged",
}
SHARING = (
    "select count(distinct site_id) as sites from findings where rule = 'double_counting' and programme_id is null"
)


def national_page(connection: duckdb.DuckDBPyConnection, unwritten: Collection[str] = ()) -> Page:
    """`unwritten` names the files that could not be written, so that nothing links to them."""
    totals = Totals(connection)
    sites, nation = totals.rows(national_sites.SITES), grouped(totals.view("national_totals", "nation"), "basis")
    (run,) = totals.rows("from runs")
    facts: list[tuple[Text, Words]] = [
        (say("page.site_count"), number(len(sites), 0)),
        (say("page.programme_count"), number(len(totals.programmes), 0)),
    ]
    by_year = [
        block for basis in ("monitored", "planned") for block in _nation(nation.get(basis, []), run["common_gwp"])
    ]
    sections = [
        Section("summary", say("page.summary"), _summary(totals, nation, sites, unwritten)),
        Section("left-out", say("page.left_out"), national_sites.left_out(totals, unwritten)),
        Section("seals", named("rule", SEAL), national_sites.moved_seals(totals, unwritten)),
        Section(
            "nation",
            say("page.nation_by_year"),
            by_year and [*by_year, Note(HOW_TO_READ), Note(say("page.how_to_read_creditable"))],
        ),
        Section("provinces", say("page.provinces"), _provinces(totals)),
        *national_programmes.sections(totals),
        Section("sites", say("page.sites"), national_sites.listed(sites, unwritten)),
    ]
    title = say("page.emission_reductions_from_biogas")
    return Page(say("page.national_report"), title, facts, [], sections, words.made_by(run))


def _summary(totals: Totals, nation: dict[str, list[Row]], sites: list[Row], unwritten: Collection[str]) -> list[Block]:
    titles = {
        "monitored": say("page.reduction_as_monitored"),
        "planned": say("page.planned_an_estimate"),
    }
    cards = []
    for basis, title in titles.items():
        if rows := nation.get(basis):
            span = say("page.sum_over_years", years=words.years(rows[0]["year"], rows[-1]["year"]))
            cards.append(Card(title, number(rows[-1]["cumulative_tco2e"], 0), TONNES, span, basis))
    if earned := [row["creditable"] for row in sites if row["creditable"] is not None and row["counted"]]:
        title = say("page.creditable_at_monitored_sites")
        remark = say("page.monitored_sites", count=number(len(earned), 0))
        cards.insert(1, Card(title, number(sum(earned), 0), TONNES, remark))
    apart = say("page.bases_apart")
    blocks: list[Block] = [Cards(cards), Note(apart)]
    for basis in filter(nation.get, titles):
        for column, wording in INCLUDES.items():
            if (tonnes := nation[basis][-1].get(column, 0)) >= 0.5:
                blocks.append(Note(say(wording, basis=named("basis", basis), tonnes=number(tonnes, 0)), "warning"))
    if sharing := totals.rows(SHARING)[0]["sites"]:
        blocks.append(Note(say("page.sites_sharing_readings", count=sharing), "error"))
    if lacking := totals.rows("select count(*) as names from left_out")[0]["names"]:
        blocks.append(Note(say("page.totals_incomplete", count=lacking), "error"))
    if unwritten:
        blocks.append(Note(say("page.files_unwritten", count=len(unwritten)), "warning"))
    return blocks


def _nation(rows: list[Row], common_gwp: str) -> list[Block]:
    if not rows:
        return []
    basis, years = rows[0]["basis"], [row["year"] for row in rows]
    name, tonnes = named("basis", basis), [row["reduction_tco2e"] for row in rows]
    bars = charts.trace("bar", name, years, tonnes, charts.OF_BASIS[basis], 0, width=0.8)
    chart = Chart(
        f"nation-{basis}", name, [bars], {"height": 230, "xaxis": charts.year_axis(years), "yaxis": charts.axis(TONNES)}
    )
    headers: list[Words] = [YEAR, UNITS, REDUCTION, words.RANGE, CUMULATIVE]
    headers += [
        say("page.converted_to", gwp=common_gwp),
        say("page.not_convertible"),
    ]
    later = ("cumulative_tco2e", "common_gwp_tco2e", "unconverted_tco2e")
    lines: list[tuple[Row, list[Cell]]] = [
        (
            row,
            [
                str(row["year"]),
                units_of(row),
                number(row["reduction_tco2e"], 0),
                words.drawn_range(row),
                *(number(row[column], 0) for column in later),
            ],
        )
        for row in rows
    ]
    return [chart, totals_grid(f"nation-{basis}", in_tonnes(name), headers, lines)]


def _provinces(totals: Totals) -> list[Block]:
    merged = totals.view("province_34_totals", "province_34", "province_34")
    blocks: list[Block] = []
    for (basis, _), rows in grouped([row for row in merged if not row["scenario"]], "basis", "scenario").items():
        places = sorted(grouped(rows, "name").values(), key=lambda own: -own[-1]["cumulative_tco2e"])
        bars = [(own[0]["name"] or UNSPLIT, own[-1]["cumulative_tco2e"]) for own in places[:MOST_BARS]]
        caption = joined(": ", named("basis", basis), say("page.sum_over_all_years"))
        largest = say("page.largest_provinces", what=caption, count=MOST_BARS)
        title = largest if len(places) > MOST_BARS else caption
        blocks.append(charts.ranking(f"provinces-{basis}", title, TONNES, bars, charts.OF_BASIS[basis]))
        lines: list[tuple[Row, list[Cell]]] = [
            (
                last := own[-1],
                [
                    last["name"] or UNSPLIT,
                    words.years(own[0]["year"], last["year"]),
                    number(last["reduction_tco2e"], 0),
                    number(last["cumulative_tco2e"], 0),
                ],
            )
            for own in places
        ]
        headers: list[Words] = [PROVINCE, words.PERIOD, say("page.in_its_last_year"), CUMULATIVE]
        blocks.append(
            totals_grid(f"provinces-{basis}", in_tonnes(named("basis", basis)), headers, lines, cumulative=True)
        )
    if not merged:
        return []
    former = totals.view("province_63_totals", "province_63", "province_63")
    blocks.append(_by_year("province_34", say("page.34_provinces_since_july_2025"), merged))
    blocks.append(_by_year("province_63", say("page.63_earlier_provinces"), former))
    others = {"region": say("page.regions"), "sector": say("page.sectors"), "methodology": METHODOLOGY}
    return blocks + [_by_year(key, title, totals.view(f"{key}_totals", name=key)) for key, title in others.items()]


def _by_year(key: str, title: Text, rows: list[Row]) -> Fold:
    """A table for each basis and scenario, so that no column can be added down across two of them."""
    headers: list[Words] = [title, YEAR, REDUCTION, words.RANGE, CUMULATIVE]
    grids = []
    for (basis, scenario), own in grouped(rows, "basis", "scenario").items():
        lines: list[tuple[Row, list[Cell]]] = [
            (
                row,
                [
                    words.translated(row["name"]) if row["name"] else UNSPLIT,
                    str(row["year"]),
                    number(row["reduction_tco2e"], 0),
                    words.drawn_range(row),
                    number(row["cumulative_tco2e"], 0),
                ],
            )
            for row in own
        ]
        grids.append(totals_grid(f"{key}-{scenario or basis}", in_tonnes(basis_name(basis, scenario)), headers, lines))
    return Fold(say("page.year_by_year", what=title), grids)
