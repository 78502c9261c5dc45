"""The sludge of AMS-III.H, in dry tonnes: its treatment, with gas recovery or without, and where it ends."""

from dataclasses import replace

from transforms.equations.expression import NEGLIGIBLE, Expr, Operand, maximum, minimum, step
from transforms.methodologies import water_line
from transforms.methodologies.landfill import MCF_ROWS, published_mcf
from transforms.methodologies.model import Model, Side
from transforms.methodologies.waste import METHANE_PER_DOC
from transforms.methodologies.water_line import OldPlant, conversion_factor, declared_mcf
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice

COMPOSTED = "composted"
TREATMENTS = ("sludge_digester", *water_line.ANAEROBIC, *water_line.AEROBIC, COMPOSTED)
HARMLESS = ("burnt", "spread_on_land", "landfill_with_recovery")  # equation 7 neglects these
FATES = (*MCF_ROWS, *HARMLESS)
YIELDS = ("baseline_sludge_yield", "project_sludge_yield")
DIGESTED = Channel("sludge_digested", "amount", "t", "Dry sludge fed to a digester with gas recovery", deducted=True)
CHANNELS = (
    DIGESTED,
    replace(DIGESTED, name="sludge", description="Dry sludge treated with no gas recovery"),
    replace(DIGESTED, name="final_sludge", description="Dry sludge that leaves the plant"),
)
PARAMETERS = (
    choice("sludge_origin", "The wastewater that the sludge comes from, which sets its DOC", "domestic", "industrial"),
    conversion_factor("sludge_mcf", "MCF of the project's sludge treatment with no gas recovery", *TREATMENTS),
    conversion_factor("baseline_sludge_mcf", "MCF of the old plant's sludge treatment", *TREATMENTS),
    conversion_factor("final_sludge_mcf", "MCF of where the project's sludge ends", *FATES),
    conversion_factor("baseline_final_sludge_mcf", "MCF of where the old plant's sludge ended", *FATES),
    Parameter(YIELDS[0], "t/t", "Dry sludge that the old plant made from the COD it removed", highest=2),
    Parameter(YIELDS[1], "t/t", "Dry sludge that the project makes from the COD it removes", highest=2),
)


def potential(model: Model, dry: Expr) -> Expr:
    """The t CH4 that t of dry sludge can give: sludge × DOC_s × DOC_F 0.5 × F 0.5 × 16/12."""
    name = f"sludge_doc.{model.choice('sludge_origin', needed_for=Message('methods.use.sludge'))}"
    doc = model.constant(name, model.methodology.defaults[name], "DOC_s, the degradable organic carbon of dry sludge")
    return dry * doc * METHANE_PER_DOC


def _methane(model: Model, dry: Expr, mcf: Expr, side: Side) -> Expr:
    return potential(model, dry) * mcf * water_line.uncertainty_factor(model, side)


def _treated(model: Model, name: str, dry: Expr, side: Side) -> Expr:
    """t CO2e of treatment by the system that the parameter `name` gives: equation 3, or for composting equation 4."""
    if model.site.word(name) != COMPOSTED:
        mcf = declared_mcf(model, name, needed_for=channel_name("sludge", typed=True))
        return _methane(model, dry, mcf, side) * model.gwp()
    model.choice(name)
    published = model.methodology.defaults["sludge_composting_factor"]
    return (
        dry * model.constant("sludge_composting_factor", published, "Methane from composting dry sludge") * model.gwp()
    )


def _disposed_of(model: Model, name: str, dry: Expr, side: Side) -> Expr:
    """t CO2e of final sludge at the place that the parameter `name` gives (equation 7)."""
    word = model.site.word(name)
    if word in MCF_ROWS:
        mcf = model.parameter(name, published_mcf(model, str(word)))
    else:
        mcf = declared_mcf(model, name, needed_for=channel_name("final_sludge", typed=True))
    return _methane(model, dry, mcf, side) * model.gwp()


