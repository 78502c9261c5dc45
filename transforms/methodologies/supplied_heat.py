"""Heat from biogas that is divided by the efficiency of the plant which it displaces."""

import numpy as np

from checks.ledgers import GJ_PER_MWH, METHANE_GJ_PER_T
from checks.methods import BEYOND_THE_METHANE
from transforms.equations.expression import Expr, maximum, minimum, step, total
from transforms.methodologies import energy
from transforms.methodologies.model import Model
from transforms.vocabulary.months import Floats

HEAT = "heat_displaced"
POWER = ("electricity_exported", energy.DISPLACED.name)


def heat_supplied(model: Model, efficiency: str) -> Expr:
    """GJ in each month, at the low bound. `efficiency` names the parameter that they will be divided by.

    The energy balance lets heat exceed the methane's energy, to allow for a poor old boiler. An efficiency below 1
    makes that allowance itself, so monitored heat is then at most the methane's energy, less the power made from it.
    """
    heat = model.sum(HEAT, "low")
    shared = "methane_to_power" if model.has("methane_to_heat", "methane_to_power") else "methane_produced"
    if not model.monitored or model.value(efficiency) >= 1 or not model.has("methane_to_heat", shared):
        return heat

    def logged(*channels: str) -> Floats:
        lows = (model.channels[key].low for each in channels for key in model.keys(each))
        return sum(lows, np.zeros(len(model.months)))

    left = np.maximum(0, logged(shared) * METHANE_GJ_PER_T - logged(*POWER) * GJ_PER_MWH)
    if (beyond := logged(HEAT) > logged("methane_to_heat") * METHANE_GJ_PER_T + left).any():
        first = model.months.month[beyond][0].astype("datetime64[D]").item()
        model.add(BEYOND_THE_METHANE.found("heat", count=int(beyond.sum()), first=first), HEAT)
    most = model.sum("methane_to_heat", "low") * METHANE_GJ_PER_T
    if model.has(shared):
        power = total(model.sum(each, "low") for each in POWER) * GJ_PER_MWH
        most += maximum(0, model.sum(shared, "low") * METHANE_GJ_PER_T - power)
    return step("heat_supplied", minimum(heat, most), "GJ", "Heat supplied, up to the energy in its methane")
