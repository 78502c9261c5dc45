"""The decisions of a site: [[decisions]] blocks in site.toml, or a sheet with one row for each."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from math import isclose
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import Field as Default

from transforms.ingest.records import Field
from transforms.methodologies import catalogue
from transforms.vocabulary.channels import Channel, split_key
from transforms.vocabulary.decisions import ACTIONS, MOMENT, PLANT_STOPPED, Decision
from transforms.vocabulary.findings import channel_name, midnight
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Site
from transforms.vocabulary.units import split_quantity
from transforms.workspace.channel_entries import Entry, conversion
from transforms.workspace.document import Block, at_key, line_of, read_text, validated
from transforms.workspace.layout import Workspace
from transforms.workspace.meters import SheetBlock
from transforms.workspace.settings import check_label, check_range, word

YEARS = range(1900, 2200)
SHEET = {
    "action": Field("text"),
    "from": Field("moment", optional=True),
    "to": Field("moment", optional=True),
    "raw_line": Field("number", optional=True),
    "raw_sheet": Field("text", optional=True),
    **{name: Field("text", optional=True) for name in ("channel", "parameter", "value", "reason", "evidence", "by")},
}


class DecisionBlock(Block):
    action: str
    channel: str | None = None
    parameter: str | None = None
    first: Any = Default(None, alias="from")
    last: Any = Default(None, alias="to")
    raw_line: int | None = Default(None, ge=1)
    raw_sheet: str | None = None
    value: str | float | None = None
    reason: str = ""
    evidence: str | None = None
    by: str | None = None


def with_decisions(workspace: Workspace, site: Site, written: object) -> Site:
    """The site with the decisions that the key `decisions` gives, and with their sheet and evidence as its inputs."""
    found: list[Decision] = []
    for number, (block, file, line, sheet) in enumerate(_blocks(workspace, site, written), 1):
        key = f"decisions[{number}]" if file == site.file else ""
        try:
            decision = _decision(workspace, site, validated(DecisionBlock, block, key), f"{key}." if key else "")
        except BadInput as problem:
            raise (problem if key else problem.at(file=file, line=line, sheet=sheet)) from None
        found.append(decision.model_copy(update={"number": number, "file": file, "line": line, "sheet": sheet}))
    _require_agreement(found)
    files = (name for each in found for name in (each.file, each.evidence) if name and name != site.file)
    later = (each.model_copy(update={"number": each.number + len(found)}) for each in site.decisions)
    tables = tuple(dict.fromkeys((*site.tables, *files)))
    return site.model_copy(update={"decisions": (*found, *later), "tables": tables})


def declared_stops(site: Site) -> tuple[Decision, ...]:
    """The days of the parameter `plant_stopped`, as decisions."""
    if (setting := site.settings.get(PLANT_STOPPED)) is None:
        return ()
    shared: dict[str, Any] = {"action": "stopped", "key": None, "reason": setting.source or PLANT_STOPPED}
    return tuple(
        Decision(start=midnight(first), after=midnight(last, 1), number=number, file=site.file, in_plan=True, **shared)
        for number, (first, last) in enumerate(setting.periods, 1)
    )


def _blocks(workspace: Workspace, site: Site, written: object) -> Iterator[tuple[object, str, int | None, str | None]]:
    """Each decision as it is written, with its file, line and sheet."""
    if isinstance(written, list):
        text = read_text(workspace.root / site.file, site.file)
        for number, block in enumerate(written, 1):
            yield block, site.file, line_of(text, f"decisions[{number}]"), None
        return
    if isinstance(written, dict) and "action" in written:
        raise refusal("decision.single_brackets").at(key="decisions")
    sheet = validated(SheetBlock, {"file": written} if isinstance(written, str) else written, "decisions")
    name, records = sheet.rows(workspace, site, "decisions", SHEET)
    for row in records.rows.iter_rows(named=True):
        line, row["raw_line"] = row.pop("line"), row["raw_line"] and round(row["raw_line"])
        # A spreadsheet cannot tell a day from its first moment, so midnight is the day.
        days = {end: row[end].date() for end in ("from", "to") if row[end] and row[end].time() == datetime.time()}
        yield {column: cell for column, cell in (row | days).items() if cell is not None}, name, line, records.sheet


def _decision(workspace: Workspace, site: Site, block: DecisionBlock, prefix: str) -> Decision:
    """`prefix` goes before a key of the block to make its place."""
    with at_key(f"{prefix}action"):
        fields: dict[str, Any] = {"action": word(block.action, ACTIONS), "by": block.by, "only_line": block.raw_line}
    action = fields["action"]
    if not block.reason.strip():
        raise refusal("decision.no_reason").at(key=f"{prefix}reason")
    if (block.value is None) == (action == "correct"):
        raise refusal("decision.no_value" if block.value is None else "decision.stray_value").at(key=f"{prefix}value")
    if block.raw_line is not None and action not in ("correct", "exclude"):
        raise refusal("decision.stray_line").at(key=f"{prefix}raw_line")
    if block.raw_sheet is not None and block.raw_line is None:
        raise refusal("sheet.stray_raw_sheet").at(key=f"{prefix}raw_sheet")
    fields["only_sheet"] = block.raw_sheet
    if block.parameter is not None:
        with at_key(f"{prefix}parameter"):
            fields |= {"key": _parameter(site, block.parameter, action, block.channel), "of_parameter": True}
    else:
        with at_key(f"{prefix}channel"):
            fields["key"] = _key(site, block.channel, action)
    if block.value is not None:
        with at_key(f"{prefix}value"):
            fields |= _value(site, fields["key"], block.value)
    if block.evidence:
        with at_key(f"{prefix}evidence"):
            name, digest = workspace.evidence(f"sites/{site.site_id}", block.evidence)
        fields |= {"evidence": name, "evidence_sha256": digest}
    start, after = _stretch(site, block, prefix)
    return Decision(start=start, after=after, reason=block.reason.strip(), **fields)


def _parameter(site: Site, key: str, action: str, channel: str | None) -> str:
    if action != "accept" or channel is not None:
        raise refusal("decision.parameter_only_accepted")
    known = catalogue.methodology(site.method).parameter
    if key not in site.settings and split_key(key)[0] not in known:
        raise BadInput(Message("decision.unknown_parameter", key=quoted(key)), suggest(key, [*site.settings] or known))
    return key


def _key(site: Site, key: str | None, action: str) -> str | None:
    """The channel and label. A correction's is that of the one logged channel which it can mean."""
    if key is None:
        if action != "stopped":
            raise refusal("decision.no_channel")
        return None
    known, (name, label) = catalogue.channels(site.method), split_key(key)
    if name not in known:
        raise BadInput(Message("workspace.unknown_channel"), suggest(name, known, most=25))
    if "." in key:
        check_label(label, known[name].labels)
    logged = sorted({each.key for source in site.sources for each in source.mappings if each.channel.name == name})
    if key in logged or not logged or (action != "correct" and not label):
        return key
    if label or len(logged) > 1:
        raise BadInput(Message("decision.which_label", key=quoted(key)), suggest(key, logged))
    return logged[0]


