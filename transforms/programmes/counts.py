"""[counts]: units by province and year."""

import polars as pl

from checks.totals import PROGRAMME
from transforms.programmes.definition import Counts, Dossier, ProgrammeFile, listed, quantity
from transforms.programmes.figures import inline, read_figures
from transforms.programmes.places import PLACE, Placed, placed
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import refusal
from transforms.workspace.document import at_key

col = pl.col


def counted_units(dossier: Dossier, written: ProgrammeFile, counts: Counts) -> pl.DataFrame:
    """PLACE, `year` and `units`: the unit-years that earn."""
    unused = ("interpolate", "hold") if counts.are == "built" else ("first_year_fraction", "life_years")
    for key in sorted(counts.model_fields_set & set(unused)):
        problem = refusal("programme.not_for_built" if counts.are == "built" else "programme.not_for_running")
        raise problem.at(key=f"counts.{key}")
    if counts.nation is None:
        figures = read_figures(dossier, counts, "counts", "units", dated=True)
    elif counts.file is None and counts.provinces is None:
        figures = inline(None, counts.nation, "counts.nation", dated=True)
    else:
        raise refusal("programme.nation_and_provinces").at(key="counts.nation")
    if counts.decimal is None and (parts := figures.filter(col("value") % 1 != 0)).height:
        dossier.add(PROGRAMME.found("fractional_count", count=parts["value"][0], year=parts["year"][0]))
    table = placed(figures, written.provinces_as_of)
    _compare_totals(dossier, table)
    given = table.rows["year"].unique().sort().to_list()
    first, last = written.first_year or given[0], written.last_year or given[-1]
    if first < given[0] or first > last:
        raise refusal("programme.outside_counts", first=given[0], last=given[-1]).at(
            key="first_year" if first != given[0] else "last_year"
        )
    if last > given[-1] and counts.are == "running" and not counts.hold:
        raise refusal("programme.counts_end", end=given[-1], year=last).at(key="last_year")
    years = pl.select(year=pl.int_range(given[0], max(last, given[-1]) + 1))
    grid = table.rows.select(PLACE).unique(maintain_order=True).join(years, how="cross", maintain_order="left_right")
    grid = grid.join(table.rows, on=(*PLACE, "year"), how="left", nulls_equal=True, maintain_order="left")
    grid = grid.with_columns(units=(_built(dossier, counts) if counts.are == "built" else _running(counts)).over(PLACE))
    grid = grid.filter(col("year").is_between(first, last))
    if counts.are == "running":
        _refuse_filling_under_merged(grid)
        _say_what_is_filled(dossier, grid)
    return grid.drop_nulls("units").drop("value")


def _running(counts: Counts) -> pl.Expr:
    units = col("value").interpolate() if counts.interpolate else col("value")
    after_the_last = col("value").backward_fill().is_null()
    return pl.when(after_the_last).then(col("value").forward_fill()).otherwise(units) if counts.hold else units


def _built(dossier: Dossier, counts: Counts) -> pl.Expr:
    """What a unit misses of its first year, it earns in the year in which its life ends."""
    with at_key("counts.first_year_fraction"):
        if counts.first_year_fraction is None:
            raise refusal("programme.first_year_fraction")
        part = quantity(counts.first_year_fraction, "fraction", highest=1)
    standing = col("value").fill_null(0).cum_sum()
    if counts.life_years:
        standing -= standing.shift(counts.life_years, fill_value=0)
    else:
        dossier.add(PROGRAMME.found("never_retired", "info"))
    return (part * standing + (1 - part) * standing.shift(1, fill_value=0)).clip(0)


def _refuse_filling_under_merged(grid: pl.DataFrame) -> None:
    both = grid.drop_nulls(("units", "province_34")).filter(
        col("province_63").is_null().n_unique().over("province_34", "year") > 1
    )
    if both.height:
        raise refusal("programme.filling_merged", year=both["year"][0], province=both["province_34"][0]).at(
            key="counts"
        )


def _compare_totals(dossier: Dossier, table: Placed) -> None:
    sums = table.rows.group_by("year").agg(col("value").sum()).join(table.totals, on="year").sort("year")
    if (off := sums.filter((col("value") - col("total")).abs() > 0.5)).height:
        year, added, total = off.row(0)
        dossier.add(PROGRAMME.found("total_differs", year=year, added=added, total=total))
    if bare := sorted(set(table.totals["year"]) - set(table.rows["year"])):
        dossier.add(PROGRAMME.found("only_total", years=listed(bare)))


def _say_what_is_filled(dossier: Dossier, grid: pl.DataFrame) -> None:
    def years(where: pl.Expr) -> list[int]:
        return grid.filter(where)["year"].unique().sort().to_list()

    absent = col("units").is_null()
    if filled := years(col("value").is_null() & ~absent):
        dossier.add(PROGRAMME.found("filled", "info", years=listed(filled)))
    if empty := years(absent.all().over("year")):
        dossier.add(PROGRAMME.found("years_uncounted", "info", years=listed(empty)))
    # Counts under a merged province carry on those of its parts.
    succeeded = (~absent).any().over("province_34", "year") & (
        col("province_63").is_null() | (~absent & col("province_63").is_null()).any().over("province_34", "year")
    )
    lacking = grid.filter(absent & ~absent.all().over("year") & ~succeeded)
    if lacking.height:
        places = lacking.select(col("province").fill_null("unknown"), "year").rows()
        names = [Message("programme.province_in_year", province=province, year=year) for province, year in places]
        dossier.add(PROGRAMME.found("provinces_uncounted", places=listed(names)))
