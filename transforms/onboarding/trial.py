"""A copy of one site in a temporary workspace, where files are tried before anything of the user's changes."""

import filecmp
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count, islice
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from transforms.ingest.parsed import Parsed
from transforms.ingest.siblings import OPEN_KEYS, cause_of
from transforms.onboarding.draft import Draft
from transforms.stages.cache import Cache
from transforms.stages.files import replacing
from transforms.stages.reading import Reader
from transforms.vocabulary.held_files import delete, patiently
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Source
from transforms.workspace.document import document, read_text
from transforms.workspace.layout import Workspace, unopened
from transforms.workspace.patterns import caseless

INCOMING = "output/incoming/"
MOST_FOLDERS = 1000  # of numbered folders that are tried, for files of one name


@dataclass
class Trial:
    """Files are named by their paths within the workspace, which are the same in `real` and in `copy`."""

    real: Workspace
    copy: Workspace
    site_id: str
    original: bytes  # site.toml as it was found
    text: str
    brought: list[str] = field(default_factory=list)  # to be copied into the real workspace
    discarded: dict[str, bytes] = field(default_factory=dict)  # the blank logs of `init`, to be deleted from it

    @property
    def folder(self) -> str:
        return f"sites/{self.site_id}"

    @property
    def site_file(self) -> str:
        return f"{self.folder}/site.toml"

    @property
    def reader(self) -> Reader:
        return Reader(self.copy, Cache(self.copy.output / "cache"))

    def files_of(self, source: Source) -> list[str]:
        return sorted({name for pattern in source.files for name in self.copy.matching(self.folder, pattern)})

    def twin(self, name: str, sources: Sequence[Source]) -> str | None:
        """A file of these sources that has the same bytes as `name`. It may be that file itself."""
        files = (each for source in sources for each in self.files_of(source))
        is_same = partial(filecmp.cmp, self.copy.root / name, shallow=False)
        return next((each for each in files if patiently(partial(is_same, self.copy.root / each))), None)

    def read(self, source: Source, name: str) -> list[Parsed]:
        """A file as the run would read it among the source's other files."""
        try:
            return self.reader.parts(source, name, self.copy.fingerprint(name)[0])
        except BadInput as problem:
            if cause_of(problem) not in OPEN_KEYS:
                raise
        files = [(each, *self.copy.fingerprint(each)) for each in dict.fromkeys((*self.files_of(source), name))]
        return [each for each in self.reader.of_source(source, files) if each.file == name]

    def discard(self, names: Sequence[str]) -> None:
        for name in names:
            self.discarded[name] = patiently((self.copy.root / name).read_bytes)
            delete(self.copy.root / name)

    def as_written(self, name: str) -> str:
        """A file's name as site.toml gives it."""
        return Path(os.path.relpath(self.copy.root / name, self.copy.root / self.folder)).as_posix()

    def held(self, path: Path) -> str | None:
        """The name of a file that lies where the site can read it with no copy: in its folder, or in weather/."""
        resolved = path.resolve()
        if not any(resolved.is_relative_to(self.real.root / each) for each in (self.folder, "weather")):
            return None
        name = resolved.relative_to(self.real.root).as_posix()
        self.mirror(name)
        return name

    def mirror(self, name: str) -> None:
        if not (self.copy.root / name).exists():
            _copy(self.real.root / name, self.copy.root / name, name)

    def receive(self, path: Path, number: int) -> str:
        """Copy a file from outside to where no pattern reaches. What is tried is what is kept, even if it grows."""
        name = f"{INCOMING}{number}/{path.name}"
        _copy(path, self.copy.root / name, str(path))
        return name

    def place(self, name: str, own: Sequence[Source], others: Sequence[Source]) -> str:
        """Move a received file to a free path that none of the `others` names, beside the files of `own` if it can.

        It keeps its own name, which may hold its month. A second file of that name goes into a numbered folder.
        A file that already lies in the workspace stays there.
        """
        if not name.startswith(INCOMING):
            return name
        base, beside = PurePosixPath(name).name, [PurePosixPath(each) for s in own for each in self.files_of(s)]
        homes = [str(each.parent) for each in reversed(beside) if each.is_relative_to(self.folder)]
        homes = [each for each in homes if not re.search(r"/\d{1,3}$", each)]  # those are for a name's second file
        numbered = (f"{self.folder}/{top}/{number}" for number in count(2) for top in ("logs", "added"))
        refused = 0
        for home in (*dict.fromkeys(homes), f"{self.folder}/logs", *islice(numbered, MOST_FOLDERS)):
            target = f"{home}/{base}"
            if any(_is_taken(each.root / target) for each in (self.real, self.copy)):
                continue
            (self.copy.root / home).mkdir(parents=True, exist_ok=True)
            patiently(partial((self.copy.root / name).rename, self.copy.root / target))
            if target not in self.copy.matching(self.folder, self.as_written(target)):
                raise refusal("setup.ignored_name", name=quoted(base))
            if not any(target in self.files_of(source) for source in others):
                self.brought.append(target)
                return target
            patiently(partial((self.copy.root / target).rename, self.copy.root / name))
            if (refused := refused + 1) > len(homes) + 3:
                break
        raise refusal("setup.no_place", name=quoted(base)).at(file=self.site_file)

    def write(self, draft: Draft) -> None:
        patiently(partial((self.copy.root / self.site_file).write_text, draft.text, encoding="utf-8"))

    def commit(self, draft: Draft) -> None:
        """Make the real site like the trial's. If that fails or is interrupted, the site is as it was."""
        root, made = self.real.root, list[Path]()
        settings = root / self.site_file
        if patiently(settings.read_bytes) != self.original or any(_is_taken(root / name) for name in self.brought):
            raise refusal("setup.changed_meanwhile").at(file=self.site_file)
        text = draft.text.replace("\n", "\r\n") if b"\r" in self.original else draft.text
        try:
            for name in self.brought:
                made += [each for each in (*reversed((root / name).parents), root / name) if not each.exists()]
                with replacing(root / name, durable=True) as unfinished:
                    patiently(partial(shutil.copyfile, self.copy.root / name, unfinished))
            if draft.text != self.text:
                with replacing(settings.resolve(), durable=True) as unfinished:
                    unfinished.write_bytes(text.encode())
                    shutil.copymode(settings, unfinished)
        except BaseException:
            if (
                patiently(settings.read_bytes) == self.original
            ):  # else the last step was taken, and the site needs the files
                for path in reversed(made):
                    with suppress(OSError):
                        patiently(path.rmdir if path.is_dir() else path.unlink)
            raise
        for name, blank in self.discarded.items():
            with suppress(OSError):
                if patiently((root / name).read_bytes) == blank:
                    delete(root / name)


