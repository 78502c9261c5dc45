"""The meters of a site: [[meters]] blocks in site.toml, or a sheet with one row for each calibration."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl
from pydantic import Field as Default

from transforms.ingest.record_columns import with_columns
from transforms.ingest.records import Field, Records, sound_records
from transforms.methodologies.catalogue import methodology
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.messages import Message
from transforms.vocabulary.meters import Certificate, Meter
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Site, Source
from transforms.vocabulary.units import convert
from transforms.workspace.document import Block, at_key, validated
from transforms.workspace.layout import Workspace
from transforms.workspace.meter_validity import expiries, with_validity
from transforms.workspace.settings import check_range

YEARLY, LONGEST = 12, 240  # months
THERMOCOUPLE = "flare_temperature"  # the flaring tool has it replaced or calibrated every year
SHEET = {
    "meter": Field("text"),
    "channel": Field("text"),
    "error": Field("number"),
    "interval_months": Field("number", optional=True),
    "calibrated": Field("date", optional=True),
    "due": Field("date", optional=True, or_span=True),
    "error_found": Field("text", optional=True),
    "required_accuracy": Field("number", optional=True),
    **{name: Field("text", optional=True) for name in ("serial", "location", "certificate", "status")},
    **{name: Field("day", optional=True) for name in ("installed", "removed")},
    **{name: Field("number", optional=True) for name in ("opening", "closing")},
}
IDENTITY = ("serial", "location", "installed", "removed", "opening", "closing")  # taken over as they are written


class MeterBlock(Block):
    name: str
    channels: str | list[str]
    error: str | float
    required_accuracy: str | float | None = None
    interval: str = "1 year"
    calibrations: list[Any] = Default(default_factory=list)
    serial: str | int | None = None
    location: str | None = None
    installed: datetime.date | None = None
    removed: datetime.date | None = None
    opening: float | None = None
    closing: float | None = None


class CalibrationBlock(Block):
    date: datetime.date
    error: str | float = 0.0
    certificate: str | None = None


class SheetBlock(Block):
    file: str
    sheet: str | int | None = None
    time_format: str | None = None
    decimal: str | None = Default(None, pattern="^[.,]$")
    columns: dict[str, str] = Default(default_factory=dict)  # by field, its heading; '' if the sheet has none

    def rows(self, workspace: Workspace, site: Site, key: str, fields: Mapping[str, Field]) -> tuple[str, Records]:
        """The file's name and its records, for the site's `key`."""
        with at_key(key):
            name = workspace.one_file(f"sites/{site.site_id}", self.file)
        with at_key(f"{key}.columns"):
            fields = with_columns(fields, self.columns)
        how = Source(files=(name,), timezone=site.timezone, **self.model_dump(exclude={"file", "columns"}))
        return name, sound_records(workspace.root / name, name, fields, how, key)


@dataclass
class Declared:
    name: str
    channels: list[str]
    error: float
    months: float
    calibrations: list[tuple[datetime.date, float]] = field(default_factory=list)
    required_accuracy: float | None = None
    certificates: list[Certificate] = field(default_factory=list)
    identity: dict[str, Any] = field(default_factory=dict)  # those of IDENTITY that are given
    expiries: dict[datetime.date, datetime.date] = field(default_factory=dict)
    unread: tuple[str, ...] = ()


def with_meters(workspace: Workspace, site: Site, written: object) -> Site:
    """The site with the meters that the key `meters` gives, and with their sheet and certificates as its inputs."""
    if isinstance(written, list):
        meters: list[Meter] = []
        for number, block in enumerate(written, 1):
            with at_key(f"meters[{number}]"):
                meters.append(_meter(site, _of_block(workspace, site, block, f"meters[{number}]"), meters))
        return _holding(site, meters)
    sheet = validated(SheetBlock, {"file": written} if isinstance(written, str) else written, "meters")
    name, records = sheet.rows(workspace, site, "meters", SHEET)
    site = site.with_uncalculated(name) if records.manual else site
    try:
        rows = with_validity(records)
    except BadInput as problem:
        raise problem.at(file=name, sheet=records.sheet) from None
    return _holding(site, _of_sheet(workspace, site, name, rows, records.sheet), name)


def _holding(site: Site, meters: Sequence[Meter], *sheets: str) -> Site:
    files = (*site.tables, *sheets, *(each.file for meter in meters for each in meter.certificates))
    return site.model_copy(update={"meters": tuple(meters), "tables": tuple(dict.fromkeys(files))})


def _certificate(workspace: Workspace, site: Site, day: datetime.date, written: str) -> Certificate:
    file, digest = workspace.evidence(f"sites/{site.site_id}", written)
    return Certificate(day=day, file=file, sha256=digest)


def _of_block(workspace: Workspace, site: Site, written: object, key: str) -> Declared:
    block = validated(MeterBlock, written, key)
    channels = [block.channels] if isinstance(block.channels, str) else block.channels
    with at_key(f"{key}.error"):
        error = _error(block.error)
    with at_key(f"{key}.interval"):
        found = Declared(block.name, channels, error, convert(block.interval, "month"))
    with at_key(f"{key}.required_accuracy"):
        found.required_accuracy = None if block.required_accuracy is None else _error(block.required_accuracy)
    for each in block.calibrations:
        with at_key(f"{key}.calibrations"):
            done = validated(
                CalibrationBlock, each if isinstance(each, dict) else {"date": each}, f"{key}.calibrations"
            )
            found.calibrations.append((done.date, _error(done.error)))
            if done.certificate:
                found.certificates.append(_certificate(workspace, site, done.date, done.certificate))
    found.identity = block.model_dump(include=set(IDENTITY), exclude_none=True)
    return found


def _of_sheet(workspace: Workspace, site: Site, file: str, rows: pl.DataFrame, sheet: str | None) -> tuple[Meter, ...]:
    """Where a meter's rows disagree, it takes the larger error, the shorter interval and the stricter requirement."""
    meters: list[Meter] = []
    for (name,), own in rows.group_by("meter", maintain_order=True):
        line = own["line"][0]
        try:
            error, months = own.select(pl.max("error"), pl.min("interval_months").fill_null(YEARLY)).row(0)
            declared = Declared(name, own["channel"].unique(maintain_order=True).to_list(), _error(error), months)
            if (required := own["required_accuracy"].min()) is not None:
                declared.required_accuracy = _error(required)
            done = own.drop_nulls("calibrated").select("calibrated", pl.col("error_found").str.replace(",", "."))
            declared.calibrations = [(day, _error(found or 0)) for day, found in done.rows()]
            declared.expiries = expiries(own)
            declared.unread = tuple(sorted(set(own["unread"].explode().drop_nulls())))
            for column in IDENTITY:
                for at, value in own.drop_nulls(column).select("line", column).rows():
                    if declared.identity.setdefault(column, value) != value:
                        line = at
                        raise refusal("meter.rows_disagree", meter=quoted(name), column=column)
            for at, day, written in own.drop_nulls("certificate").select("line", "calibrated", "certificate").rows():
                line = at
                if day is None:
                    raise refusal("meter.undated_certificate", meter=quoted(name))
                declared.certificates.append(_certificate(workspace, site, day, written))
            line = own["line"][0]
            meters.append(_meter(site, declared, meters))
        except BadInput as problem:
            raise problem.at(file=file, line=line, sheet=sheet) from None
    return tuple(meters)


