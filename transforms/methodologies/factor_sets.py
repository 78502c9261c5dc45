"""The editions of default factors that a methodology may name."""

from dataclasses import dataclass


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
