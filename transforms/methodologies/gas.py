"""Terms for the methane that is made, lost and burnt, which the methodologies share."""

from collections.abc import Sequence

from checks import burning
from checks.balances import MOST_TOLERANCE
from checks.methods import DEFAULT_USED, NO_GAS_METER
from transforms.equations.expression import Expr, Grain, Operand, maximum, minimum, step, total, year_total
from transforms.methodologies import flaring, gas_evidence, stacks
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import USES, key_of

SENT = tuple(f"methane_to_{use}" for use in USES)
COLLECTED = (*SENT, "methane_exported")
BALANCE_MADE, BALANCE_USED = "balance_produced", "balance_used"  # t of methane, as measured
TONNES_PER_MG = 1e-9
FLARE = flaring.PARAMETERS


def methane_sent(model: Model, side: Side) -> Expr:
    sent = total(model.sum(channel, side) for channel in SENT)
    return step(f"methane_sent_{side}", sent, "t CH4", step_title("step.methane_sent", side=side))


def digester_leak(model: Model, methane: Expr) -> Expr:
    leak = model.gwp() * methane * model.parameter("digester_leak_fraction")
    return model.term("project", "digester_leak", leak, "Methane that leaks from the digester")


def record_potential(model: Model, methane: Expr) -> None:
    """Keep the most methane that the feed could give, for the check on the gas meters."""
    most = step("most_methane", methane, "t CH4", "Most methane that the digester's feed could give")
    model.record("methane_potential", {}, potential_t=most)


def vented(model: Model) -> None:
    """Project `vented`: a year's methane that no meter shows to be used, beyond the leak and the meters' tolerance.

    It is this product's policy, for a methodology that credits its feed whatever becomes of the gas.
    """
    if not model.has(BALANCE_USED):
        return
    tolerance = minimum(model.parameter("balance_tolerance"), MOST_TOLERANCE)
    unused = model.read(BALANCE_MADE, "high") * (1 - tolerance) - model.read(BALANCE_USED, "low")
    if model.methodology.charges_unmetered_gas and (burnt := gas_evidence.used_for_energy(model)) is not None:
        # A month's energy shows no more gas than that month had left.
        unused = unused - minimum(burnt, maximum(0, model.read(BALANCE_MADE, "high") - model.read(BALANCE_USED, "low")))
    unused = model.gwp() * year_total(step("methane_unused", unused, "t CH4", "Methane that no meter shows to be used"))
    if (leak := model.terms.get(("project", "digester_leak"))) is not None:
        unused = unused - year_total(leak)
    model.term("project", "vented", maximum(0, unused), "Methane released, beyond the leak")


def flare(model: Model, title: str = "Methane that the flare leaves unburnt") -> None:
    """Project `flare`: Σ methane to flare × (1 − η) × GWP. The sum over hours or minutes arrives as a channel."""
    if not model.has("methane_to_flare"):
        return model.omit("flaring", "biogas_to_flare") if model.monitored else None
    if model.monitored:
        for name in model.methodology.flare_rules.constants:
            _flare_constant(model, name)
        unburnt = model.sum(flaring.UNBURNT_IN_FLARE, "high")
    else:
        unburnt = total(planned_unburnt(model, label) for label in model.labels("methane_to_flare"))
    model.term("project", "flare", model.gwp() * unburnt, title)
    return None


def _flare_constant(model: Model, name: str) -> Expr:
    return model.constant(name, model.methodology.defaults[name], model.methodology.flare_rules.constants[name])


def planned_unburnt(model: Model, label: str) -> Expr:
    """A plan has no hours, so its flare is taken to work as it should."""
    return model.read(key_of("methane_to_flare", label), "high") * (1 - working_efficiency(model, label))


