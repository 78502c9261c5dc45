"""Invented, sound sites under AMS-III.D, ACM0010 and the household methodology."""

from dataclasses import replace
from datetime import date

import numpy as np

from tests.slips.operation import GJ_PER_T, NM3_PER_T, Operation
from tests.slips.records import Plant, Readings, Sheet

LAGOON = "uncovered_anaerobic_lagoon"
T_PER_KG_DAY = 0.3 / 28 * 0.29 * 0.00067  # IPCC's methane potential of an Asian pig, for each kg of its weight


def _herd(run: Operation, heads: np.ndarray, weights: np.ndarray) -> Sheet:
    count = len(run.months)
    return run.monthly(
        {
            "animals.market_swine": Readings(
                "head", (run.by_month(heads, mean=True) * run.around(1, 0.01, count)).round()
            ),
            "animal_weight.market_swine": Readings("kg", run.by_month(weights, mean=True) * run.around(1, 0.02, count)),
        }
    )


def _flame(run: Operation, flow: np.ndarray) -> Readings:
    return Readings("degC", np.where(flow > 0, run.around(780, 0.04, len(flow)), run.around(32, 0.1, len(flow))))


def flaring_farm(run: Operation) -> Plant:
    """All its gas goes to an enclosed flare, which is logged hourly."""
    (heads, weights), hours = run.herd(7000, 55), len(run.hours)
    methane, share = 0.7 * T_PER_KG_DAY * run.digesting(heads * weights), run.around(0.62, 0.015, hours)
    flow, power = np.repeat(methane, 24) / 24 * NM3_PER_T / share * run.around(1, 0.05, hours), run.power_used(70)
    return run.plant(
        "AMS-III.D",
        f'absent = ["fuel"]\nflare_type = "enclosed"\nbaseline_system = "{LAGOON}"',
        {
            "annual_temperature": (26.5, "degC"),
            "conservativeness": (0.94, ""),
            "digester_leak_fraction": (0.1, ""),
            "lagoon_depth": (3, "m"),
            "retention_time": (90, "day"),
            "storage_time": (2, "day"),
            "stored_share": (0.5, ""),
            "storage_decay_rate": (0.069, "1/day"),
            "dry_matter": (0.06, ""),
            "grid_factor": (0.66, "t/MWh"),
            "flare_temperature_range": ((500, 1100), "degC"),
            "flare_flow_range": ((5, 150), "Nm3/h"),
            "flare_efficiency": (0.9, ""),
        },
        herd=_herd(run, heads, weights),
        fed=run.monthly({"manure_fed": Readings("%", run.around(92, 0.015, len(run.months)))}),
        flare=Sheet(
            run.hours,
            {
                "biogas_to_flare": Readings("Nm3/h", flow),
                "ch4_fraction": Readings("%", 100 * share),
                "flare_temperature": _flame(run, flow),
            },
        ),
        power=run.counter("electricity_consumed", "kWh", power),
    )


def fattening_farm(run: Operation) -> Plant:
    """It counts the pigs that it sells, declares its gas's state, and runs an engine by day and a boiler by night."""
    sold, hours = 1500 * run.level / run.level.max() / 30, len(run.hours)
    methane = 0.65 * 0.3 * 0.29 * 0.00067 * 120 * run.digesting(sold)
    flow = np.repeat(methane, 24) / 24 * NM3_PER_T / 0.6 * 1.1 * run.around(1, 0.05, hours)
    by_day, on = np.isin(np.arange(hours) % 24, range(6, 22)), np.repeat(run.running, 24)
    made = methane * 2 / 3 * GJ_PER_T / 0.0036 * run.around(0.28, 0.03)
    return run.plant(
        "AMS-III.D",
        'absent = ["fuel", "biogas_to_flare"]\ngas_basis = "dry"',
        {
            f"baseline_system.{LAGOON}": (0.8, ""),
            "baseline_system.solid_storage": (0.2, ""),
            f"mcf.{LAGOON}": (0.78, ""),
            "annual_temperature": (25, "degC"),
            "days_alive.market_swine": (120, "day"),
            "volatile_solids.market_swine": (0.3, "kg/day"),
            "manure_b0.market_swine": (0.29, "m3/kg"),
            "manure_fed": (0.95, ""),
            "storage_time": (0.5, "day"),
            "ch4_fraction": (0.6, ""),
            "gas_temperature": (30, "degC"),
            "gas_pressure": (102, "kPa"),
            "rated_power": (0.004, "MW"),
            "grid_factor": (0.66, "t/MWh"),
        },
        sales=run.monthly(
            {"animals_produced.market_swine": Readings("head", run.by_month(sold * run.around(1, 0.2)).round())}
        ),
        burners=Sheet(
            run.hours,
            {
                "biogas_to_power": Readings("m3/h", flow * by_day),
                "biogas_to_heat": Readings("m3/h", flow * ~by_day),
                "power_running": Readings("fraction", by_day & on),
                "heat_running": Readings("fraction", ~by_day & on),
            },
        ),
        export=run.daily({"electricity_exported": Readings("kWh", made)}),
    )


