"""The files of one zip archive as the parts of one log."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from transforms.ingest.archives import members_of, narrowed, series_of
from transforms.ingest.parsed import Parsed, Remark
from transforms.ingest.sheets import OTHER_TABLE
from transforms.ingest.siblings import EMPTY, cause_of, read_together
from transforms.vocabulary.members import part_name
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Source

ReadMember = Callable[[str, bytes, Source], list[Parsed]]  # from its name and contents
NO_LOG = (*OTHER_TABLE, "ingest.no_sheet", "ingest.not_weather", "ingest.not_text", "ingest.markup")


def read_members(archive: bytes, source: Source, read: ReadMember) -> list[Parsed]:
    """The parts of every member that holds the log. The first carries the remarks on those that were passed over.

    A member without the source's columns is passed over, unless it is named like one that has them but for its
    numbers: then it is a month of the log whose layout has changed, and is refused.
    """
    names, source = narrowed(archive, source)
    originals: dict[bytes, str] = {}
    remarks = []
    for name, data in members_of(archive, names).items():
        if originals.setdefault(data, name) != name:
            remarks.append(Remark("member_copy", part_name(name, None), originals[data]))
    outcomes = read_together([partial(read, name, data) for data, name in originals.items()], source)
    parts, problems = list[Parsed](), dict[str, BadInput]()
    for name, found in zip(originals.values(), outcomes, strict=True):
        if isinstance(found, BadInput):
            found.sheet, problems[name] = part_name(name, found.sheet), found
        else:
            parts += [_of_member(each, name) for each in found]
    series = {series_of(name) for name in originals.values() if name not in problems}
    for name, problem in problems.items():
        if cause_of(problem) in EMPTY:
            remarks.append(Remark("empty", part_name(name, None)))
        elif cause_of(problem).startswith(NO_LOG) and series_of(name) not in series:
            remarks.append(Remark("member_unread", part_name(name, None)))
        else:
            raise problem
    if not parts:
        raise min(problems.values(), key=lambda problem: cause_of(problem) in EMPTY)
    return [replace(parts[0], remarks=(*parts[0].remarks, *remarks)), *parts[1:]]


def _of_member(part: Parsed, member: str) -> Parsed:
    remarks = tuple(each._replace(sheet=part_name(member, each.sheet)) for each in part.remarks)
    return replace(part, sheet=part_name(member, part.sheet), remarks=remarks)
