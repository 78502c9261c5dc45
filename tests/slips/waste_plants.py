"""Invented, sound sites under AM0025, JICA-18 and VN_AM004."""

import numpy as np

from tests.slips.operation import GJ_PER_T, NM3_PER_T, Operation
from tests.slips.records import Plant, Readings, Sheet

LANDFILL = {"landfill_mcf": (0.8, ""), "oxidation": (0.1, ""), "landfill_gas_ch4": (0.5, ""), "docf": (0.5, "")}
DIESEL = {"fuel_density.diesel": (0.84, "kg/L"), "fuel_ncv.diesel": (43, "GJ/t"), "fuel_co2.diesel": (0.0741, "t/GJ")}


def city(run: Operation) -> Plant:
    """Mixed waste over a weighbridge, an engine, and a loader that is refuelled now and then."""
    methane, diesel = 2.4 * run.gas, 60 * run.feed  # from 80 t of waste a day
    burnt, power = methane * run.around(0.97, 0.005), run.power_used(500)
    return run.plant(
        "AM0025",
        'absent = ["biogas_to_flare"]\nvehicle_fuel = "diesel"\nclimate = "tropical-wet"',
        LANDFILL
        | DIESEL
        | {
            "phi": (0.9, ""),
            "captured_fraction": (0.1, ""),
            "regulated_fraction": (0.05, ""),
            "doc.food": (0.15, ""),
            "decay_rate.food": (0.4, "1/year"),
            "digester_leak_fraction": (0.05, ""),
            "b0": (0.25, "t/t"),
            "wastewater_mcf": (0.2, ""),
            "residue_n2o_factor": (0.043, "kg/t"),
            "grid_factor": (0.66, "t/MWh"),
        },
        weighbridge=run.tickets("waste", "kg", 80_000 * run.feed, 14_000),
        sorting=run.sorting("waste_share", {"food": 0.6, "garden": 0.25, "inert": 0.15}),
        daily=run.daily(
            {
                "methane_produced": Readings("t", methane),
                "methane_to_power": Readings("t", burnt),
                "electricity_exported": Readings("kWh", burnt * GJ_PER_T / 0.0036 * run.around(0.35, 0.02)),
                "electricity_consumed": Readings("kWh", power),
                "stack_gas": Readings("Nm3", burnt * NM3_PER_T * run.around(15, 0.04)),
                "residue": Readings("t", 16 * run.gas * run.around(1, 0.1)),
                "wastewater": Readings("m3", 25 * run.gas * run.storm * run.around(1, 0.1)),
                "vehicle_trips": Readings("head", run.random.poisson(7 * run.feed)),
            }
        ),
        diesel=run.tickets("fuel.diesel", "L", diesel, 400),
        residue=run.sorting("residue_share", {"garden": 0.4, "inert": 0.6}),
        oxygen=run.samples(6, {"residue_o2": (12, 0.15, "%")}),
        laboratory=run.samples(
            14,
            {
                "cod_in": (4000, 0.15, "mg/L"),
                "stack_ch4": (450, 0.15, "mg/Nm3"),
                "stack_n2o": (3, 0.2, "mg/Nm3"),
                "extra_distance": (12, 0.1, "km"),
                "vehicle_consumption": (0.3, 0.1, "L/km"),
            },
        ),
        compliance=Sheet(run.days[[20]], {"compliance_rate": Readings("%", run.around(12, 0.1, 1))}),
    )


def cannery(run: Operation) -> Plant:
    """Sorted waste by dry mass, a boiler, a measured leak, some gas sold, its own generator, and every invoice."""
    methane, power, diesel = 1.1 * run.gas, run.power_used(250), run.now_and_then(0.2) * run.around(120, 0.4)
    burnt, weeks = methane * run.around(0.96, 0.005), run.days[run.running][1::6]
    return run.plant(
        "AM0025",
        'absent = ["biogas_to_flare", "wastewater", "stack_gas"]\nvehicle_fuel = "diesel"\nlandfill_type = "managed"\n'
        'climate = "tropical-wet"\nwaste_basis = "dry"\npower_supply = "captive"\ndecay_model = "monthly"',
        {
            "doc_dry.food": (0.38, ""),
            "extra_distance": (9, "km"),
            "vehicle_consumption": (0.25, "L/km"),
            "captive_factor": (0.8, "t/MWh"),
            "heat_factor": (0.0774, "t/GJ"),
            "fuel_density.diesel": (0.84, "kg/L"),
            "non_renewable_fraction": (0.6, ""),
        },
        daily=run.daily(
            {
                "waste.food": Readings("t", 12 * run.feed),
                "residue.garden": Readings("t", 2 * run.gas * run.around(1, 0.1)),
                "methane_produced": Readings("t", methane),
                "methane_leaked": Readings("kg", 30 * run.gas * run.around(1, 0.1)),
                "methane_to_heat": Readings("t", burnt),
                "methane_exported": Readings("t", 0.02 * methane),
                "heat_displaced": Readings("MJ", 1000 * burnt * GJ_PER_T * run.around(0.82, 0.02)),
                "electricity_consumed": Readings("kWh", power),
                "fuel.diesel": Readings("L", diesel),
                "vehicle_trips": Readings("head", run.random.poisson(4 * run.feed)),
                "air_temperature": run.air(),
                "rainfall": Readings("mm", run.around(12, 0.8) * (run.random.random(len(run.days)) < 0.4) * run.storm),
            }
        ),
        oxygen=Sheet(weeks, {"oxygen_deficient": Readings("fraction", np.arange(len(weeks)) % 5 == 1)}),
        power=run.invoice("electricity_bought", "kWh", power),
        diesel=run.invoice("fuel_bought.diesel", "L", diesel),
    )


