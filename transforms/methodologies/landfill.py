"""The landfill that waste would have gone to: its factors, and the methane of what decays in it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from transforms.equations.expression import Expr, maximum, minimum, step, total
from transforms.methodologies import decay, waste
from transforms.methodologies.model import Model
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

CH4_PER_CARBON = 16 / 12
TROPICAL_ABOVE_C, WET_FROM_MM = 20, 1000  # IPCC 2006 vol 5 Table 3.3
ZONES = ("tropical-wet", "tropical-dry", "temperate-wet", "temperate-dry")
MCF_ROWS = {
    "managed": "managed_anaerobic",
    "semi-aerobic": "managed_semi_aerobic",
    "unmanaged-deep": "unmanaged_deep",
    "unmanaged-shallow": "unmanaged_shallow",
}
RATE_ROWS = {
    "food": "food_sewage_sludge",
    "garden": "garden_other_putrescible",
    "paper": "paper_textiles",
    "textiles": "paper_textiles",
    "wood": "wood_straw",
}
PARAMETERS = (
    choice("landfill_type", "The landfill that the waste would have gone to", *MCF_ROWS),
    fraction("landfill_mcf", "MCF, the landfill's methane correction factor. Default: that of landfill_type"),
    fraction("oxidation", "OX, the share of methane that the cover oxidises; 0 with no cover"),
    fraction("landfill_gas_ch4", "F, the share of methane in landfill gas"),
    fraction("docf", "DOCf, the share of degradable carbon that decomposes"),
)
CAPTURED = fraction("captured_fraction", "f, the share of its methane that the landfill captures and burns")
BY_TYPE = (
    fraction("phi", "φ, the correction for the model's uncertainty"),
    fraction("regulated_fraction", "Share of the landfill's methane that regulation would have destroyed"),
    choice("climate", "The climate zone. Default: from the weather, if it is tropical", *ZONES),
    choice("decay_model", "The step of the decay model. Default: yearly", "yearly", "monthly"),
    choice("waste_basis", "Whether waste is given as wet or dry mass. Default: wet", "wet", "dry"),
    Parameter("unclear_resembles", "", "Types that unclear waste resembles", kind="choices", choices=waste.TYPES),
    fraction("doc", "Degradable organic carbon of wet waste. Default: IPCC's", waste.DEGRADABLE),
    fraction("doc_dry", "Degradable organic carbon of dry waste. Default: IPCC's", waste.DEGRADABLE),
    Parameter("decay_rate", "1/year", "k. Default: IPCC's for the climate", highest=5, labels=waste.DEGRADABLE),
)


@dataclass(frozen=True)
class Decay:
    """What the decay model takes for each type of waste, given its name."""

    doc: Callable[[str], Expr]  # t of degradable carbon in a tonne
    rate: Callable[[str], Expr]  # k, in 1/year
    per_carbon: Callable[[str], Expr]  # K, the t CH4 released for each tonne of carbon that decays
    baseline: bool  # whether the methane is credited, and not deducted


def ipcc_decay(model: Model, stream: str) -> Decay:
    """IPCC's DOC and k, and one K for all types."""
    doc, rate = partial(degradable_carbon, model, stream), partial(decay_rate, model)
    return Decay(doc, rate, lambda _: methane_per_carbon(model), stream == "waste")


def methane_per_carbon(model: Model) -> Expr:
    """K = φ (1 − f) (1 − OX) × 16/12 × F × DOCf × MCF. Not every methodology has φ and f."""
    known = model.methodology.parameter
    factor = (1 - model.parameter("oxidation")) * CH4_PER_CARBON * model.parameter("landfill_gas_ch4")
    factor = factor * model.parameter("docf") * correction_factor(model)
    if "captured_fraction" in known:
        factor = (1 - model.parameter("captured_fraction")) * factor
    if "phi" in known:
        factor = model.parameter("phi") * factor
    return step("landfill_factor", factor, "t CH4/t C", "K, the methane released for each tonne of carbon that decays")


def correction_factor(model: Model) -> Expr:
    if model.given("landfill_mcf"):
        return model.parameter("landfill_mcf")
    return model.parameter("landfill_mcf", published_mcf(model, model.choice("landfill_type")))


def published_mcf(model: Model, landfill_type: str) -> Factor:
    row = factors.row(model.methodology.factor_set.landfill_mcf, site=MCF_ROWS[landfill_type]) or {}
    mcf, minus, plus = (float(row[column]) for column in ("mcf", "unc_minus_pct", "unc_plus_pct"))
    return Factor(mcf, "fraction", row["source"], mcf * (1 - minus / 100), min(1, mcf * (1 + plus / 100)))


