"""CDM TOOL04: methane from solid waste disposal sites. Numbers are those of the equations of v6.0.1.

Three project documents quote v8 with equations 1, 5 and 7 and the common defaults unchanged.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

from checks.methods import DEFAULT_USED
from checks.open_points import FIXED_VALUE
from transforms.equations.expression import NEGLIGIBLE, Expr, maximum, minimum, sqrt, step, total, total_where, where
from transforms.methodologies import decay, landfill, waste, yearly
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Tool
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import Sampling
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

Application = Literal["A", "B"]  # gas taken from an existing site; waste kept out of a site, or sent to one
BMP_REACHED = 0.7  # equations 9 to 11: the share of a test's methane that a disposal site gives
DEEP_FROM_M, AEROBIC_TOP_M = 5, 2
MUNICIPAL = "municipal"
SLUDGES = {"industrial_sludge": "industrial", "pulp_sludge": "industrial", "domestic_sludge": "domestic"}
FRESH = ("fruit_bunches", *SLUDGES, "residual")  # residual wastes that a plant may take in; the last is any other
RESIDUAL = (*FRESH, "digestate", "compost")
DECAYING = (*waste.DEGRADABLE, *RESIDUAL)
TAKEN_AS = {"fruit_bunches": "garden", "domestic_sludge": "food"}  # for k
UNCERTAIN = ("waste", "doc", "docf", "gas", "mcf", "decay")  # a, b, c, d, e and g of equation 3

LABELS = (*waste.LABELS, *FRESH)
SORTING = Sampling(12, "TOOL04", per_quarter=3, latest=3, latest_if=("decay_model", "monthly"))
WASTE = replace(waste.WASTE, labels=LABELS)
WASTE_SHARE = replace(waste.WASTE_SHARE, sampling=SORTING)

_SHARED = {each.name: each for each in (*landfill.PARAMETERS, *landfill.BY_TYPE)}
PARAMETERS = (
    *(_SHARED[name] for name in ("climate", "decay_model", "oxidation", "landfill_gas_ch4", "docf")),
    *(replace(_SHARED[name], labels=DECAYING) for name in ("doc", "decay_rate")),
    Parameter(
        "bmp",
        "t/t",
        "BMP, the methane that wet waste gives in a fermentation test: the mean of three or more",
        highest=0.5,
        labels=(MUNICIPAL, *DECAYING),
    ),
    fraction("organic_dry_matter", "Organic dry matter of wet sludge", tuple(SLUDGES)),
    choice("disposal_type", "The site where the project's own waste is dumped. Default: managed", *landfill.MCF_ROWS),
    fraction("disposal_mcf", "MCF of the site where the project's own waste is dumped. Default: that of disposal_type"),
    replace(
        fraction("disposal_captured_fraction", "f of the site where the project's own waste is dumped"), by_year=True
    ),
)
# What a methodology adds to its own parameters if it credits waste that is kept out of a site.
BASELINE = (
    *(_SHARED[name] for name in ("landfill_type", "landfill_mcf", "phi", "unclear_resembles")),
    replace(landfill.CAPTURED, by_year=True),
    replace(_SHARED["regulated_fraction"], by_year=True),
    choice(
        "waste_origin", "Whether the waste is municipal or one industry's. Default: municipal", MUNICIPAL, "residual"
    ),
    fraction("phi_uncertainty", "An uncertainty for φ by option 2. Default: the top of its range", UNCERTAIN),
    Parameter("landfill_depth", "m", "Depth of the landfill", 0.1, 200, by_year=True),
    Parameter("water_table", "m", "Height of the water table above the landfill's base", highest=200, by_year=True),
)


def degradable_carbon(model: Model, baseline: bool, kind: str) -> Expr:
    """DOC of wet waste: table 4, the defaults for sludge and empty fruit bunches, or the site's own test."""
    name, defaults = f"doc.{kind}", model.methodology.defaults
    if kind in SLUDGES:
        doc, dry = defaults[f"doc.{SLUDGES[kind]}_sludge"], f"organic_dry_matter.{kind}"
        if model.given(dry) and not model.given(name):
            usual = defaults[f"organic_dry_matter.{SLUDGES[kind]}_sludge"]
            return model.parameter(name, doc) * model.parameter(dry) / usual.value
        return model.parameter(name, doc)
    if kind in waste.DEGRADABLE or kind == "fruit_bunches":
        return model.parameter(name, landfill.published_carbon(model, TAKEN_AS.get(kind, kind)))
    return model.parameter(name, None if baseline else defaults["cancelling_doc"])