def _error(written: object) -> float:
    size = abs(convert(written.lstrip("± ") if isinstance(written, str) else written, "fraction"))
    check_range(written, size, 0, 0.999, "fraction")
    return size


def _meter(site: Site, declared: Declared, earlier: Sequence[Meter]) -> Meter:
    logged = sorted({each.key for source in site.sources for each in source.mappings})
    gas_levels = {each.key for source in site.sources for each in source.mappings if each.channel.gas_level}
    keys = []
    for channel in declared.channels:
        # A gas level with no label is an instrument of its own. Any other name stands for all its labels.
        own = [channel] if channel in gas_levels else [key for key in logged if channel in (key, split_key(key)[0])]
        if not own:
            raise BadInput(
                Message("workspace.meter_unmapped", meter=quoted(declared.name), key=quoted(channel)),
                suggest(channel, logged) if logged else Message("workspace.map_first"),
            )
        keys += own
    months = round(declared.months, 6)
    if not keys or not float(months).is_integer() or not 1 <= months <= LONGEST:
        raise refusal("workspace.unusable_meter", meter=quoted(declared.name), longest=LONGEST)
    if any(not 1900 < day.year < 2200 for day, _ in declared.calibrations):
        raise refusal("workspace.calibration_year", meter=quoted(declared.name))
    always = methodology(site.method).always_in_doubt
    texts: dict[str, Any] = {name: str(declared.identity.get(name, "")).strip() for name in ("serial", "location")}
    meter = Meter(
        name=declared.name,
        keys=tuple(dict.fromkeys(keys)),
        error=declared.error,
        required_accuracy=declared.required_accuracy,
        months=int(min(months, YEARLY) if THERMOCOUPLE in keys else months),
        calibrations=tuple(sorted(dict(sorted(declared.calibrations)).items())),
        expiries=tuple(sorted(declared.expiries.items())),
        unread=declared.unread,
        always=any(split_key(key)[0] in always for key in keys),
        certificates=tuple(sorted(set(declared.certificates), key=lambda each: (each.day, each.file))),
        **(declared.identity | texts),
    )
    _require_possible(site, meter)
    for other in earlier:
        _require_apart(other, meter)
    return meter


def _require_possible(site: Site, meter: Meter) -> None:
    """Its dates are in order, and each dial reading has its date and one counter that it belongs to."""
    name = quoted(meter.name)
    if any(day and not 1900 < day.year < 2200 for day in (meter.installed, meter.removed)):
        raise refusal("meter.impossible_year", meter=name)
    if meter.installed and meter.removed and meter.removed < meter.installed:
        raise refusal("meter.backwards", meter=name, installed=meter.installed, removed=meter.removed)
    counters = {each.key for source in site.sources for each in source.mappings if each.form == "counter"}
    for dial, when in (("opening", "installed"), ("closing", "removed")):
        if (reading := getattr(meter, dial)) is None:
            continue
        if reading < 0:
            raise refusal("meter.impossible_dial", meter=name, dial=dial)
        if getattr(meter, when) is None:
            raise refusal("meter.undated_dial", meter=name, dial=dial, when=when)
        if len(counters.intersection(meter.keys)) > 1:
            raise refusal("meter.many_dials", meter=name, dial=dial)


def _require_apart(one: Meter, other: Meter) -> None:
    """Two meters have two names. On one channel they share at most the day on which one replaced the other."""
    names = {"first": quoted(one.name), "second": quoted(other.name)}
    if one.name == other.name:
        raise refusal("meter.same_name", meter=quoted(one.name))
    follows = any(
        old.removed and new.installed and old.removed <= new.installed for old, new in ((one, other), (other, one))
    )
    if set(one.keys) & set(other.keys) and not follows:
        raise refusal("workspace.meters_overlap", **names)
