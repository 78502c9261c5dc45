"""ACM0022 v3: fresh waste, alone or with wastewater, digested in place of going to a landfill and a lagoon.

Numbers are those of its equations. Its other processes are refused by name.
"""

from dataclasses import replace

import numpy as np

from checks.methods import BEYOND_THE_METHANE
from transforms.equations.expression import NEGLIGIBLE, Operand, maximum, step, year_total
from transforms.methodologies import (
    acm0022_energy,
    acm0022_lagoon,
    am0013,
    am0025,
    discharge,
    gas,
    gas_evidence,
    waste,
    water_line,
)
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.tools import tool03, tool04, tool05, tool06, tool08, tool13, tool14
from transforms.vocabulary.channels import COD_IN, Sampling, monthly_by_policy
from transforms.vocabulary.decisions import day_shares
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.months import Flags
from transforms.vocabulary.parameters import Parameter, choice, fraction

COVERED = ("digestion", "co_digestion")
OTHER_PROCESSES = (
    "composting",
    "co_composting",
    "gasification",
    "refuse_derived_fuel",
    "stabilized_biomass",
    "incineration",
)
COMPLIANCE = "compliance_rate"
COMPLIANCE_BELOW = 0.5
IDLE_MONTHS = 3  # policy: longer than a start-up takes to give some gas
METHANE_PER_WET_T = 0.15 * waste.METHANE_PER_DOC  # at the DOC of food, the lowest of the usual types
OF_THE_LAGOON = ("lagoon_depth", "lagoon_emptied", "baseline_effluent_fraction", "conservativeness", "b0")


def build(model: Model) -> None:
    refuse_what_is_not_covered(model)
    share = credited_share(model)
    landfill(model, share)
    if model.has("wastewater"):
        lagoon(model, share)
    acm0022_energy.displaced(model, share)

    liquid = acm0022_lagoon.most_methane(model, "high") if model.has("wastewater") else 0
    gas.record_potential(model, potential := waste.methane_potential(model) + liquid)
    model.apply("digester")  # equations 17 and 32
    acm0022_lagoon.discharged(model)
    gas.burners(model)
    gas.vented(model)
    gas_evidence.report_little_methane(model, potential, tool14.charge_per_tonne(model))


def refuse_what_is_not_covered(model: Model) -> None:
    if others := [named("process", each) for each in model.site.words("processes") if each not in COVERED]:
        raise model.site.refusal("parameters.processes", "acm0022.other_process", processes=others)
    if model.site.word("one_percent_rule") == "true":
        raise model.site.refusal("parameters.one_percent_rule", "acm0022.one_percent")


def credited_share(model: Model) -> Operand:
    """1 − the compliance rate of equation 1, which is fixed for a crediting period and must be under half.

    A rate that is still logged, as AM0025 had it, counts wherever it is the higher.
    """
    rate, logged = model.parameter(COMPLIANCE), model.channels.get(COMPLIANCE)
    highest = max(model.value(COMPLIANCE), float(logged.high.max()) if logged else 0)
    if model.given(COMPLIANCE) or logged:
        broken = (model.value(COMPLIANCE) >= COMPLIANCE_BELOW) | (logged.high >= COMPLIANCE_BELOW if logged else False)
        model.show("low_compliance", broken, Message("methods.shown.compliance_at_most", rate=highest))
    rate = maximum(rate, model.read(COMPLIANCE, "high")) if logged else rate
    return step("credited_share", 1 - rate, "fraction", "Share of the baseline that is credited (equation 1)")


def landfill(model: Model, share: Operand) -> None:
    """Baseline `landfill_ch4`: TOOL04's application B, with the f of paragraph 33."""
    flared = model.given("landfill_gas_rule") and model.choice("landfill_gas_rule") == "capture_and_flare"
    required = model.methodology.defaults["required_capture"] if flared else None
    deposits = waste.kept_from_landfill(model)
    if model.monitored and (idle := fed_with_no_gas(model)).any():
        digested = model.schedule("waste_digested", ~idle, "", "1 where the methane bears out the waste")
        deposits = {kind: tonnes * digested for kind, tonnes in deposits.items()}
    methane = tool04.methane(model, "waste", deposits, baseline=True, required=required)
    model.term("baseline", "landfill_ch4", methane * share * model.gwp(), "Methane from the landfill (TOOL04)")


def fed_with_no_gas(model: Model) -> Flags:
    """The months of a long run in which waste came and next to no methane is shown, unless a decision accepts them.

    TOOL14's deductions are shares of the methane, so a dead meter or digester would earn more than a sound one.
    """
    months, channels, keys = model.months, model.channels, [key for key in model.keys("waste") if key != "waste.inert"]
    if not keys or not model.has("methane_produced") or len(months) < IDLE_MONTHS:
        return np.zeros(len(months), dtype=bool)
    potential = np.sum([channels[key].low for key in keys], axis=0) * METHANE_PER_WET_T
    made = np.sum([channels[key].high for key in model.keys("methane_produced")], axis=0)
    accepts = (each for each in model.site.decisions if each.action == "accept")
    accepted = day_shares(
        (each for each in accepts if any(map(each.concerns, (*keys, "methane_produced", "biogas_produced")))), months
    )
    barren = (potential > made * model.site.threshold("feed_ratio")) & (
        months.total((1 - accepted) * model.counted) > 0
    )
    run = np.ones(IDLE_MONTHS)
    idle: Flags = np.convolve(np.convolve(barren, run, "valid") == IDLE_MONTHS, run) > 0
    if idle.any():
        first = months.month[idle][0].astype("datetime64[D]").item()
        model.add(BEYOND_THE_METHANE.found("waste", "error", count=int(idle.sum()), first=first), "waste")
    return idle


