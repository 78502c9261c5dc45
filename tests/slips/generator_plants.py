"""An invented, sound site for the channels and parameters of TOOL03, TOOL05 and TOOL08."""

from dataclasses import replace

from tests.slips.operation import GJ_PER_T, NM3_PER_T, Operation
from tests.slips.records import Plant, Readings


def food_factory(run: Operation) -> Plant:
    """Under ACM0022. It has the grid and a diesel generator that also gives heat, and it meters wet gas."""
    methane = 0.9 * run.gas  # from 30 t of waste a day
    gas, diesel = methane * NM3_PER_T / 0.6 * 1.13, 0.3 * run.level * run.around(1, 0.05) * run.running
    plant = run.plant(
        "ACM0022",
        'absent = ["biogas_to_flare"]\nlandfill_type = "managed"\nclimate = "tropical-wet"\npower_supply = "both"\n'
        'electricity_source = "both"\ndigester_construction = "monolithic"\nliquid_digestate = "none"\n'
        'solid_digestate = "none"\ngas_temperature = "35 degC"\ngas_pressure = "103 kPa"',
        {
            "tdl": (0.06, ""),
            "grid_hydro_share": (0.3, ""),
            "captive_boiler_efficiency": (0.85, ""),
            "fuel_carbon.diesel": (0.87, ""),
        },
        daily=run.daily(
            {
                "waste.food": Readings("t", 30 * run.feed),
                "biogas_produced": Readings("m3", gas),
                "biogas_to_power": Readings("m3", gas * run.around(0.98, 0.004)),
                "ch4_fraction": Readings("%", run.around(60, 0.01)),
                "gas_moisture": Readings("g/Nm3", run.around(30, 0.05)),
                "electricity_displaced": Readings("MWh", methane * GJ_PER_T / 3.6 * run.around(0.33, 0.02)),
                "electricity_consumed": Readings("kWh", run.power_used(500)),
                "electricity_outside": Readings("kWh", run.power_used(100)),
                "fuel.diesel": Readings("kg", 40 * run.feed * run.around(1, 0.1)),
                "captive_fuel.diesel": Readings("t", diesel),
                "captive_generation": Readings("MWh", diesel * 43 / 3.6 * run.around(0.33, 0.02)),
                "captive_heat": Readings("GJ", diesel * 43 * run.around(0.3, 0.03)),
            }
        ),
    )
    usual = ("waste.food", "biogas_produced", "biogas_to_power", "ch4_fraction", "electricity_consumed", "fuel.diesel")
    return replace(plant, slipped_elsewhere=usual)
