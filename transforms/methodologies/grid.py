"""The emission factor of the grid: declared, official by year, or combined from its two margins."""

import numpy as np

from checks.methods import DEFAULT_USED
from transforms.equations.expression import Expr, step
from transforms.methodologies import yearly
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.parameters import Parameter, fraction

OFFICIAL = "vietnam_grid_ef"
PARAMETERS = (
    Parameter("grid_factor", "t/MWh", "Emission factor of the grid", highest=3, choices=("official",), by_year=True),
    Parameter("grid_plants", "", "A table of the grid's power plants, in place of grid_factor", kind="table"),
    Parameter("operating_margin", "t/MWh", "Emissions over generation of the grid's fossil plants", highest=3),
    Parameter("build_margin", "t/MWh", "Emissions over generation of the grid's newest plants", highest=3),
    fraction("operating_margin_weight", "Weight of the operating margin in the combined margin"),
)


def factor(model: Model, needed_for: str, side: Side = "high") -> Expr:
    """t CO2 per MWh. A year's own factor comes first, then whatever the site declares for all years."""
    general = any(map(model.given, ("grid_factor", "operating_margin", "build_margin")))
    if general or not yearly.declared_years(model, "grid_factor"):
        return yearly.factor(model, "grid_factor", side, otherwise=lambda: _for_all_years(model, needed_for))
    return yearly.factor(model, "grid_factor", side)


def _for_all_years(model: Model, needed_for: str) -> Expr:
    if model.given("operating_margin") or model.given("build_margin"):
        if model.given("grid_factor"):
            raise model.site.refusal("parameters.grid_factor", "methods.factor_and_margins")
        weight = model.parameter("operating_margin_weight")
        combined = weight * model.parameter("operating_margin") + (1 - weight) * model.parameter("build_margin")
        return step("combined_margin", combined, "t/MWh", "Combined margin of the grid")
    if model.site.word("grid_factor") == "official":
        return _official(model)
    return model.parameter("grid_factor", needed_for=needed_for)


def _official(model: Model) -> Expr:
    """Each year takes Vietnam's factor for that year; a year that has none yet takes the latest."""
    published = {int(row["data_year"]): row for row in factors.rows(OFFICIAL)}
    first, last = min(published), max(published)
    if model.site.start.year < first:
        raise model.site.refusal("parameters.grid_factor", "methods.before_official_factors", year=first)
    own = yearly.declared_years(model, "grid_factor")
    if any(year not in own for year in range(max(last + 1, model.months.start.year), model.months.end.year + 1)):
        model.add(DEFAULT_USED.found("latest_grid_factor", "info", year=last))
    years = np.minimum(model.months.year, last)
    for year in np.setdiff1d(years, own).astype(int):
        value = factors.factor(OFFICIAL, "t_co2_per_mwh", "t/MWh", data_year=str(year))
        model.constant(f"grid_factor.{year}", value, step_title("step.grid_factor", year=int(year)))
    values = np.array([float(published[year]["t_co2_per_mwh"]) for year in years])
    return model.schedule("official_grid_factor", values, "t/MWh", "Official grid factor", published[last]["source"])