def lagoon(model: Model, share: Operand) -> None:
    """Baseline `lagoon_ch4` (equation 3) and, on the monitored basis, equation 2 as the cap `measured_methane`."""
    methane = acm0022_lagoon.methane(model)
    term = model.term("baseline", "lagoon_ch4", methane * share * model.gwp(), "Methane from the lagoon (equation 3)")
    if model.monitored:
        model.require("methane_produced", "biogas_produced")
        produced = acm0022_lagoon.produced_from_wastewater(model)
        produced = step("wastewater_methane", produced, "t CH4", "Q, methane produced from the wastewater")
        beyond = maximum(0, 1 - produced / maximum(year_total(methane), NEGLIGIBLE))
        title = "Lagoon methane beyond that which the wastewater gave (equation 2)"
        model.term("cap", "measured_methane", year_total(term) * beyond, title)


METHODOLOGY = Methodology(
    name="ACM0022",
    version="3",
    title="CDM ACM0022 v3: digestion of waste, alone or with wastewater",
    sector="solid waste",
    gwp="",
    build=build,
    tools=(tool14.TOOL, tool04.TOOL, tool13.TOOL, tool06.TOOL, tool08.TOOL, tool05.TOOL, tool03.TOOL),
    counterparts={"residue_fate": "solid_digestate", "residue_n2o_factor": "compost_n2o_factor"},
    renamed={"AM0025": {"wastewater": "discharge", "cod_in": "discharge_cod"}},
    replaces="AM0025",
    checked="Its text, and the figures of Bergama and Soc Son. The lagoon has only tests worked by hand",
    fixed=("conservativeness", "b0"),
    charges_venting=True,
    charges_unmetered_gas=True,
    feed=("waste", "wastewater"),
    always_in_doubt=("air_temperature",),
    defaults_tables=("acm0022",),
    parameters=(
        Parameter(
            "processes",
            "",
            "The plant's processes. Only digestion is covered",
            kind="choices",
            choices=(*COVERED, *OTHER_PROCESSES),
        ),
        fraction(COMPLIANCE, "Compliance with any rule that demands digestion, fixed for the crediting period"),
        *tool04.BASELINE,
        choice(
            "landfill_gas_rule",
            "What regulation demands of the landfill, if it sets no share. Default: none",
            "none",
            "capture",
            "capture_and_flare",
        ),
        *(am0013.METHODOLOGY.parameter[name] for name in OF_THE_LAGOON),
        water_line.RECORDS,
        fraction("wastewater_methane_share", "The wastewater's share of the methane produced. Default: by potential"),
        replace(
            am0025.METHODOLOGY.parameter["wastewater_mcf"],
            description="Methane conversion factor of the plant's own discharge, or its treatment",
        ),
        *acm0022_energy.PARAMETERS,
        Parameter("one_percent_rule", "", "Paragraph 97's fixed 1% for all deductions. It is refused", kind="flag"),
    ),
    channels=(
        tool04.WASTE,
        tool04.WASTE_SHARE,
        monthly_by_policy(COD_IN),
        discharge.DISCHARGE,
        replace(discharge.DISCHARGE_COD, sampling=Sampling(12, "ACM0022 v3", steady=True)),
        *acm0022_energy.CHANNELS,
    ),
    conditions=(
        Condition("new_plant", "The plant is new, and treats waste only by digestion"),
        Condition("fresh_waste", "The waste is fresh, and would have gone to a disposal site with room for it"),
        Condition("lagoon_baseline", "Any wastewater would have gone to an anaerobic lagoon or pit with no recovery"),
        Condition("no_anaerobic_storage", "Neither the waste nor the plant's products are stored on site without air"),
        Condition("lawful_discharge", "The plant's discharge is treated as regulation demands"),
        Condition("recycling_kept", "The project does not reduce the waste that is recycled"),
        Condition("not_hazardous", "No waste or wastewater is hazardous"),
        Condition("fossil_baseline", "Any energy that is credited would have come from the grid or from fossil fuel"),
        Condition("low_compliance", "Compliance with any rule that demands digestion is under 50%"),
    ),
    needed=("landfill_type", "climate", "captured_fraction", "grid_factor", "liquid_digestate", "solid_digestate"),
    logs={
        "daily": {
            "waste": "t",
            "biogas_produced": "Nm3",
            "biogas_to_power": "Nm3",
            "ch4_fraction": "%",
            "electricity_exported": "kWh",
            "electricity_consumed": "kWh",
        },
        "sorting": {f"waste_share.{kind}": "%" for kind in waste.TYPES},
    },
)
