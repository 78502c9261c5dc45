"""Proposing a channel and a unit from a column's heading, in English or Vietnamese."""

import re
from dataclasses import dataclass

from transforms.methodologies import catalogue
from transforms.vocabulary.channels import Channel, split_key
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.text import unaccented
from transforms.vocabulary.units import Scale
from transforms.workspace.channel_entries import Entry, conversion
from transforms.workspace.headings import heading_units

GAS, HEAT = "biogas|gas|(?<!khong )khi", "temp|temperature|nhiet do|t"
FLARE, METHANE = "flare|flared|duoc|dot bo", "ch4|methane|metan|me tan"
ENGINE, BOILER = "engine|generator|genset|chp|may phat|dong co", "boiler|burner|lo hoi|lo dot|lo"
POWER, OUT = "electricity|energy|power|kwh|mwh|kw|dien|cong to", "out|outlet|effluent|ra|sau"
WASTE, ANIMALS = "waste|rac|chat thai", "pigs?|hogs?|swine|heo|lon"
TYPES = {
    "food": "food|thuc pham|thuc an",
    "garden": "garden|vuon",
    "paper": "paper|giay",
    "textiles": "textiles?|vai",
    "wood": "wood|go",
}
# A heading must hold a word of each group. The first channel whose unit also fits is proposed.
WORDS: tuple[tuple[str, ...], ...] = (
    ("cod_out", "cod|chemical oxygen demand", OUT),
    ("cod_in", "cod|chemical oxygen demand"),
    ("exhaust_o2", "o2|oxygen|oxy", "exhaust|stack|khi thai"),
    ("exhaust_ch4", METHANE, "exhaust|khi thai"),
    ("flame_detected", "flame|ngon lua"),
    ("flare_temperature", FLARE, f"{HEAT}|c|degc"),
    ("gas_temperature", GAS, HEAT),
    ("gas_pressure", GAS, "pressure|ap suat|p"),
    ("ch4_fraction", METHANE),
    ("methane_produced", METHANE),
    ("biogas_to_flare", FLARE),
    ("biogas_to_power", GAS, ENGINE),
    ("biogas_to_heat", BOILER),
    ("biogas_to_flare", GAS, "burnt|burned"),  # of the uses, the one that earns least
    ("biogas_produced", GAS),
    ("electricity_exported", "export|exported|sold|phat|ban", POWER),
    ("electricity_consumed", POWER),
    ("air_temperature", "air|ambient|outdoor|average|khong khi|moi truong|ngoai troi", HEAT),
    ("air_temperature", "^(?:temp|temperature|nhiet do)(?: c| f| degc| degf)?$"),
    ("rainfall", "rain|rainfall|precipitation|mua"),
    ("heat_displaced", "heat|nhiet luong"),
    ("animal_weight.market_swine", ANIMALS, "weight|kg|trong luong|khoi luong"),
    ("animals.breeding_swine", "sows?|nai"),
    ("animals.market_swine", ANIMALS),
    ("animals.dairy", "dairy|bo sua"),
    ("animals.buffalo", "buffalo|buffaloes|trau"),
    ("animals.other_cattle", "cattle|cows?|so bo|dan bo"),
    ("fuel.diesel", "diesel|dau do"),
    *((f"waste_share.{kind}", words) for kind, words in TYPES.items()),
    ("residue", "residue|digestate|ba thai"),
    ("digester_effluent", "effluent|outflow|nuoc ra|q ra|dau ra"),
    ("wastewater", "wastewater|waste water|(?<!bod )influent|inflow|flow|nuoc thai|luu luong|q"),
    ("waste", f"{WASTE}|load weight|net weight|net"),
)


@dataclass(frozen=True)
class Proposal:
    key: str
    channel: Channel
    unit: str | None  # None where neither the heading nor a unit row gives one
    scale: Scale | None


def propose(heading: str, unit_row: str = "") -> Proposal | None:
    known = catalogue.channels(next(iter(catalogue.methodologies())))
    words, units = (
        unaccented(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|\(LGR.*", " ", heading)),
        list(heading_units(heading, unit_row)),
    )
    fitting = [key for key, *groups in WORDS if all(re.search(rf"\b(?:{group})\b", words) for group in groups)]
    for key in fitting[:1] if fitting and fitting[0].startswith("waste_share") else fitting:
        name, label = split_key(key)
        for unit in units:
            try:
                return Proposal(key, known[name], unit, conversion(Entry(key, known[name], label, None), unit, {})[0])
            except BadInput:
                continue
    return Proposal(fitting[0], known[split_key(fitting[0])[0]], None, None) if fitting else None
