"""Solid-waste sites for tests, and the published sums written out plainly."""

import math
import re

from tests.workspaces import compute, daily_csv, source_toml

BY_TYPE = {"landfill_type": '"managed"', "climate": '"tropical-wet"'}
SITES = {
    "AM0025": (BY_TYPE, {"waste.food": (10, "t"), "methane_produced": (0.1, "t")}),
    "JICA-18": (BY_TYPE, {"waste.food": (10, "t"), "methane_produced": (0.1, "t")}),
    "VN_AM004": ({"landfill_type": '"managed"'}, {"waste": (10, "t")}),
}
NO_DIGESTATE = {"liquid_digestate": '"none"', "solid_digestate": '"none"'}
EVERY = SITES | {"ACM0022": (BY_TYPE | NO_DIGESTATE, {"waste.food": (10, "t"), "methane_produced": (0.3, "t")})}
ENOUGH_GAS = {"methane_produced": (0.5, "t")}  # 25 GJ or 6.9 MWh a day, for the sites that give power or heat
AMOUNT_UNITS = ("t", "MWh", "GJ", "Nm3", "m3", "trips")
BASES = ("planned", "monitored")


def site_toml(methodology, parameters=None, start="2023-01-01", end="2023-12-31", top=""):
    entries = EVERY[methodology][0] | (parameters or {})
    lines = "".join(f"{key} = {value}\n" for key, value in entries.items() if value is not None)
    return f'methodology = "{methodology}"\nstart = {start}\nend = {end}\n{top}[parameters]\n{lines}'


def site(methodology, basis, parameters=None, channels=None, *, years=1, rest="", top=""):
    """From 2023, 10 t of waste a day. A channel is (value, unit), an amount being that of each day; None drops it."""
    given = {key: each for key, each in (EVERY[methodology][1] | (channels or {})).items() if each}
    head = site_toml(methodology, parameters, end=f"{2022 + years}-12-31", top=top) + rest
    if basis == "planned":
        plan = (
            f'"{key}" = "{value} {unit}{"/day" * (unit in AMOUNT_UNITS)}"\n' for key, (value, unit) in given.items()
        )
        return compute(f"{head}[plan]\n{''.join(plan)}")
    log = daily_csv({key: value for key, (value, _) in given.items()}, 365 * years + (years > 1))
    sources = source_toml("log.csv", {key: unit for key, (_, unit) in given.items()})
    return compute(head + re.sub(r"(?m)^(\w+\.\w+) =", r'"\1" =', sources), {"log.csv": log})


def double_sum(deposits, doc, k):
    """Equation 11 of the Can Tho PDD without its constant, term by term."""
    return [
        sum(deposits[x] * doc * math.exp(-k * (y - x)) * (1 - math.exp(-k)) for x in range(y + 1))
        for y in range(len(deposits))
    ]


def first_year(tonnes, doc=0.15, k=0.4, phi=0.9, gwp=21):
    """t CO2e in year 1 from a managed, covered landfill. The defaults are food under AM0025 (PDD section B.6.2)."""
    return gwp * phi * 0.9 * 16 / 12 * 0.5 * 0.5 * tonnes * doc * (1 - math.exp(-k))
