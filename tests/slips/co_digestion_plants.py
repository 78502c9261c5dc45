"""Invented, sound sites under ACM0022."""

from dataclasses import replace

from tests.slips.operation import GJ_PER_T, Operation
from tests.slips.records import Plant, Readings

WORDS = (
    'climate = "tropical-wet"\nliquid_digestate = "none"\nabsent = ["fuel", "electricity_consumed", "biogas_to_flare"'
)


def co_digester(run: Operation) -> Plant:
    """Food waste with wastewater. Its gas is upgraded for the network, and its discharge goes to a shallow pond."""
    methane, water = 2.2 * run.gas, 500 * run.feed
    exported = methane * run.around(0.97, 0.005)
    plant = run.plant(
        "ACM0022",
        WORDS + ']\nlandfill_type = "unmanaged-deep"\nsolid_digestate = "none"\nwastewater_mcf = "lagoon_under_2m"',
        {
            "lagoon_depth": (3, "m"),
            "baseline_effluent_fraction": (0.1, ""),
            "compliance_rate": (0.12, ""),
            "wastewater_methane_share": (0.35, ""),
            "network_gas_factor": (0.0561, "t/GJ"),
            "landfill_depth": (9, "m"),
            "water_table": (3, "m"),
            "phi_uncertainty.decay": (0.2, ""),
        },
        daily=run.daily(
            {
                "waste.food": Readings("t", 40 * run.feed),
                "wastewater": Readings("m3", water),
                "air_temperature": run.air(),
                "methane_produced": Readings("t", methane),
                "methane_exported": Readings("t", exported),
                "upgraded_gas": Readings("Nm3", exported * GJ_PER_T / 0.035 * run.around(0.98, 0.004)),
                "upgraded_gas_ncv": Readings("MJ/Nm3", run.around(35, 0.005)),
                "discharge": Readings("m3", water * run.around(1.04, 0.02)),
            }
        ),
        laboratory=run.samples(14, {"cod_in": (7000, 0.05, "mg/L"), "discharge_cod": (700, 0.12, "mg/L")}),
    )
    return replace(plant, slipped_elsewhere=("air_temperature", "methane_produced", "lagoon_depth"))


def sludge_plant(run: Operation) -> Plant:
    """Tested sludge, an engine that displaces cogeneration, and digestate that is composted and in part dumped."""
    methane = 1.5 * run.gas
    burnt = methane * run.around(0.97, 0.005)
    plant = run.plant(
        "ACM0022",
        WORDS + ', "discharge"]\nlandfill_type = "managed"\nsolid_digestate = "composted"\n'
        'baseline_energy = "cogeneration"\ncomposting_energy = "included"\ndigester_construction = "monolithic"',
        {
            "captured_fraction": (0.1, ""),
            "bmp.domestic_sludge": (0.03, "t/t"),
            "organic_dry_matter.domestic_sludge": (0.2, ""),
            "bmp.compost": (0.008, "t/t"),
            "disposal_mcf": (0.8, ""),
            "disposal_captured_fraction": (0.2, ""),
            "compost_ch4_factor": (0.002, "t/t"),
            "compost_n2o_factor": (0.0002, "t/t"),
            "heat_factor": (0.0741, "t/GJ"),
            "cogeneration_efficiency": (0.85, ""),
        },
        daily=run.daily(
            {
                "waste.domestic_sludge": Readings("t", 60 * run.feed),
                "methane_produced": Readings("t", methane),
                "methane_to_power": Readings("t", burnt),
                "electricity_exported": Readings("MWh", burnt * GJ_PER_T / 3.6 * run.around(0.35, 0.02)),
                "digestate_composted": Readings("t", 14 * run.gas * run.around(1, 0.1)),
                "compost_dumped": Readings("t", 2 * run.gas * run.around(1, 0.1)),
            }
        ),
    )
    known = ("waste.domestic_sludge", "methane_produced", "methane_to_power", "electricity_exported", "heat_factor")
    return replace(plant, slipped_elsewhere=known)
