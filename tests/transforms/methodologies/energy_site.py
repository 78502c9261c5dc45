"""An invented methodology that is nothing but TOOL03, TOOL05 and TOOL08, so that each can be tested alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from tests.workspaces import Computed, compute, write_site
from transforms.ingest.read import read_file
from transforms.methodologies import catalogue, energy
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Methodology
from transforms.methodologies.tools import tool03, tool05, tool08
from transforms.results.calculation import Calculated, calculate
from transforms.results.evaluation import Variant, yearly_terms
from transforms.series.monitored import monitored
from transforms.series.plan import planned
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.parameters import fraction
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site


def _build(model: Model) -> None:
    model.term("baseline", "heat", model.days(), "Fossil heat displaced")  # so that every site has a term
    tool05.displaced(model)
    model.apply("electricity", "fuel")


TOOLS_ONLY = Methodology(
    name="Tools",
    title="Invented",
    sector="waste",
    gwp="AR5",
    build=_build,
    parameters=(fraction("ch4_fraction", "Methane in biogas, by volume"),),
    channels=(energy.DISPLACED,),
    conditions=(),
    defaults_tables=(),
    needed=(),
    logs={},
    tools=(tool03.TOOL, tool05.TOOL, tool08.TOOL),
)


@contextmanager
def _toml(parameters: str, plan: str, sources: str, end: str) -> Iterator[str]:
    """The file of a site that starts on 1 January 2023, while the catalogue knows its methodology."""
    toml = f'methodology = "Tools"\nstart = 2023-01-01\nend = {end}\n[parameters]\n{parameters}\n'
    with patch.dict(catalogue.methodologies(), {"Tools": TOOLS_ONLY}):
        yield toml + (f"[plan]\n{plan}\n" if plan else "") + sources


def reviewed(parameters="", plan="", sources="", files=None) -> Computed:
    """A site through every stage, for its open points and refusals. The first three arguments are TOML."""
    with _toml(parameters, plan, sources, "2023-12-31") as toml:
        return compute(toml, files)


def site(parameters="", plan="", sources="", files=None, *, end="2023-12-31") -> Calculated:
    """The terms alone, which is far quicker: monitored from `files["log.csv"]`, or else planned."""
    with _toml(parameters, plan, sources, end) as toml, TemporaryDirectory() as folder:
        root = write_site(Path(folder), "plant", toml, files)
        loaded, log = load_site(Workspace.at(root), "plant"), "sites/plant/log.csv"
        series = monitored(loaded, [[read_file(root / log, loaded.sources[0], log)]]) if files else planned(loaded, [])
        calculated, failures = calculate({"plant": loaded}, [series])
    assert failures == []
    return calculated[0]


def by_year(calculated: Calculated, category: str, term: str) -> list[float]:
    """t CO2e; empty where there is no such term."""
    return list(yearly_terms(Variant(calculated.model), calculated.values).get((category, term), ()))


def found(calculated: Calculated, rule: str) -> list[Finding]:
    return [each for each in (*calculated.series.findings, *calculated.model.findings) if each.rule == rule]
