"""A site's many small digesters under AMS-III.R v5: how many are in use, and the methane that they burn."""

from dataclasses import replace
from datetime import date

import numpy as np

from checks.balances import METHANE_POTENTIAL
from checks.methods import DEFAULT_USED, NO_GAS_METER
from transforms.equations.expression import Expr, Operand, exp, expression, maximum, minimum, step, total, year_total
from transforms.methodologies import ams_iii_d, household
from transforms.methodologies.household import surveyed
from transforms.methodologies.model import Model, Side
from transforms.methodologies.ratios import ratio
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import GAS_SAMPLES, Channel, Sampling, key_of
from transforms.vocabulary.decisions import day_shares
from transforms.vocabulary.findings import midnight
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction
from transforms.vocabulary.problems import quoted

DAYS_A_YEAR, SHORTEST_CAMPAIGN_DAYS = 365, 30
NORMAL_KELVIN, NORMAL_KPA = 273.15, 101.325
YEARLY_SURVEY = Sampling(1, "AMS-III.R v5", 0.9, 0.1, of_households=True)
METERED = "digesters_metered"
USAGE_SURVEY = replace(household.USAGE_SURVEY, blank_answers=True)
GAS = Channel(
    "gas_per_digester",
    "sample",
    "m3/day",
    "Biogas that one digester in use burns, as the mean of its campaign",
    sampling=replace(YEARLY_SURVEY, counted_by=METERED),
    likely=(0.005, 20.0),  # policy: 5 t CO2e a year are about 1.2 m3 a day
)
NORMAL_GAS = replace(
    GAS, name="normal_gas_per_digester", unit="Nm3/day", description="As gas_per_digester, dry and at 0 °C and 1 atm"
)
UNBURNT = Channel(
    "unburnt_rate",
    "sample",
    "fraction",
    "1 for a digester that runs with no working burner, else 0",
    highest=1,
    sampling=replace(USAGE_SURVEY, confidence=None, precision=None, carried_confidence=None),
    deducted=True,
)
COUNTS = ("households", "usage_rate")
CHANNELS = (
    *(
        replace(each, labels=None, sampling=USAGE_SURVEY if each.name == "usage_rate" else each.sampling)
        for each in household.METHODOLOGY.channels
        if each.name in COUNTS
    ),
    UNBURNT,
    GAS,
    NORMAL_GAS,
    replace(ams_iii_d.CH4_FRACTION, sampling=replace(GAS_SAMPLES, steady=True, likely=ams_iii_d.CH4_FRACTION.likely)),
)
PARAMETERS = (
    *(replace(household.METHODOLOGY.parameter[name], labels=None, bare=True) for name in COUNTS),
    choice(
        "usage_method", "How the share in use is found. Default: questionnaire", "questionnaire", "payments", "meters"
    ),
    replace(
        fraction(UNBURNT.name, "Share of the digesters that run with no working burner, if no survey gives it", None),
        bare=True,
    ),
    Parameter("campaign_days", "day", "Days of metering in a year, at the sampled digester with fewest", highest=366),
    Parameter(METERED, "head", "Different digesters whose gas is metered, in the year with most", lowest=1),
    ams_iii_d.METHODOLOGY.parameter["ch4_fraction"],
)


def kinds(model: Model) -> list[str]:
    """The categories k of digester, which are the labels of `households`; [''] where it has none."""
    declared = model.given_labels("households") + [""] * model.given("households")
    found = model.labels("households") or declared or [""]
    if "" in found and len(found) > 1:
        raise model.site.refusal("parameters.households", "farms.whole_and_kinds")
    for name in ("usage_rate", UNBURNT.name, GAS.name, NORMAL_GAS.name):
        for label in sorted({*model.labels(name), *model.given_labels(name)} - {"", *found}):
            key = key_of(name, label)
            place = key if key in model.channels else f"parameters.{key}"
            raise model.site.refusal(place, "farms.no_such_kind", label=quoted(label), name=name, kind=label)
    return found


def days(model: Model) -> Expr:
    """The month's part of the 365 days that the equations give every year, less any time that the site stood still."""
    return step("days_of_365", DAYS_A_YEAR * model.running_share_of_year(), "day", "Running days, of 365 a year")


def commissioned(model: Model, side: Side) -> Expr:
    """N: the digesters of all kinds."""
    count = total(surveyed(model, "households", side, kind) for kind in kinds(model))
    return step(f"commissioned_{side}", count, "household", step_title("step.commissioned", side=side))


