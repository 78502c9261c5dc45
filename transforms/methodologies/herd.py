"""A herd's volatile solids and nitrogen, from which every manure methodology starts."""

from dataclasses import dataclass, replace

from transforms.equations.expression import NEGLIGIBLE, Expr, maximum, step, total
from transforms.methodologies.factor_sets import IPCC_2006
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.channels import Channel, key_of
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.parameters import Parameter
from transforms.vocabulary.problems import quoted, suggest

ANIMAL_TABLE, NITROGEN_TABLE = IPCC_2006.animals, IPCC_2006.nitrogen
TYPES, REGIONS = factors.names(ANIMAL_TABLE, "animal"), factors.names(ANIMAL_TABLE, "region")
KG_PER_T = 1000
FEED_SOURCE = "AMS-III.D v16 and ACM0010 v3: volatile solids from feed"
FAMILIES = {"market_swine": "swine", "breeding_swine": "swine", "layers": "poultry", "broilers": "poultry"}
URINARY_ENERGY = {"swine": 0.02, "other": 0.04}


def by_class(name: str, unit: str, description: str, lowest: float = 0, highest: float = 1) -> Parameter:
    return Parameter(name, unit, description, lowest, highest, labels=None)


ANIMALS = Channel(
    "animals",
    "level",
    "head",
    "Animals present, by class",
    needs_label=True,
    gap_rule="lapsing",
    spikes=True,
    likely=(0.0, 1e7),
)
WEIGHT = Channel(
    "animal_weight",
    "level",
    "kg",
    "Average live weight, by class. Default: IPCC's",
    highest=2000,
    gap_rule="lapsing",
    likely=(0.03, 1500.0),
    likely_by_type=(  # policy: from a group of weaners or calves to one of the heaviest breeds
        ("market_swine", 4.0, 160.0),
        ("breeding_swine", 20.0, 350.0),
        ("dairy", 60.0, 900.0),
        ("other_cattle", 40.0, 1000.0),
        ("buffalo", 40.0, 1000.0),
        ("poultry", 0.03, 8.0),
        ("layers", 0.03, 4.0),
        ("broilers", 0.03, 4.5),
        ("goats", 5.0, 100.0),
        ("sheep", 5.0, 120.0),
    ),
    slip="mass",
    spikes=True,
    steady_within=2.0,
)
PRODUCED = Channel("animals_produced", "amount", "head", "Animals raised, in place of a head count", needs_label=True)
DAYS_ALIVE = by_class("days_alive", "day", "Days that each of animals_produced spends on the farm", highest=366)
NITROGEN_RATE = by_class("nitrogen_rate", "kg/(t*day)", "Nitrogen excreted per unit of live weight", highest=3)
PARAMETERS = (
    Parameter("animal_type", "", "IPCC type of a class of your own", kind="choice", choices=TYPES, labels=None),
    Parameter(
        "animal_region", "", "Region of a class's IPCC defaults. Default: Asia", 0, 0, "choice", REGIONS, labels=None
    ),
    by_class("manure_b0", "m3/kg", "Most methane that volatile solids can give", highest=0.7),
    by_class("volatile_solids", "kg/day", "National figure for a head's volatile solids, not scaled by weight", 0, 20),
    by_class("gross_energy", "MJ/day", "Energy in a head's feed, to work volatile solids from", highest=1000),
    by_class("digestibility", "fraction", "Share of the feed's energy that is digested"),
    by_class("urinary_energy", "fraction", "Share of the feed's energy lost in urine. Default: 0.04; swine 0.02"),
    by_class("ash", "fraction", "Ash in the dry matter"),
    Parameter("feed_energy_density", "MJ/kg", "Energy in the feed's dry matter", 5, 40),
)
BY_CLASS = (*(each.name for each in PARAMETERS if each.labels is None), DAYS_ALIVE.name, NITROGEN_RATE.name)


def within_percent(table: str, column: str, percent_column: str, unit: str, **match: str) -> Factor:
    """A factor whose table gives its range as ± a percentage."""
    found, percent = factors.factor(table, column, unit, **match), (factors.row(table, **match) or {})[percent_column]
    if not percent:
        return found
    margin = found.value * float(percent) / 100
    return Factor(found.value, unit, found.source, found.value - margin, found.value + margin)