def working_efficiency(model: Model, label: str) -> Operand:
    """η of a flare that works as it should: the default of its type, 0 with no type, or what a plan declares."""
    own, kind, low = (
        key_of(name, label) if model.given(key_of(name, label)) else name
        for name in ("flare_efficiency", "flare_type", flaring.LOW_HEIGHT)
    )
    if model.given(own) and not model.monitored:
        return model.parameter(own)
    if model.given(kind):
        efficiency = _flare_constant(model, f"{model.choice(kind)}_flare_efficiency")
        may_be_low = model.methodology.flare_rules.low_height and model.choice(kind) == "enclosed"
        if may_be_low and model.choice(low, "true", source="CDM TOOL06 v4, paragraph 23") == "true":
            efficiency = efficiency - _flare_constant(model, "low_flare_deduction")
        return efficiency
    if not model.monitored:
        model.add(burning.FLARE.found("planned_without_type", key=key_of("flare_type", label)), "methane_to_flare")
    return 0


def flare_by_policy(model: Model) -> None:
    """For a publication with no flare term, which credits the waste whatever becomes of its gas."""
    if model.has("methane_to_flare"):
        model.add(DEFAULT_USED.found("flare_by_policy", "info", methodology=model.site.methodology), "methane_to_flare")
        model.apply("flaring")


def idle_burners(model: Model, idle_engine: Expr | None = None) -> list[Expr]:
    """t CO2e sent to engines and boilers that were not shown to run. Of two meters on one burner, the larger counts.

    `idle_engine` is the t CH4 that another record than its run signal shows the engine not to have burnt.
    """
    meters: dict[str, list[Expr]] = {} if idle_engine is None else {"power_running": [idle_engine]}
    for burner in model.methodology.burners.values():
        if model.has(burner.unburnt):
            meters.setdefault(burner.running, []).append(model.sum(burner.unburnt, "high"))
    return [model.gwp() * (each[0] if len(each) == 1 else maximum(*each)) for each in meters.values()]


def burners(model: Model, idle_engine: Expr | None = None) -> None:
    """Project `stack`, for a methodology that does not sample stack gas. See `idle_burners` for `idle_engine`."""
    if parts := idle_burners(model, idle_engine):
        model.term("project", "stack", total(parts), "Methane sent to engines and boilers that were not running")


def stack(model: Model, *, n2o: bool = False, expected: bool = False) -> None:
    """Project `stack`: gas volume × concentration × GWP, for each stack, and gas sent to idle burners."""
    parts = idle_burners(model)
    if model.has("stack_ch4") or (n2o and model.has("stack_n2o")):
        model.require("stack_gas", "combustion_air")
    for label, volume in stacks.volumes(model).items():
        parts.append(model.gwp() * volume * model.matching("stack_ch4", label, "high") * TONNES_PER_MG)
        if n2o:
            parts.append(model.gwp("N2O") * volume * model.matching("stack_n2o", label, "high") * TONNES_PER_MG)
    if parts:
        model.term("project", "stack", total(parts), "Greenhouse gas that leaves engines and boilers unburnt")
    if expected and not model.has("stack_gas", "combustion_air"):
        model.omit("stack_gas", "stack_gas")


def cap_by_measured_methane(
    model: Model,
    claimed: Expr,
    *lost: Expr,
    title: str = "Methane claimed beyond that which was measured",
    unmetered: Expr | None = None,
) -> None:
    """A year may claim no more methane than was sent to be burnt, beside what is already deducted as lost.

    `unmetered` is a month's t CH4 that is shown to have been destroyed, though no gas meter reads it.
    """
    if not model.monitored:
        return
    burnt = [methane_sent(model, "low")] if model.has(*SENT) else []
    burnt += [] if unmetered is None else [unmetered]
    if not burnt:
        model.add(NO_GAS_METER.found("none", "error"))
    cap_at(model, claimed, lost, burnt, title)


def cap_at(model: Model, claimed: Expr, lost: Sequence[Expr], burnt: Sequence[Expr], title: str) -> None:
    """Cap `measured_methane`: a year's `claimed` t CO2e, beyond the t CO2e `lost` and the t CH4 `burnt`."""
    unproven = year_total(claimed) - total(each if each.grain == Grain.YEAR else year_total(each) for each in lost)
    for methane in burnt:
        unproven = unproven - model.gwp() * year_total(methane)
    model.term("cap", "measured_methane", maximum(0, unproven), title)
