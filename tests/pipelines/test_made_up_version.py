"""A version that is added in one module, outside the tree, gets every output. It and its site are invented."""

import sys
import tomllib

import docx
import pytest

import transforms.methodologies
from pipelines import manual
from tests.spreadsheets import Spreadsheet
from tests.workspaces import compute, daily_csv, lagoon_toml, query, run_cli, source_toml, write_site
from transforms.methodologies import catalogue
from transforms.reports.word import write_report
from transforms.sealing.record import load_seal, seal_folders
from transforms.stages.site_dossier import dossier_of
from transforms.workspace.layout import Workspace

MODULE = """
from checks.methods import OMITTED_DEDUCTION
from transforms.methodologies import am0013
from transforms.methodologies.specification import Condition, Tool
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.parameters import Parameter, choice


def lime(model):
    if not model.has("lime"):
        return model.omit("lime", "lime")
    factor = model.parameter("lime_factor", Factor(0.5, "t/t", "An invented table", 0.4, 0.7))
    model.term("project", "lime", model.sum("lime", "high") * factor, "Lime dosed (invented equation 1)")


def build(model):
    am0013.build(model)
    model.apply("composting")
    share = {"lined": 0.01, "unlined": 0.03}[model.choice("floor")]
    model.term("leakage", "seepage", model.terms["baseline", "lagoon_ch4"] * share, "Seepage (invented equation 2)")
    model.term("leakage", "mowing", model.parameter("bank_area") * model.days() / 1000, "Mowing (invented equation 3)")


LIME = Tool(
    name="TOOL99",
    version="1",
    title="Invented tool for lime",
    role="composting",
    terms=lime,
    parameters=(Parameter("lime_factor", "t/t", "CO2 from a tonne of lime", highest=1),),
    channels=(Channel("lime", "amount", "t", "Lime dosed", deducted=True),),
    second_hand="An invented leaflet",
)
METHODOLOGY = am0013.METHODOLOGY.revised(
    "99",
    gwp="",
    build=build,
    tools=(LIME,),
    without=("retention_time",),
    parameters=(
        choice("floor", "The lagoon's floor", "lined", "unlined"),
        Parameter("bank_area", "m2", "Area of the banks", highest=1000),
        Parameter("days_held", "day", "Days for which the lagoon holds its water"),
    ),
    counterparts={"retention_time": "days_held"},
    conditions=(Condition("fenced", "The lagoon is fenced"),),
    needed=("lagoon_depth", "floor", "bank_area"),
    checked="Against nothing: it is invented",
)
"""
DAYS = range(59)
LOG = {"wastewater": [90 + day * 7 % 23 for day in DAYS], "cod_in": 10, "air_temperature": 35, "ch4_fraction": 60}
LOG |= {"biogas_to_power": [400 + day * 5 % 31 for day in DAYS], "lime": [1 + day % 3 for day in DAYS]}
UNITS = {"wastewater": "m3/day", "cod_in": "kg/m3", "air_temperature": "degC", "biogas_to_power": "Nm3"}
UNITS |= {"ch4_fraction": "%"}
FILES = {"log.csv": daily_csv(LOG, len(DAYS))}
LIME_TCO2E = 0.5 * (20 * 1 + 20 * 2 + 19 * 3)
OWN = {"floor": '"lined"', "bank_area": '"200 m2"'}
PERIOD = '[[monitoring_periods]]\nname = "MP1"\nfrom = 2023-01-01\nto = 2023-01-31\n'


def new_site(rest: str = "", *, lime: bool = True) -> str:
    units = UNITS | ({"lime": "t"} if lime else {})
    return lagoon_toml(OWN, top='version = 99\ngwp = "AR5"', rest=source_toml("log.csv", units) + PERIOD + rest)


def forget() -> None:
    for cached in (catalogue.methodologies, catalogue.methodology, catalogue.channels):
        cached.cache_clear()


