"""Numbers as they are written, and the channel values that they give."""

from collections.abc import Mapping as Lookup
from collections.abc import Sequence
from contextlib import suppress

import polars as pl

from transforms.ingest import switches
from transforms.ingest.columns import Layout
from transforms.ingest.overflows import without_overflows
from transforms.ingest.parsed import AT_LEAST, AT_MOST
from transforms.ingest.table import Table, unguarded
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Mapping

MISSING_WORDS = ("", "?", "na", "n/a", "..", "bad", "nan", "-nan", "+nan", "null", "none", "-", "--", "---", "–", "—")
SWITCH_WORDS = switches.SWITCH_WORDS
MISSING_NUMBERS = (-999.0, 9999.9)
# Not NFKC, which would turn 5² into 52.
TYPOGRAPHY = dict(zip("−–－．，％\u00a0\u202f\u2009０１２３４５６７８９", "---.,%   0123456789", strict=True))
LIMIT_SIGNS = {AT_LEAST: r"^(?:>=?|[≥＞])\s*", AT_MOST: r"^(?:<=?|[≤＜])\s*"}
TWO_WAYS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


def _pattern(decimal: str) -> str:
    thousands = "," if decimal == "." else "."
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+" for mark in (thousands, " '’"))
    return f"^[-+]?(?:(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


def _bare(cell: pl.Expr) -> pl.Expr:
    """Without a percent sign, or typographic signs and spaces."""
    return unguarded(cell).str.replace_many(TYPOGRAPHY).str.strip_suffix("%").str.strip_chars_end(" ")


def looks_numeric(cell: pl.Expr) -> pl.Expr:
    return _bare(cell).str.contains(r"^[-+]?[.,]?[0-9][0-9.,'’ ]*(?:[eE][-+]?[0-9]+)?$")


def any_numeric(rows: pl.DataFrame, columns: Sequence[str]) -> pl.Series:
    """The rows with a number in any of the columns. Only those that no quick look settles get the full pattern."""
    found = rows[columns[0]].str.contains(r"^-?[0-9][0-9.,]*$")
    rest = (~found).arg_true()
    return found.scatter(
        rest, rows[rest].select(pl.any_horizontal(map(looks_numeric, map(pl.col, columns)))).to_series()
    )


def _read(bare: pl.Expr, decimal: str) -> pl.Expr:
    digits = bare.str.replace_all("[ '’,]" if decimal == "." else "[ '’.]", "").str.replace(",", ".", literal=True)
    return pl.when(bare.str.contains(_pattern(decimal))).then(digits.cast(pl.Float64, strict=False))


def witnesses(rows: pl.DataFrame, columns: Sequence[str]) -> dict[str, int]:
    """For each decimal mark that some cells need in order to be numbers, how many they are."""
    if not columns:
        return {}
    cells = pl.concat([rows[column] for column in columns]).to_frame("cell").select(_bare(pl.col("cell")))
    point, comma = (pl.col("cell").str.contains(_pattern(mark)) for mark in ".,")
    counts = cells.select(point=(point & ~comma).sum(), comma=(comma & ~point).sum()).row(0)
    return {mark: count for mark, count in zip(".,", counts, strict=True) if count}


def _habit(rows: pl.DataFrame, columns: Sequence[str]) -> dict[str, int]:
    """Unmapped columns also hold item numbers, versions and addresses, so only their common plain decimals count."""
    plain = rows.select(pl.when(pl.col(name).str.contains(r"^-?[0-9]+[.,][0-9]+$")).then(name) for name in columns)
    return {mark: count for mark, count in witnesses(plain, columns).items() if 2 * count >= rows.height}


def _decimal(table: Table, rows: pl.DataFrame, column: str, numeric: Sequence[str], others: Sequence[str]) -> str:
    """The decimal mark for cells such as 1.234, from the nearest cells that can be read only one way."""
    doubtful = rows.filter(_bare(pl.col(column)).str.contains(TWO_WAYS))
    if doubtful.is_empty():
        return "."
    own = {} if table.typed else witnesses(table.rows, [column])
    if len(own) == 1 and max(own.values()) >= 3:  # fewer may be slips of the hand
        return next(iter(own))
    seen = {} if table.typed else witnesses(table.rows, numeric) or _habit(table.rows, others)
    if len(seen) == 1:
        return next(iter(seen))
    between_commas = table.separator == "," and not table.typed
    if not seen and between_commas and not doubtful[column].str.contains(",", literal=True).any():
        return "."
    raise refusal("ingest.ambiguous_decimal", cell=quoted(doubtful[column][0])).at(line=doubtful["line"][0])


