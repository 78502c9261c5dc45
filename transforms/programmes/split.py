"""[split]: sharing national units among provinces, in proportion to a table."""

from datetime import date

import polars as pl

from checks.totals import PROGRAMME
from transforms.programmes.definition import Dossier, Split, listed
from transforms.programmes.figures import read_figures
from transforms.programmes.places import PLACE, nowhere, placed
from transforms.vocabulary.problems import refusal

col = pl.col
ROUNDING = 0.001  # by which a published total may differ from the sum of its rounded rows


def split(dossier: Dossier, block: Split, named_on: date | None, units: pl.DataFrame) -> pl.DataFrame:
    if units["province"].is_not_null().any():
        raise refusal("programme.already_split").at(key="split")
    shared = units.drop(PLACE).join(_shares(dossier, block, named_on), how="cross", maintain_order="left_right")
    return shared.with_columns(col("units") * col("share")).drop("share")


def _shares(dossier: Dossier, block: Split, named_on: date | None) -> pl.DataFrame:
    table = placed(read_figures(dossier, block, "split", "weight", dated=False), named_on)
    years = table.rows["year"].drop_nulls().unique().sort().to_list()
    year = years[0] if len(years) == 1 and block.year is None else block.year
    if years and year not in years:
        message_id = "programme.split_lacks_year" if year else "programme.split_several_years"
        raise refusal(message_id, year=year or "", years=listed(years[::-1])).at(key="split.year")
    chosen = col("year") == year if years else pl.lit(True)
    rows, stated = table.rows.filter(chosen).select(*PLACE, "value"), table.totals.filter(chosen)["total"].sum()
    added = float(rows["value"].sum())
    if not added:
        raise refusal("programme.split_all_zero").at(key="split")
    if stated and added > float(stated) * (1 + ROUNDING):
        raise refusal("programme.split_exceeds", added=added, total=float(stated)).at(key="split.file")
    if float(stated) > added * (1 + ROUNDING):
        dossier.add(PROGRAMME.found("split_short", added=added, total=float(stated)))
        rows = pl.concat([rows, pl.select(*nowhere(), value=pl.lit(float(stated) - added))])
    if lacking := sorted(set(table.rows["province"].drop_nulls()) - set(rows["province"])):
        dossier.add(PROGRAMME.found("split_lacks", year=year or "", provinces=listed(lacking)))
    origin = (block.file or "[split.provinces]") + (f", {year}" if year else "")
    cited = f" ({block.source})" if block.source else ""
    dossier.add(PROGRAMME.found("split_origin", "info", table=origin + cited))
    rows = rows.group_by(PLACE, maintain_order=True).agg(col("value").sum())
    return rows.select(*PLACE, share=col("value") / col("value").sum())
