"""What a column's heading says that it measures, in English, Vietnamese, Spanish or Thai.

A heading is certain only if every one of its words is accounted for, so 'Gas price' and 'Gas (target)' never are.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from transforms.methodologies import catalogue
from transforms.vocabulary.channels import Channel, split_key
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.text import unaccented
from transforms.vocabulary.units import Scale, parse_unit
from transforms.workspace.channel_entries import Entry, conversion
from transforms.workspace.headings import MULTIPLIER, heading_units

# Thai has no spaces between words, so its phrases become English before anything is matched. The longest go first.
THAI = {
    "ก๊าซชีวภาพ": "biogas", "แก๊สชีวภาพ": "biogas", "ก๊าซ": "gas", "แก๊ส": "gas", "มีเทน": "methane",
    "น้ำเสีย": "wastewater", "น้ำทิ้ง": "effluent", "น้ำเข้า": "influent", "น้ำออก": "effluent", "ซีโอดี": "COD",
    "ขาเข้า": "in", "ขาออก": "out", "เข้า": "in", "ออก": "out", "ระบบ": "system", "อัตราการไหล": "flow",
    "ปริมาณ": "amount", "อุณหภูมิ": "temperature", "อากาศ": "air", "ความดัน": "pressure", "ไฟฟ้า": "electricity",
    "เครื่องกำเนิดไฟฟ้า": "generator", "เครื่องยนต์": "engine", "หม้อไอน้ำ": "boiler", "เผาทิ้ง": "flare",
    "ที่ผลิตได้": "produced", "ผลิต": "produced", "ขาย": "sold", "ซื้อ": "bought", "ใช้": "used", "สะสม": "cumulative",
    "มิเตอร์": "meter", "น้ำฝน": "rain", "สุกร": "pigs", "จำนวน": "number", "ขยะ": "waste", "น้ำหนัก": "weight",
    "วันที่": "date", "เวลา": "time", "เดือน": "month", "ลำดับ": "no", "หน่วย": "unit", "ดีเซล": "diesel", "รวม": "total",
}  # fmt: skip
UNIT_WORDS = {
    "ลบ.ม.": "m3", "ลูกบาศก์เมตร": "m3", "มก./ล.": "mg/L", "/วัน": "/day", "/ชม.": "/h", "กก.": "kg", "ลิตร": "L",
    "ตัน": "t", "ตัว": "head", "/día": "/day", "/dia": "/day", "/hora": "/h", "/mes": "/month", "toneladas": "t",
    "litros": "L",
}  # fmt: skip

GAS = "biogas|khi sinh hoc|khi biogas|khi gas|gas|(?<!khong )khi(?! thai)"
HEAT = "temperatur[ea]|temp|nhiet do|t"
FLARE, METHANE = "flared?|flaring|duoc(?: dot)?|dot bo|antorcha", "ch4|methane|metano?|me tan"
ENGINE = "engines?|generators?|gensets?|gen|chp|may phat(?: dien)?|dong co|motor|generador"
BOILER = "boilers?|burners?|lo hoi|lo dot|lo say|noi hoi|lo|caldera"
POWER = "electricity|electric(?:al)?|energy|power|[km]?wh|[km]w|dien nang|dien|cong suat|electricidad|energia"
IN = "in|inlet|influent|input|raw|feed|dau vao|vao|truoc(?: xu ly)?|entrada|afluente"
OUT = "out|outlet|effluent|output|treated|dau ra|ra|sau(?: xu ly)?|salida|efluente"
WASTE, ANIMALS = (
    "waste(?! water)|rac(?: thai)?|chat thai|residuos?",
    "pigs?|hogs?|swine|heo(?: thit)?|lon(?: thit)?|cerdos",
)
COD = "cod|chemical oxygen demand|dqo"
WATER = "wastewater|waste water|sewage|pome|nuoc thai|aguas? residual(?:es)?"
FLOW = "flow ?rate|flow|luu luong|q|caudal|flujo"
MADE = "produced|production|made|generated|generation|output|san xuat|san luong|sinh ra|tao ra|producido|produccion"
BOUGHT = "bought|purchased?|drawn|import(?:ed)?|from grid|mua|comprada"
RUNS = "running|run|on|status|state|chay|hoat dong|trang thai"
TYPES = {
    "food": "food|thuc pham|thuc an",
    "garden": "garden|vuon",
    "paper": "paper|giay",
    "textiles": "textiles?|vai",
    "wood": "wood|go",
}
# A heading must hold a word of each group. A group that starts with ? only accounts for its words, if they are there.
# Keys with | between them are the choices where the words settle no more.
WORDS: tuple[tuple[str, ...], ...] = (
    ("cod_out", COD, OUT, f"?{WATER}|nuoc|digester|ham|be|biogas"),
    ("cod_in", COD, IN, f"?{WATER}|nuoc|digester|ham|be|biogas"),
    ("cod_in|cod_out", COD, f"?{WATER}"),
    ("exhaust_o2", "o2|oxygen|oxy", "exhaust|khi thai", f"?{FLARE}"),
    ("exhaust_ch4", METHANE, "exhaust|khi thai", FLARE),
    ("exhaust_ch4|stack_ch4", METHANE, "exhaust|stack|khi thai"),
    ("flame_detected", "flame|ngon lua|llama", f"?{FLARE}|{RUNS}|detected|signal"),
    ("flare_temperature", FLARE, f"{HEAT}|c|degc", "?exhaust"),
    ("gas_temperature", GAS, HEAT),
    ("gas_pressure", GAS, "pressure|press|ap suat|presion|p", "?gauge|abs|absolute|tuyet doi|du"),
    ("ch4_fraction", METHANE, f"?{GAS}|{IN}|{MADE}|fraction|content|percent|pct|vol|t[yi] le|thanh phan|trong"),
    ("methane_to_flare", METHANE, FLARE, f"?{FLOW}"),
    ("methane_to_power", METHANE, ENGINE, f"?{FLOW}"),
    ("methane_to_heat", METHANE, BOILER, f"?{FLOW}"),
    ("methane_produced", METHANE, f"?{FLOW}|{MADE}"),
    ("biogas_to_flare", FLARE, f"?{GAS}|{FLOW}|{IN}|burnt|burned|dot"),
    ("biogas_to_power", GAS, ENGINE, f"?{FLOW}|{IN}|used|consumed|consumption|tieu thu|chay"),
    ("biogas_to_heat", GAS, BOILER, f"?{FLOW}|{IN}|used|consumed|consumption|tieu thu|dot"),
    ("biogas_to_heat", GAS, "stoves?|cooking|bep|dun nau|nau an", f"?{FLOW}|for|used|consumed|tieu thu|su dung"),
    ("power_running", ENGINE, RUNS),
    ("heat_running", BOILER, f"?{RUNS}"),
    ("biogas_to_flare|biogas_to_heat|biogas_to_power", GAS, "burnt|burned|dot"),
    ("biogas_to_heat|biogas_to_power|biogas_to_flare", GAS, "used|use|consumed|consumption|tieu thu|su dung|consumo"),
    ("biogas_exported", GAS, "exported|export|sold|ban"),
    ("biogas_produced", GAS, f"?{FLOW}|{MADE}|digester|ham|thu duoc|thu hoi"),
    ("electricity_exported", "export(?:ed)?|sold|to grid|(?:phat )?len luoi|ban|exportada", POWER, "?grid|evn"),
    ("electricity_consumed", POWER, BOUGHT, f"?grid|luoi|evn|tu|vao|{ENGINE}"),
    ("electricity_displaced|electricity_exported", POWER, f"{MADE}|{ENGINE}|phat(?: ra)?|generada"),
    ("electricity_consumed", POWER, "consumed|consumption|used?|usage|tieu thu|su dung|consumo", "?grid|luoi"),
    ("electricity_consumed", "grid power|grid electricity|dien luoi", f"?{POWER}"),
    ("electricity_consumed|electricity_exported|electricity_displaced", POWER),
    ("air_temperature", "air|ambient|outdoor|outside|khong khi|moi truong|ngoai troi|ambiente|aire", f"{HEAT}|c|degc"),
    ("air_temperature|gas_temperature|flare_temperature", "temperatur[ea]|temp|nhiet do"),
    ("rainfall", "rainfall|rain|precipitation|luong mua|mua|lluvia|precipitacion"),
    ("air_temperature|rainfall", "station|tram"),
    ("heat_displaced|heat_consumed", "heat|nhiet luong"),
    ("animal_weight.market_swine", ANIMALS, "weight|trong luong|khoi luong|kg"),
    ("animals.breeding_swine", "sows?|(?:heo |lon )?nai"),
    ("animals.market_swine", ANIMALS, "?dan|fattening|market"),
    ("animals.dairy", "dairy|bo sua", "?cows?|cattle"),
    ("animals.buffalo", "buffalo|buffaloes|trau"),
    ("animals.other_cattle|animals.dairy", "cattle|cows?|so bo|dan bo"),
    ("fuel.diesel", "(?:dau )?diesel|dau do", "?fuel|used|consumed|consumption|tieu thu|su dung"),
    *((f"waste_share.{kind}", words, f"?{WASTE}|share|ty le") for kind, words in TYPES.items()),
    *((f"waste.{kind}", words, WASTE) for kind, words in TYPES.items()),
    ("residue", "residue|digestate|ba thai"),
    ("digester_effluent", "effluent|outflow|efluente|nuoc ra", f"?{WATER}|{FLOW}|digester"),
    ("digester_effluent", f"{WATER}|nuoc", OUT, f"?{FLOW}"),
    ("wastewater", f"{WATER}|influent|inflow|afluente|nuoc vao|nuoc dau vao", f"?{FLOW}|{IN}|digester|ham|be"),
    ("digester_effluent|biogas_produced", FLOW, OUT),
    ("biogas_to_power|electricity_displaced|electricity_exported|wastewater", ENGINE, f"?{FLOW}"),
    ("biogas_to_heat|wastewater", BOILER, f"?{FLOW}"),
    ("wastewater|biogas_produced|biogas_to_flare|biogas_to_power|biogas_to_heat", FLOW, f"?{IN}"),
    ("waste", WASTE, f"?{IN}|net|weight|khoi luong|received|delivered|tiep nhan|organic|huu co"),
    ("waste|residue|fuel.diesel", "(?:load )?weight|net|khoi luong|trong luong|cantidad|peso|quantity|qty"),
)  # fmt: skip
RUNNING = (
    "cumulative|cum|accumulated|totali[sz]er|totali[sz]ed|counter|index|meter reading|[my]td|(?:month|year) to date"
    "|chi so|luy ke|tich luy|cong don|cong to|acumulad[oa]|contador|lectura"
)
PERIODS = {
    "hourly|hour|hr|h|gio": 3600,
    "daily|today|day|d|(?:trong |hang )?ngay|diari[oa]|dia": 86_400,
    "weekly|week|tuan": 7 * 86_400,
    "monthly|month|(?:trong |hang )?thang|mensual|mes": 30 * 86_400,
    "yearly|annual|year": 365 * 86_400,
}
MEAN, TOTAL = "average|avg|mean|trung binh|tb|promedio", "total|tot|both|all|sum|tong(?: cong)?"
NORMAL = "normal|normali[sz]ed|standard|std|corrected|stp|ntp|dktc|(?:tieu |quy )?chuan"
FILLERS = (
    f"{RUNNING}|{MEAN}|{TOTAL}|{NORMAL}|{'|'.join(PERIODS)}|of|the|to|at|per|de|del|a|al|cho|cap|den|di|cua|sent|value"
    "|amount|volume|vol|rate|level|reading|meter|measured|number|count|concentration|conc|result|system|plant|tanks"
    "|utilities|details?|values|data|readings|so lieu|parameters?|thong so|chi tieu"
    "|lines|smp|ch [0-9]|so luong|luong|so|the tich|nong do|ham luong|dong ho|gia tri|ket qua|he thong|volumen"
)
# A line of the plant, which becomes a label. Two meters may be on one pipe, so 'meter 1' is not one.
LINE = r"\b(?:line|tank|digester|reactor|train|stream|lagoon|pond|ham|be|tuyen|day chuyen|linea|digestor) (?:so )?"
LINE += r"(?:[0-9]{1,2}|[a-f])\b"
MACHINE = rf"\b(?:{ENGINE}|{BOILER}|{FLARE}) (?:so )?([0-9]{{1,2}})\b"
# What logbooks hold and no methodology reads.
OTHER = (
    "ph|bod5?|biological oxygen demand|dbo|t?ss|vss|ts|vs|vfa|alk|alkalinity|fos|h2s|sh2|co2|nh[34]|ammonia|nitrogen|rh"
    "|humidity|do am|wind|visibility|price|cost|vnd|usd|thb|don gia|thanh tien|volts?|voltage|batt|battery|amps?|rpm|hz"
    "|gross|tare|bi|max|maximum|min|minimum|setpoint|target|limit|qcvn|plan|ke hoach|hours|so gio"
    "|srt|hrt|capita|density|removal|efficiency|hieu suat|hieu qua"
)
# An instrument's tag, such as FT-101: what it measures, what it does, and its loop's number. Q is a totaliser.
INSTRUMENT = re.compile(r"(?<![^\W_])[AEFJLPTW](?=[QITE])(Q?)I?[TECR]?[-_]?[0-9]{3,5}[A-Z]?(?![^\W_])")


@dataclass(frozen=True)
class Proposal:
    key: str
    channel: Channel
    unit: str | None  # None where neither the heading nor a unit row gives one
    scale: Scale | None
    choices: tuple[str, ...] = ()  # the channels that the heading may mean, with `key` first
    understood: bool = False  # every word of the heading is accounted for
    label: str = ""  # of the line, tank or engine that it names

    @property
    def certain(self) -> bool:
        return self.understood and len(self.choices) == 1


def all_channels() -> dict[str, Channel]:
    return catalogue.channels(next(iter(catalogue.methodologies())))


@lru_cache(maxsize=4096)
def words_of(heading: str) -> str:
    """Lower-case words without accents. 'GasFlow1' gives 'gas flow 1'."""
    heading = _translated(re.sub(r"\(LGR.*", " ", heading), UNIT_WORDS)
    heading = _translated(heading, {thai: f" {english} " for thai, english in THAI.items()})
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{3})(?=[0-9])|(?<=CH4)(?=[A-Za-z])", " ", heading)
    return re.sub(r"\bcod(in|out)\b", r"cod \1", unaccented(parted))


def untagged(headings: Sequence[str]) -> str:
    """The words of some headings less any instrument's tag, whose number is neither a word nor a multiplier."""
    return words_of(INSTRUMENT.sub(lambda tag: " totaliser " if tag[1] else " ", " ".join(headings)))