def climate(model: Model) -> str:
    """The declared zone, else the one that both bounds of the weather give over the period.

    Wet and dry temperate zones differ by evapotranspiration, which no channel holds.
    """
    warmth, rain = (model.channels.get(f"annual_{name}") for name in ("temperature", "rainfall"))
    if model.given("climate") or warmth is None or rain is None:
        return model.choice("climate", needed_for=Message("methods.use.decay_without_weather"))
    coolest, driest, wettest = (round(float(each.mean()), 6) for each in (warmth.low, rain.low, rain.high))
    seen = Message("methods.shown.weather", coolest=coolest, driest=driest, wettest=wettest)
    if coolest <= TROPICAL_ABOVE_C or driest < WET_FROM_MM <= wettest:
        return model.choice("climate", needed_for=Message("methods.use.decay_in_doubt", seen=seen))
    zone = "tropical-wet" if driest >= WET_FROM_MM else "tropical-dry"
    return model.choice("climate", zone, source=f"The site's weather ({seen}), by IPCC 2006 vol 5 Table 3.3")


def decay_rate(model: Model, kind: str) -> Expr:
    if model.given(f"decay_rate.{kind}"):
        return model.parameter(f"decay_rate.{kind}")
    row = {"waste": RATE_ROWS[kind], "zone": climate(model).replace("-", "_")}
    published = factors.factor(model.methodology.factor_set.decay_rates, ("k_per_yr", "low", "high"), "1/year", **row)
    return model.parameter(f"decay_rate.{kind}", published)


def published_carbon(model: Model, kind: str, basis: str = "wet") -> Factor:
    columns = (f"doc_{basis}", f"doc_{basis}_low", f"doc_{basis}_high")
    return factors.factor(model.methodology.factor_set.degradable_carbon, columns, "fraction", waste=kind)


def degradable_carbon(model: Model, stream: str, kind: str) -> Expr:
    basis = model.choice(f"{stream}_basis", "wet")
    return model.parameter(f"doc.{kind}" if basis == "wet" else f"doc_dry.{kind}", published_carbon(model, kind, basis))


def carbon_decayed(
    model: Model, name: str, stream: str, deposited: Expr, kind: str, rules: Decay | None = None
) -> Expr:
    rules = rules or ipcc_decay(model, stream)
    doc, k = rules.doc(kind), rules.rate(kind)
    if model.choice("decay_model", "yearly") == "monthly":
        return decay.until_the_end(model, decay.monthly(name, deposited, doc, k))
    return decay.yearly(name, deposited, doc, k, decay.model_years(model))


def similar_types(model: Model) -> Sequence[str]:
    if similar := model.site.words("unclear_resembles"):
        return similar
    remedy = Message("methods.add.similar_types", choices=list(waste.TYPES))
    raise model.missing("unclear_resembles", Message("methods.use.unclear_waste"), remedy)


def methane_of(model: Model, stream: str, kind: str, deposited: Expr, carbon: Expr, rules: Decay | None = None) -> Expr:
    """The methane of one type's decay sum, which is kept as rows of `decay_sums`."""
    carbon = step(
        f"{stream}_{kind}_decayed", carbon, decay.CARBON, step_title("step.carbon_decayed", label=kind, stream=stream)
    )
    released = (rules or ipcc_decay(model, stream)).per_carbon(kind) * carbon
    released = step(
        f"{stream}_{kind}_methane", released, "t CH4", step_title("step.methane_of_type", label=kind, stream=stream)
    )
    keys = {"stream": stream, "waste_type": kind}
    model.record("decay_sums", keys, deposited_t=deposited, decayed_doc_t=carbon, methane_t=released)
    return released


def methane(model: Model, stream: str, deposits: Mapping[str, Expr], rules: Decay | None = None) -> Expr:
    """t CH4 from waste or residue by type. What has no clear type takes, each month, the one that credits least."""
    parts, rules = [], rules or ipcc_decay(model, stream)
    for kind, tonnes in deposits.items():
        name = f"{stream}_{kind}"
        deposited = step(f"{name}_deposited", tonnes, "t", step_title("step.deposited", label=kind, stream=stream))
        if kind == waste.UNCLEAR:
            similar, cautious = (similar_types(model), minimum) if rules.baseline else (waste.DEGRADABLE, maximum)
            sums = (
                deposited * 0
                if like == "inert"
                else carbon_decayed(model, f"{name}_as_{like}", stream, deposited, like, rules)
                for like in similar
            )
            carbon = cautious(*sums)
        else:
            carbon = deposited * 0 if kind == "inert" else carbon_decayed(model, name, stream, deposited, kind, rules)
        parts.append(methane_of(model, stream, kind, deposited, carbon, rules))
    return step(f"{stream}_methane", total(parts), "t CH4", step_title("step.landfill_methane", stream=stream))


def baseline(model: Model, deposits: Mapping[str, Expr], title: str) -> None:
    """Baseline `landfill_ch4`, less what regulation would have destroyed."""
    emitted = methane(model, "waste", deposits) * (1 - model.parameter("regulated_fraction"))
    model.term("baseline", "landfill_ch4", model.gwp() * emitted, title)
