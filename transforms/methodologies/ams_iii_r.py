"""AMS-III.R v5: methane recovered from manure at households and small farms. Numbers are those of its equations.

One site is a group of digesters. Its herd is that of the mean household.
"""

from dataclasses import replace

import numpy as np

from checks.methods import DEFAULT_USED, OMITTED_DEDUCTION
from transforms.equations.expression import Expr, Grain, Operand, maximum, step, total, year_total
from transforms.methodologies import ams_iii_d, gas, herd, household, manure, small_digesters
from transforms.methodologies.factor_sets import IPCC_2019
from transforms.methodologies.model import Model, Side
from transforms.methodologies.ratios import ratio
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.titles import step_title
from transforms.methodologies.tools import tool03, tool05, tool14
from transforms.vocabulary import factors
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

SYSTEMS, ZONES = (factors.names(IPCC_2019.manure_mcf, column) for column in ("system", "zone"))
# IPCC 2019 vol 4 annex 10A.2: the annual mean, in °C, that the zones whose names so begin lie above.
ZONE_FLOORS = {"tropical": 18, "warm": 10, "cool": 0, "boreal": -np.inf}
MOST_PER_DIGESTER = 5  # t CO2e a year, paragraph 4 (a)
SHARE = Channel(
    "baseline_share",
    "sample",
    "fraction",
    "Share of one household's manure that went to a system before",
    highest=1,
    labels=SYSTEMS,
    needs_label=True,
    sampling=replace(household.BASELINE_SURVEY, source="AMS-III.R v5"),
)


def build(model: Model) -> None:
    """Equation 4: min(BE × n − leak, MD) − fuel − electricity − leakage, as terms with a cap."""
    animals = herd.animals(model)
    for name in ("productivity", "class_system", "manure_fed"):
        herd.require_classes(model, name)
    least, most = (old_methane(model, animals, side) for side in ("low", "high"))
    uncertain, digesters = model.parameter("conservativeness"), small_digesters.commissioned(model, "high")

    avoided = least * uncertain * small_digesters.in_use(model) * model.gwp()
    baseline = model.term("baseline", "manure_ch4", avoided, "Methane from the old manure systems (equation 1) × n")
    leaked = model.parameter("digester_leak_fraction") * most * digesters * model.gwp()
    leak = model.term("project", "digester_leak", leaked, "Physical leakage of biogas (equation 3)")
    unburnt_gas(model, most * uncertain)
    gas.burners(model)
    potential = total(potential_fed(model, each, "high") for each in animals) * digesters
    potential = step("potential_fed_high", potential, "t CH4", step_title("step.potential_fed", side="high"))
    if model.has("methane_produced", *gas.SENT):  # a sample of the digesters is judged in `methane_burnt`
        gas.record_potential(model, potential)
    tool14.electricity(model, potential)
    model.apply("fuel")
    crop_waste(model, digesters)

    burnt, burnt_if_asked = small_digesters.methane_burnt(model, potential)
    if model.monitored:
        gas.cap_at(model, baseline, [leak], [] if burnt is None else [burnt], "Methane claimed beyond MD (equation 4)")
    small_digesters.record(model, burnt, burnt_if_asked)
    climate(model)
    show_metering(model)
    show_size(model)


def potential_fed(model: Model, animal: herd.Animal, side: Side) -> Expr:
    """t CH4 that one household's manure of a class could give, times `manure_fed` where the site has it."""
    potential, name = animal.methane_potential(side, small_digesters.days(model)), "manure_fed"
    planned = any(entry.channel.name == name for entry in model.site.plan)
    if not (planned or model.has(name) or model.given(name) or model.given_labels(name)):
        return potential
    return potential * household.share_fed(model, animal, side)