@contextmanager
def trial_of(workspace: Workspace, site_id: str) -> Iterator[Trial]:
    """A Trial with the site's folder, and the files elsewhere in the workspace that its site.toml names."""
    name = f"sites/{site_id}/site.toml"
    path = workspace.root / name
    if not path.is_file():
        raise refusal("workspace.no_site_file").at(file=name)
    if not path.resolve().is_relative_to(workspace.root):
        raise refusal("workspace.outside_site").at(file=name)
    original = patiently(path.read_bytes)
    with document(path, name) as content, TemporaryDirectory(prefix="biogas-mrv-", ignore_cleanup_errors=True) as root:
        trial = Trial(workspace, Workspace(Path(root).resolve()), site_id, original, read_text(path, name))
        for each in (Path(folder, file) for folder, _, files in os.walk(path.parent) for file in files):
            if each.is_file() and each.resolve().is_relative_to(workspace.root):
                with suppress(BadInput):  # one that cannot be read matters only if the site names it
                    trial.mirror(each.relative_to(workspace.root).as_posix())
        for source in content["sources"] if isinstance(content.get("sources"), list) else ():
            for pattern in _texts(source.get("files") if isinstance(source, dict) else None):
                for named in workspace.matching(trial.folder, pattern):
                    trial.mirror(named)
        for text in _texts(content):
            with suppress(BadInput, OSError):
                for named in workspace.matching(trial.folder, text) if text.startswith("..") else ():
                    trial.mirror(named)
        yield trial


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)


def _is_taken(path: Path) -> bool:
    """Whether a system that ignores case and Unicode form would find something at this path."""
    if path.parent.is_dir():
        return any(caseless(each.name) == caseless(path.name) for each in path.parent.iterdir())
    return any(each.is_file() for each in path.parents)


def _copy(origin: Path, target: Path, name: str) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        patiently(lambda: shutil.copyfile(origin, target))
    except OSError as error:
        raise unopened(name, error) from error
