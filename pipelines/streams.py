"""The encodings of the standard streams, so that Vietnamese survives on any system."""

import codecs
import io
import unicodedata

NEAREST = "nearest_letter"  # the name of the error handler
PLAINER = str.maketrans({"đ": "d", "Đ": "D", "−": "-", "–": "-", "—": "-", "×": "x", "’": "'", "“": '"', "”": '"'})


def set_encodings(stdin: object, *outputs: object) -> None:
    """Pipes and files are UTF-8. A terminal keeps its own encoding, and gets plain letters for those that it lacks."""
    codecs.register_error(NEAREST, _nearest_letters)
    if isinstance(stdin, io.TextIOWrapper) and not stdin.isatty():
        stdin.reconfigure(encoding="utf-8-sig", errors="replace")  # PowerShell may send a byte order mark first
    for stream in outputs:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors=NEAREST)


def _nearest_letters(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(PLAINER))
    return "".join(each if each.isascii() else "?" for each in letters if not unicodedata.combining(each)), error.end