def decay_rate(model: Model, baseline: bool, kind: str) -> Expr:
    """k of table 5. A type that the table lacks takes the slowest rate in a baseline, and the fastest otherwise."""
    if model.given(f"decay_rate.{kind}") or kind == "pulp_sludge":
        return model.parameter(f"decay_rate.{kind}")
    like = kind if kind in waste.DEGRADABLE else TAKEN_AS.get(kind, "wood" if baseline else "food")
    return landfill.decay_rate(model, like)


def _uncertainty(model: Model, part: str) -> Expr:
    """One factor of table 2. That of the MCF is 0 for a managed site, and may be 2 ÷ depth for another."""
    name = f"phi_uncertainty.{part}"
    top, least = (model.methodology.defaults[key] for key in (name, f"least_{name}"))
    if part == "mcf" and not model.given(name):
        if model.site.word("landfill_type") in ("managed", "semi-aerobic"):
            return model.parameter(name, least)
        if _declares(model, "landfill_depth"):
            return minimum(AEROBIC_TOP_M / yearly.factor(model, "landfill_depth", "low"), top.value)
    if not least.value <= model.value(name) <= top.value:
        raise model.site.refusal(f"parameters.{name}", "disposal.uncertainty", least=least.value, most=top.value)
    return model.parameter(name)


def model_correction(model: Model, application: Application = "B") -> Expr:
    """φ of a baseline: table 3's default for the application and the climate, or equations 3 and 4."""
    if model.given_labels("phi_uncertainty"):
        if model.given("phi"):
            raise model.site.refusal("parameters.phi", "disposal.two_options")
        squares = total(each * each for each in (_uncertainty(model, part) for part in UNCERTAIN))
        return step("phi_by_option_2", 1 / (1 + sqrt(squares)), "fraction", "φ, by TOOL04 equations 3 and 4")
    case = "existing" if application == "A" else landfill.climate(model).partition("-")[2]
    default = model.methodology.defaults[f"phi_{case}"]
    phi = model.parameter("phi", default)
    if model.value("phi") > default.value:
        model.add(FIXED_VALUE.found("differs", name="phi", methodology="TOOL04", fixed=default.value))
    return phi


def _declares(model: Model, name: str) -> bool:
    return model.given(name) or bool(yearly.declared_years(model, name))


def correction_factor(model: Model, application: Application = "B") -> Expr:
    """MCF of a baseline's site: that of its type, or equation 12 in a year with a water table above its base."""
    if not _declares(model, "water_table") or application == "A":
        shallow = model.given("landfill_depth") and model.value("landfill_depth") < DEEP_FROM_M
        if shallow and model.site.word("landfill_type") == "unmanaged-deep":
            raise model.site.refusal("parameters.landfill_type", "disposal.not_deep", least=DEEP_FROM_M)
        return landfill.correction_factor(model)
    height = yearly.factor(model, "water_table", "low")
    shallowest, deepest = (yearly.factor(model, "landfill_depth", side) for side in ("low", "high"))
    for key, own in model.site.settings.items():
        if key.partition(".")[0] == "water_table":
            depth = model.site.declared(key.replace("water_table", "landfill_depth"))
            if (own.number or 0) > (depth or model.site.declared("landfill_depth") or float("inf")):
                raise model.site.refusal(f"parameters.{key}", "disposal.above_the_top")
    flooded = minimum(1, maximum(1 - AEROBIC_TOP_M / shallowest, height / deepest))
    mcf = where(height > 0, flooded, landfill.correction_factor(model))
    return step("landfill_mcf_of_year", mcf, "fraction", "MCF, with a water table by TOOL04 equation 12")


def captured(model: Model, required: Factor | None = None) -> Expr:
    """f of a baseline's site: the larger of what it captures and what a rule demands, which is at least `required`."""
    if not _declares(model, "captured_fraction") and model.site.word("landfill_type") == "managed":
        model.add(DEFAULT_USED.found("nothing_captured"))
    shares = [yearly.factor(model, name, "high") for name in ("captured_fraction", "regulated_fraction")]
    if required and not _declares(model, "regulated_fraction"):
        shares.append(
            model.constant("required_capture", required, "f, where a rule demands flaring and gives no share")
        )
    return step("landfill_captured", maximum(*shares), "fraction", "f, the share of methane captured and destroyed")


