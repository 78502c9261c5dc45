"""The format of a seal: sealed/<site_id>/<first day>_<last day>/, with seal.json and a copy of the inputs."""

import json
import re
from collections.abc import Iterable
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, ConfigDict, NonNegativeFloat, ValidationError

from transforms.vocabulary.faults import as_bad_input, attempted
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.workspace.layout import Workspace

FORMAT_VERSION = 2
SINCE_FORMAT_2 = {"overcredited_tco2e", "build"}
MANIFEST, INPUTS = "seal.json", "inputs"
PERIOD = re.compile(r"\d{4}-\d\d-\d\d_\d{4}-\d\d-\d\d")
RESTORE = Message("seal.damaged.remedy")
POSSIBLE_YEARS = range(1900, 3000)
MOST_TONNES = 1e15  # a float no longer holds whole tonnes much beyond this


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class SealedFile(Part):
    sha256: str
    size_bytes: int


class SealedParameter(Part):
    value: float | str | None
    unit: str
    source: str


Period = tuple[date, date]
Figures = dict[int, dict[str, float]]  # by vintage year: each total, and each term as category.term


class Seal(Part):
    format_version: int
    site_id: str
    methodology: str
    first_day: date
    last_day: date
    sealed_at: AwareDatetime
    product_version: str
    sealed_before: tuple[Period, ...] = ()  # the site's other seals at that time
    results_tco2e: Figures
    parameters: dict[str, SealedParameter]
    files: dict[str, SealedFile]  # by path within the workspace, and within inputs/
    overcredited_tco2e: NonNegativeFloat = 0.0  # what those other seals credited too much; this one repays it first
    build: str = ""  # the fingerprint of the code, factors and wording that made it

    @property
    def folder(self) -> str:
        return f"sealed/{self.site_id}/{self.first_day}_{self.last_day}"

    def is_of_the_same_site(self, later: "Seal") -> bool:
        """By its site.toml, or by most of its own bytes. Files outside its folder may serve several sites."""
        folder, held = f"sites/{self.site_id}/", {each.sha256 for each in later.files.values()}
        own = {name: each for name, each in self.files.items() if name.startswith(folder)}
        same = {name: each.size_bytes for name, each in own.items() if each.sha256 in held}
        return f"{folder}site.toml" in same or 2 * sum(same.values()) > sum(each.size_bytes for each in own.values())

    @property
    def order_of_making(self) -> tuple[datetime, int, str]:
        return self.sealed_at, len(self.sealed_before), self.folder

    def overlaps(self, first: date, last: date) -> bool:
        return first <= self.last_day and self.first_day <= last


def seal_folders(workspace: Workspace, site_id: str | None = None) -> list[Path]:
    """Other folders, such as one of letters, are the user's own."""
    found = (path for path in (workspace.root / "sealed").glob("*/*") if path.is_dir())
    shown = (path for path in found if not path.name.startswith(".") and not path.parent.name.startswith("."))
    seals = (path for path in shown if PERIOD.fullmatch(path.name) or (path / MANIFEST).exists())
    return sorted(path for path in seals if site_id in (None, path.parent.name))


def load_seal(workspace: Workspace, folder: Path) -> Seal:
    """The seal.json of a folder. Raises BadInput if it is damaged, out of its place or impossibly dated."""
    name = (folder / MANIFEST).relative_to(workspace.root).as_posix()
    try:
        content = json.loads((folder / MANIFEST).read_bytes())
        if content["format_version"] > FORMAT_VERSION:
            raise refusal("seal.later_format", version=str(content["format_version"])).at(file=name)
        json.dumps(content, ensure_ascii=False).encode()  # JSON can spell text that is no Unicode
        seal = Seal.model_validate(content)
    except (OSError, ValueError, LookupError, TypeError, RecursionError, ValidationError) as error:
        raise refusal("seal.damaged").at(file=name) from error
    fits_format = seal.model_fields_set & SINCE_FORMAT_2 == (SINCE_FORMAT_2 if seal.format_version > 1 else set())
    tonnes = [seal.overcredited_tco2e, *(each for year in seal.results_tco2e.values() for each in year.values())]
    if not fits_format or max(map(abs, tonnes)) > MOST_TONNES:
        raise refusal("seal.damaged").at(file=name)
    years = list(range(seal.first_day.year, seal.last_day.year + 1))
    totals = all({"reduction", "creditable"} <= figures.keys() for figures in seal.results_tco2e.values())
    if f"{seal.folder}/{MANIFEST}" != name or sorted(seal.results_tco2e) != years or not totals:
        raise BadInput(Message("seal.misplaced"), RESTORE, file=name)
    periods = sorted([*seal.sealed_before, (seal.first_day, seal.last_day)])
    possible = all(
        first <= last and first.year in POSSIBLE_YEARS and last.year in POSSIBLE_YEARS for first, last in periods
    )
    if not possible or any(earlier[1] >= later[0] for earlier, later in pairwise(periods)):
        raise BadInput(Message("seal.impossible_days"), RESTORE, file=name)
    return seal


def readable_seals(workspace: Workspace, folders: Iterable[Path]) -> tuple[list[Seal], dict[Path, BadInput]]:
    """The seals in these folders that load, and why each of the others does not."""
    found = {folder: attempted(lambda own: load_seal(workspace, own), folder) for folder in folders}
    faults = {
        folder: as_bad_input(each).at(file=(folder / MANIFEST).relative_to(workspace.root).as_posix())
        for folder, each in found.items()
        if isinstance(each, Exception)
    }
    return [each for each in found.values() if isinstance(each, Seal)], faults


def refuse_if_sealed_already(seal: Seal, of_its_site: Iterable[Seal]) -> None:
    """Raises BadInput if an older seal of the site covers some of the same days: a day earns once."""
    older = (each for each in of_its_site if each.order_of_making < seal.order_of_making)
    if other := next((each for each in older if each.overlaps(seal.first_day, seal.last_day)), None):
        raise refusal("seal.sealed_already", other=other.folder).at(file=f"{seal.folder}/{MANIFEST}")