def _within_yield(model: Model, channel: str, dry: Expr, made_per_cod: Expr, old: OldPlant) -> Expr:
    """Dry tonnes, held to the yield on the COD removed. Sludge leaves in batches, so a whole year is judged."""
    if not old.stages:
        raise model.site.refusal("parameters.baseline_sludge_yield", "wastewater.no_old_sludge")
    most = step("most_old_sludge", made_per_cod * old.cod_removed, "t", "Most dry sludge that the old plant could make")
    dry = step(f"{channel}_by_yields", dry, "t", "The project's dry sludge × the ratio of the yields")
    return dry * minimum(1, model.whole_year(most) / maximum(model.whole_year(dry), NEGLIGIBLE))


def _as_the_old_plant(model: Model, channel: str, old: OldPlant | None) -> Expr:
    """Equation 5: the project's dry sludge × the ratio of the two plants' yields.

    Where the project leaves the wastewater's treatment as it was, which is an `old` of None, the yields are the same
    unless they are declared. Otherwise the old plant is held to its yield on the COD that it removed, by policy.
    """
    dry = model.sum(channel, "low")
    if old is not None or any(map(model.given, YIELDS)):
        before, now = (model.parameter(name, needed_for=Message("methods.use.baseline_sludge")) for name in YIELDS)
        dry = dry * before / maximum(now, NEGLIGIBLE) * water_line.records_factor(model)
        if old is not None:
            dry = _within_yield(model, channel, dry, before, old)
    return step(f"baseline_{channel}_dry", dry, "t", "Dry sludge that the old plant would have made (equation 5)")


def baseline(model: Model, old: OldPlant | None) -> None:
    """Baseline `sludge` and `residue_ch4`, for each of the two whose MCF the site declares."""
    treated = model.given("baseline_sludge_mcf")
    if treated:
        model.require(DIGESTED.name, "sludge")
        dry = _as_the_old_plant(model, DIGESTED.name if model.has(DIGESTED.name) else "sludge", old)
        title = "The old plant's sludge treatment (equations 3 and 4)"
        model.term("baseline", "sludge", _treated(model, "baseline_sludge_mcf", dry, "low"), title)
    if model.given("baseline_final_sludge_mcf"):
        # A plant that did not treat its sludge disposed of it raw: of what is now fed to the digester.
        channel = DIGESTED.name if model.has(DIGESTED.name) and not treated else "final_sludge"
        model.require(channel)
        emitted = _disposed_of(model, "baseline_final_sludge_mcf", _as_the_old_plant(model, channel, old), "low")
        model.term("baseline", "residue_ch4", emitted, "The old plant's final sludge (equation 7)")


def project(model: Model) -> None:
    """Project `sludge` and `residue_ch4`. Sludge that is declared to give no methane need not be weighed."""
    if model.has("sludge"):
        emitted = _treated(model, "sludge_mcf", model.sum("sludge", "high"), "high")
        model.term("project", "sludge", emitted, "Sludge treatment with no gas recovery (equations 3 and 4, in 8)")
    elif model.site.word("sludge_mcf") == water_line.AEROBIC[0]:
        model.choice("sludge_mcf")
    else:
        _left_out(model, "sludge_treatment", "sludge")
    if model.site.word("final_sludge_mcf") in HARMLESS:
        model.choice("final_sludge_mcf")
        model.consulted.update(model.keys("final_sludge"))
    elif model.has("final_sludge"):
        emitted = _disposed_of(model, "final_sludge_mcf", model.sum("final_sludge", "high"), "high")
        model.term("project", "residue_ch4", emitted, "The project's final sludge (equation 7, in equation 8)")
    else:
        _left_out(model, "final_sludge", "final_sludge")


def _left_out(model: Model, deduction: str, channel: str) -> None:
    """A site that says where its sludge goes has some, so its monitored results need the tonnes."""
    if model.monitored and model.given(f"{channel}_mcf"):
        model.require(channel)
    model.omit(deduction, channel)


def digested(model: Model) -> Operand:
    """MEP, the t CH4 that the sludge fed to the digester can give (equation 13)."""
    if not model.has(DIGESTED.name):
        return 0
    mcf = water_line.stage_mcf(model, "sludge_digester", "high")
    methane = _methane(model, model.sum(DIGESTED.name, "high"), mcf, "high")
    return step("sludge_potential", methane, "t CH4", "Methane potential of the sludge digested (equation 13)")
