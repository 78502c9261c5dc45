"""LibreOffice, given only inputs and formulas, must find what the warehouse holds. Polars computed that."""

import re
import tomllib
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path

import pytest
from xlsxwriter.utility import xl_cell_to_rowcol

from tests.spreadsheets import Spreadsheet, needs_libreoffice, recalculated, workbooks
from tests.workbook_sites import SITES, add_site
from tests.workspaces import compute_site, query, run_cli
from transforms.methodologies import catalogue
from transforms.workspace.demo import write_demo

DEMO = (
    "can-tho",
    "central-plant",
    "city-plant",
    "co-digestion",
    "flaring-farm",
    "households",
    "market",
    "nama-farm",
    "small-farms",
    "renewed-starch",
    "starch",
    "sure",
    "viet-ma",
)
EVERY_SITE = (*SITES, *DEMO)
ONE_CHANGE = {  # the site, the parameter, and its new value in the workbook's unit
    "lagoon-shallower": ("lagoon", "lagoon_depth", 3.0),  # f_d falls from 0.7 to 0.5
    "viet-ma-on-the-edge": ("viet-ma", "lagoon_depth", 5.0),
    "lagoon-longer": ("lagoon", "residence_months", 12),
    "landfill-faster": ("landfill", "decay_rate.food", 0.2),
    "stalls-slower": ("stalls", "decay_rate", 0.2),
    "city-less-before": ("city", "historical_waste", 9000.0),
    "small-farm-sooner": ("small-farm", "storage_time", 1.0),  # a day or less releases nothing
    "large-farm-warmer": ("large-farm", "annual_temperature", 21.7),  # another row of IPCC's table
    "village-warmer": ("village", "annual_temperature", 31.0),  # past its last row
}
ALL_CHANGED = {
    f"{name}-all": name
    for name in ("lagoon", "landfill", "stalls", "city", "small-farm", "large-farm", "village", "flaring-farm", "sure")
}
MORE_WATER = "in-debt-more-water"
RESULTS = ("baseline", "project", "leakage", "cap", "reduction", "creditable")


@dataclass(frozen=True)
class Study:
    root: Path
    written: dict[str, Spreadsheet]
    edits: dict[str, tuple[str, dict]]  # by the changed site: the site that it came from, and the cells to type in

    def warehouse(self, site_id):
        """By basis, name on the summary, and year. A changed site is computed alone: in a run it would be a copy."""
        alone = compute_site(self.root, site_id) if site_id in self.edits else None

        def rows(table, *columns):
            if alone:
                assert alone.problem is None, alone.problem
                return alone.rows(table).select(columns).rows()
            return query(self.root, f"select {', '.join(columns)} from {table} where site_id = ?", site_id)

        terms = rows("yearly_terms", "basis", "category", "term", "year", "tco2e")
        found = {(basis, f"{category}_{term}", year): tco2e for basis, category, term, year, tco2e in terms}
        for basis, year, *values in rows("yearly_reductions", "basis", "year", *(f"{name}_tco2e" for name in RESULTS)):
            # A category with no terms has no row.
            shown = {name.partition("_")[0] for own, name, _ in found if own == basis} | {"reduction", "creditable"}
            found |= {(basis, name, year): value for name, value in zip(RESULTS, values, strict=True) if name in shown}
        doubt = rows("yearly_doubt", "basis", "year", "best_estimate_tco2e", "cost_tco2e")
        found |= {(basis, "reduction[best]", year): best for basis, year, best, cost in doubt if abs(cost) > 1e-6}
        assert found, site_id
        return found


def run(root):
    outcome = run_cli("run", root, "--no-reports")
    assert outcome.code == 0, outcome.out + outcome.err


def live_parameters(book):
    """The cells of each name. It has two where the bases differ."""
    found = {}
    for (sheet, row, column), cell in book.cells.items():
        if sheet == "Parameters" and cell.looks_like_input:
            found.setdefault(book.value(sheet, row, 0), []).append((sheet, row, column))
    return found