def central_plant(run: Operation) -> Plant:
    """Under v21. It weighs two farms' manure, and its methane is worked from the power generated."""
    slurry, dry = 80 * run.level * run.around(1, 0.08) * run.running, 5 * run.feed
    methane = 0.7 * 0.8 * 0.67 * run.digesting(4 * 0.29 * run.level + 5 * 0.13 * run.level)
    generated = methane * GJ_PER_T / 3.6 * run.around(0.3, 0.02)
    return run.plant(
        "AMS-III.D v21",
        f'absent = ["fuel", "biogas_to_flare", "electricity_consumed"]\nbaseline_system = "{LAGOON}"\n'
        'annual_temperature = "26 degC"\nstorage_time = "0 day"\ngrid_factor = "0.66 t/MWh"\nclimate = "tropical-wet"\n'
        'liquid_digestate = "monitored"\nsolid_digestate = "monitored"\nbmp.digestate = "0.02 t/t"',
        {
            "manure_density.market_swine": (1.02, "t/m3"),
            "engine_efficiency": (0.34, ""),
            "truck_capacity": (12, "t"),
            "extra_distance": (30, "km"),
            "truck_factor": (0.95, "kg/km"),
            "digestate_depth": (3, "m"),
        },
        daily=run.daily(
            {
                "wet_manure.market_swine": Readings("m3", slurry),
                "dry_manure.dairy": Readings("t", dry),
                "hauled": Readings("t", 9 * dry * run.around(1, 0.03)),
                "electricity_generated": Readings("MWh", generated),
                "digestate_stored": Readings("m3", 100 * run.level * run.around(1, 0.08) * run.running),
                "digestate_disposed": Readings("t", 2 * run.level * run.around(1, 0.1) * run.running),
            }
        ),
        laboratory=run.samples(
            10,
            {
                "manure_dry_matter": (5, 0.06, "%"),
                "specific_solids": (78, 0.03, "%"),
                "digestate_cod": (2500, 0.1, "mg/L"),
            },
        ),
    )


def large_farm(run: Operation) -> Plant:
    """An engine takes the gas. On the days of its service, a flare with a monitored exhaust does."""
    (heads, weights), hours = run.herd(40_000, 60), len(run.hours)
    methane, share = 0.6 * T_PER_KG_DAY * run.digesting(heads * weights), run.around(0.6, 0.015, hours)
    gas = np.repeat(methane, 24) / 24 * NM3_PER_T / share * run.around(1, 0.04, hours)
    service, power = run.now_and_then(0.1), run.power_used(900)
    sent = gas * run.around(0.98, 0.004, hours)
    flared, made = sent * np.repeat(service, 24), methane * (1 - service) * GJ_PER_T / 3.6 * run.around(0.35, 0.02)
    diesel = service * run.around(250, 0.2)
    return run.plant(
        "ACM0010",
        f'flare_type = "enclosed"\nbaseline_system = "{LAGOON}"\nbaseline_stages = ["one_cell_lagoon"]\n'
        'project_stages = ["heated_digester", "aerobic_treatment"]',
        {
            "annual_temperature": (26.5, "degC"),
            "digester_leak_fraction": (0.1, ""),
            "digester_share": (0.9, ""),
            "aerobic_share": (0.1, ""),
            "aerobic_mcf": (0.001, ""),
            "sludge_mcf": (0.1, ""),
            "nitrogen_rate.market_swine": (0.42, "kg/(t*day)"),
            "baseline_vs_removed.one_cell_lagoon": (0.8, ""),
            "baseline_n_removed.one_cell_lagoon": (0.7, ""),
            "project_vs_removed.heated_digester": (0.6, ""),
            "project_vs_removed.aerobic_treatment": (0.4, ""),
            "project_n_removed.aerobic_treatment": (0.5, ""),
            "direct_n2o_factor.aerobic_treatment": (0.005, ""),
            f"volatilised_fraction.{LAGOON}": (0.4, ""),
            "soil_n2o_factor": (0.01, ""),
            "deposition_n2o_factor": (0.01, ""),
            "leaching_n2o_factor": (0.0075, ""),
            "land_volatilised_fraction": (0.2, ""),
            "leached_fraction": (0.3, ""),
            "old_system_electricity": (150, "MWh/year"),
            "old_system_heat": (900, "GJ/year"),
            "heat_factor": (0.0741, "t/GJ"),
            "fuel_density.diesel": (0.84, "kg/L"),
            "grid_factor": (0.66, "t/MWh"),
        },
        herd=_herd(run, heads, weights),
        gas=Sheet(
            run.hours,
            {
                "biogas_produced": Readings("Nm3/h", gas),
                "biogas_to_power": Readings("Nm3/h", sent - flared),
                "biogas_to_flare": Readings("Nm3/h", flared),
                "ch4_fraction": Readings("%", 100 * share),
                "flare_temperature": _flame(run, flared),
                "exhaust_o2": Readings("%", np.where(flared > 0, run.around(9, 0.05, hours), 20.9)),
                "exhaust_ch4": Readings("mg/Nm3", (flared > 0) * run.around(400, 0.2, hours)),
            },
        ),
        daily=run.daily(
            {
                "electricity_exported": Readings("MWh", made),
                "electricity_consumed": Readings("kWh", power),
                "fuel.diesel": Readings("L", diesel),
            }
        ),
    )


