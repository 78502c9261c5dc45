"""The national report's programmes, their scenarios with ranges, and progress against their targets."""

from transforms.reports.pages import charts, words
from transforms.reports.pages.blocks import (
    Block,
    Cell,
    Chart,
    Fold,
    Grid,
    Marked,
    Note,
    Row,
    Section,
    Stacked,
    figures,
    grouped,
)
from transforms.reports.pages.findings import findings_table, ranked
from transforms.reports.pages.national_rows import (
    CUMULATIVE,
    MOST_LETTERS,
    UNITS,
    Totals,
    basis_name,
    totals_grid,
    units_of,
)
from transforms.reports.pages.words import REDUCTION, TONNES, YEAR, Text, Words, in_tonnes, joined, named, number, say
from transforms.vocabulary.findings import LEFT_OUT

PROGRAMME, TARGET = say("page.programme"), say("page.target")
AIMS = {"yearly": "page.yearly_target", "cumulative": "page.cumulative_target"}
PROGRESS = f"""select * replace (left(lacks, {MOST_LETTERS + 1}) as lacks) from target_progress
    order by programme_id, target_year, kind, basis, scenario, year"""
FINDINGS = f"from findings where programme_id is not null and rule != '{LEFT_OUT}' order by programme_id, message"


def sections(totals: Totals) -> list[Section]:
    rows = totals.view("programme_totals", "programme", "programme_id")
    scenarios = [
        block
        for programme_id, own in grouped([row for row in rows if row["scenario"]], "programme_id").items()
        for block in _scenarios(programme_id, totals.programme_name(programme_id), own)
    ]
    remark = say("page.scenarios_meaning")
    return [
        Section("scenarios", say("page.scenarios"), [Note(remark), *scenarios] if scenarios else []),
        Section("targets", say("page.progress_against_targets"), _targets(totals)),
        Section("programmes", say("page.programmes"), _programmes(totals, rows)),
    ]


def _cells(row: Row) -> list[Cell]:
    tonnes = number(row["reduction_tco2e"], 0), words.drawn_range(row), number(row["cumulative_tco2e"], 0)
    return [str(row["year"]), units_of(row), *tonnes]


def _scenarios(programme_id: str, title: str, rows: list[Row]) -> list[Block]:
    bands, lines, ends, yearly = [], [], [], []
    headers: list[Words] = [YEAR, UNITS, REDUCTION, words.RANGE, CUMULATIVE]
    for index, (scenario, own) in enumerate(grouped(rows, "scenario").items()):
        name, colour = scenario.removeprefix(f"{programme_id}/"), charts.nth(charts.DISTINCT, index)
        years = [row["year"] for row in own]
        lines.append(
            charts.trace("line", name, years, [row["reduction_tco2e"] for row in own], colour, 0, legendgroup=index)
        )
        if all(row["low_tco2e"] is not None for row in own):
            edge = [row["high_tco2e"] for row in own] + [row["low_tco2e"] for row in reversed(own)]
            shade = {"fill": "toself", "fillcolor": colour, "opacity": 0.14, "mode": "none", "hoverinfo": "skip"}
            bands.append({"x": years + years[::-1], "y": edge, "showlegend": False, "legendgroup": index, **shade})
        ends.append((own[-1], [name, *_cells(own[-1])]))
        caption = in_tonnes(basis_name("scenario", name))
        yearly.append(totals_grid(f"scenario-{scenario}", caption, headers, [(row, _cells(row)) for row in own]))
    layout = {
        "xaxis": charts.year_axis([row["year"] for row in rows]),
        "yaxis": charts.axis(TONNES),
        "showlegend": True,
    }
    caption = in_tonnes(say("page.each_scenario_in_its_last_year"))
    return [
        Chart(f"scenarios-{programme_id}", title, bands + lines, layout),
        totals_grid(f"scenarios-{programme_id}", caption, [named("basis", "scenario"), *headers], ends),
        figures(*yearly),
    ]


def _targets(totals: Totals) -> list[Block]:
    progress, blocks = grouped(totals.rows(PROGRESS), "programme_id", "target_year", "kind"), list[Block]()
    for target in totals.rows("from targets order by programme_id, year, kind"):
        programme_id, year, kind = target["programme_id"], target["year"], target["kind"]
        aim = say(AIMS[kind], tonnes=number(target["target_tco2e"], 0), year=year)
        caption, key = joined(": ", totals.programme_name(programme_id), aim), f"target-{programme_id}-{year}-{kind}"
        paths = grouped(progress.get((programme_id, year, kind), []), "basis", "scenario")
        if not paths:
            blocks.append(Note(joined(". ", caption, say("page.there_no_figure_yet")), "warning"))
            continue
        names = [basis_name(basis, scenario.removeprefix(f"{programme_id}/")) for basis, scenario in paths]
        latest = [own[-1] for own in paths.values()]
        bars = [
            (joined(", ", name, str(row["year"])), row["achieved_tco2e"])
            for name, row in zip(names, latest, strict=True)
        ]
        bars.append((joined(", ", TARGET, str(year)), target["target_tco2e"]))
        colours = [*(charts.OF_BASIS[basis] for basis, _ in paths), charts.INK]
        blocks.append(charts.ranking(key, caption, TONNES, bars, colours))
        reached = in_tonnes(REDUCTION if kind == "yearly" else CUMULATIVE)
        headers: list[Words] = [words.BASIS, say("page.latest_year"), reached, in_tonnes(TARGET)]
        headers.append(say("page.share_of_target"))
        lines = [(row, _progress(name, row)) for name, row in zip(names, latest, strict=True)]
        blocks.append(totals_grid(key, "", headers, lines))
        if target["source"]:
            blocks.append(Note(joined(": ", words.SOURCE, target["source"])))
    return blocks


def _progress(name: Text, row: Row) -> list[Cell]:
    tonnes = number(row["achieved_tco2e"], 0), number(row["target_tco2e"], 0)
    return [name, str(row["year"]), *tonnes, words.percent(row["achieved_fraction"])]


def _programmes(totals: Totals, rows: list[Row]) -> list[Block]:
    if not totals.programmes:
        return []
    lines: list[tuple[Row, list[Cell]]] = []
    for (programme_id, basis, scenario), own in sorted(grouped(rows, "programme_id", "basis", "scenario").items()):
        about, last = totals.programmes[programme_id], own[-1]
        cells: list[Cell] = [
            Stacked(totals.programme_name(programme_id), [joined(" · ", programme_id, about["source"])]),
            basis_name(basis, scenario.removeprefix(f"{programme_id}/")),
            Marked(words.years(own[0]["year"], last["year"]), "unbroken"),
        ]
        lines.append((last, [*cells, number(last["reduction_tco2e"], 0), number(last["cumulative_tco2e"], 0)]))
    headers: list[Words] = [
        PROGRAMME,
        words.BASIS,
        words.PERIOD,
        say("page.in_its_last_year"),
        CUMULATIVE,
    ]
    overlap = say("page.programmes_overlap")
    files = [
        [row["programme_id"], Marked(row["file"], "file"), Marked(row["sha256"], "hash")]
        for row in totals.rows("from programme_files order by programme_id, file")
    ]
    hashes = Grid("programme-files", "", [PROGRAMME, say("page.file"), "SHA-256"], files)
    caption = say("page.what_reader_should_know")
    return [
        Note(overlap),
        totals_grid("programmes", in_tonnes(REDUCTION), headers, lines, cumulative=True),
        *findings_table("programme-findings", caption, ranked(totals.rows(FINDINGS))),
        Fold(say("page.input_files"), [hashes]),
    ]
