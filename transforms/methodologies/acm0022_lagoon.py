"""The lagoon that ACM0022 v3's wastewater would have gone to (equations 2 to 12), and the plant's own discharge."""

import numpy as np

from checks.methods import BEYOND_THE_METHANE, DEFAULT_USED
from transforms.equations.expression import (
    NEGLIGIBLE,
    Expr,
    Operand,
    exp,
    maximum,
    previous,
    step,
    stock,
    where,
    year_total,
)
from transforms.methodologies import am0013, decay, waste, water_line
from transforms.methodologies.model import Model, Side
from transforms.vocabulary import factors
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.decisions import day_shares
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message, named

ZERO_CELSIUS = 273.15
ACTIVATION_ENERGY = 15175  # cal/mol
GAS_CONSTANT = 1.986  # cal/(K mol)
REFERENCE_KELVIN = 303.15
COLD_KELVIN, COLD_FACTOR = 278, 0.104
WARM_KELVIN, WARM_FACTOR = 302.5, 0.95
MOST_POTENTIAL = 8  # policy: times all the methane produced. A sound digester gives about half its potential or more
OWN_METER = "methane_produced.wastewater"


def temperature_factor(celsius: Expr) -> Expr:
    """Equation 11: the share of the COD in the lagoon that decays in a month."""
    kelvin = celsius + ZERO_CELSIUS
    arrhenius = exp(ACTIVATION_ENERGY * (kelvin - REFERENCE_KELVIN) / (GAS_CONSTANT * REFERENCE_KELVIN * kelvin))
    return where(kelvin < COLD_KELVIN, COLD_FACTOR, where(kelvin > WARM_KELVIN, WARM_FACTOR, arrhenius))


def depth_factor(metres: Expr) -> Expr:
    """Equation 7."""
    return where(metres >= 2, 0.7, where(metres >= 1, 0.5, 0))


def most_methane(model: Model, side: Side) -> Expr:
    """The t CH4 that the wastewater's COD can give."""
    return am0013.cod_load(model, "wastewater", "cod_in", side) * _theoretical_b0(model)


def _theoretical_b0(model: Model) -> Expr:
    return model.constant("cod_b0", model.methodology.defaults["cod_b0"], "Most methane that wastewater makes from COD")


def _co_treated(model: Model) -> Expr:
    """t of COD in each month (equations 5 and 10). A year with no solid waste has none, as there is no co-treatment."""
    load, months = am0013.cod_load(model, "wastewater", "cod_in", "low"), model.months
    tonnes = np.sum([model.channels[key].low for key in model.keys("waste") if key != "waste.inert"], axis=0)
    with_waste = np.isin(months.year, months.year[np.broadcast_to(tonnes, len(months)) > 0])
    if with_waste.all():
        return load
    if years := [str(year) for year in np.unique(months.year[~with_waste & (months.total(model.counted) > 0)])]:
        basis = named("of_basis", model.basis)
        model.add(DEFAULT_USED.found("wastewater_alone", basis=basis, years=years), "wastewater")
    return load * model.schedule("co_treated", with_waste, "", "1 in a year in which solid waste is treated too")


def _starts_empty(model: Model) -> Expr:
    """Paragraph 43. The text does not say that COD is carried from one year into the next, so none is."""
    months, emptied = model.months, model.site.settings.get("lagoon_emptied")
    empty = (months.days_within(emptied.periods if emptied else ()) > 0) | (np.diff(months.year, prepend=0) > 0)
    title = "1 in a year's first month, and in a month of emptying"
    return model.schedule("lagoon_starts_empty", empty, "", title, "site.toml")