def shares(model: Model, side: Side) -> dict[str, Operand]:
    """AWMS: the share of the manure in each old system, from the survey of paragraph 12 or else as declared."""
    if not model.has(SHARE.name):
        declared = manure.baseline_shares(model)
        if model.monitored and side == "low":
            model.add(DEFAULT_USED.found("baseline_survey", "info"), SHARE.name)
        return declared
    whole = float(np.sum([model.channels[key].low for key in model.keys(SHARE.name)], axis=0).max())
    if whole > 1 + model.site.threshold("share_tolerance"):
        raise model.site.refusal(SHARE.name, "methods.shares_above_one", total=whole)
    found = {system: model.matching(SHARE.name, system, side) for system in model.labels(SHARE.name)}
    rounding = maximum(1, total(found.values())) if side == "low" else 1
    return {system: share / rounding for system, share in found.items()}


def old_methane(model: Model, animals: list[herd.Animal], side: Side) -> Expr:
    """The sum that equations 1 and 3 share, for one household in t CH4: Σ P × MCF × AWMS."""
    by_class = {each.label: each.key("class_system") for each in animals if model.given(each.key("class_system"))}
    common = shares(model, side) if len(by_class) < len(animals) else {}
    parts = []
    for animal in animals:
        own = {model.choice(by_class[animal.label]): 1} if animal.label in by_class else common
        mcf = total(_system_mcf(model, animal, system, side) * share for system, share in own.items())
        parts.append(potential_fed(model, animal, side) * mcf)
    return step(f"old_methane_{side}", total(parts), "t CH4", step_title("step.old_methane", side=side))


def _system_mcf(model: Model, animal: herd.Animal, system: str, side: Side) -> Expr:
    """Table 10.17's MCF. That of pasture goes with a B0 of its own (footnote 2), so it carries the ratio of the two."""
    mcf = manure.system_mcf(model, system, side)
    if system != "pasture":
        return mcf
    return mcf * model.constant("pasture_b0", model.methodology.defaults["pasture_b0"], "B0 on pasture") / animal.b0()


def unburnt_gas(model: Model, methane: Expr) -> None:
    """Project `unburnt_gas` (table 4). `methane` is equation 1 for one household, in t CH4."""
    if small_digesters.knows_unburnt(model):
        released = methane * small_digesters.without_burner(model) * model.gwp()
        model.term("project", "unburnt_gas", released, "Digesters with no working burner (table 4, by equation 1)")
    elif model.monitored:
        model.omit("unburnt_gas", small_digesters.UNBURNT.name)


def crop_waste(model: Model, digesters: Expr) -> None:
    """Leakage `crop_waste` (paragraph 17). TOOL22 was not found, so the site works it out and declares the result."""
    if model.given("crop_waste_leakage"):
        model.expect_source("crop_waste_leakage", Message("farms.why_cite.crop_waste"))
        emitted = model.parameter("crop_waste_leakage") * digesters * model.running_share_of_year()
        model.term("leakage", "crop_waste", emitted, "Leakage from the use of crop waste (paragraph 17)")
    elif model.site.word("crop_waste") == "true":
        model.add(OMITTED_DEDUCTION.found("crop_waste"))
    elif model.site.word("crop_waste") == "false":
        model.show("crop_waste", False, Message("farms.shown.no_crop_waste"))


def climate(model: Model) -> None:
    """Refuse a zone that is warmer than the site's own temperature allows, and settle the condition on 5 °C."""
    zone, name = model.choice("climate_zone"), manure.TEMPERATURE.name
    floor = ZONE_FLOORS[zone.partition("-")[0]]
    if model.given(name) or model.has(name):
        celsius = model.value(name) if model.given(name) else float(model.channels[name].high.max())
        if celsius <= floor:
            raise model.site.refusal(
                "parameters.climate_zone", "farms.zone_too_warm", zone=zone, floor=floor, celsius=celsius
            )
        manure.show_temperature(model)
    elif floor > manure.COLDEST_C:
        model.show("temperature", False, Message("farms.shown.warm_zone", zone=zone, floor=floor))
    if floor < 0:
        model.show("temperature", True, Message("farms.shown.boreal"))


def show_metering(model: Model) -> None:
    if model.given("campaign_days"):
        why = Message("farms.shown.campaign", days=small_digesters.campaign_days(model))
        model.show("metering", small_digesters.campaign_too_short(model), why)