@dataclass(frozen=True)
class Animal:
    """One class of animal at one site."""

    model: Model
    label: str
    ipcc_type: str
    region: str
    productivity: str = ""  # high or low, where the factor set tells them apart

    @property
    def family(self) -> str:
        """Its row in the IPCC tables that do not tell kinds of swine, or of poultry, apart."""
        return FAMILIES.get(self.ipcc_type, self.ipcc_type)

    def key(self, name: str) -> str:
        return key_of(name, self.label)

    def ipcc(self, column: str, percent_column: str, unit: str) -> Factor:
        match = {"animal": self.ipcc_type, "region": self.region}
        match |= {"productivity": self.productivity} if self.productivity else {}
        return within_percent(self.model.methodology.factor_set.animals, column, percent_column, unit, **match)

    def head(self, side: Side) -> Expr:
        model = self.model
        if self.key("animals") in model.channels:
            return model.read(self.key("animals"), side)
        alive = model.parameter(
            self.key("days_alive"), needed_for=channel_name(self.key("animals_produced"), typed=True)
        )
        present = model.read(self.key("animals_produced"), side) * alive / maximum(model.days(), NEGLIGIBLE)
        return step(self.key(f"head_{side}"), present, "head", step_title("step.head", label=self.label, side=side))

    def default_weight(self) -> Expr:
        """kg a head. Where IPCC gives two, that of low productivity (AMS-III.R v5, table 2)."""
        weight = replace(self, productivity=self.productivity and "low").ipcc("mass_kg", "mass_unc_pct", "kg")
        return self.model.constant(self.key("default_weight"), weight, f"IPCC's live weight ({self.label})")

    @property
    def weighed(self) -> bool:
        return not self.model.channels.keys().isdisjoint((self.key("animal_weight"), "animal_weight"))

    def weight(self, side: Side) -> Expr:
        return self.model.matching("animal_weight", self.label, side) if self.weighed else self.default_weight()

    def volatile_solids(self, side: Side) -> Expr:
        """kg a head a day: a national figure, or from feed, or IPCC's default scaled by weight."""
        if self.productivity:
            return self._from_rate(side)
        model, national, feed = self.model, self.key("volatile_solids"), self.key("gross_energy")
        if model.given(national) and model.given(feed):
            raise model.site.refusal(f"parameters.{national}", "methods.solids_twice", national=national, feed=feed)
        default = self.ipcc("vs_kg_per_head_day", "vs_unc_pct", "kg/day")
        if model.given(national):
            return model.parameter(national, range_of=default)
        if model.given(feed):
            return self._from_feed()
        solids = model.constant(self.key("default_vs"), default, f"IPCC's volatile solids per head ({self.label})")
        if not self.weighed:
            return solids
        scaled = solids * self.weight(side) / self.default_weight()
        return step(self.key(f"vs_{side}"), scaled, "kg/day", step_title("step.solids", label=self.label, side=side))

    def _from_rate(self, side: Side) -> Expr:
        """kg a head a day: weight / 1000 × IPCC 2019's rate for each tonne of animal."""
        rate, title = (
            self.ipcc("vs_kg_per_t_day", "vs_unc_pct", "kg/(t*day)"),
            step_title("step.vs_rate", label=self.label),
        )
        solids = self.weight(side) / KG_PER_T * self.model.constant(self.key("vs_rate"), rate, title)
        return step(self.key(f"vs_{side}"), solids, "kg/day", step_title("step.solids", label=self.label, side=side))

    def _from_feed(self) -> Expr:
        model, feed = self.model, self.key("gross_energy")
        usual = Factor(URINARY_ENERGY.get(self.family, URINARY_ENERGY["other"]), "fraction", FEED_SOURCE)
        energy, urinary = model.parameter(feed), model.parameter(self.key("urinary_energy"), usual)
        digested, ash = (model.parameter(self.key(name), needed_for=feed) for name in ("digestibility", "ash"))
        solids = (energy * (1 - digested) + urinary * energy) * (1 - ash) / model.parameter("feed_energy_density")
        return step(self.key("vs"), solids, "kg/day", step_title("step.solids_from_feed", label=self.label))

    def b0(self) -> Expr:
        """m3 CH4 a kg of volatile solids: IPCC's, or the site's own where the methodology takes one."""
        model, name, default = self.model, self.key("manure_b0"), self.ipcc("b0_m3_per_kg_vs", "b0_unc_pct", "m3/kg")
        if "manure_b0" in model.methodology.parameter:
            return model.parameter(name, default)
        return model.constant(name, default, step_title("step.default_b0", label=self.label))

    def methane_potential(self, side: Side, days: Expr | None = None) -> Expr:
        """P = head × VS × B0 × days × density, in t CH4. `days` are by default those on which the plant ran."""
        model, b0 = self.model, self.b0()
        density = model.constant("methane_density", model.methodology.defaults["methane_density"], "Density of methane")
        methane = (
            self.head(side)
            * self.volatile_solids(side)
            * b0
            * (operating_days(model) if days is None else days)
            * density
        )
        title = step_title("step.potential_of", label=self.label, side=side)
        return step(self.key(f"potential_{side}"), methane, "t CH4", title)

    def nitrogen(self, side: Side) -> Expr:
        """X = head × N rate × weight / 1000 × days, in kg N."""
        match = {"animal": self.ipcc_type, "region": self.region}
        table = self.model.methodology.factor_set.nitrogen
        default = within_percent(table, "kg_n_per_1000kg_day", "unc_pct", NITROGEN_RATE.unit, **match)
        rate = self.model.parameter(self.key("nitrogen_rate"), default)
        excreted = self.head(side) * rate * self.weight(side) / KG_PER_T * operating_days(self.model)
        return step(
            self.key(f"nitrogen_{side}"), excreted, "kg N", step_title("step.nitrogen_of", label=self.label, side=side)
        )


