"""Whatever name, title or description a page can show has its Vietnamese."""

import ast
import re
from pathlib import Path

import duckdb
import pytest

import transforms
from checks.rulebook import RULES
from tests.workspaces import query
from transforms.equations.expression import named_in
from transforms.methodologies import catalogue
from transforms.reports.dossier import dossiers
from transforms.vocabulary import messages

VIETNAMESE = messages.catalogue("vi")
METHODS = list(catalogue.methodologies().values())
SOURCE = Path(transforms.__file__).parent
TITLE_AT = {"step": 3, "term": 3, "schedule": 3, "stock": 4, "constant": 2, "baseline": 2}  # by function


def untranslated(phrases):
    """A Message is in both catalogues, which test_messages.py shows. A phrase may end with a label in brackets."""
    plain = {each for each in phrases if not isinstance(each, messages.Message)}
    return sorted(e for e in plain if not {f"phrase.{e}", f"phrase.{e.rpartition(' (')[0]}"} & VIETNAMESE.keys())


def calls(*functions):
    for path in (SOURCE / "methodologies").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            name = isinstance(node, ast.Call) and getattr(node.func, "attr", getattr(node.func, "id", ""))
            if name in functions:
                yield name, node.args


def test_every_methodology_parameter_and_condition_is_translated():
    phrases = {each for method in METHODS for each in (method.title, method.sector)}
    phrases |= {each.text for method in METHODS for each in method.conditions}
    phrases |= {each.description for method in METHODS for each in method.parameter.values()}
    assert untranslated(phrases) == [], "add these to data/messages/vi/phrases.toml"


def test_every_title_in_the_methodologies_is_translated():
    """Read from the source, which has the branches that no demo site takes."""
    titles = [args[TITLE_AT[name]] for name, args in calls(*TITLE_AT) if len(args) > TITLE_AT[name]]
    assert len(titles) > 100
    fixed = [each.value for each in titles if isinstance(each, ast.Constant)]
    assert untranslated(fixed) == [], "add these to data/messages/vi/phrases.toml"
    varying = [re.sub(r"\{.*?\}", "x", ast.unparse(each))[2:-1] for each in titles if isinstance(each, ast.JoinedStr)]
    assert untranslated(varying) == [], "make these with step_title"


def test_every_step_and_parameter_of_the_demo_is_translated(demo):
    titles = set()
    with duckdb.connect(demo / "output/warehouse.duckdb", read_only=True) as connection:
        for dossier in dossiers(connection, [row[0] for row in connection.sql("select site_id from sites").fetchall()]):
            for model in (each.model for each in dossier.calculated.values()):
                channels = {name for name, given in model.inputs.items() if given.key}
                titles |= {each.detail.title for each in named_in(model.terms.values()) if each.name not in channels}
                titles |= {each.title for each in model.used.values()}
    assert len(titles) > 100
    assert untranslated(titles) == []


def test_every_rule_term_cause_and_channel_has_a_name(demo):
    keys = {f"rule.{rule.name}" for rule in RULES}
    keys |= {f"channel.{name}" for method in catalogue.methodologies() for name in catalogue.channels(method)}
    keys |= {f"term.{args[1].value}" for _, args in calls("term") if isinstance(args[1], ast.Constant)}
    stored = """select 'term.' || term from yearly_terms union select 'cause.' || cause from doubt_costs
        union select 'channel.' || channel from monthly_channels"""
    keys |= {key for (key,) in query(demo, stored)}
    assert sorted(keys - VIETNAMESE.keys()) == []


@pytest.mark.parametrize(("table", "folder"), [("page", "reports/pages"), ("step", "methodologies")])
def test_the_catalogue_has_just_the_entries_that_are_used(table, folder):
    files = (path for path in (SOURCE / folder).rglob("*") if path.suffix in (".py", ".html"))
    used = {each for path in files for each in re.findall(rf'"({table}\.[\w.]+)"', path.read_text(encoding="utf-8"))}
    assert used - {"page.html", "page.css", "page.js"} == {key for key in VIETNAMESE if key.startswith(f"{table}.")}