def methane(model: Model) -> Expr:
    """Equation 3 without the GWP: t CH4 in each month.

    The year's COD cancels between equations 4 and 12, which leaves 0.89 × f_d × B0 × Σ f_T × COD available, with
    ρ applied to each month's inflow. So the months add up to the published year.
    """
    for channel in ("cod_in", "air_temperature"):
        model.require(channel)
    inflow = water_line.records_factor(model) * (1 - am0013.effluent_fraction(model)) * _co_treated(model)
    inflow = step("baseline_cod_inflow", inflow, "t COD", "COD that the lagoon would have treated (equations 4 and 9)")
    celsius = model.read("air_temperature", "low")
    f_t = step("f_t_low", temperature_factor(celsius), "fraction", "Temperature factor (equation 11)")
    f_d = step("f_d", depth_factor(model.parameter("lagoon_depth")), "fraction", "Depth factor (equation 7)")
    kept = (1 - previous(f_t)) * (1 - _starts_empty(model))
    kept = step("baseline_kept", kept, "fraction", "Share of last month's COD that is carried on")
    available = stock("baseline_cod_available", inflow, kept, "t COD", "COD in the lagoon (equation 8)")
    mcf = step("mcf_low", model.parameter("conservativeness") * f_d * f_t, "fraction", "The month's MCF (equation 6)")
    # In a last month that is not over, what was carried on has decayed only for the days that have passed.
    passed = decay.until_the_end(model, carried := available - inflow)
    capacity, decaying = model.parameter("b0"), available if passed is carried else inflow + passed
    made = step("baseline_lagoon_methane", decaying * mcf * capacity, "t CH4", "Methane from the lagoon")
    keys = {"lagoon": "baseline"}
    model.record("temperature_factors", keys, air_temperature_c=celsius, f_t=f_t, f_d=f_d, mcf=mcf)
    model.record("cod_stock", keys, inflow_t=inflow, available_t=available, b0=capacity, methane_t=made)
    return made


def _borne_out(model: Model) -> Operand:
    """1 in each month, but 0 in a year whose wastewater is far too much for the methane, on the best estimates.

    The solid waste's gas hides such a slip from the balance of the whole feed, and would then be credited to it.
    """
    months, channels = model.months, model.channels
    load = sum(
        channels[key_of("wastewater", label)].best * (channels.get(key_of("cod_in", label)) or channels["cod_in"]).best
        for label in model.labels("wastewater")
    )
    potential = load / am0013.KG_PER_T * model.methodology.defaults["cod_b0"].value
    metered = sum(channels[key].best for key in model.keys("methane_produced"))
    proven = (each for each in model.site.decisions if each.action == "accept" and each.evidence)
    accepted = day_shares((each for each in proven if each.concerns("wastewater")), months)
    judged, year = months.total((1 - accepted) * model.counted) / months.days, months.year - months.year[0]
    most, made = (np.bincount(year, each * judged) for each in (potential, metered))
    doubted = most > MOST_POTENTIAL * made
    for index in np.flatnonzero(doubted):
        told = {"year": int(months.year[0] + index), "most": float(most[index]), "made": float(made[index])}
        model.add(BEYOND_THE_METHANE.found("wastewater", "error", **told), "wastewater")
    if not doubted.any():
        return 1
    return model.schedule("wastewater_sound", ~doubted[year], "", "1 where the methane bears out the wastewater")


def produced_from_wastewater(model: Model) -> Expr:
    """Q of equation 2: t CH4 in each year, at the low bound.

    The text does not say how to split a co-digester's methane. It is the wastewater's own meter, or the declared
    share, or else the wastewater's share of the methane that the whole feed can give.
    """
    own = OWN_METER in model.channels
    metered = model.read(OWN_METER, "low") if own else model.sum("methane_produced", "low")
    metered = step("methane_produced_low", metered * _borne_out(model), "t CH4", "Methane produced, at the low bound")
    metered = year_total(metered)
    if own:
        return metered
    if model.given("wastewater_methane_share"):
        return metered * model.parameter("wastewater_methane_share")
    model.add(DEFAULT_USED.found("methane_split", "info"), "methane_produced")
    liquid = step("wastewater_potential", most_methane(model, "low"), "t CH4", "Most methane from the wastewater")
    solid = step("waste_potential", waste.methane_potential(model), "t CH4", "Most methane from the solid waste")
    return metered * year_total(liquid) / maximum(year_total(liquid) + year_total(solid), NEGLIGIBLE)


def discharged(model: Model) -> None:
    """Project `wastewater_ch4`, equation 28. Discharge that is treated aerobically need not be monitored."""
    system = model.site.word("wastewater_mcf")
    if system == "aerobic_well_managed":
        model.choice("wastewater_mcf")
        model.expect_source("wastewater_mcf", Message("acm0022.why_cite_aerobic"))
        return model.consulted.update(model.keys("discharge"))
    if not model.has("discharge", "discharge_cod"):
        return model.omit("wastewater", "discharge")
    model.require("discharge")
    table = model.methodology.factor_set.wastewater_mcf
    published = factors.factor(table, ("mcf", "low", "high"), "fraction", system=system) if system else None
    mcf = model.parameter("wastewater_mcf", published, needed_for=channel_name("discharge", typed=True))
    emitted = am0013.cod_load(model, "discharge", "discharge_cod", "high") * _theoretical_b0(model) * mcf
    model.term("project", "wastewater_ch4", emitted * model.gwp(), "Methane from the plant's discharge (equation 28)")
    return None
