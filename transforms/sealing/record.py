"""The format of a seal: sealed/<site_id>/<first day>_<last day>[_r<revision>]/, with seal.json and its inputs."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    ConfigDict,
    NonNegativeFloat,
    PositiveInt,
    ValidationError,
)

from transforms.vocabulary.faults import as_bad_input, attempted
from transforms.vocabulary.held_files import patiently
from transforms.vocabulary.messages import Message, columns_of, restored
from transforms.vocabulary.problems import BadInput, refusal
from transforms.workspace.layout import SEAL_INPUTS, SEAL_MANIFEST, Workspace

FORMAT_VERSION = 2
RULES_VERSION = 3  # raised by each release that corrects a rule so that a figure can move; release 0.1.0 had 1
RELEASE_OF_FORMAT_1 = "0.1.0"
MANIFEST, INPUTS, SUPERSEDED = SEAL_MANIFEST, SEAL_INPUTS, "SUPERSEDED.txt"
PERIOD = re.compile(r"(\d{4}-\d\d-\d\d)_(\d{4}-\d\d-\d\d)(?:_r([2-9]|[1-9]\d{1,5}))?", re.ASCII)
BLANK_HASH = "0" * 64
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


class Place(NamedTuple):
    """What the path of a seal's folder says of it."""

    site_id: str
    first: date
    last: date
    revision: int = 1

    @classmethod
    def of(cls, folder: str) -> "Place | None":
        """None for a path within the workspace that no seal would be given."""
        match folder.split("/"):
            case ["sealed", site_id, name] if found := PERIOD.fullmatch(name):
                try:
                    return cls(site_id, date.fromisoformat(found[1]), date.fromisoformat(found[2]), int(found[3] or 1))
                except ValueError:
                    return None
        return None

    @property
    def folder(self) -> str:
        return f"sealed/{self.site_id}/{self.first}_{self.last}" + (f"_r{self.revision}" if self.revision > 1 else "")

    def revised(self, revision: int) -> "Place":
        return self._replace(revision=revision)

    def overlaps(self, first: date, last: date) -> bool:
        return first <= self.last and self.first <= last


def _of_a_seal(folder: str) -> str:
    if not Place.of(folder):
        raise ValueError("no seal has such a folder")
    return folder


SealFolder = Annotated[str, AfterValidator(_of_a_seal)]


class Worded(Part):
    """A sentence in English, with the id and values from which any language can word it."""

    text: str
    id: str
    values: dict[str, Any]

    @classmethod
    def of(cls, message: str) -> "Worded":
        text, message_id, values = columns_of("text", message).values()
        return cls(text=text, id=message_id, values=json.loads(values))

    @property
    def message(self) -> str:
        return restored(self.id, json.dumps(self.values), self.text)


class OpenPoint(Part):
    rule: str
    severity: str
    finding: Worded


class Seal(Part):
    """The content of seal.json. docs/verification.md describes each key."""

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
    # Format 1 has none of the following.
    period: str = ""  # the name of the monitoring period with these very days, if site.toml had one
    revision: PositiveInt = 1
    reason: str = ""  # why it was reissued
    differences: tuple[Worded, ...] = ()  # from the revision before
    methodology_version: str = ""
    rules_version: PositiveInt = 1
    build: str = ""  # the fingerprint of the code, factors and wording that made it
    overcredited_tco2e: NonNegativeFloat = 0.0  # what the other seals credited too much; this one repays it first
    withheld: tuple[Worded, ...] = ()  # why it credits nothing, or less than its reduction
    open_points: tuple[OpenPoint, ...] = ()
    earlier_seals: dict[SealFolder, str] = {}  # the SHA-256 of each seal.json that the site had, superseded or not
    fingerprints: dict[str, str] = {}  # by channel that earns, those of its readings, with spaces between
    # Nor have the first seals of format 2 these two.
    version: str = ""  # of the methodology; empty means the one that its name implies
    tools: tuple[str, ...] = ()  # those that the equations used, each with its version
    content_sha256: str = ""  # of seal.json with zeros in the place of this value

    @property
    def place(self) -> Place:
        return Place(self.site_id, self.first_day, self.last_day, self.revision)

    @property
    def folder(self) -> str:
        return self.place.folder

    @property
    def credited(self) -> float:
        """The creditable t CO2e of all its vintages."""
        return credited_in(self.results_tco2e)

    def has_the_files(self, files: Mapping[str, SealedFile]) -> bool:
        """Whether `files` hold its site.toml, or most of its own bytes. Files outside its folder may serve others."""
        folder, held = f"sites/{self.site_id}/", {each.sha256 for each in files.values()}
        own = {name: each for name, each in self.files.items() if name.startswith(folder)}
        same = {name: each.size_bytes for name, each in own.items() if each.sha256 in held}
        return f"{folder}site.toml" in same or 2 * sum(same.values()) > sum(each.size_bytes for each in own.values())

    def is_of_the_same_site(self, later: "Seal") -> bool:
        return self.has_the_files(later.files)

    @property
    def order_of_making(self) -> tuple[datetime, int, int, str]:
        return self.sealed_at, len(self.earlier_seals), len(self.sealed_before), self.folder

    def overlaps(self, first: date, last: date) -> bool:
        return self.place.overlaps(first, last)


