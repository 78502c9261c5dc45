"""The files inside a zip archive. They are unpacked in memory, so a member's name is only ever a label."""

import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase

from transforms.ingest import limits
from transforms.vocabulary.members import split_part
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # the second is of an archive with no members
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# What systems and editors leave behind, and the documents and pictures that are sent along with logs.
NOT_LOGS = re.compile(
    r"(?i)(?:^|/)(?:__MACOSX/|\.[^./]|~\$|(?:desktop\.ini|thumbs\.db)$|(?:read[ _-]?me|licen[cs]e)[^/]*$)"
    r"|/$|\.(?:pdf|docx?|pptx?|rtf|md|jpe?g|png|gif|bmp|tiff?|heic|lnk|hobo|hproj)$"
)
MOST_MEMBERS = 10_000
ENCRYPTED, UTF8_NAME = 0x1, 0x800  # among a member's flags


def is_archive(data: bytes) -> bool:
    """Whether it is a whole zip file, and no workbook."""
    if data.startswith(SIGNATURES):
        with suppress(BadInput), _undamaged(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            return not WORKBOOK_PARTS & {name.lower().replace("\\", "/") for name in archive.namelist()}
    return False


def narrowed(data: bytes, source: Source) -> tuple[list[str], Source]:
    """The paths of the members to read, in order, and the source that reads each.

    They are all that can be logs, unless `sheet` begins with a name or a pattern in brackets, as '[flow*.csv]' does.
    """
    with _undamaged(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = sorted({name for name in map(_name, archive.infolist()) if not NOT_LOGS.search(name)})
    if not names:
        raise refusal("ingest.empty_archive")
    member, sheet = split_part(source.sheet) if isinstance(source.sheet, str) else (None, None)
    if member is None or not (member in names or set(member) & set(".*")):  # '[12]*' is a pattern for sheets
        return names, source
    pattern = folded(member)
    fitting = [n for n in names if any(fnmatchcase(folded(each), pattern) for each in (n, n.rpartition("/")[2]))]
    if member not in names and not fitting:
        raise BadInput(Message("ingest.no_member", member=quoted(member)), suggest(member, names), key="sheet")
    return [member] if member in names else fitting, source.model_copy(update={"sheet": sheet})


def members_of(data: bytes, names: Collection[str]) -> dict[str, bytes]:
    """The contents of these members, in the order of their paths."""
    with _undamaged(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        wanted = set(names)
        listed = [(name, each) for each in archive.infolist() if (name := _name(each)) in wanted]
        if len(listed) > MOST_MEMBERS:
            raise BadInput(Message("ingest.many_members", most=MOST_MEMBERS), limits.IN_PARTS)
        if sum(each.file_size for _, each in listed) > limits.LARGEST_FILE_BYTES:
            raise BadInput(Message("ingest.large_gzip"), limits.IN_PARTS)
        members: dict[str, bytes] = {}
        for name, each in sorted(listed, key=lambda pair: pair[0]):
            # Python puts no bound on what bzip2 and LZMA unpack to.
            if each.flag_bits & ENCRYPTED or each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise refusal("ingest.locked_member", member=quoted(name))
            with archive.open(each) as member:
                held = member.read(each.file_size + 1)  # one that understates its size then fails its checksum
            if members.setdefault(name, held) != held:
                raise refusal("ingest.member_twice", member=quoted(name))
        return members


def series_of(name: str) -> str:
    """The same for members whose paths differ only in their numbers, as the months of one log do."""
    return re.sub("[0-9]+", "0", name.casefold())


def _name(member: zipfile.ZipInfo) -> str:
    """macOS writes names in UTF-8 without saying so, and with each accent apart."""
    name = member.filename
    if not member.flag_bits & UTF8_NAME:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return unicodedata.normalize("NFC", name).replace("\\", "/").removeprefix("./")


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except BadInput:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError) as error:
        raise refusal("ingest.damaged_archive") from error