def _municipal_docf(model: Model, kinds: list[str]) -> Expr:
    """Equations 9 and 10. The tonnes are at their low bound and their carbon at its high one, so doubt lowers DOCf."""
    doc = {kind: degradable_carbon(model, True, kind) for kind in kinds}
    keys = [key for key in model.keys("waste") if key.partition(".")[2] not in RESIDUAL]
    tonnes = step("municipal_waste", total(model.read(key, "low") for key in keys), "t", "Municipal waste")
    carbon = waste.carbon(model, doc | dict.fromkeys(("inert", *RESIDUAL), 0.0), maximum(0, *doc.values()))
    carbon = step("municipal_carbon", carbon, decay.CARBON, "Degradable carbon in the municipal waste")
    if model.choice("decay_model", "yearly") == "yearly":
        year = decay.model_years(model).number
        tonnes, carbon = (total_where(each, year, year) for each in (tonnes, carbon))
    return _tested(model, MUNICIPAL) * tonnes / maximum(carbon, NEGLIGIBLE)


def _tested(model: Model, kind: str) -> Expr:
    """0.7 × 12/16 × BMP ÷ F: the t of carbon that a tonne of wet waste loses in the end."""
    name = f"bmp.{kind}"
    model.expect_source(name, Message("disposal.why_cite_test"))
    potential = model.parameter(name, needed_for=Message("disposal.residual_waste"))
    return BMP_REACHED / landfill.CH4_PER_CARBON * potential / model.parameter("landfill_gas_ch4")


def decomposing(model: Model, baseline: bool, application: Application, kind: str) -> Expr:
    """DOCf: the default for municipal waste, or from a test. Residual waste must be tested (equation 11).

    A test of one of the usual types shows that the waste is residual, so that no site tests only its best type.
    """
    tested = not set(model.given_labels("bmp")).isdisjoint(waste.DEGRADABLE)
    residual = kind in RESIDUAL or (baseline and (tested or model.site.word("waste_origin") == "residual"))
    if application == "A" or kind == "inert":
        return model.parameter("docf")
    if residual and kind == waste.UNCLEAR:
        raise model.site.refusal("parameters.waste_origin", "disposal.unclear_residual")
    if residual:
        share = _tested(model, kind) / maximum(degradable_carbon(model, baseline, kind), NEGLIGIBLE)
    elif baseline and model.given(f"bmp.{MUNICIPAL}"):
        share, kind = _municipal_docf(model, list(waste.DEGRADABLE)), MUNICIPAL
    else:
        return model.parameter("docf")
    name = f"docf_{kind}_{'baseline' if baseline else 'project'}"
    return step(name, minimum(1, share) if baseline else share, "fraction", step_title("step.tested_docf", label=kind))


def _released(model: Model, baseline: bool, application: Application, required: Factor | None) -> Expr:
    """φ (1 − f) (1 − OX) × 16/12 × F × MCF. φ is 1 for a deduction."""
    factor = (1 - model.parameter("oxidation")) * landfill.CH4_PER_CARBON * model.parameter("landfill_gas_ch4")
    if baseline:
        factor = model_correction(model, application) * (1 - captured(model, required)) * factor
        factor = factor * correction_factor(model, application)
    else:
        factor = (1 - yearly.factor(model, "disposal_captured_fraction", "low")) * factor
        kind = model.choice("disposal_type", "managed", source="TOOL04")
        factor = factor * model.parameter("disposal_mcf", landfill.published_mcf(model, kind))
    title = "Methane released for each tonne of carbon that decomposes (TOOL04 equations 1 and 2)"
    return step("landfill_release" if baseline else "disposal_release", factor, "t CH4/t C", title)


def methane(
    model: Model,
    stream: str,
    deposits: Mapping[str, Expr],
    *,
    baseline: bool,
    application: Application = "B",
    required: Factor | None = None,
) -> Expr:
    """Equations 1 and 2 without the GWP: t CH4 in each month, from the wet tonnes of each type in `deposits`.

    A type is one of `waste.LABELS` or of `RESIDUAL`, and `stream` is one of the table `decay_sums`. A `baseline` needs
    the parameters of `BASELINE`. `required` is the f that its methodology sets where a rule gives none.
    """
    released = _released(model, baseline, application, required)
    rules = landfill.Decay(
        partial(degradable_carbon, model, baseline),
        partial(decay_rate, model, baseline),
        lambda kind: released * decomposing(model, baseline, application, kind),
        baseline,
    )
    return landfill.methane(model, stream, deposits, rules)


TOOL = Tool(
    name="TOOL04",
    version="8",
    title="Emissions from solid waste disposal sites",
    role="disposal",
    parameters=PARAMETERS,
    defaults_tables=("landfill", "tool04"),
    prescribed=("phi",),
    fixed=("oxidation", "landfill_gas_ch4", "docf"),
    checked="The text of v6.0.1, and the decay figures of Bergama and Soc Son. Tests are worked by hand",
    second_hand="the text of v6.0.1, and three project documents that quote v8 or v8.1",
)
