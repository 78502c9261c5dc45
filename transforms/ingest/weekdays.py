"""The name of a weekday beside a day or a date, as in 'CN 07/01' or '7 (Sun)'."""

import polars as pl

NAMED = (
    r"c\.?n|ch[ủu] nh[ậa]t|th[ứu] ?(?:[2-7]|hai|ba|t[ưu]|n[ăa]m|s[áa]u|b[ảẩa]y)"
    r"|(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|(?:วัน)?(?:จันทร์|อังคาร|พุธ|พฤหัส(?:บดี)?|ศุกร์|เสาร์|อาทิตย์)(?:ที่)?|อา|พฤ|[จอพศส]"
)
ANY = rf"(?:{NAMED}|t[2-7])\.?"
GAP = r"[\s,:-]"


def without_weekday(cell: pl.Expr) -> pl.Expr:
    """T2 is Monday, but also February: 'T2 24' and '2024-T2' stay as they are."""
    cell = cell.str.normalize("NFC").str.replace(rf"(?i)^(?:\({ANY}\){GAP}*|(?:{NAMED})\.?{GAP}+)(\d|ng[àa]y)", "${1}")
    cell = cell.str.replace(rf"(?i)^{ANY}{GAP}+((?:ng[àa]y )?\d{{1,2}}[-/.]\w)", "${1}")
    cell = cell.str.replace(rf"(?i)^((?:ng[àa]y )?\d{{1,2}})(?:\s*\({ANY}\)|{GAP}+(?:{NAMED})\.?)$", "${1}")
    return cell.str.replace(rf"(?i)^(.*\d[-/.][\w/.-]+)(?:\s*\({ANY}\)|{GAP}+{ANY})$", "${1}")


def without_weekdays(cells: pl.Series, first_rows: int = 200) -> pl.Series:
    """The same for a column. A long one is looked through only if its first rows have a weekday."""
    plain = without_weekday(pl.col(cells.name))
    head = cells.head(first_rows)
    return (
        cells if head.to_frame().select(plain).to_series().equals(head) else cells.to_frame().select(plain).to_series()
    )
