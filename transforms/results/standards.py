"""What a site's `standard` asks of its results: which warming potentials it allows, and what error is material."""

from collections.abc import Iterator

from checks.open_points import WARMING_POTENTIALS
from transforms.methodologies.warming import GWP_SETS, in_year, potentials_of, warming_potential
from transforms.vocabulary.findings import Finding, midnight
from transforms.vocabulary.site import Potentials, Site

VCS_AR5_FROM = 2021  # VCS Standard v4.7, 3.15.4
LARGE_TCO2E, LARGEST_TCO2E = 300_000, 500_000  # a year


def gwp_points(site: Site) -> Iterator[Finding]:
    """Open points on the years whose potentials the VCS does not allow, and on methane valued above every set."""
    highest = max(warming_potential(each, "CH4") for each in GWP_SETS)
    for own in potentials_of(site):
        if own.values["CH4"] > highest:
            yield WARMING_POTENTIALS.found("above_every_set", value=own.values["CH4"], highest=highest)
    if site.standard != "VCS":
        return
    years = range(site.start.year, site.end.year + 1)
    for is_late, allowed in ((False, ("AR4", "AR5")), (True, ("AR5",))):
        own_years = (year for year in years if (year >= VCS_AR5_FROM) == is_late)
        if wrong := [year for year in own_years if not any(_equals(in_year(site, year), each) for each in allowed)]:
            finding = WARMING_POTENTIALS.found("vcs_late" if is_late else "vcs_early", years=list(map(str, wrong)))
            first, last = site.start.replace(wrong[0], 1, 1), site.end.replace(wrong[-1], 12, 31)
            yield finding.during(midnight(max(first, site.start)), midnight(min(last, site.end), 1))


def _equals(own: Potentials, gwp: str) -> bool:
    return all(value == warming_potential(gwp, gas) for gas, value in own.values.items())


def materiality(standard: str, yearly_tco2e: float, *, small_scale: bool) -> float:
    """The share of the reduction above which a verifier counts an error as material, given a year's reduction.

    The VCS's is in its Standard v4.7, 3.10.1 and 4.1.10. Any other standard takes the CDM's (decision 9/CMP.7, known
    second-hand). The CDM's 10% for a micro-scale project is never taken, as tonnes alone do not show that it applies.
    """
    if standard == "VCS":
        return 0.01 if yearly_tco2e > LARGE_TCO2E else 0.05
    if yearly_tco2e >= LARGE_TCO2E:
        return 0.005 if yearly_tco2e > LARGEST_TCO2E else 0.01
    return 0.05 if small_scale else 0.02
