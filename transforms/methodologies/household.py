"""Household digesters, after annex 2 of the LCASP report: cooking fuel and manure methane avoided."""

import math
from dataclasses import replace

from checks.methods import DEFAULT_USED, OMITTED_DEDUCTION
from transforms.equations.expression import Expr, Operand, step, total
from transforms.methodologies import herd, manure
from transforms.methodologies.factor_sets import IPCC_2006
from transforms.methodologies.herd import Animal
from transforms.methodologies.model import Category, Model, Side
from transforms.methodologies.specification import Methodology
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.channels import Channel, Sampling, key_of
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, fraction

FUEL_TABLE, TIER_1_TABLE = "household_fuels", IPCC_2006.manure_tier_1
FUELS = factors.names(FUEL_TABLE, "fuel")
WOODY, RENEWABLE = ("firewood", "charcoal"), ("crop_residue",)
GASES = ("co2", "ch4", "n2o")
TIER_1_MARGIN = 0.3
T_PER_GJ = 1e-6  # in a kg/TJ
USAGE_SURVEY = Sampling(1, "AMS-III.R v5", 0.9, 0.1, proportion=True, carried_years=1, carried_confidence=0.95)
SURVEY = Sampling(1, "Policy of biogas-mrv", carried_years=1)
AMOUNT_SURVEY = Sampling(
    1, "Policy of biogas-mrv, after AMS-III.R v5", 0.9, 0.1, carried_years=1, carried_confidence=0.95
)
BASELINE_SURVEY = Sampling(0, "LCASP report annex 2", 0.9, 0.1, carried_years=30, carried_confidence=0.9)


def build(model: Model) -> None:
    animals = herd.animals(model)
    for name in ("manure_fed", "manure_factor"):
        herd.require_classes(model, name)
    low, high = digesters_in_use(model, "low"), digesters_in_use(model, "high")
    if model.has("fuel_before", "fuel_after"):
        compare_fuels(model)
        fuel_term(model, "baseline", "fuel_before", low, "low")
        fuel_term(model, "project", "fuel_after", high, "high")

    before = total(tier_1_methane(model, each, "low") for each in animals)
    model.term("baseline", "manure_ch4", model.gwp() * before * low, "Methane from manure with no digester")
    unfed = total(tier_1_methane(model, each, "high") * (1 - share_fed(model, each, "low")) for each in animals)
    model.term("project", "manure_ch4", model.gwp() * unfed * high, "Methane from manure not fed to the digester")
    digester_leak(model, animals, high)


def surveyed(model: Model, name: str, side: Side, label: str = "") -> Expr:
    """A channel where the basis has it, else the parameter of the same name."""
    key = key_of(name, label)
    if key in model.channels or name in model.channels:
        return model.matching(name, label, side)
    return model.parameter(key)


def share_fed(model: Model, animal: Animal, side: Side) -> Expr:
    return surveyed(model, "manure_fed", side, animal.label)


def digesters_in_use(model: Model, side: Side) -> Expr:
    in_use = surveyed(model, "households", side) * surveyed(model, "usage_rate", side)
    if model.monitored and side == "low" and not model.has("usage_rate"):
        model.add(DEFAULT_USED.found("usage_rate"), "usage_rate")
    return step(f"digesters_in_use_{side}", in_use, "household", step_title("step.digesters_in_use", side=side))


def compare_fuels(model: Model) -> None:
    model.require("fuel_after")
    for fuel in sorted({*model.labels("fuel_before")} - {*model.labels("fuel_after")}):
        model.add(
            OMITTED_DEDUCTION.found("fuel_after", channel=channel_name(f"fuel_after.{fuel}", typed=True)), "fuel_after"
        )


def fuel_factor(model: Model, fuel: str) -> Expr:
    """t CO2e per t: NCV × (fNRB × CO2 + GWP × CH4 + GWP × N2O). Charcoal adds its making."""
    ncv = model.parameter(f"fuel_ncv.{fuel}", factors.factor(FUEL_TABLE, "ncv_gj_per_t", "GJ/t", fuel=fuel))
    defaults = {gas: factors.factor(FUEL_TABLE, f"{gas}_kg_per_tj", "kg/TJ", fuel=fuel) for gas in GASES}
    co2, ch4, n2o = (model.parameter(f"fuel_{gas}.{fuel}", defaults[gas].times(T_PER_GJ, "t/GJ")) for gas in GASES)
    share: Operand = model.parameter("non_renewable_fraction") if fuel in WOODY else 0 if fuel in RENEWABLE else 1
    factor = ncv * (co2 * share + model.gwp() * ch4 + model.gwp("N2O") * n2o)
    if fuel == "charcoal":
        kiln_methane = ncv * model.parameter("charcoal_making_ch4")
        factor = factor + model.parameter("charcoal_making_co2") * share + model.gwp() * kiln_methane
    return step(f"fuel_factor.{fuel}", factor, "t CO2e/t", step_title("step.fuel_factor", label=fuel))


def fuel_term(model: Model, category: Category, channel: str, in_use: Expr, side: Side) -> None:
    if not model.has(channel):
        return
    burnt = total(model.read(f"{channel}.{fuel}", side) * fuel_factor(model, fuel) for fuel in model.labels(channel))
    yearly = step(f"{channel}_emissions", burnt, "t CO2e/year", step_title("step.household_fuel", case=category))
    model.term(
        category,
        "fuel",
        yearly * model.running_share_of_year() * in_use,
        step_title("step.cooking_fuel", case=category),
    )


