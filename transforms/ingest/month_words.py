"""The month and year that a sheet's name, a title or a file's name states, in Vietnamese, English or Thai."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from transforms.ingest import thai_dates

ENGLISH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sept?(?:ember)?|oct(?:ober)?"
    "|nov(?:ember)?|dec(?:ember)?"
)
# 'Tháng năm 2024' is a form whose month was left blank, and not May.
VIETNAMESE = r"mot|gieng;hai;ba;tu|bon;nam(?!\W*[0-9]);sau(?= nam|\W*[0-9]|$);bay;tam;chin;muoi;muoi mot;muoi hai"
YEAR = r"(?:19[89][0-9]|20[0-9]{2}|25[2-9][0-9])(?![0-9])"
MONTH = r"(?:1[0-2]|0?[1-9])(?![0-9])"
START = r"(?<![a-z0-9])"
NAMED = r"§(?P<month>[0-9]{2})"  # how `_marked` writes a month that is given in words
THEN_YEAR = rf"[ ./'’-]*(?:(?:nam|year|of)[ :.]*)?(?P<year>{YEAR}|(?:1[3-9]|[2-9][0-9])(?![0-9]))"
FULL_DATES = (
    rf"(?<![0-9])(?P<day>[0-3]?[0-9])(?P<mark>[-/. ])(?P<month>{MONTH})(?P=mark)(?P<year>{YEAR})",
    rf"(?<![0-9])(?P<year>{YEAR})(?P<mark>[-/. ])(?P<month>{MONTH})(?P=mark)(?P<day>[0-3]?[0-9])(?![0-9])",
    rf"(?<![0-9])(?P<day>[0-3]?[0-9])(?P<mark>[-/.])(?P<month>{MONTH})(?P=mark)(?P<year>[0-9]{{2}})(?![0-9])",
    rf"(?:ngay|วันที่)[ :]*(?P<day>[0-3]?[0-9]) *{NAMED}{THEN_YEAR}",
    rf"(?<![0-9§])(?P<day>[0-3]?[0-9])-{NAMED} *-(?P<year>{YEAR}|[0-9]{{2}})",
    rf"{NAMED} +(?P<day>[0-3]?[0-9])(?:st|nd|rd|th)? +(?P<year>{YEAR})",
    rf"(?:date|issued|printed|revised|effective)[a-z :]*(?P<day>[0-3]?[0-9]) +{NAMED}{THEN_YEAR}",
)
IN_WORDS = (rf"{NAMED}{THEN_YEAR}", rf"(?<![0-9])(?P<year>{YEAR})[ ./-]*{NAMED}")
IN_NUMBERS = (  # but not a decree's number, such as 02/2022/TT-BTNMT
    rf"(?<![0-9/.§])(?<!so )(?<!so: )(?<!no\. )(?P<month>{MONTH}) ?[-/.] ?(?P<year>{YEAR})(?!/)",
    rf"(?<![0-9/.:])(?P<year>{YEAR})[-/.](?P<month>{MONTH})(?![/.][0-9])",
)
IN_NAMES = (
    rf"{START}(?P<year>20[0-9]{{2}}|25[2-9][0-9]) ?(?P<month>0[1-9]|1[0-2])(?![0-9])",
    rf"{START}(?P<month>0[1-9]|1[0-2]) ?(?P<year>{YEAR})",
    rf"^(?P<month>{MONTH})[-. ](?P<year>1[3-9]|[2-9][0-9])$",
    rf"^(?P<year>1[3-9]|[2-9][0-9])[-. ](?P<month>{MONTH})$",
)
NO_MONTHS = (
    r"duong [0-9]+ thang [0-9]+|thang [0-9]+ lan\b|/ ?thang\b(?! ?[0-9]+ ?(?:[-/.]|nam))"  # a street, or how often
)
COPY = r"\s*\([0-9]+\)$"  # what a spreadsheet adds to the name of a copied sheet


@dataclass(frozen=True)
class Stated:
    """The months (1 to 12) and years (of the common era) that some text names. Either may be none, or several."""

    months: frozenset[int] = frozenset()
    years: frozenset[int] = frozenset()


def in_name(name: str, *, bare: bool = False) -> Stated:
    """What the name of a sheet, file or folder states. With `bare`, a name such as '03' is a month."""
    text = re.sub(COPY, "", _marked(name, is_name=True)).strip()
    if bare and re.fullmatch(MONTH, text):
        return Stated(frozenset({int(text)}))
    text, spanned = _without_dates(text)
    years = frozenset(map(_year, re.findall(rf"(?<![0-9§]){YEAR}", text)))
    named = _months(text)
    if found := _first_of(text, IN_WORDS, IN_NUMBERS, IN_NAMES):
        return Stated(found.months | named, found.years | years)
    return spanned or Stated(named, years)


def in_title(lines: Iterable[str]) -> Stated:
    """What the rows above a header state. Cells are parted by commas, semicolons, tabs or bars."""
    text, spanned = _without_dates("\n".join(_marked(_month_cell(line), is_name=False) for line in lines))
    years = frozenset(map(_year, re.findall(rf"(?:{START}nam|year|ปี)[ :.]*({YEAR})", text)))
    in_numbers = None if _months(text) else _first_of(text, IN_NUMBERS)
    return _first_of(text, IN_WORDS) or spanned or in_numbers or Stated(_months(text), years)


def _month_cell(line: str) -> str:
    """A cell that shows 'Mar-24' holds 2024-03-01. It is a month where it is alone in its row, or labelled as one."""
    cells = [cell for cell in dict.fromkeys(re.split(r'\s*[,;\t|"]\s*', line.strip())) if cell]
    line = " ".join(cells)
    label = r"(?i)(^|(?:tháng|thang|month|เดือน)[ :]*)([0-9]{4})-([0-9]{2})-01(?: 00:00(?::00)?)?(?= |$)"
    found = re.search(label, unicodedata.normalize("NFC", line))
    return f"month {found[3]}/{found[2]}" if found and (found[1] or len(cells) == 1) else line


def _marked(text: str, *, is_name: bool) -> str:
    """In lower case, with Western digits, without accents, and with each month in words written as §01 to §12."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("§", " ").replace("_", " ").replace("–", "-")
    text = re.sub(r"[๐-๙]", lambda digit: str(int(digit[0])), re.sub(r"\s+", " ", text))
    text = re.sub(r"(?:พ\. ?ศ|ค\. ?ศ)\.?|ปี", " year ", text).replace("เดือน", " month ")
    for number, (full, short) in enumerate(thai_dates.MONTHS, 1):
        undotted = rf"(?<![ก-๙]){short.replace('.', '')}(?![ก-๙])"
        text = re.sub(rf"{full}|{re.escape(short)}\.?|{undotted}", f"§{number:02} ", text)
    text = re.sub(
        r"^sep ?=|\b(?:by|name|operator|mrs?|ms)\b[ .:]+[a-z]+", " ", text
    )  # 'Checked by June' names no month
    for number, word in enumerate(ENGLISH.split("|"), 1):  # while accents tell 'máy' from May
        alone = r"(?<!nha )(?<!nha-)may(?=\W*(?:[0-9]{2}|\([0-9]\)|$))" if word == "may" else word
        text = re.sub(rf"(?<![^\W0-9])(?:{alone})(?![^\W0-9])", f"§{number:02} ", text)
    text = re.sub(r"\bsổ\b", "book", text)  # without its accent it is 'số', which numbers a decree
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.replace("đ", "d")))
    for number, words in reversed(list(enumerate(VIETNAMESE.split(";"), 1))):
        text = re.sub(rf"(?<![a-z])thang ?(?:{words})(?![a-z])", f"§{number:02} ", text)
    text = re.sub(NO_MONTHS, " ", text)
    # In a title, a bare T1 is as likely a tank or a turbine.
    short = r"(?:th|t)[ .-]?" if is_name else rf"(?:th|t)\.?(?={MONTH} ?[-/.] ?{YEAR})"
    numbered = rf"(?<![a-z])(?:(?:thang|thg|month)[ .:-]*|{short})({MONTH})(?:[-+&]({MONTH}))?"
    return re.sub(numbered, lambda found: "".join(f"§{int(each):02} " for each in found.groups() if each), text)


