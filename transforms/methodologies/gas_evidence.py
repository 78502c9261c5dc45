"""What a site's power, heat and feed show about its methane, where a gas meter is missing or reads too little."""

from datetime import date

import numpy as np

from checks.balances import FEED_BALANCE, VENTED
from checks.ledgers import FEWEST_DAYS, GJ_PER_MWH, METHANE_GJ_PER_T, POWER
from transforms.equations.arrays import Arrays
from transforms.equations.expression import Expr, Operand, maximum, minimum, step, total
from transforms.methodologies.model import Model, Side
from transforms.vocabulary.channels import GENERATED
from transforms.vocabulary.decisions import day_shares
from transforms.vocabulary.findings import UNLIKELY, midnight
from transforms.vocabulary.months import Flags, Floats

HEAT = "heat_displaced"
# Policy: the share of the methane's energy that a modest plant delivers as power, and as power and heat together.
POWER_YIELD, ENERGY_YIELD = 0.3, 0.7
# Policy: a sound digester gives about half of its feed's potential, and under a quarter is in doubt.
USUAL_YIELD, LEAST_YIELD = 0.5, 0.25


def _power_gj(model: Model, side: Side) -> Expr:
    delivered = total(model.sum(each, side) for each in POWER)
    return (maximum(delivered, model.sum(GENERATED, side)) if model.has(GENERATED) else delivered) * GJ_PER_MWH


def used_for_energy(model: Model) -> Expr | None:
    """The t CH4 a month that power and heat show to be used, where their gas has no meter. None with no such record.

    Heat beside a metered engine shows nothing more, as it may be that engine's.
    """
    heat = model.has(HEAT) and not model.has("methane_to_heat")
    if model.has("methane_to_power") or not (heat or model.has(*POWER, GENERATED)):
        return None
    model.add(VENTED.found("by_energy", power=POWER_YIELD, energy=ENERGY_YIELD), "biogas_produced")
    power = _power_gj(model, "low")
    burnt = (
        maximum(power / POWER_YIELD, (power + model.sum(HEAT, "low")) / ENERGY_YIELD) if heat else power / POWER_YIELD
    )
    return step("methane_for_energy", burnt / METHANE_GJ_PER_T, "t CH4", "Methane that power and heat show to be used")


def _rejected(model: Model, key: str) -> Flags:
    """The months in which a channel was read, and earns nothing as its values are unlikely."""
    channel = model.channels[key]
    return (channel.low <= 0) & (channel.doubts.get((UNLIKELY, key), (0.0, 0.0))[0] > 0)


def at_least_for_energy(model: Model, methane: Expr) -> Expr:
    """Q in t CH4 a month, raised to the least that its power or heat needs where the energy balance rejected them.

    It rises no higher than the feed's recorded potential, since the energy's record may be the wrong one.
    """
    potential = next(
        (each.columns["potential_t"] for each in model.recorded if each.table == "methane_potential"), None
    )
    if not model.monitored or potential is None:
        return methane
    needs = []
    for name, channels, limit in (
        ("power", (*POWER, GENERATED), "power_efficiency"),
        ("heat", (HEAT,), "energy_ratio"),
    ):
        rejected = np.any([_rejected(model, key) for each in channels for key in model.keys(each)], axis=0)
        if rejected.any():
            made = _power_gj(model, "high") if name == "power" else model.sum(HEAT, "high")
            flag = model.schedule(
                f"{name}_rejected", rejected, "", "1 where the energy is more than its methane can give"
            )
            needs.append(flag * made / (model.site.threshold(limit) * METHANE_GJ_PER_T))
    if not needs:
        return methane
    needed = minimum(maximum(*needs) if len(needs) > 1 else needs[0], potential)
    return step("methane_charged", maximum(methane, needed), "t CH4", "Q, raised to what the power or heat needs")


def _best(model: Model, value: Expr) -> Floats:
    """A monthly expression on the best estimates."""
    given = {
        name: (model.channels[each.key].best if each.key else each.values)[:, np.newaxis]
        for name, each in model.inputs.items()
    }
    given |= {name: np.full((1, 1), used.value or 0.0) for name, used in model.used.items()}
    return np.broadcast_to(Arrays(given, model.months.year).of(value)[:, 0], len(model.months))


def report_little_methane(model: Model, potential: Expr, charge: Operand) -> None:
    """An open point for each year whose metered methane is implausibly small beside its feed's `potential`, in t CH4.

    `charge` is the t CO2e that are deducted for each t of methane produced, which a low meter would spare.
    """
    if not model.monitored:
        return
    months, metered = model.months, model.sum("methane_produced", "high")
    meters = ("biogas_produced", "methane_produced", *model.keys("biogas_produced"), *model.keys("methane_produced"))
    accepts = (each for each in model.site.decisions if each.action == "accept" and any(map(each.concerns, meters)))
    days, index = months.total((1 - day_shares(accepts, months)) * model.counted), months.year - months.year[0]
    most, made, spared = (
        np.bincount(index, _best(model, each) * days / months.days)
        for each in (potential, metered, (potential * USUAL_YIELD - metered) * charge)
    )
    for own in np.flatnonzero((made < most * LEAST_YIELD) & (np.bincount(index, days) >= FEWEST_DAYS)):
        year, tonnes = int(months.year[0] + own), {"most": float(most[own]), "made": float(made[own])}
        finding = FEED_BALANCE.found("little_methane", year=year, tco2e=float(spared[own]), **tonnes)
        model.add(finding.during(midnight(date(year, 1, 1)), midnight(date(year + 1, 1, 1))), "methane_produced")