def tier_1_methane(model: Model, animal: Animal, side: Side) -> Expr:
    """One household's t CH4: head × IPCC's Tier 1 factor at the annual temperature."""
    table = model.methodology.factor_set.manure_tier_1
    if model.given(animal.key("manure_factor")) or not factors.row(table, animal=animal.family):
        if not factors.row(table, animal=animal.family):
            model.expect_source(animal.key("manure_factor"), Message("methods.why_cite.no_default"))
        factor = model.parameter(animal.key("manure_factor"), range_of=manure.within(TIER_1_MARGIN))
    else:
        column = "kg_ch4_per_head_yr"
        source = factors.factor(table, column, "", animal=animal.family).source
        factor = manure.at_temperature(model, side, table, column, animal=animal.family)
        factor = factor * manure.table_scale(
            model, f"tier_1_scale.{animal.family}", f"{source}; ±30% is policy", TIER_1_MARGIN
        )
        factor = step(
            animal.key(f"tier_1_factor_{side}"), factor, "kg/year", step_title("step.methane_per_head", side=side)
        )
    methane = animal.head(side) * factor / herd.KG_PER_T * model.running_share_of_year()
    title = step_title("step.household_manure", label=animal.label, side=side)
    return step(animal.key(f"manure_methane_{side}"), methane, "t CH4", title)


def digester_leak(model: Model, animals: list[Animal], in_use: Expr) -> None:
    """The share that leaks, and the share of the rest that the stove leaves unburnt."""
    fed = total(each.methane_potential("high") * share_fed(model, each, "high") for each in animals)
    made = step("methane_made", fed * model.parameter("digester_mcf"), "t CH4", "Methane that one digester makes")
    leak = model.parameter("digester_leak_fraction")
    lost = leak + (1 - leak) * (1 - model.parameter("stove_efficiency"))
    lost = step("share_lost", lost, "fraction", "Share of the methane that leaks or passes the stove unburnt")
    model.term("project", "digester_leak", model.gwp() * made * lost * in_use, "Methane from digesters and stoves")


def _fuel_survey(name: str, description: str, sampling: Sampling) -> Channel:
    return Channel(name, "sample", "t/year", description, 0, math.inf, FUELS, True, sampling)


METHODOLOGY = Methodology(
    name="household",
    title="Household digesters, after annex 2 of the LCASP report",
    sector="manure",
    gwp="SAR",
    build=build,
    checked="Annex 2 of the LCASP report, whose figures lack the inputs to be reproduced. Tests are worked by hand",
    defaults_tables=("herd", "household"),
    parameters=(
        manure.TEMPERATURE,
        Parameter("households", "head", "Digesters commissioned, if no plan or register gives them"),
        fraction("usage_rate", "Share of the digesters in use, if no survey gives it"),
        replace(fraction("manure_fed", "Share of a class's manure fed to the digester", None), bare=True),
        fraction("non_renewable_fraction", "fNRB, the share of firewood and charcoal that does not grow back"),
        fraction("digester_mcf", "Methane conversion factor of the digester"),
        fraction("digester_leak_fraction", "Share of the methane made that leaks"),
        fraction("stove_efficiency", "Share of the methane that the stove burns"),
        herd.by_class("manure_factor", "kg/year", "Methane from a head's manure, in place of Tier 1", highest=200),
        Parameter("fuel_ncv", "GJ/t", "Net calorific value of a fuel", highest=60, labels=FUELS),
        *(Parameter(f"fuel_{gas}", "t/GJ", f"{gas.upper()} from a fuel", highest=0.3, labels=FUELS) for gas in GASES),
        Parameter("charcoal_making_co2", "t/t", "CO2 from making charcoal", highest=10),
        Parameter("charcoal_making_ch4", "t/GJ", "Methane from making charcoal", highest=0.01),
        *herd.PARAMETERS,
    ),
    channels=(
        Channel(
            "households",
            "level",
            "head",
            "Digesters commissioned so far",
            labels=(),
            likely=(0.0, 1e6),
            spikes=True,
            only_rises=True,
        ),
        Channel("usage_rate", "sample", "fraction", "1 for a digester in use, else 0", 0, 1, (), sampling=USAGE_SURVEY),
        replace(herd.ANIMALS, kind="sample", description="Animals of one household, by class", sampling=AMOUNT_SURVEY),
        replace(herd.WEIGHT, kind="sample", sampling=SURVEY),
        Channel("manure_fed", "sample", "fraction", "Share of the manure fed, by class", 0, 1, sampling=SURVEY),
        _fuel_survey("fuel_before", "One household's fuel before its digester", BASELINE_SURVEY),
        _fuel_survey("fuel_after", "One household's fuel with its digester", AMOUNT_SURVEY),
    ),
    conditions=(),
    needed=("annual_temperature", "usage_rate", "manure_fed"),
    logs={
        "register": {"households": "head"},
        "survey": {
            "usage_rate": "fraction",
            "animals.market_swine": "head",
            "fuel_before.firewood": "kg/year",
            "fuel_after.firewood": "kg/year",
        },
    },
)