SINCE_FORMAT_2 = {name for name, each in Seal.model_fields.items() if not each.is_required()} - {"sealed_before"}
SINCE_FORMAT_2 -= {"version", "tools"}


def credited_in(figures: Figures) -> float:
    return sum(max(each["creditable"], 0) for each in figures.values())


def written(seal: Seal) -> tuple[Seal, bytes]:
    """The seal with the hash of its content, and the bytes of its seal.json."""

    def content(of: Seal) -> bytes:
        return f"{of.model_dump_json(indent=2)}\n".encode()

    blank = content(seal.model_copy(update={"content_sha256": BLANK_HASH}))
    hashed = seal.model_copy(update={"content_sha256": hashlib.sha256(blank).hexdigest()})
    return hashed, content(hashed)


def is_as_written(seal: Seal, folder: Path) -> bool:
    """Whether no byte of seal.json has changed. Format 1 has no hash of its own, and only one release wrote it."""
    if seal.format_version == 1:
        return seal.product_version == RELEASE_OF_FORMAT_1
    blank = patiently((folder / MANIFEST).read_bytes).replace(seal.content_sha256.encode(), BLANK_HASH.encode())
    return hashlib.sha256(blank).hexdigest() == seal.content_sha256


def seal_folders(workspace: Workspace, site_id: str | None = None) -> list[Path]:
    """Other folders, such as one of letters, are the user's own."""
    found = (path for path in (workspace.root / "sealed").glob("*/*") if path.is_dir())
    shown = (path for path in found if not path.name.startswith(".") and not path.parent.name.startswith("."))
    seals = (path for path in shown if PERIOD.fullmatch(path.name) or (path / MANIFEST).exists())
    return sorted(path for path in seals if site_id in (None, path.parent.name))


def load_seal(workspace: Workspace, folder: Path) -> Seal:
    """The seal.json of a folder of sealed/. Raises BadInput if it is damaged, edited or out of its place."""
    name = folder.relative_to(workspace.root).as_posix()
    seal, file = read_seal(folder, name), f"{name}/{MANIFEST}"
    if not is_as_written(seal, folder):
        raise refusal("seal.edited").at(file=file)
    if seal.folder != name:
        is_second = seal.place == Place.of(seal.folder) and (workspace.root / seal.folder / MANIFEST).exists()
        raise refusal("seal.second_copy" if is_second else "seal.misplaced", other=seal.folder).at(file=file)
    return seal


def read_seal(folder: Path, folder_name: str) -> Seal:
    """The seal.json of any folder. Raises BadInput, with `folder_name`, if it is damaged or impossibly dated."""
    name = f"{folder_name}/{MANIFEST}"
    try:
        content = json.loads(patiently((folder / MANIFEST).read_bytes))
        if content["format_version"] > FORMAT_VERSION:
            raise refusal("seal.later_format", version=str(content["format_version"])).at(file=name)
        json.dumps(content, ensure_ascii=False).encode()  # JSON can spell text that is no Unicode
        seal = Seal.model_validate(content)
    except (OSError, ValueError, LookupError, TypeError, RecursionError, ValidationError) as error:
        raise refusal("seal.damaged").at(file=name) from error
    fits_format = seal.model_fields_set & SINCE_FORMAT_2 == (SINCE_FORMAT_2 if seal.format_version > 1 else set())
    tonnes = [seal.overcredited_tco2e, *(each for year in seal.results_tco2e.values() for each in year.values())]
    is_a_name = seal.site_id not in ("", ".", "..") and "/" not in seal.site_id
    if seal.format_version < 1 or not fits_format or not is_a_name or max(map(abs, tonnes)) > MOST_TONNES:
        raise refusal("seal.damaged").at(file=name)
    years = list(range(seal.first_day.year, seal.last_day.year + 1))
    totals = all({"reduction", "creditable"} <= figures.keys() for figures in seal.results_tco2e.values())
    if sorted(seal.results_tco2e) != years or not totals:
        raise refusal("seal.damaged").at(file=name)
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