@pytest.fixture(scope="module", autouse=True)
def made_up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("elsewhere")
    (folder / "am0013_v99.py").write_text(MODULE, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(transforms.methodologies, "__path__", [*transforms.methodologies.__path__, str(folder)])
        forget()
        yield
    sys.modules.pop("transforms.methodologies.am0013_v99")
    forget()


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = write_site(tmp_path_factory.mktemp("workspace"), "plant", new_site(), FILES)
    outcome = run_cli("run", root)
    assert outcome.code == 0, outcome.out + outcome.err
    return root


def test_it_has_a_template(tmp_path):
    outcome = run_cli("init", tmp_path, "--site", "a", "--methodology", "AM0013", "--version", "99", "--yes")
    text = (tmp_path / "sites/a/site.toml").read_text("utf-8")
    assert (tomllib.loads(text)["version"], tomllib.loads(text)["gwp"]) == ("99", "AR5")
    assert all(each in text for each in ("# floor =", "# lime_factor =", "# fenced =", '# "TOOL99" ='))
    assert 'site.toml has gwp = "AR5"' in outcome.out + outcome.err


def test_it_has_the_tables_of_a_page_of_the_manual():
    parts = ("parameters AM0013 v99", "channels AM0013 v99", "conditions AM0013 v99", "versions")
    page = manual.regenerated("".join(f"<!-- generated: {part} -->\n<!-- end -->\n" for part in parts))
    assert all(each in page for each in ("`bank_area`", "`lime`", "`fenced`", "| AM0013 v99 | AM0013 v4 |"))


def test_it_has_terms_and_ranges(root):
    terms = dict(query(root, "select term, tco2e from yearly_terms where basis = 'monitored'"))
    assert (terms["lime"], terms["mowing"]) == pytest.approx((LIME_TCO2E, 200 * 59 / 1000))
    assert ("lime_factor",) in query(root, "select parameter from sensitivity")


def test_its_page_falls_back_to_english_and_says_what_is_second_hand(root):
    page = (root / "output/reports/plant.html").read_text("utf-8")
    said = ("CDM AM0013 v99", "Lime dosed (invented equation 1)", "TOOL99 v1, not checked against the publication")
    assert all(each in page for each in said)
    assert "TOOL99 v1, chưa đối chiếu với văn bản gốc (An invented leaflet)" in page


def test_it_has_a_live_workbook(root):
    book = Spreadsheet(root / "output/reports/plant.xlsx")
    assert book.summary()["monitored", "project_lime", 2023] == pytest.approx(LIME_TCO2E)
    assert any("lime_factor" in formula for formula in book.formulas.values())
    assert any("AM0013 v99, TOOL99 v1 · TOOL99 v1 is known second-hand" in text for text in book.texts)


def test_it_is_explained(root):
    told = run_cli("explain", root, "plant", "--year", "2023", "--term", "lime").out
    assert all(each in told for each in ("AM0013 v99", "lime[high] × lime_factor", "An invented table", "log.csv"))


@pytest.mark.parametrize(("language", "heading"), [("en", "Known second-hand"), ("vi", "Lấy từ nguồn thứ cấp")])
def test_it_has_a_word_report(root, tmp_path, language, heading):
    write_report(dossier_of(Workspace.at(root), "plant"), tmp_path / "report.docx", language)
    text = docx.Document(str(tmp_path / "report.docx")).element.xml
    assert all(each in text for each in (heading, "TOOL99 v1", "AM0013 v99", "Seepage (invented equation 2)"))


def test_methods_lists_it():
    told = run_cli("methods").out
    said = ("Replaced by: AM0013 v99", "Replaces: AM0013 v4", "Against nothing", "Taken from: An invented leaflet")
    assert all(each in told for each in said)
    assert "Cách đã kiểm tra: Against nothing" in run_cli("methods", "--lang", "vi").out


@pytest.mark.parametrize(
    ("toml", "severities"),
    [
        (new_site(), ["warning"]),
        (new_site('[checked]\nTOOL99 = "An invented reader, 2 May 2023"'), ["info"]),
        (new_site(lime=False), []),
    ],
    ids=["unchecked", "checked", "unused"],
)
def test_a_second_hand_tool_is_an_open_point_while_it_is_used_and_unchecked(toml, severities):
    found = compute(toml, FILES).rows("findings", rule="second_hand")
    assert found.select("severity", "open_point").rows() == [(each, each == "warning") for each in severities]


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        (new_site("[checked]\nTOOL99 = true"), "does not say who checked it"),
        (new_site('[checked]\nTOOL99 = "…"'), "does not say who checked it"),
        (new_site('[checked]\nTOOL98 = "A reader"'), "Did you mean 'TOOL99'"),
        (lagoon_toml({"days_held": '"9 day"'}), "of AM0013 v99. Its counterpart in AM0013 v4 is retention_time."),
        (lagoon_toml({"floor": '"lined"'}), "floor is a parameter of AM0013 v99."),
        (new_site().replace("floor", "retention_time"), "Its counterpart in AM0013 v99 is days_held."),
    ],
    ids=range(6),
)
def test_a_wrong_key_says_what_is_right(toml, said):
    assert said in compute(toml, FILES).problem


