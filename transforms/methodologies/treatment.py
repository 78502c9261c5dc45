"""ACM0010's treatment stages: what each removes from the manure, and the N2O that a system gives off."""

from typing import Literal

from checks.methods import DEFAULT_USED
from transforms.equations.expression import Expr, Operand, step, total
from transforms.methodologies import manure
from transforms.methodologies.factor_sets import IPCC_2006
from transforms.methodologies.herd import Animal
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.parameters import Parameter, fraction

Scenario = Literal["baseline", "project"]
Matter = Literal["vs", "n"]

STAGE_TABLE, EF3_TABLE, GAS_TABLE = "manure_stage_reductions", "ipcc_ef3", IPCC_2006.nitrogen_lost
DIGESTER, AEROBIC = "anaerobic_digester", "aerobic_treatment"
# Policy: the IPCC system whose N2O factors each stage takes.
SYSTEM_OF_STAGE = {
    "pull_plug_pit": "pit_storage_under_1_month",
    "underfloor_pit": "pit_storage_over_1_month",
    "open_top_tank": "liquid_slurry_crust",
    "open_pond": manure.LAGOON,
    "heated_digester": DIGESTER,
    "covered_first_cell": DIGESTER,
    "one_cell_lagoon": manure.LAGOON,
    "two_cell_lagoon": manure.LAGOON,
    AEROBIC: AEROBIC,
}
STAGES, SYSTEMS = tuple(SYSTEM_OF_STAGE), (*manure.SYSTEMS, DIGESTER)
# IPCC's tables name some systems differently. Of two rows that could fit a baseline, the lower is taken.
EF3_ROW = {
    "pit_storage_over_1_month": "pit_storage",
    "pit_storage_under_1_month": "pit_storage",
    "deep_bedding_over_1_month": "deep_bedding_no_mixing",
    "deep_bedding_under_1_month": "deep_bedding_no_mixing",
    "compost_vessel_or_static_pile": "compost_in_vessel",
    "compost_windrow": "compost_passive_windrow",
}
GAS_ROWS = ("lagoon", "pit_storage", "deep_bedding", "liquid_slurry", "solid_storage", "dry_lot", "daily_spread")
MATTER = {"vs": "volatile solids", "n": "nitrogen"}
SOIL = {
    "soil_n2o_factor": ("EF1", "N2O-N per unit of nitrogen put on land"),
    "deposition_n2o_factor": ("EF4", "N2O-N per unit of nitrogen volatilised"),
    "leaching_n2o_factor": ("EF5", "N2O-N per unit of nitrogen leached"),
    "land_volatilised_fraction": ("FracGASM", "Share of the nitrogen on land that volatilises"),
    "leached_fraction": ("FracLEACH", "Share of the nitrogen on land that leaches"),
}
PARAMETERS = (
    Parameter("baseline_stages", "", "Stages of the old treatment, in order", kind="choices", choices=STAGES),
    Parameter("project_stages", "", "Stages of the project's treatment, in order", kind="choices", choices=STAGES),
    *(
        fraction(f"{scenario}_{matter}_removed", f"Share of the {name} that a {scenario} stage removes", STAGES)
        for scenario in ("baseline", "project")
        for matter, name in MATTER.items()
    ),
    fraction("direct_n2o_factor", "EF3, N2O-N per unit of nitrogen in a system", SYSTEMS),
    fraction("volatilised_fraction", "FracGas, the share of the nitrogen that volatilises in a system", SYSTEMS),
    *(fraction(name, f"{symbol}, {meaning}. Default: IPCC 2006") for name, (symbol, meaning) in SOIL.items()),
)


def _soil_default(symbol: str) -> Factor:
    return factors.factor("ipcc_soil_n2o", ("value", "low", "high"), "fraction", parameter=symbol, edition="2006")


def soil(model: Model, name: str) -> Expr:
    return model.parameter(name, _soil_default(SOIL[name][0]))