def copy_site(root, site_id, new_id):
    folder = root / "sites" / site_id
    files = {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*.*")}
    del files["site.toml"]
    content = tomllib.loads((folder / "site.toml").read_text(encoding="utf-8"))
    return deepcopy(content), lambda changed: add_site(root, new_id, changed, files)


def change_parameters(root, book, site_id, new_id, values):
    """Write the changed site, and return the same change as cells."""
    content, save = copy_site(root, site_id, new_id)
    cells, declared = live_parameters(book), content["parameters"]
    for key, value in values.items():
        name, _, label = key.partition(".")
        unit = book.value("Parameters", cells[key][0][1], 2)
        written = value if unit in (None, "fraction") else f"{value!r} {unit}"
        if label:
            declared[name] = (declared[name] if isinstance(declared.get(name), dict) else {}) | {label: written}
        else:
            declared[name] = written
    save(content)
    return {place: value for key, value in values.items() for place in cells[key]}


def all_lowered(book, methodology):
    """Every live parameter that site.toml can set, each by a share of its own."""
    known = catalogue.methodology(methodology).parameter
    return {
        key: book.value(*places[0]) * (0.97 - index / 500)
        for index, (key, places) in enumerate(live_parameters(book).items())
        if (own := known.get(key.partition(".")[0])) and own.kind == "number"
    }


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """One workspace: the sites, and then copies of some with changed values."""
    root = tmp_path_factory.mktemp("workbooks") / "workspace"
    write_demo(root)
    for programme in (root / "programmes").glob("*.toml"):
        programme.unlink()
    for site_id, (content, files) in SITES.items():
        add_site(root, site_id, content, files)
    run(root)
    written, edits = workbooks(root), {}
    for new_id, (site_id, key, value) in ONE_CHANGE.items():
        edits[new_id] = site_id, change_parameters(root, written[site_id], site_id, new_id, {key: value})
    methodologies = dict(query(root, "select site_id, methodology from sites"))
    for new_id, site_id in ALL_CHANGED.items():
        values = all_lowered(written[site_id], methodologies[site_id])
        edits[new_id] = site_id, change_parameters(root, written[site_id], site_id, new_id, values)

    content, save = copy_site(root, "in-debt", MORE_WATER)
    content["plan"]["wastewater"] = "1800 m3/day"  # twice the site's own
    save(content)
    book = written["in-debt"]
    sheet, _, column = book.find("Planned months", "wastewater[low]")
    low = [place for place, cell in book.cells.items() if place[::2] == (sheet, column) and cell.looks_like_input]
    edits[MORE_WATER] = "in-debt", {place: 2 * book.value(*place) for place in low}
    return Study(root, written, edits)


@pytest.fixture(scope="module")
def libreoffice(study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("libreoffice")
    copies = {site_id: (site_id, {}) for site_id in study.written} | study.edits
    paths = (
        study.written[own].save_without_values(folder / f"{name}.xlsx", edits) for name, (own, edits) in copies.items()
    )
    return recalculated(paths, folder)


def assert_matches(book, expected):
    shown = book.summary()
    assert {key: shown.get(key) for key in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_the_sites_cover_every_methodology_on_both_bases(study):
    covered = query(study.root, "select methodology, version, basis from yearly_reductions join sites using (site_id)")
    covered = {(catalogue.methodology(name, version).key, basis) for name, version, basis in covered}
    assert covered == {(name, basis) for name in catalogue.methodologies() for basis in ("planned", "monitored")}
    assert set(study.written) == set(EVERY_SITE)


def test_the_sites_cover_every_way_to_lose_credit(study):
    debt, limit, lagoon = (study.written[name].summary() for name in ("in-debt", "over-the-limit", "lagoon"))
    assert debt["planned", "reduction", 2021] < 0 < debt["planned", "reduction", 2022] < debt["planned", "owed", 2022]
    assert 0 < debt["planned", "creditable", 2023] < debt["planned", "reduction", 2023] - 1
    assert limit["planned", "creditable", 2022] == 60_000 < limit["planned", "reduction", 2022]  # AMS-III.D's limit
    assert lagoon["monitored", "cap", 2022] > 0
    assert lagoon["monitored", "reduction[eligible]", 2022] < lagoon["monitored", "reduction", 2022]
    assert lagoon["monitored", "reduction[best]", 2022] > lagoon["monitored", "reduction", 2022]


@pytest.mark.parametrize("site_id", EVERY_SITE)
def test_a_preview_shows_the_warehouses_figures(study, site_id):
    assert_matches(study.written[site_id], study.warehouse(site_id))


@needs_libreoffice
@pytest.mark.parametrize("site_id", EVERY_SITE)
def test_formulas_alone_give_the_warehouses_figures(study, libreoffice, site_id):
    assert_matches(libreoffice[site_id], study.warehouse(site_id))


@needs_libreoffice
@pytest.mark.parametrize("site_id", EVERY_SITE)
def test_every_stored_value_is_what_its_formula_gives(study, libreoffice, site_id):
    book = study.written[site_id]
    stored, found = ({place: each.value(*place) for place in book.formulas} for each in (book, libreoffice[site_id]))
    assert len(stored) > 20
    assert found == pytest.approx(stored, rel=1e-9, abs=1e-9)


@needs_libreoffice
@pytest.mark.parametrize("changed", [*ONE_CHANGE, *ALL_CHANGED, MORE_WATER])
def test_an_edit_gives_what_the_same_edit_of_the_site_file_does(study, libreoffice, changed):
    before, after = study.warehouse(study.edits[changed][0]), study.warehouse(changed)
    assert_matches(libreoffice[changed], after)
    shown = libreoffice[changed].summary()
    for basis in {basis for basis, _, _ in after}:
        moved = {
            year: after[own, name, year] - before[own, name, year]
            for own, name, year in after
            if (own, name) == (basis, "reduction")
        }
        assert {year: shown[basis, "change", year] for year in moved} == pytest.approx(moved, abs=1e-6)
    assert after != pytest.approx(before, rel=1e-4)


def cells_read(book, sheet, formula):
    for other, first, last in re.findall(r"(?:'?([A-Z][a-z ]+)'?!)?\$?([A-Z]+\$?\d+)(?::(\$?[A-Z]+\$?\d+))?", formula):
        (top, left), (bottom, right) = xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)
        yield from (
            (other or sheet, row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)
        )
    for name in book.names.keys() & re.findall(r"\w+", formula):
        yield from cells_read(book, sheet, book.names[name])


@pytest.mark.parametrize("site_id", EVERY_SITE)
def test_every_input_leads_to_the_creditable_tonnes_and_nothing_grey_does(study, site_id):
    book = study.written[site_id]
    formulas = book.formulas
    waiting = [place for place in formulas if place[0] == "Summary" and book.value(*place[:2], 1) == "creditable"]
    reached = set(waiting)
    while waiting:
        place = waiting.pop()
        new = set(cells_read(book, place[0], formulas.get(place, ""))) - reached
        reached |= new
        waiting += new
    inputs = {place for place, cell in book.cells.items() if cell.looks_like_input and place[0] != "Summary"}
    assert inputs
    assert inputs <= reached
    not_live = {
        ("Parameters", row, 1) for row, cells in enumerate(book.rows("Parameters")) if cells[-1] == "(not live)"
    }
    assert not not_live & (reached | inputs)


@pytest.mark.parametrize("site_id", EVERY_SITE)
def test_formulas_and_names_keep_within_what_excel_allows(study, site_id):
    """Excel takes 8,192 characters and 64 levels in a formula. These functions are too old to need a prefix."""
    book = study.written[site_id]
    for formula in set(book.formulas.values()):
        assert len(formula) <= 8192
        depth = deepest = 0
        for bracket in re.findall(r"[()]", formula):
            depth += 1 if bracket == "(" else -1
            deepest = max(deepest, depth)
        assert (depth, deepest <= 64) == (0, True)
        called = set(re.findall(r"([\w.]+)\(", formula))
        assert called <= {"EXP", "IF", "INT", "LOOKUP", "MAX", "MIN", "ROUND", "SUM", "SUMIF", "SUMPRODUCT"}
        assert not re.search(
            r"[\^\[\"]|[-+*/]-", re.sub(r"\d[eE]-", "", formula)
        )  # signs that programs bind differently
    assert len({name.lower() for name in book.names}) == len(book.names)
    for name in book.names:
        assert re.fullmatch(r"[a-z_]\w{0,254}", name, re.ASCII)
        assert not re.fullmatch(r"[a-z]{1,3}\d+|r\d*|c\d*|r\d*c\d*", name)
    assert max(map(len, book.sheets)) <= 31
    assert all(book.frozen.values())


def test_waste_that_decays_after_the_period_is_no_input(study):
    """In VN_AM004 the waste of month 1 first counts in month 14. The site has 42 months, under 4 rows of heading."""
    book = study.written["stalls"]
    sheet, _, column = book.find("Planned months", "waste[low]")
    assert [book.cells[sheet, row, column].looks_like_input for row in range(4, 46)] == [True] * 29 + [False] * 13
    assert "the last 13 change nothing" in book.value(sheet, 3, column)


def parameter_row(book, name, basis):
    (row,) = (row for row, cells in enumerate(book.rows("Parameters")) if (cells[0], cells[3]) == (name, basis))
    return book.cells["Parameters", row, 1], " ".join(filter(None, book.rows("Parameters")[row][4:]))


@pytest.mark.parametrize(
    ("site_id", "name", "basis", "live", "remark"),
    [
        ("lagoon", "open_flare_efficiency", "planned", True, "open_flare_efficiency"),
        ("lagoon", "open_flare_efficiency", "monitored", False, "(not live)"),  # applied hour by hour
        ("lagoon", "lagoon_depth", "both", True, "also decides eligibility"),
        ("small-farm", "ch4_fraction", "both", False, "(not live)"),
        ("sure", "gas_temperature", "both", False, "(not live)"),
        ("village", "fuel_co2.crop_residue", "both", False, "multiplies it by 0"),
    ],
)
def test_a_parameter_that_does_less_than_it_seems_says_so(study, site_id, name, basis, live, remark):
    cell, remarks = parameter_row(study.written[site_id], name, basis)
    assert cell.looks_like_input == live
    assert remark in remarks


def test_a_sum_too_long_for_one_cell_is_cut_into_parts(study):
    names = study.written["many-streams"].rows("Planned months")[1]
    assert {"cod_in_load_low", "cod_in_load_low[part 1]", "cod_in_load_low[part 2]"} <= set(names)
