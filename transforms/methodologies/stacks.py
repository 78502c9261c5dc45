"""The volume of stack gas: as metered, or as the sum of the biogas and the air that go in (AM0025 v10)."""

from transforms.equations.expression import Expr, maximum, step, total
from transforms.methodologies.model import Model
from transforms.vocabulary.channels import METHANE_T_PER_NM3, key_of
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message

METERED, AIR = "stack_gas", "combustion_air"
BURNERS = ("power", "heat")
LEAST_AIR = 2 / 0.21  # Nm3 that burn 1 Nm3 of methane: two of oxygen, which is 21% of air


def volumes(model: Model) -> dict[str, Expr]:
    """Nm3 of stack gas at its high bound, by the label of each stack. Known both ways, it is the larger."""
    found = {label: model.matching(METERED, label, "high") for label in model.labels(METERED)}
    for label in model.labels(AIR):
        summed = _gas_and_air(model, label)
        found[label] = maximum(found[label], summed) if label in found else summed
    return found


def _gas_and_air(model: Model, label: str) -> Expr:
    """Air goes with the gas of the same label; with no label, with all the gas that no other air goes with."""

    def inlets(gas: str) -> list[Expr]:
        others = {*model.labels(AIR)} - {""}
        return [
            model.read(key_of(channel, each), "high")
            for channel in (f"{gas}_to_{use}" for use in BURNERS)
            for each in model.labels(channel)
            if each == label or (not label and each not in others)
        ]

    key = key_of(AIR, label)
    if not inlets("biogas"):
        names = [channel_name(key_of(f"biogas_to_{use}", label), typed=True) for use in BURNERS]
        raise model.site.refusal(key, "methods.air_without_gas", name=channel_name(key, typed=True), names=names)
    air = maximum(model.read(key, "high"), total(inlets("methane")) / METHANE_T_PER_NM3 * LEAST_AIR)
    title = Message("step.gas_and_air", name=channel_name(key))
    return step(key_of("gas_and_air", label), total(inlets("biogas")) + air, "Nm3", title)