def show_size(model: Model) -> None:
    """Paragraph 4 (a): a year is ineligible if its digesters in use average over 5 t, as booked or at best estimate."""
    reduction = total(
        (year_total(term) if term.grain == Grain.MONTH else term) * (1 if category == "baseline" else -1)
        for (category, _), term in model.terms.items()
    )
    running = year_total(small_digesters.years_in_use(model))
    average = np.maximum(*(ratio(model, reduction, running, best=best) for best in (False, True)))
    why = Message("farms.shown.size", tonnes=float(average.max()))
    model.show("digester_size", average > MOST_PER_DIGESTER + 1e-9, why)


def _of_household(name: str) -> Channel:
    channel = next(each for each in household.METHODOLOGY.channels if each.name == name)
    return channel if name == "manure_fed" else replace(channel, sampling=small_digesters.YEARLY_SURVEY)


_D = ams_iii_d.METHODOLOGY.parameter
METHODOLOGY = Methodology(
    name="AMS-III.R",
    version="5",
    title="CDM AMS-III.R v5: manure of households and small farms",
    sector="manure",
    gwp="",
    build=build,
    tools=(tool03.TOOL, tool05.TOOL),
    factor_set=IPCC_2019,
    checked="Its text and IPCC 2019's tables. TOOL22 was not found. Tests are worked by hand",
    fixed=("conservativeness", "digester_leak_fraction"),
    feed=("animals",),
    defaults_tables=("herd", "tool14", "ams_iii_r"),
    parameters=(
        replace(_D["baseline_system"], choices=SYSTEMS, labels=SYSTEMS),
        replace(choice("class_system", "Where all of one class's manure went before", *SYSTEMS), labels=None),
        choice("climate_zone", "IPCC 2019's climate zone", *ZONES),
        replace(choice("productivity", "IPCC 2019's productivity system", "high", "low"), labels=None, bare=True),
        *small_digesters.PARAMETERS,
        _D["manure_fed"],
        manure.TEMPERATURE,
        replace(_D["animal_type"], choices=factors.names(IPCC_2019.animals, "animal")),
        replace(_D["animal_region"], choices=factors.names(IPCC_2019.animals, "region")),
        _D["conservativeness"],
        fraction("digester_leak_fraction", "Share of the old systems' methane that leaks from the digester"),
        Parameter("crop_waste", "", "Whether crop waste is added to the manure", kind="flag"),
        Parameter("crop_waste_leakage", "t/year", "One digester's leakage by TOOL22, in CO2e", highest=100),
        tool14.ELECTRICITY,
    ),
    channels=(*map(_of_household, ("animals", "animal_weight", "manure_fed")), SHARE, *small_digesters.CHANNELS),
    conditions=(
        Condition("small_farms", "The digesters are at individual households or small farms"),
        Condition("anaerobic_baseline", "A 90/10 survey shows the share of the manure that decayed without air"),
        next(each for each in manure.CONDITIONS if each.name == "temperature"),
        Condition("digester_size", "The digesters reduce at most 5 t CO2e a year each, on average"),
        Condition("aerobic_digestate", "Digestate is handled aerobically, which is checked on a sample"),
        Condition("all_gas_burnt", "All the methane collected is burnt"),
        Condition("sizing", "Digesters and gas holders are sized for the manure and for the household's use of gas"),
        Condition("standards", "The digesters are built to a standard, and each is tested when it is commissioned"),
        Condition("training", "Every user is trained before commissioning"),
        Condition("maintenance", "Inspection and repair are available throughout the crediting period"),
        Condition(
            "metering", "Gas is metered for at least 30 days a year at each sampled digester, allowing for season"
        ),
        Condition("crop_waste", "At most a small amount of crop waste is added, and its leakage is counted"),
    ),
    needed=(
        *("baseline_system", "climate_zone", "productivity", "households", "usage_rate"),
        *("campaign_days", "gas_temperature", "gas_pressure", "crop_waste"),
    ),
    logs={
        "register": {"households": "head"},
        "survey": {"usage_rate": "fraction", "unburnt_rate": "fraction", "animals.market_swine": "head"},
        "metering": {"gas_per_digester": "m3/day"},
    },
    yearly_limit=60_000,  # paragraph 4 (e)
    digester_limit=MOST_PER_DIGESTER,
)
