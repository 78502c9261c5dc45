"""programmes/<id>.toml, as it is written."""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

from pydantic import Field

from transforms.programmes.register import RegisterBlock
from transforms.vocabulary.findings import Finding, Severity
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.units import convert
from transforms.workspace.document import Block, at_key
from transforms.workspace.layout import Workspace
from transforms.workspace.settings import check_range

FOLDER = "programmes"
FIRST_YEAR, LAST_YEAR = 1950, 2150
KINDS = ("counts", "scenarios", "register", "sites")
MOST = 1e12  # more head, units or tonnes than any country has


class Columns(Block):
    province: str | None = None
    year: str | None = None
    value: str | None = None


class ByProvince(Block):
    """Figures by province: in a file, or under `provinces`."""

    file: str | None = None
    across: Literal["years"] | None = None
    columns: Columns = Field(default_factory=Columns)
    sheet: str | int | None = None
    header_row: int | None = Field(None, ge=1)
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    provinces: dict[str, Any] | None = None


class Counts(ByProvince):
    are: Literal["running", "built"]
    nation: dict[str, Any] | None = None
    interpolate: bool = False
    hold: bool = False
    first_year_fraction: Any = None
    life_years: int | None = Field(None, ge=1, le=200)


class Split(ByProvince):
    year: int | None = None
    source: str = ""


class Scenario(Block):
    """What a scenario leaves out, it takes from the first."""

    name: str
    herd: Any = None
    share_on_farms: Any = None
    farm_size: Any = None
    adoption: Any = None
    none_in: int | None = Field(None, ge=FIRST_YEAR, le=LAST_YEAR)
    interpolate: Literal["farms", "inputs"] | None = None
    source: str = ""


class Gases(Block):
    co2: Any = 0
    ch4: Any = 0
    n2o: Any = 0


class Rate(Block):
    value: Any
    source: str
    low: Any = None
    high: Any = None
    gases: Gases | None = None


class ModelSite(Block):
    site: str
    basis: Literal["planned", "monitored"] | None = None
    year: Any = None


class Target(Block):
    year: int = Field(ge=FIRST_YEAR, le=LAST_YEAR)
    kind: Literal["yearly", "cumulative"]
    value: Any
    source: str = ""


class ProgrammeFile(Block):
    name: str | None = None
    source: str | None = None
    basis: Literal["planned", "monitored", "scenario"] | None = None
    sector: str | None = None
    gwp: str | None = None
    provinces_as_of: date | None = None
    first_year: int | None = Field(None, ge=FIRST_YEAR, le=LAST_YEAR)
    last_year: int | None = Field(None, ge=FIRST_YEAR, le=LAST_YEAR)
    part_of: str | None = None
    lead_scenario: str | None = None
    counts: Counts | None = None
    scenarios: list[Scenario] | None = None
    digesters: RegisterBlock | None = Field(None, alias="register")  # pydantic's models have a `register` of their own
    sites: list[str] | None = None
    rate: Rate | None = None
    model: ModelSite | None = None
    split: Split | None = None
    targets: list[Target] = Field(default_factory=list)

    def given(self, key: str) -> bool:
        return getattr(self, "digesters" if key == "register" else key) is not None

    @property
    def units_basis(self) -> str:
        """The basis of counts, scenarios or a register."""
        return self.basis or ("planned" if self.counts else "monitored" if self.scenarios is None else "scenario")

    def kind(self) -> str:
        """Refuses keys that this kind would ignore."""
        kinds = [kind for kind in KINDS if self.given(kind)]
        if not kinds:
            raise refusal("programme.no_units")
        if len(kinds) > 1:
            raise refusal("programme.two_kinds", one=kinds[0], other=kinds[1]).at(key=kinds[1])
        unused = {
            "counts": ("lead_scenario",),
            "scenarios": ("part_of",),
            "register": ("lead_scenario", "split", "part_of"),
            "sites": ("lead_scenario", "split", "part_of", "rate", "model", "gwp", "sector"),
        }
        for key in filter(self.given, unused[kinds[0]]):
            raise refusal("programme.unused_key", kind=kinds[0]).at(key=key)
        if self.basis and (self.basis == "scenario") != (kinds[0] == "scenarios"):
            raise refusal("programme.scenario_basis").at(key="basis")
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise refusal("programme.years_backwards").at(key="last_year")
        return kinds[0]


@dataclass
class Dossier:
    """One programme's name, and the files and remarks that gather while it is read."""

    workspace: Workspace
    programme_id: str
    file: str
    files: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def named(self, name: str) -> str:
        """A file that the programme names, as a path within the workspace."""
        self.files.append(self.workspace.one_file(FOLDER, name))
        return self.files[-1]

    def add(self, finding: Finding) -> None:
        """Record a finding as this programme's, placed in its file."""
        self.findings.append(replace(finding, file=self.file, programme_id=self.programme_id))

    def remark(self, severity: Severity, message: str, rule: str = "programme", site_id: str | None = None) -> None:
        """`add`, for text that is not in the catalogue."""
        self.add(Finding(site_id, rule, severity, message))


def quantity(written: object, unit: str, lowest: float = 0, highest: float | None = None) -> float:
    """Tonnes may be written as t CO2e or Mt, and head in millions."""
    spelled, multiple = written, 1.0
    if isinstance(written, str):
        spelled = re.sub(r"(?i)\s*CO[2₂][ -]?e(?:q\b|\b)", "", written)
        spelled, millions = re.subn(r"(?<![A-Za-z])M(?=t\b)|\s*\b(?:million|triệu)\b", "", spelled, count=1)
        multiple = 1e6 if millions else 1.0
    number = convert(spelled, unit) * multiple
    check_range(written, number, lowest, float("inf") if highest is None else highest, unit)
    if number > MOST:
        raise refusal("programme.too_large", written=quoted(written))
    return number


def by_year(written: object, key: str, unit: str, highest: float | None = None) -> dict[int, float]:
    if not isinstance(written, dict) or not written:
        raise refusal("programme.no_years", written=quoted(written)).at(key=key)
    found = {}
    for year, value in written.items():
        with at_key(f"{key}.{year}"):
            if not re.fullmatch("[0-9]{4}", year) or not FIRST_YEAR <= int(year) <= LAST_YEAR:
                raise refusal("programme.not_a_year", written=quoted(year), first=FIRST_YEAR, last=LAST_YEAR)
            found[int(year)] = quantity(value, unit, highest=highest)
    return dict(sorted(found.items()))


def listed(names: list[Any], most: int = 8) -> Message:
    """The first `most` names or years with commas between them, and how many more there are."""
    items = [name if isinstance(name, str) else str(name) for name in names[:most]]
    if len(names) > most:
        return Message("programme.and_more", items=items, more=len(names) - most)
    return Message("format.list", items=items)