def _value(site: Site, key: str, written: str | float) -> Mapping[str, Any]:
    """The fields that hold a correction's value."""
    name, label = split_key(key)
    channel: Channel = catalogue.channels(site.method)[name]
    number, unit = split_quantity(written)
    scale, actual = conversion(Entry(key, channel, label, written), unit, site.settings)
    for mapping in (each for source in site.sources for each in source.mappings if each.key == key):
        if mapping.actual != actual:
            raise refusal("decision.other_gas_unit", unit="m3" if mapping.actual else "Nm3")
        if mapping.form == "events" and scale.per:
            raise refusal("decision.rate_for_tickets", channel=channel_name(key), unit=channel.unit)
    check_range(written, scale.of(number), channel.lowest, channel.highest, channel.unit)
    return {"written_value": str(written), "value": scale.of(number), "per": scale.per}


def _stretch(site: Site, block: DecisionBlock, prefix: str) -> tuple[datetime.datetime, datetime.datetime]:
    """The first moment, and the first after it, in local time. A parameter's is by default the crediting period."""
    first, last = block.first, block.first if block.last is None else block.last
    if block.parameter is not None:
        first, last = first or site.start, block.last or site.end
    if first is None:
        raise refusal("decision.no_time").at(key=f"{prefix}from")
    with at_key(f"{prefix}from"):
        start = _local(first, site.timezone)
    with at_key(f"{prefix}to"):
        end = _local(last, site.timezone)
        after = end + (MOMENT if isinstance(last, datetime.datetime) else datetime.timedelta(days=1))
        if after <= start:
            raise refusal("decision.backwards", first=first, last=last)
    return start, after


def _local(written: object, timezone: str) -> datetime.datetime:
    if not isinstance(written, datetime.date) or written.year not in YEARS:
        raise refusal("decision.not_a_time", value=quoted(written))
    if not isinstance(written, datetime.datetime):
        return midnight(written)
    return written.astimezone(ZoneInfo(timezone)).replace(tzinfo=None) if written.tzinfo else written


def _require_agreement(decisions: Sequence[Decision]) -> None:
    """Two corrections of one channel may overlap only if they give the same value."""
    for one, other in combinations([each for each in decisions if each.action == "correct"], 2):
        overlap = one.key == other.key and one.start < other.after and other.start < one.after
        overlap &= one.only_line == other.only_line or None in (one.only_line, other.only_line)
        overlap &= other.only_sheet is None or one.is_of_sheet(other.only_sheet)
        if overlap and not (one.per == other.per and isclose(one.value or 0, other.value or 0)):
            values = {"one": quoted(one.written_value), "other": quoted(other.written_value)}
            problem = refusal("decision.disagree", first=one.number, second=other.number, **values)
            raise problem.at(file=other.file, line=other.line, sheet=other.sheet)
