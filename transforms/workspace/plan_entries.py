"""[plan] of site.toml."""

from collections.abc import Mapping
from typing import Any, Literal

from transforms.vocabulary.channels import Channel
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Planned, Setting
from transforms.vocabulary.units import split_quantity
from transforms.workspace.channel_entries import Entry, conversion, entries
from transforms.workspace.document import Block, at_key, validated
from transforms.workspace.settings import check_range


class PlanBlock(Block):
    value: Any = None
    unit: str | None = None
    monthly: list[float] | None = None
    yearly: list[float] | None = None
    source: str = ""


def plan(
    written: Mapping[str, Any], known: Mapping[str, Channel], settings: Mapping[str, Setting], years: range
) -> tuple[Planned, ...]:
    found = []
    for entry in entries(written, known, set(PlanBlock.model_fields), "plan"):
        with at_key(entry.key):
            found.append(_planned(entry, settings, years))
    return tuple(found)


def _planned(entry: Entry, settings: Mapping[str, Setting], years: range) -> Planned:
    table = entry.written if isinstance(entry.written, dict) else {"value": entry.written}
    block, channel = validated(PlanBlock, table, entry.key), entry.channel
    if sum(each is not None for each in (block.value, block.monthly, block.yearly)) != 1:
        raise refusal("workspace.one_plan_value")
    shape: Literal["constant", "monthly", "yearly"]
    unit = block.unit
    if block.monthly is not None:
        shape, numbers = "monthly", block.monthly
        if len(numbers) != 12:
            raise refusal("workspace.monthly_count", count=len(numbers))
    elif block.yearly is not None:
        shape, numbers = "yearly", block.yearly
        if len(numbers) < len(years):
            raise refusal(
                "workspace.yearly_count", count=len(numbers), needed=len(years), first=years[0], last=years[-1]
            )
    else:
        number, own_unit = split_quantity(block.value)
        if own_unit and unit:
            raise refusal("workspace.unit_twice")
        shape, numbers, unit = "constant", [number], own_unit or unit
    scale, actual = conversion(entry, unit, settings)
    if channel.kind == "amount" and shape == "constant" and scale.per is None:
        raise refusal("workspace.plan_needs_time", number=f"{numbers[0]:g}", unit=str(unit))
    values = tuple(map(scale.of, numbers))
    for number, value in zip(numbers, values, strict=True):
        check_range(f"{number:g} {unit or ''}".strip(), value, channel.lowest, channel.highest, channel.unit)
    return Planned(
        channel=channel,
        label=entry.label,
        shape=shape,
        values=values,
        per=scale.per,
        actual=actual,
        source=block.source,
    )
