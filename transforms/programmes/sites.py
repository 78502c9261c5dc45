"""Sites' results, as contributions and as members of programmes."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import polars as pl

from checks.totals import DOUBLE_COUNTING, PROGRAMME
from transforms.methodologies.model import warming_potential
from transforms.programmes.definition import Dossier, listed
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.problems import quoted, refusal, suggest

col = pl.col
OWNER = ("site_id", "basis", "year")


@dataclass(frozen=True)
class Results:
    """`years` has a row for each computed site, basis and year. Its `units` is the part of the year covered."""

    years: pl.DataFrame
    terms: pl.DataFrame
    known: frozenset[str]  # every site of the workspace, computed or not
    common_gwp: str
    digesters: pl.DataFrame = field(default_factory=pl.DataFrame)  # by site, basis and year, where it has small ones

    def of(self, site_id: str) -> pl.DataFrame:
        return self.years.filter(site_id=site_id)

    def nearest(self, site_id: str) -> Message:
        """The remedy for naming a site that the workspace lacks."""
        return suggest(site_id, sorted(self.known), most=10) if self.known else Message("programme.add_site")


def site_years(
    sites: pl.DataFrame,
    reductions: pl.DataFrame,
    gases: pl.DataFrame,
    periods: pl.DataFrame,
    common_gwp: str,
    sharing: Collection[str] = (),
) -> pl.DataFrame:
    """The rows of `Results.years`. `sharing` names the sites whose readings another site keeps."""
    first, last = pl.date("year", 1, 1), pl.date("year", 12, 31)
    days = (pl.min_horizontal(last, "last_day") - pl.max_horizontal(first, "first_day")).dt.total_days() + 1
    common = col("co2_t") + sum(col(f"{gas.lower()}_t") * warming_potential(common_gwp, gas) for gas in ("CH4", "N2O"))
    rows = reductions.join(sites, on="site_id").join(periods, on=OWNER[:2]).join(gases, on=OWNER, how="left")
    return rows.select(
        *OWNER,
        *("methodology", "sector", "gwp", "province_63", "province_34", "reduction_tco2e"),
        *("creditable_tco2e", "ineligible_tco2e", "over_limit_tco2e", "rounding_tco2e"),
        unjudged_tco2e=pl.lit(0.0),
        is_copy=col("site_id").is_in(list(sharing)) & (col("basis") == "monitored"),
        province=pl.coalesce("province_63", "province_34"),
        is_model=col("definition").str.json_path_match("$.model").eq_missing("true"),
        units=days.clip(0) / last.dt.ordinal_day(),
        common_gwp_tco2e=common,
    ).sort(OWNER)


def members(dossier: Dossier, written: list[str], results: Results) -> pl.DataFrame:
    """The years of the sites that a programme lists. Each one that adds nothing is named."""
    if not written:
        raise refusal("programme.no_sites").at(key="sites")
    rows = results.years.filter(col("site_id").is_in(written))
    computed, models = set(rows["site_id"]), set(rows.filter("is_model")["site_id"])
    copies = set(rows.filter("is_copy")["site_id"])
    for site_id, times in Counter(written).items():
        name = quoted(site_id)
        if times > 1:
            dossier.add(DOUBLE_COUNTING.found("listed_twice", site=name, times=times).of_site(site_id))
        if site_id not in results.known:
            found = PROGRAMME.found("unknown_site", "error", site=name, remedy=results.nearest(site_id))
            dossier.add(found.of_site(site_id))
        elif site_id not in computed:
            dossier.add(PROGRAMME.found("site_without_result", site=name).of_site(site_id))
        elif site_id in models:
            dossier.add(PROGRAMME.found("site_is_model", site=name).of_site(site_id))
        elif site_id in copies:
            dossier.add(DOUBLE_COUNTING.found("member_shares_readings", site=name).of_site(site_id))
    return rows.filter(~col("is_model"), ~col("is_copy"))


def members_basis(dossier: Dossier, declared: str | None, rows: pl.DataFrame) -> str:
    """Monitored as soon as one site is: a plan never stands in for readings."""
    basis = declared or ("monitored" if "monitored" in rows["basis"] else "planned")
    if lacking := sorted(set(rows["site_id"]) - set(rows.filter(basis=basis)["site_id"])):
        dossier.add(PROGRAMME.found("basis_lacking", basis=named("programme.basis", basis), sites=listed(lacking, 20)))
    return basis
