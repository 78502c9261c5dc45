"""Invented, sound sites under AM0013 and AMS-III.H."""

from tests.slips.operation import GJ_PER_T, NM3_PER_T, Operation
from tests.slips.records import Plant, Readings
from transforms.vocabulary import factors


def starch(run: Operation) -> Plant:
    """Its gas fires a boiler. It also declares every threshold, at the default."""
    water = 1500 * run.feed * run.storm
    methane, share = 4.0 * run.gas, run.around(0.62, 0.02)  # t a day, from 22 t of COD
    gas, power = methane * NM3_PER_T / share, run.power_used(1600)
    burnt = gas * run.around(0.98, 0.004)
    thresholds = {name: (each.value, each.unit) for name, each in factors.defaults("quality").items()} | {
        "gas_storage": (500, "Nm3")
    }
    return run.plant(
        "AM0013",
        'absent = ["biogas_to_flare"]',
        {
            "lagoon_depth": (4.5, "m"),
            "residence_months": (2, ""),
            "retention_time": (70, "day"),
            "baseline_effluent_fraction": (0.1, ""),
            "digester_leak_fraction": (0.05, ""),
            "conservativeness": (0.89, ""),
            "b0": (0.21, "t/t"),
            "digester_yield": (0.24, "t/t"),
            "heat_factor": (0.0946, "t/GJ"),
            "project_heat_factor": (0.0774, "t/GJ"),
            "historical_heat": (90_000, "GJ/year"),
            "sludge_mcf": (0.05, ""),
            "sludge_n2o_factor": (0.016, "t/t"),
            "dewatering_mcf": (0.3, ""),
            "grid_factor": (0.66, "t/MWh"),
            **thresholds,
        },
        daily=run.daily(
            {
                "wastewater": Readings("m3/day", water),
                "digester_effluent": Readings("m3", water * run.around(0.98, 0.02)),
                "air_temperature": run.air(),
                "biogas_produced": Readings("Nm3", gas),
                "biogas_to_heat": Readings("Nm3", burnt),
                "ch4_fraction": Readings("%", 100 * share),
                "heat_displaced": Readings("GJ", methane * GJ_PER_T * run.around(0.8, 0.03)),
                "heat_consumed": Readings("GJ", run.around(6, 0.1) * run.running),
                "stack_gas": Readings("Nm3", burnt * run.around(8.5, 0.04)),
                "dewatering_water": Readings("m3", 30 * run.feed * run.around(1, 0.1)),
            }
        ),
        power=run.counter("electricity_consumed", "kWh", power),
        sludge=run.tickets("sludge", "t", 6 * run.feed, 8),
        laboratory=run.samples(
            7,
            {
                "cod_in": (15_000, 0.1, "mg/L"),
                "cod_out": (2200, 0.15, "mg/L"),
                "sludge_cod": (0.2, 0.1, "t/t"),
                "sludge_nitrogen": (0.008, 0.1, "t/t"),
                "dewatering_cod": (3000, 0.15, "mg/L"),
            },
        ),
        stack=run.samples(30, {"stack_ch4": (40, 0.2, "mg/Nm3")}),
    )


def distillery(run: Operation) -> Plant:
    """It meters actual m3, runs an engine, sells some gas, and checks its power against invoices."""
    methane, share = 3.5 * run.gas, run.around(0.58, 0.02)
    celsius, kpa = run.around(34, 0.05), run.around(103, 0.004)
    gas = methane * NM3_PER_T / share * (celsius + 273.15) / 273.15 * 101.325 / kpa
    engine, made = gas * run.around(0.88, 0.005), 0.88 * methane * GJ_PER_T / 3.6 * run.around(0.36, 0.02)
    return run.plant(
        "AM0013",
        'absent = ["biogas_to_flare"]\nelectricity_source = "fossil"\ngas_basis = "dry"',
        {
            "lagoon_depth": (6, "m"),
            "cod_removal": (0.8, ""),
            "methane_ncv": (50, "GJ/t"),
            "operating_margin": (0.85, "t/MWh"),
            "build_margin": (0.55, "t/MWh"),
            "operating_margin_weight": (0.5, ""),
            "fossil_power_factor": (0.8, "t/MWh"),
            "historical_electricity": (1900, "MWh/year"),
            "rated_power": (0.06, "MW"),
        },
        daily=run.daily(
            {
                "air_temperature": run.air(),
                "biogas_produced": Readings("m3", gas),
                "biogas_to_power": Readings("m3", engine),
                "biogas_exported": Readings("m3", gas * run.around(0.1, 0.03)),
                "ch4_fraction": Readings("%", 100 * share),
                "gas_temperature": Readings("degC", celsius),
                "gas_pressure": Readings("kPa", kpa),
                "combustion_air": Readings("Nm3", engine * run.around(8, 0.03)),
                "electricity_exported": Readings("MWh", 0.7 * made),
                "electricity_displaced": Readings("MWh", 0.3 * made * run.around(1, 0.03)),
            }
        ),
        water=run.counter("wastewater.vinasse", "m3", 400 * run.feed * run.storm),
        laboratory=run.samples(
            7,
            {
                "cod_in.vinasse": (50, 0.08, "kg/m3"),
                "lagoon_cod_in": (48, 0.08, "kg/m3"),
                "lagoon_cod_out": (5, 0.15, "kg/m3"),
            },
        ),
        stack=run.samples(30, {"stack_ch4": (600, 0.15, "mg/Nm3")}),
        invoices=run.invoice("electricity_sold", "MWh", 0.7 * made),
    )


