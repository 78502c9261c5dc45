"""Comparing names as people type them."""

import re
import unicodedata


def folded(name: str) -> str:
    """The same for names that differ in case, spacing or Unicode form. Accents count."""
    return re.sub(r"[\s\ufeff\u200b]+", "", unicodedata.normalize("NFKC", name).casefold())


def unaccented(name: str) -> str:
    """Lower-case words without accents or punctuation: 'Bà Rịa - Vũng Tàu' gives 'ba ria vung tau'."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("đ", "d").replace("ð", "d"))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def printable(text: str) -> str:
    """Text that cannot steer a terminal: control characters are shown as escapes."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02x}", text)


def labelled(name: str, version: str) -> str:
    """A name with its version, such as 'AMS-III.D v21'."""
    return f"{name} {'v' * version[:1].isdigit()}{version}".strip()