def knows_unburnt(model: Model) -> bool:
    return model.has(UNBURNT.name) or model.given(UNBURNT.name) or bool(model.given_labels(UNBURNT.name))


def _in_use(model: Model, kind: str) -> Expr:
    """N × n for one kind, on the low bound. A digester with no working burner is not in use."""
    share = surveyed(model, "usage_rate", "low", kind)
    if knows_unburnt(model):
        share = minimum(share, 1 - surveyed(model, UNBURNT.name, "low", kind))
    return surveyed(model, "households", "low", kind) * share


def in_use(model: Model) -> Expr:
    """Σ N × n, on the low bound."""
    count = total(_in_use(model, kind) for kind in kinds(model))
    unsurveyed = [kind for kind in kinds(model) if not _logged(model, "usage_rate", kind)]
    if model.monitored and unsurveyed:
        model.add(DEFAULT_USED.found("usage_rate"), "usage_rate")
        for key in {"usage_rate", *(key_of("usage_rate", kind) for kind in unsurveyed)} - {*model.channels}:
            model.expect_source(key, Message("farms.why_cite.usage"))
    return step("digesters_in_use_low", count, "household", step_title("step.digesters_in_use", side="low"))


def years_in_use(model: Model) -> Expr:
    return step("years_in_use", in_use(model) * model.running_share_of_year(), "year", "Digester-years in use")


def without_burner(model: Model) -> Expr:
    """The digesters that run with no working burner, on the high bound."""
    each = (surveyed(model, "households", "high", k) * surveyed(model, UNBURNT.name, "high", k) for k in kinds(model))
    return step("without_burner", total(each), "household", "Digesters that run with no working burner")


def _logged(model: Model, name: str, kind: str) -> bool:
    return name in model.channels or key_of(name, kind) in model.channels


def normal_share(model: Model) -> Expr:
    """Nm3 of dry gas in one m3 at the meter. Gas not declared dry is saturated (Arden Buck's equation)."""
    celsius = model.logged_or_declared("gas_temperature", "", "high", needed_for=GAS.name)
    kpa = model.logged_or_declared("gas_pressure", "", "low", needed_for=GAS.name)
    if not (model.given("gas_basis") and model.choice("gas_basis") == "dry"):
        water = 0.61121 * exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius)) * (1.0007 + 3.46e-5 * kpa)
        kpa = maximum(kpa - step("water_pressure", water, "kPa", "Water vapour in saturated gas"), 0)
    share = NORMAL_KELVIN / (celsius + NORMAL_KELVIN) * kpa / NORMAL_KPA
    return step("normal_share", share, "Nm3/m3", "Dry gas at 0 °C and 1 atm in each m3 metered")


def _daily_gas(model: Model, kind: str) -> Expr | None:
    """BS: the Nm3 a day that one digester in use burns. Of two records, the lesser; None with neither."""
    found = [model.matching(NORMAL_GAS.name, kind, "low")] if _logged(model, NORMAL_GAS.name, kind) else []
    if _logged(model, GAS.name, kind):
        found.append(model.matching(GAS.name, kind, "low") * normal_share(model))
    return minimum(*found) if len(found) > 1 else next(iter(found), None)


def campaign_days(model: Model) -> float:
    """The declared days of metering. A monitored campaign is no longer than the crediting period that it lies in."""
    declared = model.value("campaign_days")
    return min(declared, (model.site.end - model.site.start).days + 1) if model.monitored else declared


def campaign_too_short(model: Model) -> bool:
    return model.given("campaign_days") and round(campaign_days(model), 9) < SHORTEST_CAMPAIGN_DAYS


def _sampled_methane(model: Model) -> Expr | None:
    """Equation 5 before UF and GWP, in t CH4: Σ N × n × BS × w × D. None with no sample that counts."""
    if not model.has(GAS.name, NORMAL_GAS.name):
        return None
    if campaign_too_short(model):
        case = "short_period" if campaign_days(model) < model.value("campaign_days") else "short_campaign"
        model.add(NO_GAS_METER.found(case, "error", days=campaign_days(model)))
        return None
    if model.given(METERED):
        model.parameter(METERED)  # the samples' bounds rest on it
    parts = []
    for kind in kinds(model):
        if (daily := _daily_gas(model, kind)) is None:
            model.add(NO_GAS_METER.found("kind_unmetered", "error", kind=quoted(kind), key=key_of(GAS.name, kind)))
        else:
            parts.append(_in_use(model, kind) * daily * model.logged_or_declared("ch4_fraction", "", "low"))
    density = model.methodology.defaults["normal_methane_density"]
    methane = total(parts) * days(model) * model.constant("normal_methane_density", density, "Density of methane")
    return step("methane_sampled", methane, "t CH4", "Methane that the digesters in use burnt, from the sample")


