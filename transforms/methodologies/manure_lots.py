"""The manure that reaches a digester under AMS-III.D v21, class by class, and what it would have emitted.

A class is one kind of animal on one farm, so a central plant has classes for each of its farms.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from transforms.equations.expression import Expr, Operand, maximum, minimum, step, total
from transforms.methodologies import herd, manure, treatment
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import Channel, Sampling, key_of
from transforms.vocabulary.parameters import Parameter

YEARLY_90_10 = Sampling(1, "AMS-III.D v21", 0.9, 0.1, steady=True)
DRY = Channel("dry_manure", "amount", "t", "Dry matter of the manure treated, by class", needs_label=True)
WET = Channel(
    "wet_manure", "amount", "t", "Manure treated, as weighed, by class", needs_label=True, density="manure_density"
)
DRY_MATTER = Channel(
    "manure_dry_matter", "sample", "fraction", "Dry matter in wet_manure, by class", highest=1,
    sampling=YEARLY_90_10, likely=(0.002, 0.9), slip="percent",
)  # fmt: skip
SOLIDS = Channel(
    "specific_solids", "sample", "fraction", "Volatile solids in the manure's dry matter, by class", highest=1,
    sampling=YEARLY_90_10, likely=(0.3, 0.95), slip="percent",
)  # fmt: skip
CHANNELS = (DRY, WET, DRY_MATTER, SOLIDS, replace(herd.WEIGHT, sampling=replace(YEARLY_90_10, steady=False)))
CLOSED_STAGES = tuple(stage for stage, system in treatment.SYSTEM_OF_STAGE.items() if system == treatment.DIGESTER)
OLD_STAGES = tuple(stage for stage in treatment.STAGES if stage not in CLOSED_STAGES)
FARM_SYSTEM = Parameter(
    "farm_system", "", "Where one class's manure went before, in place of baseline_system",
    kind="choice", choices=manure.SYSTEMS, labels=None,
)  # fmt: skip
_STAGE = {each.name: each for each in treatment.PARAMETERS}
PARAMETERS = (
    FARM_SYSTEM,
    Parameter("manure_density", "t/m3", "Density of manure that is measured by volume", 0.1, 2, labels=None),
    replace(_STAGE["baseline_stages"], choices=OLD_STAGES),
    replace(_STAGE["baseline_vs_removed"], labels=OLD_STAGES),
    replace(_STAGE["project_stages"], choices=CLOSED_STAGES),
    replace(_STAGE["project_vs_removed"], labels=CLOSED_STAGES),
)


@dataclass(frozen=True)
class WeighedManure(herd.Animal):
    """One class under paragraph 17(b), whose manure is weighed and analysed."""

    def methane_potential(self, side: Side, days: Expr | None = None) -> Expr:
        """P of equations 5 and 8: dry manure × specific VS × B0 × density, in t CH4. No `days` enter it."""
        model = self.model
        if self.key(DRY.name) in model.channels:
            dry = model.read(self.key(DRY.name), side)
        else:
            dry = model.read(self.key(WET.name), side) * model.matching(DRY_MATTER.name, self.label, side)
        solids_kg = dry * herd.KG_PER_T * model.matching(SOLIDS.name, self.label, side)
        density = model.constant("methane_density", model.methodology.defaults["methane_density"], "Density of methane")
        title = step_title("step.potential_of", label=self.label, side=side)
        return step(self.key(f"potential_{side}"), solids_kg * self.b0() * density, "t CH4", title)


def classes(model: Model) -> list[herd.Animal]:
    """The site's classes, by one option of paragraph 17. Both at once could count the same manure twice."""
    herd.require_classes(model, FARM_SYSTEM.name)
    counted = [*model.keys(herd.ANIMALS.name), *model.keys(herd.PRODUCED.name)]
    weighed = [*model.keys(DRY.name), *model.keys(WET.name)]
    if not weighed:
        if not counted:
            model.require(herd.ANIMALS.name, DRY.name, WET.name)
        return herd.animals(model)
    if counted:
        raise model.site.refusal(weighed[0], "manure.both_options", weighed=weighed, counted=counted)
    for label in sorted({*model.labels(DRY.name)} & {*model.labels(WET.name)}):
        raise model.site.refusal(key_of(WET.name, label), "manure.wet_and_dry", label=label)
    for name in (*herd.BY_CLASS, SOLIDS.name, DRY_MATTER.name):
        herd.require_classes(model, name)
    kinds = herd.of_classes(model, [*model.labels(DRY.name), *model.labels(WET.name)])
    return [WeighedManure(model, each.label, each.ipcc_type, each.region) for each in kinds]


@dataclass(frozen=True)
class OldSystem:
    """Where some classes' manure went before: systems side by side with their `shares`, or `stages` in sequence."""

    model: Model
    classes: Sequence[herd.Animal]
    shares: dict[str, Operand]
    stages: tuple[str, ...] = ()
    own: str = ""  # the one system of classes that do not share the site's

    def mcf(self, side: Side) -> Expr:
        """Σ MCF × MS% of equations 1 and 5; or, by paragraph 18(e), Σ MCF × the volatile solids left for each stage."""
        model = self.model
        if self.own:
            return manure.system_mcf(model, self.own, side)
        if not self.stages:
            return manure.baseline_mcf(model, self.shares, side)
        converted = total(
            manure.system_mcf(model, treatment.SYSTEM_OF_STAGE[stage], side)
            * treatment.remaining(model, "baseline", "vs", self.stages[:position])
            for position, stage in enumerate(self.stages)
        )
        # The appendix's reductions and IPCC's factors can add up to more methane than the manure holds.
        return step(
            f"baseline_mcf_{side}", minimum(converted, 1), "fraction", step_title("step.baseline_mcf", side=side)
        )

    def storage_mcf(self) -> Expr:
        """The MCF of a store of no declared kind: the old system's, or the highest of its stages'."""
        if not self.stages:
            return self.mcf("high")
        each = [manure.system_mcf(self.model, system, "high") for system in self.shares]
        return maximum(*each) if len(each) > 1 else each[0]


def old_systems(model: Model, lots: Sequence[herd.Animal]) -> list[OldSystem]:
    """The classes, grouped by their baseline: `farm_system`, else the site's `baseline_stages` or `baseline_system`."""
    by_system: dict[str, list[herd.Animal]] = {}
    for each in lots:
        key = each.key(FARM_SYSTEM.name)
        by_system.setdefault(model.choice(key) if model.given(key) else "", []).append(each)
    return [
        OldSystem(model, group, {system: 1}, own=system) if system else _of_the_site(model, group)
        for system, group in by_system.items()
    ]


def _of_the_site(model: Model, group: list[herd.Animal]) -> OldSystem:
    stages = model.site.words("baseline_stages")
    if not stages:
        return OldSystem(model, group, manure.baseline_shares(model))
    if model.given("baseline_system") or model.given_labels("baseline_system"):
        raise model.site.refusal("parameters.baseline_stages", "manure.stages_and_system")
    return OldSystem(model, group, {treatment.SYSTEM_OF_STAGE[stage]: 1 for stage in stages}, stages)


def through_stages(model: Model, potential: Expr) -> Expr:
    """The t CH4 of potential that enters each of the project's stages, summed, as equation 7 charges each stage."""
    stages = model.site.words("project_stages")
    if len(stages) < 2:
        return potential
    return potential * total(treatment.remaining(model, "project", "vs", stages[:at]) for at in range(len(stages)))
