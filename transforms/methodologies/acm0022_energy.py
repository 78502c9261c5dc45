"""The fossil energy that ACM0022 v3's biogas displaces: electricity, heat and natural gas (equations 13 to 16)."""

import numpy as np

from checks.balances import MOST_TOLERANCE
from checks.ledgers import GJ_PER_MWH, METHANE_GJ_PER_T
from checks.methods import BEYOND_THE_METHANE, DEFAULT_USED
from transforms.equations.expression import Expr, Operand, minimum, step, total
from transforms.methodologies import energy
from transforms.methodologies.model import Model
from transforms.methodologies.supplied_heat import heat_supplied
from transforms.methodologies.tools import tool05
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice

POWER = (tool05.EXPORTED, energy.DISPLACED.name)
UPGRADED = Channel("upgraded_gas", "amount", "Nm3", "Upgraded biogas sent to the natural gas network", labels=())
UPGRADED_NCV = Channel(
    "upgraded_gas_ncv", "level", "MJ/Nm3", "Net calorific value of the upgraded biogas", highest=60, labels=(),
    likely=(28.0, 42.0),
)  # fmt: skip
MJ_PER_GJ = 1000
CHANNELS = (energy.DISPLACED, UPGRADED, UPGRADED_NCV)
PARAMETERS = (
    choice("baseline_energy", "How power and heat would have been made. Default: separate", "separate", "cogeneration"),
    Parameter("heat_factor", "t/GJ", "CO2 factor of the fuel of the old boiler or cogeneration plant", highest=0.5),
    Parameter("boiler_efficiency", "fraction", "Efficiency of the boiler that would have given the heat", 0.1, 1),
    Parameter("cogeneration_efficiency", "fraction", "Efficiency of the cogeneration plant displaced", 0.1, 1),
    choice("heat_user", "What uses the heat. A cement plant's earns nothing. Default: other", "cement_plant", "other"),
    Parameter("network_gas_factor", "t/GJ", "CO2 factor of the natural gas in the network", highest=0.1),
)


def displaced(model: Model, share: Operand) -> None:
    """Baseline `electricity`, `heat` and `gas_grid`, each times the `share` that is credited."""
    together = model.given("baseline_energy") and model.choice("baseline_energy") == "cogeneration"
    if not together:
        tool05.displaced(model, share=share)
    elif model.has(*POWER):
        power = total(model.sum(channel, "low") for channel in POWER) * GJ_PER_MWH
        emitted = power * _per_gj(model, "cogeneration_efficiency") * share
        model.term("baseline", "electricity", emitted, "Electricity from cogeneration displaced (equation 15)")
    if model.has("heat_displaced") and model.choice("heat_user", "other") == "cement_plant":
        model.consulted.update(model.keys("heat_displaced"))
        model.add(DEFAULT_USED.found("cement_heat", "info"), "heat_displaced")
    elif model.has("heat_displaced"):
        efficiency = "cogeneration_efficiency" if together else "boiler_efficiency"
        factor = _per_gj(model, efficiency)
        title = "Heat from cogeneration displaced (equation 15)" if together else "Fossil heat displaced (equation 14)"
        model.term("baseline", "heat", heat_supplied(model, efficiency) * factor * share, title)
    if model.has(UPGRADED.name):
        emitted = _sent_to_network(model) * model.parameter("network_gas_factor") * share
        model.term("baseline", "gas_grid", emitted, "Natural gas displaced (equation 16)")


def _per_gj(model: Model, efficiency: str) -> Expr:
    """t CO2 for each GJ that the displaced plant would have supplied."""
    return model.parameter("heat_factor", needed_for=Message("methods.use.displaced_heat")) / model.parameter(
        efficiency
    )


def _sent_to_network(model: Model) -> Expr:
    """GJ of upgraded gas. Monitored, they are at most those of the methane that left for the upgrader.

    A month that claims more than the meters' tolerance beyond that has a wrong record, and earns nothing.
    """
    model.require(UPGRADED_NCV.name)
    sent = model.read(UPGRADED.name, "low") * model.read(UPGRADED_NCV.name, "low") / MJ_PER_GJ
    if model.monitored:
        model.require("methane_exported", "biogas_exported")
        sent = minimum(sent, model.sum("methane_exported", "low") * METHANE_GJ_PER_T)
        claimed = model.channels[UPGRADED.name].low * model.channels[UPGRADED_NCV.name].low / MJ_PER_GJ
        held = np.sum([model.channels[key].high for key in model.keys("methane_exported")], axis=0) * METHANE_GJ_PER_T
        sound = claimed <= held * (1 + min(model.site.threshold("balance_tolerance"), MOST_TOLERANCE))
        if not sound.all():
            first = model.months.month[~sound][0].astype("datetime64[D]").item()
            model.add(
                BEYOND_THE_METHANE.found("upgraded_gas", "error", count=int((~sound).sum()), first=first),
                UPGRADED.name,
            )
            sent = sent * model.schedule(
                "upgraded_gas_sound", sound, "", "1 where the methane bears out the upgraded gas"
            )
    return step("network_energy", sent, "GJ", "Energy sent to the natural gas network")
