"""A programme whose units are the small digesters of a model site: its terms, cap and limits, worked for its own fleet.

Such a site's result is no fixed rate. Its baseline goes with the digesters in use, its deductions with those that were
commissioned, and its cap and limits with the year's total.
"""

from dataclasses import dataclass

import polars as pl

from checks.totals import PROGRAMME
from transforms.methodologies.catalogue import methodologies
from transforms.methodologies.model import warming_potential
from transforms.programmes.definition import Dossier, listed
from transforms.programmes.sites import OWNER, Results
from transforms.results.crediting import HAIR, debts
from transforms.vocabulary.problems import quoted, refusal

col = pl.col
TERM = "tco2e:"  # begins the name of each column that holds a term, as in tco2e:project:fuel
LEAK, CAP = f"{TERM}project:digester_leak", f"{TERM}cap:measured_methane"
TOGETHER = ("scenario", "year")  # the rows that one cap and one limit apply to


def digester_years(monthly: pl.DataFrame, gases: pl.DataFrame) -> pl.DataFrame:
    """The table `digester_years` by calendar year, with the year's net `co2_t`."""
    sums = col("commissioned", "in_use", "burnt_tco2e", "burnt_if_asked_tco2e").sum()
    yearly = monthly.group_by(*OWNER[:2], year=col("month").dt.year().cast(pl.Int64)).agg(sums, col("gwp_ch4").first())
    return yearly.join(gases.select(*OWNER, "co2_t"), on=OWNER, how="left")


def _over(part: pl.Expr, whole: pl.Expr) -> pl.Expr:
    """A ratio that is 0 where the whole is not positive."""
    return pl.when(whole > 0).then(part / whole).otherwise(0.0)


def _summed(value: pl.Expr) -> pl.Expr:
    return value.sum().over(TOGETHER)


def _shared_out(tonnes: pl.Expr, by: pl.Expr) -> pl.Expr:
    """A year's tonnes, shared among the rows in proportion to `by` where that is positive."""
    return tonnes * _over(by.clip(0), _summed(by.clip(0)))


