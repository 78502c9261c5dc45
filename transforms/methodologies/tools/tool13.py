"""CDM TOOL13: emissions from composting, as far as a digester's digestate needs it. Its own text was not seen."""

from dataclasses import replace

from checks.methods import OMITTED_DEDUCTION
from transforms.methodologies import yearly
from transforms.methodologies.model import Category, Model
from transforms.methodologies.specification import Tool
from transforms.methodologies.tools import tool04
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.parameters import Parameter, choice

COMPOSTED = Channel("digestate_composted", "amount", "t", "Wet digestate that is composted", labels=(), deducted=True)
DUMPED = replace(COMPOSTED, name="compost_dumped", description="Wet compost that is dumped, or stored without air")
ENERGY = choice(
    "composting_energy",
    "Whether the site's own fuel and electricity include those of composting. Default: separate",
    *("included", "separate"),
)
FACTORS = (
    Parameter("compost_ch4_factor", "t/t", "Methane from composting, if measured in three cycles a year", highest=0.1),
    Parameter("compost_n2o_factor", "t/t", "N2O from composting, if measured in three cycles a year", highest=0.01),
)


def composting(model: Model, category: Category = "leakage") -> None:
    """The terms of composted digestate, in `category`. A site that records none has none.

    They are `compost_ch4` and `compost_n2o`, tonnes × factor × GWP; `compost_fuel`, by default for each tonne unless
    the site's own fuel includes it; and, always as leakage, `residue_ch4` of dumped compost by TOOL04.
    """
    if not model.has(COMPOSTED.name):
        if model.has(DUMPED.name) or model.given(ENERGY.name):
            model.omit("composting", COMPOSTED.name)
        return _dumped(model)
    tonnes = model.sum(COMPOSTED.name, "high")
    methane, n2o = (tonnes * yearly.factor(model, each.name, "high") for each in FACTORS)
    model.term(category, "compost_ch4", methane * model.gwp(), "Methane from composting (TOOL13)")
    model.term(category, "compost_n2o", n2o * model.gwp("N2O"), "N2O from composting (TOOL13)")
    if model.choice(ENERGY.name, "separate", source="TOOL13") == "separate":
        default = model.methodology.defaults["compost_fuel_factor"]
        fuel = tonnes * model.constant("compost_fuel_factor", default, "CO2 from fuel, for each tonne composted")
        model.term(category, "compost_fuel", fuel, "Fuel for composting (TOOL13)")
        model.add(OMITTED_DEDUCTION.found("compost_power"), COMPOSTED.name)
    if not model.has(DUMPED.name):
        model.omit("dumped_compost", DUMPED.name)
    return _dumped(model)


def _dumped(model: Model) -> None:
    if model.has(DUMPED.name):
        methane = tool04.methane(model, "compost", {"compost": model.sum(DUMPED.name, "high")}, baseline=False)
        model.term("leakage", "residue_ch4", methane * model.gwp(), "Methane from dumped compost (TOOL04)")


TOOL = Tool(
    name="TOOL13",
    version="",
    title="Project and leakage emissions from composting",
    role="composting",
    terms=composting,
    parameters=(ENERGY, *(replace(each, by_year=True) for each in FACTORS)),
    channels=(COMPOSTED, DUMPED),
    defaults_tables=("tool13",),
    checked="Not checked against its text or a published project. Tests are worked by hand",
    second_hand="Guardian's workbook for AMS-III.F, which does not state the tool's version",
)
