"""Findings and the decisions that answer them: the block to paste, and the errors that are no longer open points."""

import json
import math
from datetime import datetime, time, timedelta
from typing import Any

import polars as pl

from checks.rulebook import RULES
from checks.wrong_values import UNLIKELY_PARAMETER
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.decisions import MOMENT, Action

col = pl.col
ANSWERS = {rule.name: rule.answers for rule in RULES if rule.answers}
ABOUT = ("rule", "channel", "label", "period_start", "period_end", "message_values")
# The values of a message that say how far off a reading is: a ratio, or the two sides of one.
RATIOS = ("times", "best_month")
SIDES = (("first", "median"), ("potential_t", "methane"), ("inflow", "effluent"), ("claimed", "held"))
NEAR_A_POWER = 0.2  # in powers of ten: 6.3 to 16 times is about ten times
ANY_SLIP = 2  # from 100 times, a ratio is taken for a slip whatever its digits


def with_answers(findings: pl.DataFrame, decisions: pl.DataFrame) -> pl.DataFrame:
    """Findings with the column `decision`, and with `open_point` cleared on each error that a decision has answered.

    An `accept` or a `correct` that answers a finding removes it, so one that remains is not answered by them. An
    `exclude` or a `stopped` leaves time unread: it answers the errors of its channel that lie wholly in that time.
    """
    rows = findings.with_row_index("row")
    answerable = rows.filter(col("rule").is_in(list(ANSWERS)), col("channel").is_not_null())
    answerable = answerable.drop_nulls(["period_start", "period_end"])
    covering = answerable.join(decisions.filter(col("action").is_in(["exclude", "stopped"])), on="site_id", suffix="_d")
    answered = covering.filter(
        col("channel_d").is_null() | (col("channel_d") == col("channel")),
        (col("label_d").fill_null("") == "") | (col("label_d") == col("label")),
        col("period_start_d") <= col("period_start"),
        col("period_end_d") >= col("period_end"),
    )["row"]
    is_answered = col("row").is_in(answered.implode())
    waiting = answerable.filter(~is_answered, (col("severity") != "info") | col("cause").is_not_null())
    blocks = pl.Series([_block(*each) for each in waiting.select(ABOUT).iter_rows()], dtype=pl.String)
    of_parameters = rows.filter(col("rule") == UNLIKELY_PARAMETER.name)
    blocks.extend(pl.Series(map(_parameter_block, of_parameters["message_values"]), dtype=pl.String))
    positions = pl.concat([waiting["row"], of_parameters["row"]])
    return rows.with_columns(
        decision=col("row").replace_strict(positions, blocks, default=None, return_dtype=pl.String),
        open_point=col("open_point") & ~(is_answered & (col("severity") == "error")),
    ).drop("row")


def _parameter_block(message_values: str) -> str:
    """The TOML that accepts the parameter which a finding's message names."""
    name = json.dumps(json.loads(message_values)["name"], ensure_ascii=False)
    return f'[[decisions]]\naction = "accept"\nparameter = {name}\nreason = ""'


def _numbers(values: dict[str, Any]) -> dict[str, float]:
    """A message's stored numbers by name, with those of its quantities and of the messages within it."""
    found: dict[str, float] = {}
    for name, each in values.items():
        if isinstance(each, dict):
            inner = _numbers(each.get("values", {}))
            found |= {name: inner["value"]} if "value" in inner else inner
        elif isinstance(each, int | float):
            found[name] = each
    return found


def _looks_mistyped(message_values: str | None) -> bool:
    """Whether a finding's value is off by about a power of ten, as a wrong unit or decimal mark leaves it."""
    told = _numbers(json.loads(message_values or "{}"))
    ratios = [told.get(name, 0) for name in RATIOS] + [told.get(a, 0) / told[b] for a, b in SIDES if told.get(b)]
    powers = [abs(math.log10(each)) for each in ratios if each > 0]
    return any(each >= ANY_SLIP or (round(each) > 0 and abs(each - round(each)) <= NEAR_A_POWER) for each in powers)


def _block(rule: str, channel: str, label: str | None, start: datetime, after: datetime, values: str | None) -> str:
    """The TOML of a decision about one finding.

    It takes an action that needs no value, if the rule has one, unless the reading looks mistyped.
    """
    actions: tuple[Action, ...] = ANSWERS[rule]
    action = next((each for each in actions if each != "correct"), "correct")
    if "correct" in actions and _looks_mistyped(values):
        action = "correct"
    whole_days = after > start and start.time() == after.time() == time()
    first, last = (start.date(), after.date() - timedelta(1)) if whole_days else (start, max(after - MOMENT, start))
    lines = [
        "[[decisions]]",
        f'action = "{action}"' + (f"  # {' | '.join(actions)}" if len(actions) > 1 else ""),
        f"channel = {json.dumps(key_of(channel, label or ''), ensure_ascii=False)}",
        f"from = {first.isoformat()}",
        *([f"to = {last.isoformat()}"] if last != first else []),
        *(['value = ""'] if action == "correct" else []),
        'reason = ""',
    ]
    return "\n".join(lines)