def numbers_of(
    table: Table, rows: pl.DataFrame, column: str, numeric: Sequence[str], others: Sequence[str], declared: str | None
) -> pl.Series:
    """One column's numbers; null where a cell holds none. `declared` is the decimal mark, if the source gives it."""
    cells = rows.select("line", column)
    # Most cells are plain, and need none of the patterns.
    plain = f"^-?[0-9]+(?:[{declared or '.,'}](?:[0-9]{{1,2}}|[0-9]{{4,}}))?$"
    number = pl.when(pl.col(column).str.contains(plain)).then(pl.col(column).str.replace(",", ".", literal=True))
    numbers = cells.select(number.cast(pl.Float64)).to_series()
    spelled = cells.with_row_index().filter(numbers.is_null() & (cells[column] != ""))
    if spelled.is_empty():
        return numbers
    marks = declared or (".," if _decimal(table, spelled, column, numeric, others) == "." else ",.")
    read = spelled.select(_bare(pl.col(column))).select(pl.coalesce(_read(pl.col(column), mark) for mark in marks))
    return numbers.scatter(spelled["index"], read.to_series())


def read_numbers(table: Table, rows: pl.DataFrame, layout: Layout, located: Lookup[str, str]) -> pl.DataFrame:
    """For each numeric column: its number, and the flags `_percent` and `_text` (neither a number nor a blank)."""
    numeric = list(dict.fromkeys(located[name] for name in layout.numeric))
    others = [column for column in table.cells if column not in located.values()]
    signals = [located.get(m.column) for m in layout.source.mappings if m.channel.is_switch]
    results = []
    for column in numeric:
        numbers = numbers_of(table, rows, column, numeric, others, layout.source.decimal)
        text, percent = numbers.is_null(), rows[column].str.ends_with("%")
        if text.any():
            if column in signals:  # 'on' is 100%, whatever unit the column's numbers have
                states = switches.states(rows[column])
                numbers, percent = numbers.fill_null(states * 100), percent | states.is_not_null()
            text = numbers.is_null() & ~rows[column].str.to_lowercase().is_in([*MISSING_WORDS, *layout.missing_words])
        results += [numbers, percent.alias(f"{column}_percent"), text.alias(f"{column}_text")]
    return pl.DataFrame(results)


def channel_values(numbers: pl.DataFrame, layout: Layout, located: Lookup[str, str]) -> pl.DataFrame:
    """For each mapping: its value in the stored unit, and `key:bad` where the cell is unreadable."""
    results = []
    for mapping in layout.source.mappings:
        value, bad = _value(mapping, layout, located)
        bad = bad | ~value.is_finite().fill_null(True)
        results += [pl.when(~bad).then(value).alias(mapping.key), bad.alias(f"{mapping.key}:bad")]
    return numbers.lazy().select(results).collect()


def limit_values(table: Table, rows: pl.DataFrame, layout: Layout, located: Lookup[str, str]) -> list[pl.Series]:
    """The numbers of cells such as '>5000' and '<10', in the stored unit, as the columns that `Parsed` describes."""
    found = []
    for mapping in layout.source.mappings:
        if mapping.share_of or mapping.form == "counter" or mapping.key in layout.means:
            continue
        column = located[mapping.column]
        for side, sign in LIMIT_SIGNS.items():
            if (signed := rows[column].str.contains(sign)).any():
                bare = rows.with_columns(
                    pl.when(signed).then(pl.col(column).str.replace(sign, "")).otherwise(pl.lit("")).alias(column)
                )
                with suppress(BadInput):  # a bound that can be read two ways says nothing
                    values = channel_values(read_numbers(table, bare, layout, located), layout, located)
                    found.append(values[mapping.key].alias(mapping.key + side))
    return found


def _unmarked(column: str, mapping: Mapping, layout: Layout) -> pl.Expr:
    """The column's numbers, with the format's codes replaced by what they stand for."""
    number = pl.col(column)
    number = pl.when(pl.all_horizontal(number != mark for mark in (*MISSING_NUMBERS, *layout.missing))).then(number)
    if layout.overflows:
        number = without_overflows(number, layout.overflows, mapping.form == "counter")
    return switches.made_positive(number) if layout.negative_true and mapping.channel.is_switch else number


def _value(mapping: Mapping, layout: Layout, located: Lookup[str, str]) -> tuple[pl.Expr, pl.Expr]:
    columns = [located[name] for name in layout.columns_of(mapping)]
    number = pl.sum_horizontal((_unmarked(name, mapping, layout) for name in columns), ignore_nulls=False)
    number /= len(columns)
    text = pl.any_horizontal(f"{column}_text" for column in columns)
    percent = pl.any_horizontal(f"{column}_percent" for column in columns)
    if mapping.share_of:
        column = located[mapping.share_of]
        total = _unmarked(column, mapping, layout)
        usable = (total.is_finite() & (total != 0)).fill_null(False) & (percent == pl.col(f"{column}_percent"))
        return number / total, text | (number.is_not_null() & ~usable)
    scaled = number * mapping.scale.factor + mapping.scale.offset
    if mapping.scale.offset:  # 50 °F must be 10 °C exactly: thresholds lie on such values
        scaled = scaled.round(9)
    if mapping.channel.unit == "fraction":  # a percent sign is the cell's own unit, and replaces the declared one
        return pl.when(percent).then(number * 0.01).otherwise(scaled), text
    return scaled, text | percent
