"""Global warming potentials over 100 years: the IPCC's sets, and those that apply to a site in each year."""

from typing import Literal

import globalwarmingpotentials

from transforms.vocabulary.site import Potentials, Site

Gas = Literal["CH4", "N2O"]
GWP_SETS = ("SAR", "AR4", "AR5", "AR6")
# AR6 WG1 table 7.15, for methane of non-fossil origin. The package holds the 27.9 of table 7.SM.7.
BIOGENIC_GWP = {("AR6", "CH4"): 27.0}


def warming_potential(gwp: str, gas: str) -> float:
    """t CO2e per t of `gas` over 100 years, in the IPCC report `gwp`. Methane is biogenic."""
    return BIOGENIC_GWP.get((gwp, gas)) or float(globalwarmingpotentials.data[f"{gwp}GWP100"][gas])


def of_set(gwp: str, first_year: int) -> Potentials:
    values: dict[str, float] = {gas: warming_potential(gwp, gas) for gas in ("CH4", "N2O")}
    return Potentials(first_year=first_year, name=gwp, values=values, source=f"IPCC {gwp}")


def potentials_of(site: Site) -> tuple[Potentials, ...]:
    """Those that apply within the crediting period, in order of time."""
    return site.potentials or (of_set(site.gwp, site.start.year),)


def in_year(site: Site, year: int) -> Potentials:
    first, *later = potentials_of(site)
    return next((each for each in reversed(later) if each.first_year <= year), first)
