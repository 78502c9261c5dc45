"""The emission factor and the losses of a supply of electricity, by the scenarios of CDM TOOL05 v3.

A supply is `grid` (scenario A, and case C.I), `captive` (B, and C.II) or `both` (C.III). The tool's defaults are
high for the project and low for the baseline. Either may take the other's, in a year when the other's use is larger.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from checks.methods import DEFAULT_USED
from transforms.equations.expression import NEGLIGIBLE, Expr, maximum, minimum, step, total, where
from transforms.methodologies import captive, grid, yearly
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.messages import Message

WHOLE_PLANT = ("fuel", "capacity")  # options B3 and B4, which need no meter on the power used
OLDEST_TDL_YEARS = 5
MOSTLY_HYDRO = 0.5
PUBLISHED = {
    "high_power_factor": "Default emission factor where the project uses more electricity",
    "low_power_factor": "Default emission factor where the baseline uses more electricity",
    "hydro_power_factor": "Default emission factor of a grid that may be half hydropower or more",
    "high_tdl": "Default losses where the project uses more electricity",
    "low_tdl": "Default losses where the baseline uses more electricity",
    "captive_emissions_per_mw": "Default yearly emissions of a generator, for each MW",
    "project_boiler_efficiency": "Default efficiency of the boiler that cogeneration replaces, for the project",
    "baseline_boiler_efficiency": "Default efficiency of the boiler that cogeneration replaces, for the baseline",
}


def published(model: Model, name: str) -> Expr:
    return model.constant(name, model.methodology.defaults[name], PUBLISHED[name])


def of_project(model: Model) -> str:
    """The supply of the project's own use. A site that describes a generator must say which it is."""
    if model.has("captive_fuel") or captive.describes_generator(model):
        return model.choice("power_supply", needed_for=Message("methods.use.generator"))
    return model.choice("power_supply", "grid", source="TOOL05 v3")


def captive_option(model: Model) -> str:
    """The option of scenario B. With none declared: B2, or B1 where fuel or a factor is given, or B3 with no meter."""
    usual = "measured" if model.has("captive_fuel") or model.given("captive_factor") else "default"
    unmetered = not model.has("electricity_consumed", "electricity_displaced") and not model.given("rated_power")
    if unmetered and model.has("captive_fuel") and model.site.word("power_supply") == "captive":
        usual = "fuel"
    return model.choice("captive_option", usual, source="TOOL05 v3")


