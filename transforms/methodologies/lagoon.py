"""The open lagoon of AM0013 v4, as section B.6.1 of the Viet Ma design document gives it."""

from dataclasses import dataclass

from transforms.equations.expression import Expr, exp, minimum, previous, step, total, where
from transforms.methodologies.titles import step_title

ACTIVATION_ENERGY = 15175  # cal/mol
GAS_CONSTANT = 1.987  # cal/(K mol)
REFERENCE_KELVIN = 303.16
ZERO_CELSIUS = 273.16  # as the methodology prints it
LONGEST_RESIDENCE = 12  # months


def temperature_factor(celsius: Expr) -> Expr:
    """f_t, the van 't Hoff-Arrhenius factor: 0 below 10 °C, and at most 1."""
    kelvin = celsius + ZERO_CELSIUS
    arrhenius = exp(ACTIVATION_ENERGY * (kelvin - REFERENCE_KELVIN) / (GAS_CONSTANT * kelvin * REFERENCE_KELVIN))
    return where(celsius < 10, 0, minimum(arrhenius, 1))


def depth_factor(metres: Expr) -> Expr:
    """f_d, the share of the degradation that is anaerobic."""
    return where(metres > 5, 0.7, where(metres >= 1, 0.5, 0))


@dataclass(frozen=True)
class CarryOn:
    residence_months: Expr
    emptied: Expr  # 1 in a month in which the lagoon was emptied


def cod_available(lagoon: str, inflow: Expr, mcf: Expr, carry_on: CarryOn | None) -> Expr:
    """The COD in the lagoon in a month, in t: its own inflow and what is left of earlier months'.

    Each month's inflow is a cohort, which loses the share MCF in every month and leaves after its residence.
    """
    cohorts = [inflow]
    if carry_on:
        kept = (1 - previous(mcf)) * (1 - carry_on.emptied)
        kept = step(f"{lagoon}_kept", kept, "fraction", "Share of last month's COD that is carried on")
        for age in range(1, LONGEST_RESIDENCE):
            left = where(carry_on.residence_months > age, previous(cohorts[-1]) * kept, 0)
            cohorts.append(step(f"{lagoon}_cohort_{age}", left, "t COD", step_title("step.cohort", age=age)))
    return step(f"{lagoon}_cod_available", total(cohorts), "t COD", step_title("step.cod_available", case=lagoon))