def compared(root, *settings):
    """The terminal's text, and the monitored table's cells by row."""
    flags = [word for each in settings for word in ("--set", each)]
    outcome = run_cli("compare", root, "plant", "--methodology", "AM0013", "--version", "99", *flags)
    assert outcome.code == 0, outcome.err
    lines = outcome.out.split("Monitored, ")[1].split("\n\n")[0].splitlines()
    return outcome.out, {line.split()[0]: line.split()[1:] for line in lines}


def test_compare_names_every_missing_input_at_once_and_credits_nothing_on_them(tmp_path):
    toml = lagoon_toml({"retention_time": '"40 day"'}, rest=source_toml("log.csv", UNITS))
    root = write_site(tmp_path, "plant", toml, FILES)
    before = {path: path.is_file() and path.read_bytes() for path in root.rglob("*")}
    told, rows = compared(root)
    said = ("--set gwp=AR5", "needs floor,", "needs bank_area,", "(lime)", "eligibility.fenced", "way to days_held")
    assert [each for each in said if each not in told] == []
    assert (rows["leakage.seepage"], rows["leakage.mowing"]) == (["–", "needs", "floor"], ["–", "needs", "bank_area"])
    assert rows["baseline.lagoon_ch4"][2] == "0.00"
    assert (rows["Reduction"][1], rows["Creditable"][1]) == ("?", "?")

    given = ["floor=lined", "bank_area=200 m2", "gwp=AR5", "absent=lime"]
    for left_out in given:
        assert compared(root, *(each for each in given if each != left_out))[1]["Creditable"][1] == "?", left_out
    assert compared(root, *given[:3])[1]["Reduction"][1:3] == ["at", "most"]
    renewed = compute(new_site(lime=False), FILES).reductions("creditable_tco2e", basis="monitored")
    assert float(compared(root, *given)[1]["Creditable"][1]) == renewed[0] > 0
    assert {path: path.is_file() and path.read_bytes() for path in root.rglob("*")} == before


def test_a_seal_names_the_version_and_its_tools_and_notices_another(tmp_path):
    root = write_site(tmp_path, "plant", new_site(), FILES)
    assert run_cli("seal", root, "plant", "--period", "MP1").code == 0
    workspace = Workspace.at(root)
    seal = load_seal(workspace, *seal_folders(workspace))
    assert (seal.methodology, seal.version, seal.tools) == ("AM0013", "99", ("TOOL99 v1",))
    assert "went from" not in run_cli("check", root).out
    with pytest.MonkeyPatch.context() as patch:  # a version that gives the very same tonnes
        patch.setitem(catalogue.methodologies(), "AM0013 v100", catalogue.methodology("AM0013 v99").revised("100"))
        write_site(root, "plant", new_site().replace("version = 99", "version = 100"))
        assert "sealed under AM0013 v99, and the site now follows AM0013 v100" in run_cli("check", root).out
    write_site(root, "plant", lagoon_toml(top='gwp = "AR5"', rest=source_toml("log.csv", UNITS) + PERIOD))
    assert "the methodology went from AM0013 v99 to AM0013 v4" in run_cli("check", root).out
