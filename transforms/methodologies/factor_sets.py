"""The editions of default factors that a methodology may name."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class FactorSet:
    """The table in data/factors that holds each kind of default."""

    name: str
    animals: str
    nitrogen: str
    manure_mcf: str
    manure_tier_1: str
    nitrogen_lost: str
    degradable_carbon: str
    decay_rates: str
    landfill_mcf: str
    wastewater_mcf: str
    fuels: str
    by_productivity: bool = False  # `animals` has rows for high and low productivity, with solids per t of animal
    by_zone: bool = False  # `manure_mcf` goes by climate zone, and not by degree


IPCC_2006 = FactorSet(
    name="IPCC 2006",
    animals="ipcc2006_animals",
    nitrogen="ipcc2006_n_excretion",
    manure_mcf="ipcc2006_manure_mcf",
    manure_tier_1="ipcc2006_manure_tier1_asia",
    nitrogen_lost="ipcc2006_frac_gas_ms",
    degradable_carbon="ipcc2006_doc",
    decay_rates="ipcc2006_swds_k",
    landfill_mcf="ipcc2006_swds_mcf",
    wastewater_mcf="ipcc2006_wastewater_mcf",
    fuels="ipcc2006_fuels",
)
# Of the Refinement, only the tables for manure methane are held.
IPCC_2019 = replace(
    IPCC_2006,
    name="IPCC 2019",
    animals="ipcc2019_animals",
    manure_mcf="ipcc2019_manure_mcf",
    by_productivity=True,
    by_zone=True,
)