def removed(model: Model, scenario: Scenario, matter: Matter, stage: str) -> Expr:
    """R of one stage: declared, or the top of its range in the baseline and the bottom in the project."""
    row, name = factors.row(STAGE_TABLE, stage=stage), f"{scenario}_{matter}_removed.{stage}"
    default = None
    if row and row[f"{matter}_low_pct"]:
        low, high = (float(row[f"{matter}_{end}_pct"]) / 100 for end in ("low", "high"))
        default = Factor(high if scenario == "baseline" else low, "fraction", row["source"], low, high)
    elif scenario == "project":
        default = Factor(0, "fraction", "Policy of biogas-mrv: a project stage with no published range removes nothing")
    else:
        model.expect_source(name, Message("methods.why_cite.tested_stage"))
    return model.parameter(name, default, needed_for=Message("methods.use.stage", stage=stage))


def remaining(model: Model, scenario: Scenario, matter: Matter, stages: tuple[str, ...]) -> Operand:
    """1 − R after `stages`, which are the first of that scenario's."""
    if not stages:
        return 1
    left = (1 - removed(model, scenario, matter, stages[-1])) * remaining(model, scenario, matter, stages[:-1])
    title = step_title("step.left_after_stage", matter=matter, case=scenario, number=len(stages), stage=stages[-1])
    return step(f"{scenario}_{matter}_left_{len(stages)}", left, "fraction", title)


def direct_factor(model: Model, system: str) -> Expr:
    row, default = EF3_ROW.get(system, system), None
    if factors.row(EF3_TABLE, system=row):
        default = factors.factor(EF3_TABLE, "ef3_2006", "fraction", system=row)
    return model.parameter(
        f"direct_n2o_factor.{system}", default, needed_for=Message("methods.use.system", system=system)
    )


def volatilised(model: Model, animal: Animal, system: str, side: Side) -> Expr:
    """FracGas. Where IPCC's table has no row, its FracGASM stands in: in a baseline, the bottom of that range."""
    row = next((each for each in GAS_ROWS if each in system), system)
    if model.given(f"volatilised_fraction.{system}"):  # one value for all animals, so the range is FracGASM's
        return model.parameter(f"volatilised_fraction.{system}", range_of=_soil_default("FracGASM"))
    table = model.methodology.factor_set.nitrogen_lost
    if factors.row(table, animal=animal.family, system=row):
        found = factors.factor(table, ("fraction", "low", "high"), "fraction", animal=animal.family, system=row)
        return model.constant(f"frac_gas.{animal.family}.{row}", found, step_title("step.volatilised", system=row))
    found = _soil_default("FracGASM")
    if side == "low":
        found = Factor(found.low or 0, found.unit, f"{found.source}, bottom of the range", found.low, found.high)
        model.add(
            DEFAULT_USED.found("volatilised", animal=named("label", animal.family), system=system, value=found.value)
        )
    return model.constant(f"frac_gasm_{side}", found, "Nitrogen that volatilises in a system with no figure of its own")


def system_n2o_n(model: Model, animals: list[Animal], system: str, side: Side) -> Expr:
    """(EF3 + EF4 × FracGas) × X, in kg N2O-N, were all the nitrogen to enter one system."""
    direct, deposition = direct_factor(model, system), soil(model, "deposition_n2o_factor")
    emitted = total(
        (direct + deposition * volatilised(model, each, system, side)) * each.nitrogen(side) for each in animals
    )
    return step(f"n2o_n_{side}.{system}", emitted, "kg N", step_title("step.n2o_of_system", system=system, side=side))


def land_n2o_factor(model: Model) -> Expr:
    """EF1 + EF5 × FracLEACH + EF4 × FracGASM."""
    leached = soil(model, "leaching_n2o_factor") * soil(model, "leached_fraction")
    deposited = soil(model, "deposition_n2o_factor") * soil(model, "land_volatilised_fraction")
    factor = soil(model, "soil_n2o_factor") + leached + deposited
    return step("land_n2o_factor", factor, "fraction", "N2O-N per unit of nitrogen on land, direct and indirect")