def _within_potential(model: Model, sampled: Expr, potential: Expr) -> Expr:
    """The sample's t CH4, but none in a year when it is over `potential_ratio` times what the manure could give."""
    times, months = ratio(model, year_total(sampled), year_total(potential)), model.months
    keys = [*model.keys(GAS.name), *model.keys(NORMAL_GAS.name)]
    decided = (
        each
        for each in model.site.decisions
        if each.action == "accept" and each.key in (*keys, GAS.name, NORMAL_GAS.name)
    )
    accepted = months.total(day_shares(decided, months) > 0) > 0
    times = np.where(np.isin(months.year, months.year[accepted]), 0, times)
    unread = times > model.site.threshold("potential_ratio")
    for year in np.unique(months.year[times > 1 + model.site.threshold("balance_tolerance")]).tolist():
        own = months.year == year
        if unread[own].any():
            finding = METHANE_POTENTIAL.found("sample_unread", "error", year=year, times=float(times[own][0]))
        else:
            finding = METHANE_POTENTIAL.found("sample_above", year=year, times=float(times[own][0]))
        model.add(finding.during(midnight(date(year, 1, 1)), midnight(date(year + 1, 1, 1))), keys[0])
    if not unread.any():
        return sampled
    title = "1 in a year whose sampled gas the manure could give"
    return sampled * model.schedule("sample_possible", ~unread, "fraction", title, "The table findings")


def methane_burnt(model: Model, potential: Expr) -> tuple[Expr | None, Expr | None]:
    """MD of equation 5 in t CH4: as the site finds its usage rate, and as if a questionnaire had found it.

    `biogas_to_heat` is the gas of all the digesters together, so it needs neither n nor UF. Beside a sample, the
    lesser counts. Both are None with no metering, as in a plan.
    `potential` is the t CH4 that the manure could give.
    """
    if not model.monitored:
        return None, None
    if (sampled := _sampled_methane(model)) is not None:
        sampled = _within_potential(model, sampled, potential)
    whole = [model.sum("methane_to_heat", "low")] if model.has("methane_to_heat") else []
    if sampled is None and not whole:
        if not model.has(GAS.name, NORMAL_GAS.name):
            model.add(NO_GAS_METER.found("no_campaign", "error"))
        return None, None
    factor = model.methodology.defaults["questionnaire_factor"]
    asked = model.constant("questionnaire_factor", factor, "UF, for a usage rate that rests on a questionnaire")
    if sampled is None:
        own, plain = whole[0], whole[0]
    else:
        is_asked = model.choice("usage_method", "questionnaire") == "questionnaire"
        own, plain = sampled * asked if is_asked else sampled, sampled
        if whole:
            own, plain = minimum(own, *whole), minimum(plain, *whole)
    return step("methane_burnt", own, "t CH4", "MD, methane burnt (equation 5)"), plain * asked


def record(model: Model, burnt: Expr | None, burnt_if_asked: Expr | None) -> None:
    """Keep the rows of `digester_years`, from MD in t CH4. Like the terms, they leave out time verified elsewhere."""
    counted: Operand = 1
    if not model.counted.all():
        share = model.months.total(model.counted) / model.months.days
        counted = model.schedule(
            "counted_here", share, "fraction", "The month's days that are verified here", "site.toml"
        )
    years = model.running_share_of_year() * counted
    columns = {
        "commissioned": (commissioned(model, "low") * years, "year", "Digester-years commissioned"),
        "in_use": (years_in_use(model) * counted, "year", "Digester-years in use"),
        "burnt_tco2e": (
            expression(0 if burnt is None else burnt) * counted * model.gwp(),
            "t CO2e",
            "MD, methane burnt (equation 5)",
        ),
        "burnt_if_asked_tco2e": (
            expression(0 if burnt_if_asked is None else burnt_if_asked) * counted * model.gwp(),
            "t CO2e",
            "MD, if a questionnaire gives the usage rate",
        ),
        "gwp_ch4": (model.gwp(), "t CO2e/t", "Global warming potential of CH4 over 100 years"),
    }
    model.record("digester_years", {}, **{name: step(f"digesters_{name}", *each) for name, each in columns.items()})