def says(pattern: str, words: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", words) is not None


def _translated(text: str, phrases: Mapping[str, str]) -> str:
    text = unicodedata.normalize("NFC", text)
    for phrase in sorted(phrases, key=len, reverse=True):
        text = re.sub(re.escape(phrase) + "(?![a-z])" * phrase[-1].isascii(), phrases[phrase], text)
    return text


def units_of(headings: Sequence[str], unit_row: str = "") -> list[str]:
    """What may be the unit, from the lowest heading up. With a multiplier, as in '1000 m3', nothing is."""
    if re.search(MULTIPLIER, untagged([*headings, unit_row])):
        return []
    texts = [_translated(text, UNIT_WORDS) for text in (unit_row, *reversed(headings))]
    found = [unit for text in texts[1:] for unit in heading_units(text, texts[0])]
    return list(dict.fromkeys(found))


@lru_cache(maxsize=4096)
def scale_of(channel: Channel, unit: str) -> Scale | None:
    """None where a run would not take this unit for the channel. A fuel's volume is taken: its density is declared."""
    if not _is_unit(unit):
        return None
    for each in (channel, replace(channel, unit="m3")) if channel.density else (channel,):
        with suppress(BadInput):
            return conversion(Entry(each.name, each, "", None), unit, {})[0]
    return None


@lru_cache(maxsize=4096)
def _is_unit(text: str) -> bool:
    """Asked once for all channels: refusing a unit is slow, as it looks for the nearest."""
    with suppress(BadInput):
        parse_unit(text)
        return True
    return False


@lru_cache(maxsize=4096)
def propose(heading: str, unit_row: str = "") -> Proposal | None:
    """The likeliest channel of a heading; None where no word of it names one."""
    return meaning([heading], unit_row, all_channels())


def meaning(headings: Sequence[str], unit_row: str, known: Mapping[str, Channel]) -> Proposal | None:
    """`headings` are one column's, from the top. The first rule of WORDS whose unit also fits is taken."""
    words, units = untagged(headings), units_of(headings, unit_row)
    words = f"{words} {unit_row.lower()}" if re.fullmatch(r"(?i)[km]?wh|[km]w", unit_row) else words
    unitless = []
    for written, *groups in WORDS:
        keys = [key for key in written.split("|") if split_key(key)[0] in known]
        if not keys or not all(group[0] == "?" or says(group, words) for group in groups):
            continue
        for unit in units:
            fitting = [key for key in keys if scale_of(known[split_key(key)[0]], unit)]
            if fitting:
                return _proposal(fitting, unit, words, groups, known)
        unitless.append(_proposal(keys, None, words, groups, known))
    # '(kg/m3)' after 'Gas' is a unit of something else, and the words left over show it.
    return min(unitless, key=lambda each: not each.understood, default=None)


def _proposal(
    keys: Sequence[str], unit: str | None, words: str, groups: Sequence[str], known: Mapping[str, Channel]
) -> Proposal:
    channel = known[split_key(keys[0])[0]]
    line, machine = re.search(LINE, words), re.search(MACHINE, words)
    rest = words.replace(line[0], " ") if line else words
    rest = re.sub(rf"\b{machine[1]}\b", " ", rest) if machine else rest
    if unit and not says("co2e?(?:q)?|ch4", words_of(unit)):  # a mass of CO2e is not one of methane
        rest = re.sub(r"\b" + " ?(?:per )?".join(words_of(unit).split()) + r"\b", " ", rest) if words_of(unit) else rest
    left = _without("|".join([*(group.lstrip("?") for group in groups), FILLERS]), rest)
    label = "_".join(found[0].replace(" ", "_") for found in (line, machine) if found)
    return Proposal(keys[0], channel, unit, scale_of(channel, unit) if unit else None, tuple(keys), not left, label)


def _without(pattern: str, words: str) -> list[str]:
    """The words that are part of no phrase of the pattern."""
    each = words.split()
    phrase = re.compile(pattern)
    spans = [(start, end) for start in range(len(each)) for end in range(start + 1, min(start + 4, len(each)) + 1)]
    used = {n for start, end in spans if phrase.fullmatch(" ".join(each[start:end])) for n in range(start, end)}
    return [word for n, word in enumerate(each) if n not in used]
