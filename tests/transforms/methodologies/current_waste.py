"""Sites under ACM0022 for tests, on either basis."""

import math

from tests.transforms.methodologies.solid_waste import site

GWP = 28


def plant(basis="planned", parameters=None, channels=None, years=1, rest=""):
    """From 2023, 10 t of food waste and 0.3 t of methane a day, on AR5. See `solid_waste.site`."""
    return site("ACM0022", basis, parameters, channels, years=years, rest=rest, top='gwp = "AR5"\n')


def first_year(tonnes=3650, *, doc=0.15, k=0.4, phi=0.85, f=0.0, docf=0.5, mcf=1.0):
    """TOOL04 equation 1 for year 1, in t CO2e. The defaults are its own for food in a wet, tropical, managed site."""
    return phi * (1 - f) * GWP * 0.9 * 16 / 12 * 0.5 * docf * mcf * tonnes * doc * (1 - math.exp(-k))