@dataclass(frozen=True)
class Digesters:
    years: pl.DataFrame  # for each year served, the model site's year: its digesters, its terms and its result
    capped: bool
    yearly_limit: float  # t CO2e for all the digesters
    digester_limit: float  # t CO2e a year for the average one
    common_gwp_ch4: float

    def times(self, units: pl.DataFrame) -> pl.DataFrame:
        """The contributions of some units, with a column for each term.

        A register's `units` are digester-years in use, and it has `commissioned` beside them. Other units are
        commissioned digesters, of which the model site's own share is in use.
        """
        rows = units.join(self.years, on="year", maintain_order="left")
        if "commissioned" in units.columns:
            standing, burnt = _over(col("commissioned"), col("site_commissioned")), col("burnt_if_asked_tco2e")
            using = _over(col("units"), col("site_in_use"))
        else:
            standing, burnt = col("units") / col("site_commissioned"), col("burnt_tco2e")
            using = standing
        baseline, others = col(f"^{TERM}baseline:.*$"), col(f"^{TERM}(project|leakage):.*$")
        rows = rows.with_columns(
            baseline * using,
            others * standing,
            col("co2_t") * standing,
            burnt=burnt * using,
            in_use=col("site_in_use") * using,
        )
        rows = rows.with_columns(claimed=pl.sum_horizontal(baseline), deducted=pl.sum_horizontal(others))
        reduction = col("claimed") - col("deducted")
        if self.capped:
            unproven = col("claimed") - col(LEAK) - col("burnt")
            rows = rows.with_columns(_shared_out(_summed(unproven).clip(0), unproven).alias(CAP))
            reduction -= col(CAP)
        return self._linked(self._credited(rows.with_columns(reduction_tco2e=reduction)))

    def _credited(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Losses of other provinces and of earlier years are repaid first, and the limits apply to the year's sum."""
        reduction = col("reduction_tco2e")
        whole = _summed(reduction)
        too_large = whole > self.digester_limit * _summed(col("in_use")) + HAIR
        rows = rows.with_columns(
            barred=whole.clip(0) * pl.when(too_large).then(1.0).otherwise("ineligible_share"),
            earned=pl.when(whole < 0).then(whole).when(too_large).then(0.0).otherwise(whole * col("earning_share")),
        )
        years = rows.group_by(TOGETHER).agg(col("earned").first()).sort(TOGETHER)
        owed = [each.with_columns(owed=debts(each["earned"].to_numpy())) for each in years.partition_by("scenario")]
        rows = rows.join(
            pl.concat([years.clear().with_columns(owed=0.0), *owed]).drop("earned"), on=TOGETHER, maintain_order="left"
        )
        due = (col("earned") - col("owed")).clip(0)
        return rows.with_columns(
            creditable_tco2e=(_shared_out(due.clip(upper_bound=self.yearly_limit), reduction) + HAIR).floor(),
            over_limit_tco2e=_shared_out((due - self.yearly_limit).clip(0), reduction),
            ineligible_tco2e=_shared_out(col("barred"), reduction),
            unjudged_tco2e=pl.lit(0.0),
            common_gwp_tco2e=col("co2_t") + (reduction - col("co2_t")) * self.common_gwp_ch4 / col("gwp_ch4"),
        )

    @staticmethod
    def _linked(rows: pl.DataFrame) -> pl.DataFrame:
        """A row takes the relative range of the model site's result. One that is no multiple of it has no range."""
        is_multiple = (col("site_reduction") > 0) & (col("reduction_tco2e") >= 0)
        return rows.with_columns(
            pl.when(is_multiple).then(col("model_site_id")).alias("model_site_id"),
            model_weight=pl.when(is_multiple).then(col("reduction_tco2e") / col("site_reduction")),
        )


def of_model(dossier: Dossier, served: pl.DataFrame, results: Results, basis: str) -> Digesters | None:
    """None where the model site has no small digesters. `served` is its row of `Results.years` for each year."""
    first = served.row(0, named=True)
    own, name = {"site_id": first["site_id"], "basis": first["basis"]}, quoted(first["site_id"])
    if results.digesters.is_empty() or (fleet := results.digesters.filter(**own)).is_empty():
        return None
    fleet = fleet.drop(*own).rename(
        {"year": "model_year", "commissioned": "site_commissioned", "in_use": "site_in_use"}
    )
    terms = results.terms.filter(col("category") != "cap", **own).sort("category", "term")
    terms = terms.select("tco2e", model_year="year", name=pl.format(TERM + "{}:{}", "category", "term"))
    reduction = col("reduction_tco2e")
    years = served.select(
        *("year", "model_year", "methodology"),
        model_site_id="site_id",
        model_basis="basis",
        site_reduction=reduction,
        ineligible_share=_over(col("ineligible_tco2e"), reduction).clip(0, 1),
        earning_share=_over(col("creditable_tco2e") + col("rounding_tco2e") + col("over_limit_tco2e"), reduction),
    )
    for each in (fleet, terms.pivot("name", index="model_year")):
        years = years.join(each, on="model_year", maintain_order="left")
    if empty := years.filter(col("site_commissioned") <= 0)["model_year"].unique().sort().to_list():
        raise refusal("farms.model_without_digesters", site=name, years=listed(empty)).at(key="model.site")
    if basis == "monitored":
        is_metered = (col("model_basis") == "monitored") & (col("model_year") == col("year"))
        years = years.with_columns(col("burnt_tco2e", "burnt_if_asked_tco2e") * is_metered)
        if unmetered := years.filter(col("burnt_tco2e") <= 0)["year"].to_list():
            dossier.add(PROGRAMME.found("model_unmetered", "error", site=name, years=listed(unmetered)))
    method = next(
        each
        for each in methodologies().values()
        if each.digester_limit and first["methodology"] in (each.name, each.key)
    )
    capped = "monitored" in (basis, first["basis"])
    limits = method.yearly_limit or float("inf"), method.digester_limit or float("inf")
    return Digesters(years, capped, *limits, warming_potential(results.common_gwp, "CH4"))


def own_terms(rows: pl.DataFrame) -> pl.DataFrame | None:
    """The terms that `Digesters.times` gave some rows, one to a row; None for the rows of any other programme."""
    if not (names := [name for name in rows.columns if name.startswith(TERM)]):
        return None
    long = rows.unpivot(names, index=["programme_id", "basis", "scenario", "year"], value_name="tco2e")
    parts = col("variable").str.split(":").list
    return long.with_columns(category=parts.get(1), term=parts.get(2)).drop("variable")
