"""Tonnes of waste and of residue by type: weighed by type, or weighed mixed and split by sorting samples."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from checks.methods import DEFAULT_USED, MIXED_AND_SORTED
from transforms.equations.expression import Expr, Operand, maximum, step, total
from transforms.methodologies import earlier_waste
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.channels import Channel, Sampling
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import named
from transforms.vocabulary.months import Floats

DEGRADABLE = ("food", "garden", "paper", "textiles", "wood")
TYPES = (*DEGRADABLE, "inert")
UNCLEAR = "unclear"
LABELS = (*TYPES, UNCLEAR)
ROUNDING = 0.01  # shares that are written to whole percents can miss 1 by about this
METHANE_PER_DOC = 0.5 * 0.5 * 16 / 12  # IPCC 2006 vol 5: DOCf, the share of methane in the gas, and CH4 per C
SORTING = Sampling(4, "AM0025 v10", 0.95, 0.2)
WASTE = Channel("waste", "amount", "t", "Waste kept out of the landfill: mixed, or by type", labels=LABELS, mixed=True)
WASTE_SHARE = Channel(
    "waste_share", "sample", "fraction", "A type's share of mixed waste", 0, 1, LABELS, True, SORTING, share=True
)
RESIDUE = Channel(
    "residue",
    "amount",
    "t",
    "Residue that leaves the digester: mixed, or by type",
    labels=LABELS,
    mixed=True,
    deducted=True,
)
RESIDUE_SHARE = replace(WASTE_SHARE, name="residue_share", description="A type's share of mixed residue")


def warn_of_overlap(model: Model, stream: str) -> None:
    if stream in model.channels and len(model.keys(stream)) > 1:
        model.add(MIXED_AND_SORTED.found("separate_loads", keys=model.keys(stream), stream=stream), stream)


def _by_type(model: Model, stream: str, side: Side) -> dict[str, Expr]:
    """Equation 12 of the Can Tho design document, with the loads that were weighed or declared by type."""
    warn_of_overlap(model, stream)
    found = {kind: model.read(f"{stream}.{kind}", side) for kind in model.labels(stream) if kind}
    found |= {kind: tonnes + found.get(kind, 0) for kind, tonnes in earlier_waste.by_type(model, stream, side).items()}
    if stream not in model.channels:
        return found
    if not model.has(f"{stream}_share"):
        case = "methods.no_logged_make_up" if model.monitored else "methods.no_planned_make_up"
        raise model.site.refusal(
            f"{stream}_share", case, name=channel_name(stream), stream=stream, choices=list(LABELS)
        )
    shares = {kind: model.read(f"{stream}_share.{kind}", side) for kind in model.labels(f"{stream}_share")}
    mixed = model.read(stream, side)
    if side == "low":
        mixed = mixed / _at_least_whole(model, total(shares.values()))
    return found | {kind: mixed * share + found.get(kind, 0) for kind, share in shares.items()}


def _sorted_share(model: Model, stream: str) -> Floats:
    """The sum of the shares' best estimates. It does not move with their bounds, so doubt cannot gain from it."""
    return np.asarray(np.sum([model.channels[key].best for key in model.keys(f"{stream}_share")], axis=0))


def _sorted_schedule(model: Model, stream: str) -> Expr:
    title, source = step_title("step.sum_of_shares", stream=stream), step_title("step.shares_source", stream=stream)
    return model.schedule(f"{stream}_sorted", _sorted_share(model, stream), "fraction", title, source)


def _at_least_whole(model: Model, low_shares: Expr) -> Expr:
    """What shares are divided by, so that a sum above 1 makes no waste."""
    divisor = maximum(1, low_shares, _sorted_schedule(model, "waste"))
    return step("waste_share_divisor", divisor, "", "The sum of the shares, where that is above 1")


def kept_from_landfill(model: Model) -> dict[str, Expr]:
    """At the low bound. What the shares leave over earns nothing."""
    model.require("waste")
    return _by_type(model, "waste", "low")


def residue(model: Model) -> dict[str, Expr]:
    """At the high bound. What the shares leave over is of no clear type."""
    earlier_waste.require_residue(model)
    found = _by_type(model, "residue", "high")
    if "residue" in model.channels and (least := _sorted_share(model, "residue").min()) < 1 - 1e-9:
        rest = model.read("residue", "high") * maximum(0, 1 - _sorted_schedule(model, "residue"))
        found[UNCLEAR] = rest + found.get(UNCLEAR, 0)
        if least < 1 - ROUNDING:
            model.add(
                DEFAULT_USED.found("residue_shares", basis=named("of_basis", model.basis), total=float(least)),
                "residue_share",
            )
    return found


def methane_potential(model: Model) -> Expr:
    """The most methane that the waste can give, in t: tonnes × DOC × 0.5 × 0.5 × 16/12, on the high bounds.

    DOC is IPCC's under every methodology. Waste that is not sorted, or of no clear type, is taken as food.
    """
    column = f"doc_{model.site.word('waste_basis') or 'wet'}"
    table = model.methodology.factor_set.degradable_carbon
    doc = {kind: factors.factor(table, column, "", waste=kind).value for kind in DEGRADABLE} | {"inert": 0.0}
    return carbon(model, doc, doc["food"]) * METHANE_PER_DOC


def carbon(model: Model, doc: Mapping[str, Operand], otherwise: Operand) -> Expr:
    """t of degradable carbon in the waste, on the high bounds. What is of no type in `doc` has the DOC `otherwise`."""
    parts = [model.read(f"waste.{kind}", "high") * doc.get(kind, otherwise) for kind in model.labels("waste") if kind]
    if "waste" in model.channels:
        shares = {
            kind: model.read(f"waste_share.{kind}", "high") for kind in model.labels("waste_share") if kind in doc
        }
        sorted_carbon = total(share * doc[kind] for kind, share in shares.items())
        parts.append(model.read("waste", "high") * (sorted_carbon + maximum(0, 1 - total(shares.values())) * otherwise))
    return total(parts)
