"""Putting a table's figures in provinces, and keeping its total rows out of the sum."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache

import polars as pl

from transforms.vocabulary import factors, provinces
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.text import unaccented

col = pl.col
PLACE = ("province", "province_63", "province_34")
NATION = r"whole country|country|nation(?:al|wide)?|viet ?nam|ca nuoc|toan quoc|(?:grand )?total|tong(?: so| cong)?"
# The General Statistics Office's six regions and its earlier eight, in English and Vietnamese, without spaces.
REGION = (
    r"(?:vung)?(?:redriverdelta|north(?:ern)?midlands?andmountain(?:ous)?(?:areas?)?|north(?:east|west)|southeast"
    r"|north(?:ern)?central(?:areas?)?andcentralcoast(?:al)?(?:areas?)?|(?:north|south)centralcoast|centralhighlands?"
    r"|mekong(?:river)?delta|dongbangsong(?:hong|cuulong)|trungduvamiennuiphiabac|(?:dong|tay)bac(?:bo)?|taynguyen"
    r"|bactrungbo(?:vaduyenhaimientrung)?|duyenhainamtrungbo|dongnambo|subtotal|cong)"
)
UNKNOWN = r"unknown|others?(?: provinces)?|khac|khong ro"
NAMES = pl.Schema(dict.fromkeys(("written", "role", "identity", *PLACE), pl.String()))


@dataclass(frozen=True)
class Placed:
    rows: pl.DataFrame  # PLACE, year, value
    totals: pl.DataFrame  # year, total: what the table says of the whole country


def placed(figures: pl.DataFrame, named_on: date | None) -> Placed:
    names = []
    for written in figures["written"].unique(maintain_order=True):
        try:
            names.append(_name(written, named_on))
        except BadInput as problem:
            raise _at(problem, figures.filter(written=written)) from None
    rows = figures.join(pl.DataFrame(names, NAMES, orient="row"), on="written", nulls_equal=True, maintain_order="left")
    totals, own = rows.filter(role="nation"), rows.filter(role="province")
    if own.is_empty():  # a figure for the whole country, and no more
        own = totals
    if own.is_empty():
        raise _at(refusal("programme.only_regions"), rows)
    _refuse_repeats(own)
    totals = totals.filter(col("value").n_unique().over("year") == 1)  # several rows called "Total" are subtotals
    _refuse_parts_of_merged(own)
    return Placed(
        own.group_by(*PLACE, "year", maintain_order=True).agg(col("value").sum()),
        totals.group_by("year", maintain_order=True).agg(total=col("value").first()),
    )


def _name(written: str | None, named_on: date | None) -> tuple[str | None, ...]:
    # Tables number their rows, and mark footnotes: "1. Hà Nội (*)".
    bare = re.sub(r"^\s*(?:[0-9]+|[IVX]+)[.)]\s+|\s*\([*0-9]+\)\s*$", "", written or "unknown")
    plain = unaccented(bare)
    if re.fullmatch(UNKNOWN, plain):
        return written, "province", "", None, None, None
    if re.fullmatch(NATION, plain):
        return written, "nation", "", None, None, None
    if re.fullmatch(REGION, plain.replace(" ", "")):
        return written, "region", "", None, None, None
    found = provinces.find(bare, named_on)
    # Hà Tây's row adds to Hà Nội's. Any other two rows of one province are a mistake.
    identity = "Hà Tây" if "hatay" in plain.replace(" ", "") else found.name
    return written, "province", identity, found.name, found.of_63, found.of_34


def _refuse_repeats(rows: pl.DataFrame) -> None:
    again = rows.filter(~pl.struct("identity", "year").is_first_distinct())
    if again.height:
        name, year = again["identity"][0], again["year"][0]
        if name:
            message_id = "programme.province_twice_in_year" if year else "programme.province_twice"
        else:
            message_id = "programme.figure_twice_in_year" if year else "programme.figure_twice"
        raise _at(refusal(message_id, province=name, year=year or ""), again)


def _refuse_parts_of_merged(rows: pl.DataFrame) -> None:
    merged = rows.filter(col("province_63").is_null()).select("province_34", "year")
    parts = rows.drop_nulls("province_63").join(merged, on=("province_34", "year"), how="semi", nulls_equal=True)
    if parts.height:
        raise _at(
            refusal("programme.part_of_merged", part=quoted(parts["written"][0]), province=parts["province_34"][0]),
            parts.sort("line"),
        )


def _at(problem: BadInput, rows: pl.DataFrame) -> BadInput:
    return problem.at(file=rows["file"][0], line=rows["line"][0], key=rows["key"][0])


@cache
def _regions() -> tuple[dict[str, str | None], dict[str, str | None]]:
    merged = {name: provinces.Province(None, name).region for name in factors.names(provinces.TABLE, "new_name")}
    return {row["old_name"]: row["region"] for row in factors.rows(provinces.TABLE)}, merged


def region() -> pl.Expr:
    """Of province_63 or, failing that, of province_34 where all its parts lie in one."""
    return pl.coalesce(
        col(column).replace_strict(known, default=None, return_dtype=pl.String)
        for column, known in zip(PLACE[1:], _regions(), strict=True)
    )


def nowhere() -> list[pl.Expr]:
    return [pl.lit(None, pl.String).alias(name) for name in PLACE]
