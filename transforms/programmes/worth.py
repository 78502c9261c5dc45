"""What one unit reduces in a year: a cited rate, or a model site's computed result."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from checks.totals import DOUBLE_COUNTING, PROGRAMME
from transforms.methodologies.catalogue import methodologies
from transforms.methodologies.model import GWP_SETS, warming_potential
from transforms.programmes.definition import Dossier, Gases, ModelSite, ProgrammeFile, Rate, listed, quantity
from transforms.programmes.digesters import Digesters, of_model
from transforms.programmes.sites import Results
from transforms.results.crediting import HAIR
from transforms.tables.contributions import CREDIT_NAMES
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.workspace.document import at_key
from transforms.workspace.settings import word

col = pl.col
PER_UNIT = ("reduction_tco2e", "common_gwp_tco2e", "model_weight", *CREDIT_NAMES)


@dataclass(frozen=True)
class Worth:
    years: pl.DataFrame  # the columns of contributions, for one unit
    sector: str | None
    gwp: str | None
    digesters: Digesters | None = None  # in place of `years`, where each unit is one digester of the model site

    def times(self, units: pl.DataFrame) -> pl.DataFrame:
        """The contributions of some units. Creditable tonnes are rounded down once a row, not once a unit."""
        if self.digesters:
            return self.digesters.times(units).with_columns(sector=pl.lit(self.sector, pl.String))
        rows = units.join(self.years, on="year", maintain_order="left")
        rows = rows.with_columns(col(PER_UNIT) * col("units"), sector=pl.lit(self.sector, pl.String))
        return rows.with_columns((col("creditable_tco2e") + HAIR).floor())


def worth(dossier: Dossier, written: ProgrammeFile, years: Sequence[int], results: Results) -> Worth:
    with at_key("gwp"):
        gwp = None if written.gwp is None else word(written.gwp, GWP_SETS)
    with at_key("sector"):
        sectors = sorted({each.sector for each in methodologies().values()})
        sector = None if written.sector is None else word(written.sector, sectors)
    served = pl.DataFrame({"year": years}, {"year": pl.Int64})
    if written.rate and not written.model:
        return Worth(served.with_columns(**_cited(dossier, written.rate, gwp, results.common_gwp)), sector, gwp)
    if written.rate or not written.model:
        raise refusal("programme.rate_and_model").at(key="model") if written.rate else refusal("programme.no_rate")
    found = _modelled(dossier, written.model, served, results, written.units_basis)
    for key, declared, own in (("gwp", gwp, found.gwp), ("sector", sector, found.sector)):
        if declared not in (None, own):
            raise refusal("programme.model_differs", own=str(own)).at(key=key)
    return found


def _cited(dossier: Dossier, rate: Rate, gwp: str | None, common_gwp: str) -> dict[str, pl.Expr]:
    if not rate.source.strip():
        raise refusal("programme.rate_uncited").at(key="rate.source")
    found = {}
    for key in ("value", "low", "high"):
        with at_key(f"rate.{key}"):
            found[key] = quantity(rate.value if getattr(rate, key) is None else getattr(rate, key), "t/year")
    if not found["low"] <= found["value"] <= found["high"]:
        raise refusal("programme.rate_outside_range").at(key="rate.value")
    ratio = _on_common_gwp(rate.gases, gwp, common_gwp) if rate.gases else 1.0 if gwp == common_gwp else None
    if ratio is None:
        dossier.add(PROGRAMME.found("rate_not_by_gas", "info", gwp=common_gwp))
    ranged = found["low"] < found["high"]
    numbers = {
        "reduction_tco2e": found["value"],
        "common_gwp_tco2e": None if ratio is None else found["value"] * ratio,
        **dict.fromkeys(CREDIT_NAMES, 0.0),
        "unjudged_tco2e": found["value"],
        "model_weight": None,
        "rate_tco2e": found["value"],
        "rate_low_tco2e": found["low"] if ranged else None,
        "rate_high_tco2e": found["high"] if ranged else None,
    }
    return {name: pl.lit(number, pl.Float64) for name, number in numbers.items()}


def _on_common_gwp(gases: Gases, gwp: str | None, common_gwp: str) -> float:
    """Shares are of the CO2e. One is negative where the units emit more of that gas than they save."""
    if gwp is None:
        raise refusal("programme.gases_without_gwp").at(key="rate.gases")
    shares = {}
    for gas, written in gases.model_dump().items():
        with at_key(f"rate.gases.{gas}"):
            shares[gas.upper()] = quantity(written, "fraction", -10, 10)
    total = sum(shares.values())
    if abs(total - 1) > 0.005:
        raise refusal("programme.gas_shares", total=total).at(key="rate.gases")
    scaled = (shares[gas] * warming_potential(common_gwp, gas) / warming_potential(gwp, gas) for gas in ("CH4", "N2O"))
    return (shares["CO2"] + sum(scaled)) / total


def _modelled(dossier: Dossier, model: ModelSite, served: pl.DataFrame, results: Results, of_units: str) -> Worth:
    rows, name = _result(model, results), quoted(model.site)
    own = rows["year"].to_list()
    year = own[0] if model.year is None and len(own) == 1 else model.year
    remedy = Message("programme.choose_model_year", years=listed(own))
    with at_key("model.year"):
        if year is None:
            raise BadInput(Message("programme.model_several_years.cause", site=name), remedy)
        if year != "same" and type(year) is not int:
            raise BadInput(Message("programme.model_year_invalid.cause", written=quoted(year)), remedy)
        if lacking := sorted(set(served["year"] if year == "same" else [year]) - set(own)):
            if year == "same":
                remedy = Message("programme.narrow_to_model_years", years=listed(own))
            raise BadInput(Message("programme.model_lacks_years.cause", site=name, years=listed(lacking)), remedy)
    served = served.with_columns(model_year=col("year") if year == "same" else pl.lit(year, pl.Int64))
    rows = served.join(rows.rename({"year": "model_year"}), on="model_year", maintain_order="left")
    first = rows.row(0, named=True)
    basis = named("programme.basis", first["basis"])
    if digesters := of_model(dossier, rows, results, of_units):
        dossier.add(PROGRAMME.found("model_digesters", "info", basis=basis, site=name))
    elif year == "same":
        dossier.add(PROGRAMME.found("model_each_year", "info", basis=basis, site=name))
    else:
        tonnes = first["reduction_tco2e"] / first["units"]
        dossier.add(PROGRAMME.found("model_one_year", "info", basis=basis, site=name, year=year, tonnes=tonnes))
    if parts := rows.filter(col("units") < 1)["model_year"].unique().sort().to_list():
        dossier.add(PROGRAMME.found("model_part_year", site=name, years=listed(parts)))
    if not first["is_model"]:
        dossier.add(DOUBLE_COUNTING.found("model_also_counts", "info", site=name))
    years = rows.select(
        *("year", "model_year", "methodology"),
        col("reduction_tco2e", "common_gwp_tco2e", "ineligible_tco2e", "over_limit_tco2e", "unjudged_tco2e")
        / col("units"),
        (col("creditable_tco2e") + col("rounding_tco2e")) / col("units"),
        model_site_id="site_id",
        model_basis="basis",
        model_weight=1 / col("units"),
    )
    return Worth(years, first["sector"], first["gwp"], digesters)


def _result(model: ModelSite, results: Results) -> pl.DataFrame:
    rows, name = results.of(model.site).filter(col("units") > 0), quoted(model.site)
    if model.site not in results.known:
        remedy = results.nearest(model.site)
        raise BadInput(Message("programme.unknown_model.cause", site=name), remedy, key="model.site")
    if rows.is_empty():
        raise refusal("programme.model_without_result", site=name).at(key="model.site")
    bases = rows["basis"].unique().sort().to_list()
    if model.basis is None and len(bases) > 1:
        raise refusal("programme.model_two_bases", site=name).at(key="model.basis")
    if model.basis not in (None, *bases):
        raise refusal(
            "programme.model_lacks_basis",
            site=name,
            basis=named("programme.basis", str(model.basis)),
            other=repr(bases[0]),
        ).at(key="model.basis")
    return rows.filter(basis=model.basis or bases[0])