@dataclass(frozen=True)
class Factors:
    """The factors of one user of electricity. Leakage counts as the project.

    `outdrawn` holds, for `grid` and `captive`, the condition that the other user surely draws more on it in the year.
    """

    model: Model
    user: Literal["project", "baseline"]
    outdrawn: Mapping[str, Expr]

    @property
    def side(self) -> Side:
        return "high" if self.user == "project" else "low"

    def delivered(self, supply: str) -> Expr:
        """t CO2 for each MWh used: EF × (1 + TDL). A generator has no losses; of two supplies, the cautious counts."""
        if supply == "captive":
            return self._captive()
        factor = self._grid()
        if supply == "both":
            factor = (maximum if self.user == "project" else minimum)(factor, self._captive())
        return factor * (1 + self._step("step.supply.tdl", self._losses(), "fraction"))

    def _step(self, title_id: str, value: Expr, unit: str) -> Expr:
        return step(f"{self.user}_{title_id.rpartition('.')[2]}", value, unit, step_title(title_id, user=self.user))

    def _default(self, kind: str, high: str, low: str) -> Expr:
        """The user's own default, or the other's in a year when the other draws more on the supply `kind`."""
        own, other = (high, low) if self.user == "project" else (low, high)
        if kind not in self.outdrawn:
            return published(self.model, own)
        return where(self.outdrawn[kind], published(self.model, other), published(self.model, own))

    def _note(self, finding: Finding) -> None:
        if all(each.message != finding.message for each in self.model.findings):
            self.model.add(finding)

    def _grid(self) -> Expr:
        """Option A1, the combined margin, where the site gives one; else the defaults of option A2."""
        model = self.model
        declared = any(map(model.given, ("grid_factor", "operating_margin", "build_margin")))
        if model.site.word("grid_factor") != "default" and (declared or yearly.declared_years(model, "grid_factor")):
            return grid.factor(model, "TOOL05", self.side)
        if model.given("operating_margin") or model.given("build_margin"):
            raise model.site.refusal("parameters.grid_factor", "methods.factor_and_margins")

        def default() -> Expr:
            self._note(DEFAULT_USED.found("tool05_grid", "info"))
            little_hydro = model.given("grid_hydro_share") and model.value("grid_hydro_share") < MOSTLY_HYDRO
            return self._default(
                "grid", "high_power_factor", "low_power_factor" if little_hydro else "hydro_power_factor"
            )

        own = {year: f"grid_factor.{year}" for year in yearly.declared_years(model, "grid_factor")}
        return self._step("step.supply.grid_factor", yearly.chosen(model, own, model.parameter, default), "t/MWh")

    def _losses(self) -> Expr:
        """TDL: the year's own; else the one for all years; else the latest of the five years before; else a default."""
        model, declared = self.model, yearly.declared_years(self.model, "tdl")
        reach = 0 if model.given("tdl") else OLDEST_TDL_YEARS
        years = np.unique(model.months.year).tolist()
        names = {year: f"tdl.{own}" for year in years for own in declared if 0 <= year - own <= reach}

        def otherwise() -> Expr:
            if model.given("tdl"):
                return model.parameter("tdl")
            self._note(DEFAULT_USED.found("tool05_losses", "info"))
            return self._default("grid", "high_tdl", "low_tdl")

        return yearly.chosen(model, names, model.parameter, otherwise)

    def _captive(self) -> Expr:
        """Option B1, from fuel and output or as the site has worked it out; else the defaults of option B2."""
        model, option = self.model, captive_option(self.model)
        declared = "captive_factor" if self.user == "project" else "fossil_power_factor"
        if option in WHOLE_PLANT and self.user == "project":
            raise model.site.refusal("parameters.captive_option", "methods.whole_plant_with_grid", option=option)
        if option == "measured" and model.has("captive_fuel"):
            factor = self._measured()
        elif model.given(declared) and (option == "measured" or not model.given("captive_option")):
            factor = model.parameter(declared)
        elif option == "measured" and self.user == "project":
            factor = self._measured()
        else:
            factor = self._default("captive", "high_power_factor", "low_power_factor")
        return self._step("step.supply.generator_factor", factor, "t/MWh")

    def _measured(self) -> Expr:
        """Equation 4: the year's Σ fuel × NCV × CO2 factor ÷ MWh made.

        With cogeneration, equation 5: (Σ fuel × NCV − heat ÷ boiler efficiency) × CO2 factor ÷ MWh made. Of several
        fuels, the project then takes the highest CO2 factor; the baseline always takes the lowest (paragraph 26).
        Against wrong records, by policy: the project takes off no heat in a year whose heat and power exceed the
        fuel's energy, and the baseline's factor is at most the tool's high default.
        """
        model, side = self.model, self.side
        other: Side = "low" if side == "high" else "high"
        model.require("captive_fuel")
        model.require("captive_generation")
        captive.require_generation(model)
        heat_ignored = self.user == "baseline" and not model.has("captive_heat")
        if heat_ignored and model.choice("captive_cogeneration", needed_for=Message("methods.use.captive")) == "true":
            model.require("captive_heat")
        fuels = model.labels("captive_fuel")
        output = self._step("step.supply.generator_output", model.sum("captive_generation", other), "MWh")
        energies = [
            model.read(f"captive_fuel.{each}", side) * captive.ncv_at_limit(model, each, side) for each in fuels
        ]
        factors = [captive.co2_at_limit(model, each, side) for each in fuels]
        cautious = factors[0] if len(factors) == 1 else (maximum if side == "high" else minimum)(*factors)
        if model.has("captive_heat"):
            own = model.given("captive_boiler_efficiency")
            boiler = (
                model.parameter("captive_boiler_efficiency")
                if own
                else published(model, f"{self.user}_boiler_efficiency")
            )
            heat = model.sum("captive_heat", other)
            if self.user == "project":
                spare = self._step(
                    "step.supply.generator_losses", total(energies) - heat - output * captive.GJ_PER_MWH, "GJ"
                )
                heat = where(model.whole_year(spare) >= 0, heat, 0)
            emitted = (total(energies) - heat / boiler) * cautious
        elif self.user == "baseline":
            emitted = total(energies) * cautious
        else:
            emitted = total(each * factor for each, factor in zip(energies, factors, strict=True))
        emitted = maximum(model.whole_year(self._step("step.supply.generator_co2", emitted, "t CO2")), 0)
        factor = emitted / maximum(model.whole_year(output), NEGLIGIBLE)
        return factor if self.user == "project" else minimum(factor, published(model, "high_power_factor"))
