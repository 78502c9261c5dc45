"""Reading a picture for a report, and refusing one that a word processor could not show."""

import struct
import zlib

from transforms.vocabulary.held_files import reading
from transforms.vocabulary.narrative import Diagram
from transforms.vocabulary.problems import quoted, refusal
from transforms.workspace.layout import Workspace, unopened

LARGEST_MB = 3  # the picture is kept in the site's definition
MOST_MEGAPIXELS = 40
PNG, JPEG = "image/png", "image/jpeg"


def read_picture(workspace: Workspace, name: str) -> Diagram:
    """The PNG or JPEG file `name`, a path within the workspace."""
    from docx.image.image import Image  # few sites have a picture, and the import is slow

    try:
        with reading(workspace.root / name) as file:
            content = file.read(LARGEST_MB * 10**6 + 1)
    except OSError as error:
        raise unopened(name, error) from error
    huge = refusal("narrative.huge_picture", name=quoted(name, 200), megabytes=LARGEST_MB, megapixels=MOST_MEGAPIXELS)
    damaged = refusal("narrative.bad_picture", name=quoted(name, 200))
    if len(content) > LARGEST_MB * 10**6:
        raise huge
    try:
        image = Image.from_blob(content)
        kind, width, height = image.content_type, image.px_width, image.px_height
        whole = _png_is_whole(content) if kind == PNG else kind == JPEG and _jpeg_is_whole(content)
    except Exception as error:  # python-docx raises many kinds for a broken header, with no common base
        raise damaged from error
    if not (whole and width and height):
        raise damaged
    if width * height > MOST_MEGAPIXELS * 10**6:
        raise huge
    return Diagram(content=content, media_type=kind, width=width, height=height)


def _png_is_whole(content: bytes) -> bool:
    """Whether it has pixels, and each chunk up to the closing one matches its checksum."""
    at, kinds = 8, set[bytes]()
    while b"IEND" not in kinds:
        (length,) = struct.unpack_from(">I", content, at)
        chunk = content[at + 4 : at + 8 + length]
        if (zlib.crc32(chunk),) != struct.unpack_from(">I", content, at + 8 + length):
            return False
        kinds.add(chunk[:4])
        at += length + 12
    return b"IDAT" in kinds


def _jpeg_is_whole(content: bytes) -> bool:
    """Whether the marker of the end follows the last scan. A JPEG has no checksum."""
    return content.rfind(b"\xff\xd9") > content.rfind(b"\xff\xda") > 0