def palm_oil_mill(run: Operation) -> Plant:
    """A digester before its old lagoons (AMS-III.H, equation 15). The gas replaces coal in a cogeneration plant."""
    water, methane = 400 * run.feed * run.storm, 4.2 * run.gas  # t a day, from 20 t of COD
    return run.plant(
        "AMS-III.H",
        'absent = ["biogas_to_flare", "fuel", "electricity_consumed"]\nbaseline_cod_records = "year"\n'
        'baseline_stages = ["lagoon_over_2m", "lagoon_under_2m"]\nsludge_origin = "industrial"\n'
        'project_stages = ["lagoon_over_2m", "aerobic_well_managed"]\nclimate = "tropical-wet"',
        {
            "baseline_cod_removed.lagoon_over_2m": (0.85, ""),
            "project_cod_removed.lagoon_over_2m": (0.6, ""),
            "baseline_sludge_mcf": (0.2, ""),
            "baseline_final_sludge_mcf": (0.1, ""),
            "baseline_sludge_yield": (0.05, "t/t"),
            "project_sludge_yield": (0.05, "t/t"),
            "sludge_mcf": (0.2, ""),
            "baseline_discharge_mcf": (0.1, ""),
            "discharge_mcf": (0.1, ""),
            "final_sludge_mcf": (0.4, ""),
            "project_conservativeness": (1.12, ""),
            "capture_efficiency": (0.9, ""),
            "old_plant_electricity": (1.2, "kWh/m3"),
            "old_plant_fuel.diesel": (0.1, "kg/m3"),
            "heat_factor": (0.0946, "t/GJ"),
            "cogeneration_efficiency": (0.8, ""),
            "thermal_capacity": (3, "MW"),
        },
        daily=run.daily(
            {
                "wastewater": Readings("m3", water),
                "discharge": Readings("m3", water * run.around(0.9, 0.03)),
                "methane_to_heat": Readings("t", methane),
                "heat_displaced": Readings("GJ", methane * GJ_PER_T * run.around(0.7, 0.03)),
                "sludge": Readings("t", 0.7 * run.feed * run.around(1, 0.1)),
                "final_sludge": Readings("t", 0.5 * run.feed * run.around(1, 0.1)),
                "stored_biomass.garden": Readings("t", 2 * run.feed * run.around(1, 0.1)),
            }
        ),
        laboratory=run.samples(
            7, {"cod_in": (50, 0.08, "kg/m3"), "cod_out": (6, 0.12, "kg/m3"), "discharge_cod": (0.5, 0.15, "kg/m3")}
        ),
    )


def brewery(run: Operation) -> Plant:
    """A sludge digester in place of overloaded aeration (AMS-III.H, equation 17). Its engine replaces a diesel set."""
    methane = 0.5 * run.gas  # t a day, from 4 t of dry sludge
    return run.plant(
        "AMS-III.H",
        'absent = ["biogas_to_flare", "fuel", "electricity_consumed", "sludge", "stored_biomass"]\n'
        'project_kind = "aerobic_replaced"\nsludge_origin = "domestic"\nbaseline_sludge_mcf = "aerobic_overloaded"\n'
        'final_sludge_mcf = "spread_on_land"\nelectricity_source = "fossil"',
        {
            "baseline_sludge_yield": (0.3, "t/t"),
            "project_sludge_yield": (0.3, "t/t"),
            "old_sludge_electricity": (600, "kWh/t"),
            "old_generator_efficiency": (0.33, ""),
            "old_generator_co2": (0.0741, "t/GJ"),
        },
        daily=run.daily(
            {
                "sludge_digested": Readings("t", 4 * run.feed * run.around(1, 0.05)),
                "methane_produced": Readings("t", methane),
                "methane_to_power": Readings("t", methane * run.around(0.98, 0.004)),
                "electricity_displaced": Readings("MWh", methane * GJ_PER_T / 3.6 * run.around(0.33, 0.02)),
            }
        ),
    )
