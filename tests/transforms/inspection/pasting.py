"""Pasting what `inspect` prints into a site, and reading it as a run does."""

import shutil
import tomllib
from datetime import date
from pathlib import Path

import polars as pl

from tests.workspaces import compute_site, daily_csv, lagoon_toml, source_toml, write_site
from transforms.inspection.block import blocks
from transforms.inspection.survey import survey

DECLARED = {"gas_temperature": '"0 degC"', "gas_pressure": '"101.325 kPa"', "gas_basis": '"dry"'}  # so that m3 is Nm3
DECLARED |= {"grid_factor": '"1 t/MWh"'}
NEEDED = {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC"}  # without these AM0013 computes nothing


def pasted(root: Path, path: Path, answers=None, start="2024-01-01", end="2026-12-31") -> pl.DataFrame:
    """`key`, `month` and `measured` of a site with the printed blocks, and a log of what else it needs."""
    folder = root / "sites/plant"
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, folder / path.name)
    text = blocks(path, survey(path, answers=answers or {}))
    given = {key for block in tomllib.loads(text)["sources"] for key in block.get("channels", {})}
    needed = {key: unit for key, unit in NEEDED.items() if key not in given}
    other = {"other.csv": daily_csv(dict.fromkeys(needed, 20), 121, date(2024, 1, 1))}
    toml = lagoon_toml(
        DECLARED, False, start=start, end=end, rest=source_toml("other.csv", needed) * bool(needed) + text
    )
    site = compute_site(write_site(root, "plant", toml, other), "plant")
    assert site.problem is None, site.problem
    months = site.rows("monthly_channels", basis="monitored")
    key = pl.concat_str("channel", "label", separator=".").str.strip_suffix(".")
    return months.select("month", "measured", key=key)


def total(months: pl.DataFrame, key: str) -> float:
    assert key in months["key"], months["key"].unique().to_list()
    return months.filter(key=key)["measured"].sum()