def _canteens(run: Operation, sampled: str, declared: str) -> Plant:
    """Food waste, an engine and a boiler. One haul's distance is sampled, and the other's declared."""
    methane, share, power = 0.9 * run.gas, run.around(0.6, 0.02), run.power_used(200)
    gas, energy = methane * NM3_PER_T / share, methane * GJ_PER_T
    made = 0.6 * energy / 3.6 * run.around(0.34, 0.02)
    return run.plant(
        "JICA-18",
        'absent = ["fuel"]\nclimate = "tropical-wet"',
        LANDFILL
        | {
            "historical_waste": (14_000, "t/year"),
            "digester_leak_fraction": (0.05, ""),
            "residue_ch4_fraction": (0.1, ""),
            "boiler_efficiency": (0.85, ""),
            declared: (15, "km"),
            "transport_factor": (245, "g/(t*km)"),
            "heat_factor": (0.0741, "t/GJ"),
            "grid_factor": (0.66, "t/MWh"),
        },
        weighbridge=run.tickets("waste.food", "t", 30 * run.feed, 6),
        sludge=run.tickets("residue", "t", 7 * run.gas, 9),
        daily=run.daily(
            {
                "biogas_produced": Readings("Nm3", gas),
                "biogas_to_power": Readings("Nm3", gas * run.around(0.6, 0.01)),
                "biogas_to_heat": Readings("Nm3", gas * run.around(0.38, 0.01)),
                "ch4_fraction": Readings("fraction", share),
                "heat_displaced": Readings("GJ", 0.38 * energy * run.around(0.8, 0.03)),
                "electricity_consumed": Readings("kWh", power),
            }
        ),
        export=run.counter("electricity_exported", "MWh", made),
        hauls=run.samples(20, {sampled: (18, 0.1, "km")}),
    )


def canteens(run: Operation) -> Plant:
    return _canteens(run, "waste_distance", "residue_distance")


def hotels(run: Operation) -> Plant:
    return _canteens(run, "residue_distance", "waste_distance")


def market(run: Operation) -> Plant:
    """Purified gas by mass, and a generator whose fuel and output are metered."""
    methane, power = 0.84 * run.gas, run.power_used(450)
    return run.plant(
        "VN_AM004",
        'power_supply = "captive"\ncaptive_option = "measured"',
        LANDFILL
        | DIESEL
        | {
            "captured_fraction": (0.1, ""),
            "doc": (0.08, ""),
            "decay_rate": (0.4, "1/year"),
            "biogas_ncv": (46, "GJ/t"),
            "heat_factor": (0.0616, "t/GJ"),
        },
        daily=run.daily(
            {
                "waste": Readings("t", 30 * run.feed),
                "methane_produced": Readings("kg", 1000 * methane),
                "processed_biogas": Readings("kg", 1000 * methane * run.around(0.98, 0.005)),
                "electricity_consumed": Readings("kWh", power),
                "captive_generation": Readings("kWh", power * run.around(1.3, 0.03)),
                "captive_fuel.diesel": Readings("L", power * run.around(0.38, 0.04)),
            }
        ),
    )


def fish_market(run: Operation) -> Plant:
    """Raw gas to a burner, with its methane sampled, and a generator known by its rating."""
    power = run.power_used(400)
    sampled = run.samples(14, {"ch4_fraction": (61, 0.03, "%")})
    return run.plant(
        "VN_AM004",
        'landfill_type = "unmanaged-deep"\ndisplaced_fuel = "lpg"\npower_supply = "both"\n'
        'captive_option = "efficiency"\ncaptive_fuel_type = "diesel"',
        {"captive_efficiency": (0.3, ""), "captive_capacity": (0.05, "MW"), "grid_factor": (0.66, "t/MWh")},
        weighbridge=run.tickets("waste.food", "kg", 25_000 * run.feed, 12_000),
        gas=run.counter("biogas_to_heat", "Nm3", 1650 * run.gas),
        power=run.counter("electricity_consumed", "kWh", power),
        analyses=Sheet(
            sampled.times, {"ch4_fraction": Readings("%", sampled.columns["ch4_fraction"].values, "sampled")}
        ),
    )