def _without_dates(text: str) -> tuple[str, Stated | None]:
    """A whole date, as of printing, says nothing of the month. Two that span a month from its first day do."""
    days: set[tuple[int, int, int]] = set()
    for pattern in FULL_DATES:
        days |= {(_year(each["year"]), int(each["month"]), int(each["day"])) for each in re.finditer(pattern, text)}
        text = re.sub(pattern, " ~ ", text)
    whole = {(year, month) for year, month, day in days if day >= 28 and (year, month, 1) in days}
    return text, Stated(frozenset(m for _, m in whole), frozenset(y for y, _ in whole)) if whole else None


def _first_of(text: str, *kinds: Iterable[str]) -> Stated | None:
    """The months with a year that the first kind of pattern to match finds."""
    for patterns in kinds:
        if found := [each for pattern in patterns for each in re.finditer(pattern, text)]:
            months, years = (int(each["month"]) for each in found), (_year(each["year"]) for each in found)
            return Stated(frozenset(months), frozenset(years))
    return None


def _months(text: str) -> frozenset[int]:
    return frozenset(map(int, re.findall(NAMED, text)))


def _year(digits: str) -> int:
    """24 is 2024. 2567 and 67 are of the Buddhist era, and 2024 too."""
    year = int(digits)
    year += 0 if year >= 100 else 2000 if year < 50 else 2500
    return thai_dates.common_year(year)
