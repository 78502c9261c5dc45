"""From site.toml to a validated Site."""

from datetime import date
from typing import Any, Literal

from pydantic import Field

from transforms.methodologies import catalogue
from transforms.vocabulary import provinces
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Site
from transforms.workspace.checked_texts import checked_texts
from transforms.workspace.decisions import declared_stops, with_decisions
from transforms.workspace.document import Block, at_key, document, validated
from transforms.workspace.layout import Workspace
from transforms.workspace.meters import with_meters
from transforms.workspace.money import MoneyBlock, money
from transforms.workspace.monitoring_periods import PeriodBlock, monitoring_periods
from transforms.workspace.narrative import standard, with_narrative
from transforms.workspace.plan_entries import plan
from transforms.workspace.power_plants import margins, read_plants
from transforms.workspace.settings import declarations, settings
from transforms.workspace.source_blocks import SourceBlock, source, zone
from transforms.workspace.warming_potentials import declared_potentials

DEFAULT_ZONE = "Asia/Ho_Chi_Minh"
EARLIEST, LATEST = date(1950, 1, 1), date(2150, 12, 31)


class SiteFile(Block):
    name: str | None = None
    methodology: str
    version: str | int | float | None = None
    province: str | None = None
    start: date
    end: date
    gwp: Any = None
    timezone: str = DEFAULT_ZONE
    parameters: dict[str, Any] = Field(default_factory=dict)
    plan: dict[str, Any] = Field(default_factory=dict)
    sources: list[SourceBlock] = Field(default_factory=list)
    model: bool = False
    crediting_period: Literal["fixed", "renewable"] = "fixed"
    above_plan: str = ""
    standard: str | None = None
    report: Any = None
    money: MoneyBlock | None = None
    meters: Any = None
    decisions: Any = None
    monitoring_periods: list[PeriodBlock] = Field(default_factory=list)
    eligibility: dict[str, Any] = Field(default_factory=dict)
    checked: dict[str, Any] = Field(default_factory=dict)


def load_site(workspace: Workspace, site_id: str) -> Site:
    name = f"sites/{site_id}/site.toml"
    if not (workspace.root / name).is_file():
        raise refusal("workspace.no_site_file").at(file=name)
    if not (workspace.root / name).resolve().is_relative_to(workspace.root):
        raise refusal("workspace.outside_site").at(file=name)
    with document(workspace.root / name, name) as content:
        return whole_site(workspace, site_id, content)


def whole_site(workspace: Workspace, site_id: str, content: dict[str, Any]) -> Site:
    """The site of a file's content, with all that its other files add."""
    site = _with_tables(workspace, site_of(site_id, content))
    if "report" in content:
        site = with_narrative(workspace, site, content["report"])
    if "decisions" in content:
        site = with_decisions(workspace, site, content["decisions"])
    return with_meters(workspace, site, content["meters"]) if "meters" in content else site


def _with_tables(workspace: Workspace, site: Site) -> Site:
    """The site with the settings that its other files give."""
    plants = site.settings.get("grid_plants")
    if plants is None:
        return site
    with at_key("parameters.grid_plants"):
        if site.settings.keys() & {"operating_margin", "build_margin"}:
            raise refusal("workspace.margins_twice")
        name = workspace.one_file(f"sites/{site.site_id}", plants.words[0])
    records = read_plants(workspace, name)
    found = margins(workspace, name, plants.source, records)
    site = site.with_uncalculated(name) if records.manual else site
    return site.model_copy(update={"settings": {**site.settings, **found}, "tables": (*site.tables, name)})


def site_of(site_id: str, content: dict[str, Any]) -> Site:
    written = validated(SiteFile, content)
    methodology = catalogue.methodology(written.methodology, written.version)
    if not EARLIEST <= written.start <= written.end <= LATEST:
        raise refusal(
            "workspace.impossible_period",
            start=written.start,
            end=written.end,
            earliest=EARLIEST.year,
            latest=LATEST.year,
        ).at(key="end")
    if not written.plan and not written.sources:
        raise refusal("workspace.nothing_to_compute")
    with at_key("province"):
        province = None if written.province is None else provinces.find(written.province, written.start)
    with at_key("gwp"):
        if written.gwp is None and not methodology.gwp:
            raise refusal("methods.no_gwp", name=methodology.label)
        named = methodology.gwp if written.gwp is None else written.gwp
        gwp, potentials = declared_potentials(named, written.start, written.end)
    with at_key("timezone"):
        timezone = zone(written.timezone)
    declared, known = settings(written.parameters, methodology, written.start.year), catalogue.channels(methodology.key)
    site = Site(
        site_id=site_id,
        name=written.name or site_id,
        methodology=methodology.name,
        version=methodology.version,
        province_63=province.of_63 if province else None,
        province_34=province.of_34 if province else None,
        start=written.start,
        end=written.end,
        gwp=gwp,
        potentials=potentials,
        timezone=timezone,
        model=written.model,
        crediting_period=written.crediting_period,
        above_plan=written.above_plan.strip(),
        standard=standard(written.standard, methodology.standard),
        money=money(written.money) if written.money else None,
        settings=declared,
        plan=plan(written.plan, known, declared, range(written.start.year, written.end.year + 1)),
        sources=tuple(
            source(block, f"sources[{number}]", f"sites/{site_id}", timezone, known, declared)
            for number, block in enumerate(written.sources, 1)
        ),
        monitoring_periods=monitoring_periods(written.monitoring_periods, written.start, written.end, known),
        checked=checked_texts(written.checked, methodology),
        eligibility=declarations(written.eligibility, methodology),
    )
    return site.model_copy(update={"decisions": declared_stops(site)})