def animals(model: Model) -> list[Animal]:
    """The site's classes of animal. A weight or parameter for a class that is not there is a slip, and is refused."""
    if PRODUCED not in model.methodology.channels or not model.has(PRODUCED.name):
        model.require("animals")
    counted, produced = model.labels("animals"), model.labels(PRODUCED.name) * (PRODUCED in model.methodology.channels)
    for label in sorted({*counted} & {*produced}):
        raise model.site.refusal(f"animals_produced.{label}", "methods.animals_twice", label=label)
    herd = of_classes(model, [*counted, *produced])
    for label in filter(None, model.labels("animal_weight")):
        _require_class(model, f"animal_weight.{label}", label, [each.label for each in herd])
    for name in BY_CLASS:
        require_classes(model, name)
    return herd


def of_classes(model: Model, labels: list[str]) -> list[Animal]:
    """The classes with these labels, in order, each with its IPCC type and region."""
    return [_animal(model, label) for label in sorted(labels)]


def require_classes(model: Model, parameter: str) -> None:
    """Each label of a parameter, or of the channel with its name, is a class on one basis or the other."""
    declared = [(each.channel.name, each.label) for each in model.site.plan]
    declared += [(each.channel.name, each.label) for source in model.site.sources for each in source.mappings]
    known = sorted(
        {label for channel, label in declared if channel in (ANIMALS.name, PRODUCED.name, *model.methodology.feed)}
    )
    for label in filter(None, model.labels(parameter)):
        _require_class(model, f"{parameter}.{label}", label, known)
    for label in model.given_labels(parameter):
        _require_class(model, f"parameters.{parameter}.{label}", label, known)


def _require_class(model: Model, key: str, label: str, known: list[str]) -> None:
    if label not in known:
        raise model.site.refusal(key, "methods.no_such_class", label=quoted(label), choices=suggest(label, known))


def _animal(model: Model, label: str) -> Animal:
    mapped, origin = f"animal_type.{label}", f"animal_region.{label}"
    table = model.methodology.factor_set.animals
    types = factors.names(table, "animal")
    if label not in types and not model.given(mapped):
        raise model.site.refusal(
            f"animals.{label}", "methods.unknown_animal", label=quoted(label), choices=suggest(label, types), key=mapped
        )
    ipcc_type = model.choice(mapped) if model.given(mapped) else label
    region = model.choice(origin) if model.given(origin) else "Asia"
    if factors.row(table, animal=ipcc_type, region=region) is None:
        regions = [each for each in factors.names(table, "region") if factors.row(table, animal=ipcc_type, region=each)]
        choices = suggest(region, regions)
        raise model.site.refusal(
            f"parameters.{origin}", "methods.no_regional_default", animal=ipcc_type, region=region, choices=choices
        )
    if not model.methodology.factor_set.by_productivity:
        return Animal(model, label, ipcc_type, region)
    own = key_of("productivity", label)
    return Animal(model, label, ipcc_type, region, model.choice(own if model.given(own) else "productivity"))


def operating_days(model: Model) -> Expr:
    if not model.stopped.any():
        return model.days()
    idle = model.daily("days_stopped", model.stopped, "day", "Days on which the plant did not run", "site.toml")
    return step("operating_days", model.days() - idle, "day", "Days on which the plant ran")


def methane_potential(herd: list[Animal], side: Side) -> Expr:
    """P over all animals."""
    methane = total(each.methane_potential(side) for each in herd)
    return step(f"methane_potential_{side}", methane, "t CH4", step_title("step.potential", side=side))


def nitrogen(herd: list[Animal], side: Side) -> Expr:
    excreted = total(each.nitrogen(side) for each in herd)
    return step(f"nitrogen_{side}", excreted, "kg N", step_title("step.nitrogen", side=side))
