"""Counting once what several programmes claim."""

from itertools import combinations

import polars as pl

from checks.totals import DOUBLE_COUNTING
from transforms.programmes.definition import listed
from transforms.programmes.programme import Programme
from transforms.programmes.sites import OWNER, Results
from transforms.vocabulary.problems import quoted, refusal

col = pl.col


def site_rows(results: Results, programmes: list[Programme]) -> pl.DataFrame:
    """Each site's years, once for each programme that lists it. The first programme by id counts it."""
    of_sites = {each.id: each for each in programmes if each.about.get("kind") == "sites" and not each.is_left_out}
    none = results.years.clear().with_columns(programme_id=pl.lit(None, pl.String))
    claims = pl.concat([none, *(each.rows for each in of_sites.values())]).select(*OWNER, "programme_id")
    shared = claims.filter(pl.len().over(OWNER) > 1).group_by("site_id").agg(col("programme_id").unique().sort())
    for site_id, (first, *further) in shared.sort("site_id").iter_rows():
        for each in further:
            found = DOUBLE_COUNTING.found("site_in_two", site=quoted(site_id), programme=quoted(first))
            of_sites[each].dossier.add(found.of_site(site_id))
    rows = results.years.join(claims, on=OWNER, how="left").sort(*OWNER, "programme_id")
    return rows.with_columns(
        scenario=pl.lit(""),
        counted=pl.struct(OWNER).is_first_distinct() & ~col("is_model") & ~col("is_copy"),
        model_site_id="site_id",
        model_basis="basis",
        model_year="year",
        model_weight=pl.lit(1.0),
    )


def settle_parts(programmes: list[Programme]) -> None:
    """Units that are `part_of` another programme count only in years for which that one has no figure."""
    by_id = {each.id: each for each in programmes}
    for each in programmes:
        if each.id in _wholes(each, by_id):
            each.leave_out(refusal("programme.circle").at(key="part_of"))
    for each in programmes:
        wholes = [by_id[name] for name in _wholes(each, by_id) if by_id[name].rows.height]
        if each.rows.height and wholes:
            basis = each.about["basis"]
            covered = {year for whole in wholes for year in whole.rows.filter(basis=basis)["year"]}
            if years := sorted(covered & set(each.rows["year"])):
                each.rows = each.rows.with_columns(counted=~col("year").is_in(years))
                found = DOUBLE_COUNTING.found("part_of", "info", whole=quoted(each.part_of), years=listed(years))
                each.dossier.add(found)


def _wholes(programme: Programme, by_id: dict[str, Programme]) -> list[str]:
    found: list[str] = []
    while programme.part_of and programme.part_of not in found:
        found.append(programme.part_of)
        programme = by_id[programme.part_of]
    return found


def remark_on_unnamed(programmes: list[Programme]) -> None:
    """Counts have no ids, so all that can be said is where they may be another programme's units."""
    of_units = [each for each in programmes if each.about.get("kind") in ("counts", "register") and each.rows.height]
    where = {
        each.id: each.rows.filter("counted", col("units") > 0).select("year", "province_63", "province_34").unique()
        for each in of_units
    }
    for one, other in combinations(of_units, 2):
        sectors = {one.about["sector"], other.about["sector"]} - {None}
        comparable = one.about["basis"] == other.about["basis"] and len(sectors) < 2
        if not comparable or one.about["kind"] == other.about["kind"] == "register":
            continue
        same = ((col(name) == col(f"{name}_right")).fill_null(True) for name in ("province_63", "province_34"))
        if years := where[one.id].join(where[other.id], on="year").filter(same)["year"].unique().sort().to_list():
            counts, beside = (other, one) if other.about["kind"] == "counts" else (one, other)
            counts.dossier.add(DOUBLE_COUNTING.found("may_overlap", other=quoted(beside.id), years=listed(years)))
