"""Registers of household digesters, as digester-years in use by province and year."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from checks.readings import MANUAL_CALCULATION
from checks.totals import PROGRAMME
from transforms.programmes.register_block import FOLDER, RegisterBlock
from transforms.programmes.register_days import Fleet, days_in
from transforms.programmes.register_overlaps import Register, ceded_days, without_repeats
from transforms.programmes.register_rows import read_digesters
from transforms.programmes.register_surveys import read_surveys
from transforms.programmes.register_usage import Usage, surveyed_usage, usage_findings
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.months import Floats
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.workspace.document import line_of, read_text
from transforms.workspace.layout import Workspace

__all__ = ["UNITS", "RegisterBlock", "Registers", "register_units"]

UNITS = pl.Schema(
    {
        "programme_id": pl.String,
        "year": pl.Int32,
        "province": pl.String,
        "province_63": pl.String,
        "province_34": pl.String,
        "counted": pl.Boolean,
        "units": pl.Float64,
        "commissioned": pl.Float64,  # digester-years, in use or not
        "survey_low": pl.Float64,
        "survey_high": pl.Float64,
    }
)


@dataclass(frozen=True)
class Registers:
    units: pl.DataFrame  # UNITS; `counted` is false for digesters that another programme already counts
    files: dict[str, list[str]]
    findings: list[Finding]
    failures: dict[str, Exception]


def register_units(workspace: Workspace, blocks: Mapping[str, RegisterBlock], years: Mapping[str, range]) -> Registers:
    """A broken register fails alone, and claims no digester."""
    registers, files, findings, failures = [], dict[str, list[str]](), [], {}
    for programme_id, block in sorted(blocks.items()):
        names = files[programme_id] = []
        try:
            register, repeats = without_repeats(_read(workspace, programme_id, block, years[programme_id], names))
        except Exception as error:  # an error of our own leaves out that programme alone, like one of the user's
            failures[programme_id] = _placed(error, workspace, programme_id)
            continue
        registers.append(register)
        findings += repeats + _remarks(register, block)
    ceded, shared = ceded_days(registers)
    findings += shared
    units = [pl.DataFrame(schema=UNITS)]
    for register in registers:
        fleet = Fleet.grouped(register.digesters.rows, register.life_years, len(register.digesters.places))
        for year, usage in register.usage.items():
            days = fleet.days(year)
            findings += usage_findings(register.programme_id, usage, days.sum(axis=0), register.survey_file)
            elsewhere = ceded.get((register.programme_id, year), np.zeros_like(days))
            units += [_units(register, usage, days - elsewhere, True), _units(register, usage, elsewhere, False)]
    return Registers(pl.concat(units), files, findings, failures)


def _read(workspace: Workspace, programme_id: str, block: RegisterBlock, years: range, names: list[str]) -> Register:
    """`names` gains the files as they are found, so that those of a broken register are known too."""
    if (block.survey is None) == (block.usage_rate is None):
        raise refusal("programme.survey_and_rate" if block.survey else "programme.no_usage").at(key="register")
    if block.usage_rate and not block.usage_rate.source.strip():
        raise refusal("programme.usage_uncited").at(key="register.usage_rate.source")
    listed = block.names(workspace, "register")
    names += listed
    manual: list[str] = []
    if block.survey is None:
        flat = np.full(block.life_years, block.usage_rate.value if block.usage_rate else 0.0)
        usage, survey_file = {year: Usage(year, flat) for year in years}, None
    else:
        asked = block.survey.names(workspace, "register.survey")
        names += [name for name in asked if name not in listed]
        surveys = read_surveys(workspace, block.survey, asked)
        manual = sorted({name for survey in surveys for name in survey.uncalculated})
        usage, survey_file = {year: surveyed_usage(surveys, year, block.life_years) for year in years}, asked[0]
    return Register(
        programme_id, read_digesters(workspace, block, listed), block.life_years, usage, survey_file, manual
    )


def _placed(error: Exception, workspace: Workspace, programme_id: str) -> Exception:
    """A fault that names no file lies in the programme's own."""
    if isinstance(error, BadInput) and error.file is None:
        name = error.file = f"{FOLDER}/{programme_id}.toml"
        with suppress(BadInput):
            error.at(line=line_of(read_text(workspace.root / name, name), error.key))
    return error


def _remarks(register: Register, block: RegisterBlock) -> list[Finding]:
    remarks = list(register.digesters.findings)
    remarks += [MANUAL_CALCULATION.found("workbook").at(name) for name in register.uncalculated]
    if rate := block.usage_rate:
        found = PROGRAMME.found("cited_usage", "info", rate=rate.value, source=quoted(rate.source, 200))
        remarks.append(found.at(f"{FOLDER}/{register.programme_id}.toml"))
    last = max(register.usage, default=date.max.year)
    late = register.digesters.rows.filter(pl.col("commissioned") > date(last, 12, 31)).sort("file", "line")
    if late.height:
        row = late.row(0, named=True)
        example = {"id": quoted(row["id"]), "day": row["commissioned"]}
        found = PROGRAMME.found("commissioned_late", "info", year=last, count=late.height, **example)
        remarks.append(register.placed(found, late))
    return [replace(found, programme_id=register.programme_id) for found in remarks]


def _units(register: Register, usage: Usage, days: Floats, counted: bool) -> pl.DataFrame:
    """A row for each place in which a digester ran, even if none of them earns."""
    low, high = usage.relative_range(days)
    units = register.digesters.places.with_columns(
        survey_low=low,
        survey_high=high,
        programme_id=pl.lit(register.programme_id),
        year=usage.year,
        counted=counted,
        units=(days * usage.rates).sum(axis=1) / days_in(usage.year),
        commissioned=days.sum(axis=1) / days_in(usage.year),
    )
    return units.filter(days.sum(axis=1) > 0).select(UNITS.names()).cast(UNITS)