def dairy(run: Operation) -> Plant:
    """Its solids are worked from the feed. An open flare burns the methane, for some hours of each day."""
    heads, hours = 1200 * run.level / run.level.max(), len(run.hours)
    methane = 0.6 * 4.5 * 0.13 * 0.00067 * run.digesting(heads)
    lit = (np.arange(hours) % 24 < 10) & np.repeat(run.running, 24)
    return run.plant(
        "ACM0010",
        f'absent = ["fuel", "electricity_consumed"]\nflare_type = "open"\nbaseline_system = "{LAGOON}"\n'
        'baseline_stages = ["one_cell_lagoon"]\nproject_stages = ["covered_first_cell", "one_cell_lagoon"]',
        {
            "annual_temperature": (22, "degC"),
            "gross_energy.dairy": (240, "MJ/day"),
            "digestibility.dairy": (0.66, ""),
            "urinary_energy.dairy": (0.04, ""),
            "ash.dairy": (0.08, ""),
            "feed_energy_density": (18.45, "MJ/kg"),
        },
        herd=run.daily({"animals.dairy": Readings("head", (heads * run.around(1, 0.003)).round())}),
        flare=Sheet(
            run.hours,
            {
                "methane_to_flare": Readings("kg/h", np.repeat(methane, 24) * 100 * lit * run.around(1, 0.05, hours)),
                "flame_detected": Readings("fraction", lit),
            },
        ),
    )


def _survey(run: Operation, homes: int = 120) -> dict[str, Readings]:
    return {
        "animals.market_swine": Readings("head", run.around(12, 0.45, homes).round()),
        "fuel_before.firewood": Readings("kg/year", run.around(1900, 0.35, homes).round()),
        "fuel_after.firewood": Readings("kg/year", run.around(700, 0.4, homes).round()),
    }


def villages(run: Operation) -> Plant:
    """A growing register, and a survey of 120 households."""
    homes, built = 120, 2000 + run.by_month(8 * run.level * run.around(1, 0.3)).cumsum().round()
    answers = _survey(run) | {
        "usage_rate": Readings("fraction", run.random.random(homes) < 0.88),
        "animal_weight.market_swine": Readings("kg", run.around(45, 0.25, homes).round()),
        "manure_fed": Readings("%", (100 * run.random.beta(8, 2, homes)).round()),
        "fuel_before.charcoal": Readings("kg/year", run.around(90, 0.4, homes).round()),
        "fuel_after.charcoal": Readings("kg/year", run.around(30, 0.4, homes).round()),
    }
    plant = run.plant(
        "household",
        "",
        {
            "annual_temperature": (24, "degC"),
            "non_renewable_fraction": (0.67, ""),
            "digester_mcf": (0.7, ""),
            "digester_leak_fraction": (0.1, ""),
            "stove_efficiency": (0.98, ""),
            "fuel_ncv.firewood": (15.6, "GJ/t"),
            "fuel_co2.firewood": (0.112, "t/GJ"),
            "fuel_ch4.firewood": (0.001224, "t/GJ"),
            "fuel_n2o.firewood": (0.00001125, "t/GJ"),
            "charcoal_making_co2": (1.285, "t/t"),
            "charcoal_making_ch4": (0.001, "t/GJ"),
        },
        register=run.monthly({"households": Readings("head", built)}),
        survey=Sheet(run.days[:homes], answers),
    )
    return replace(plant, stopped=None)  # villages do not close


def commune(run: Operation) -> Plant:
    """Only a survey. The count of digesters and their use are declared."""
    numbers = {
        "annual_temperature": (26, "degC"),
        "households": (800, ""),
        "usage_rate": (0.85, ""),
        "manure_fed": (0.8, ""),
        "manure_factor.market_swine": (6, "kg/year"),
    }
    plant = run.plant("household", "", numbers, survey=Sheet(run.days[:120], _survey(run)))
    return replace(plant, stopped=None, end=date(plant.start.year, 12, 31))
