"""An invented food-waste digester with a flare, a plan, a meter, decisions and a narrative, for its report."""

import io
import struct
import zlib
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import docx

from tests.workspaces import daily_csv, source_toml, write_site
from transforms.reports.dossier import Dossier
from transforms.reports.period import Covered
from transforms.reports.word import write_report
from transforms.stages.site_dossier import dossier_of
from transforms.workspace.layout import Workspace

FIRST_LOG, DAYS = date(2023, 11, 1), 121  # to 29 February 2024
MP2 = Covered("MP2", date(2023, 12, 10), date(2024, 2, 14), dated=date(2024, 3, 5))
WASTE = [40 + day * 7 % 13 + day / 100 for day in range(DAYS)]  # t a day
UNITS = {
    "waste.food": "t",
    "biogas_produced": "Nm3",
    "biogas_to_power": "Nm3",
    "ch4_fraction": "%",
    "electricity_exported": "kWh",
    "electricity_consumed": "kWh",
}
HEAD = """name = "Invented food-waste digester"
methodology = "AM0025"
province = "Tây Ninh"
start = 2023-11-01
end = 2030-10-31
"""
BODY = """
[parameters]
landfill_type = "managed"
climate = "tropical-wet"
flare_type = "enclosed"
grid_factor = { value = "0.7 t/MWh", source = "Invented grid study" }
absent = ["fuel", "stack_gas", "wastewater", "vehicle_trips", "residue"]

[plan]
waste.food = "30 t/day"
methane_produced = "1.2 t/day"
electricity_exported = "4 MWh/day"
electricity_consumed = "0.4 MWh/day"

[[monitoring_periods]]
name = "MP1"
from = 2023-11-01
to = 2023-12-09

[[monitoring_periods]]
name = "MP2"
from = 2023-12-10
to = 2024-02-14

[[meters]]
name = "Main gas meter"
channels = "biogas_produced"
serial = "GM-4471"
location = "After the blower"
error = "2 %"
required_accuracy = "2.5 %"
calibrations = [2023-01-20, { date = 2024-02-01, certificate = "certificate.txt" }]

[[decisions]]
action = "correct"
channel = "electricity_consumed"
from = 2024-01-08
value = "470 kWh"
reason = "Invented: the January reading was miscopied"

[[decisions]]
action = "correct"
channel = "electricity_consumed"
from = 2023-12-09
value = "470 kWh"
reason = "Invented: a slip of the first period"
"""
REPORT = """
[report]
title = { en = "Invented: food waste to power", vi = "Giả định: phát điện từ rác thực phẩm" }
reference = "INV-0001"
owner = "Invented Energy Company"
location = "Invented industrial park"
description = "The plant digests market waste.\\nIts gas runs an engine, and the rest is flared."
implementation = "It ran throughout the period."
construction_start = 2022-06-01
start_up = 2023-10-15
roles = { file = "roles.txt" }
procedures = "Meters are read daily."
emergencies = { en = "If the engine trips, gas goes to the flare.", vi = { file = "su-co.txt" } }
deviations = "None from the registered plan."
diagram = { file = "points.png" }
"""


def png(width: int = 400, height: int = 150, *, pixels: bool = True) -> bytes:
    """A grey picture. Without `pixels` it only claims its size."""

    def chunk(kind: bytes, content: bytes) -> bytes:
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    rows = (b"\0" + b"\xc8" * width) * height if pixels else b""
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


def write_digester(root: Path, *, top: str = "", report: str = REPORT, files=None) -> Workspace:
    """The site `plant`. `top` is TOML for its first keys."""
    columns = {
        "waste.food": WASTE,
        "biogas_produced": [round(80 * tonnes + 500, 1) for tonnes in WASTE],
        "biogas_to_power": [round(78 * tonnes, 1) for tonnes in WASTE],
        "ch4_fraction": [58 + day % 5 / 2 for day in range(DAYS)],
        "electricity_exported": ["" if 75 <= day < 78 else round(135 * tonnes) for day, tonnes in enumerate(WASTE)],
        "electricity_consumed": [round(10 * tonnes) for tonnes in WASTE],
    }
    hours = (
        f"{datetime(2023, 11, 1) + timedelta(hours=hour)},{19 + hour % 7 / 4},{610 + hour % 23}\n"
        for hour in range(DAYS * 24)
    )
    daily = source_toml("daily.csv", UNITS).replace("\nwaste.food =", '\n"waste.food" =')
    flare = source_toml("flare.csv", {"biogas_to_flare": "Nm3", "flare_temperature": "degC"})
    own = {
        "daily.csv": daily_csv(columns, DAYS, FIRST_LOG),
        "flare.csv": "date,biogas_to_flare,flare_temperature\n" + "".join(hours),
        "certificate.txt": "Invented certificate",
        "roles.txt": "Two people monitor it:\r\n\r\n- The operator reads the meters.\r\n- The manager checks.\r\n",
        "su-co.txt": "Khi máy phát dừng, khí được dẫn ra đuốc.",
        "points.png": png(),
    }
    return Workspace.at(write_site(root, "plant", HEAD + top + BODY + daily + flare + report, own | (files or {})))


def second_period(workspace: Workspace) -> Dossier:
    return replace(dossier_of(workspace, "plant", MP2.dated), period=MP2)


class Report:
    """A written report, read back as a user's program would."""

    def __init__(self, dossier: Dossier, folder: Path, language: str = "en") -> None:
        write_report(dossier, folder / "report.docx", language)
        self.content = (folder / "report.docx").read_bytes()
        self.document = docx.Document(io.BytesIO(self.content))
        self.tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in self.document.tables]
        self.cover = dict(self.tables[0])
        self.boxes = {rows[0][1]: dict(rows[1:]) for rows in self.tables if rows[0][0] == "Data or parameter"}
        self.paragraphs = [each.text for each in self.document.paragraphs]
        self.text = "\n".join([*self.paragraphs, *(cell for rows in self.tables for row in rows for cell in row)])

    def headings(self, level: int) -> list[str]:
        return [each.text for each in self.document.paragraphs if each.style.name == f"Heading {level}"]

    def table(self, header: str) -> list[list[str]]:
        """The only table that has a column of this name."""
        (found,) = (rows for rows in self.tables if header in rows[0])
        return found
