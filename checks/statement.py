"""The monthly tables that rules look at, and pandera's failure cases in them as findings."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import polars as pl

from checks.rule import Rule
from checks.verdicts import Thresholds, failures
from transforms.vocabulary import factors
from transforms.vocabulary.channels import SHARED, Channel, key_of
from transforms.vocabulary.findings import Finding, Severity, channel_name, midnight, span, unit_name
from transforms.vocabulary.messages import Message, Value, catalogue, fields, named, sentences
from transforms.vocabulary.parameters import LOOSEST

Row = Mapping[str, Any]
MONTHS = ("site_id", "basis", "month", "first", "after")


@dataclass(frozen=True)
class Facts:
    """The tables that the rules look at. `channels` has `first` and `after`: each month's days within its period."""

    channels: pl.DataFrame
    potential: pl.DataFrame
    parameters: pl.DataFrame
    known: tuple[Channel, ...] = SHARED  # the definitions of the channels
    accepted: pl.DataFrame | None = None  # site_id, channel, label and month, where a decision accepts the whole month

    @cached_property
    def decided(self) -> pl.DataFrame:
        """`channels`, with the column `accepted`."""
        if self.accepted is None:
            return self.channels.with_columns(accepted=False)
        marks = self.accepted.with_columns(basis=pl.lit("monitored"), accepted=True)
        rows = self.channels.join(marks, on=(*self.accepted.columns, "basis"), how="left")
        return rows.with_columns(pl.col("accepted").fill_null(False))

    @property
    def monitored(self) -> pl.DataFrame:
        return self.channels.filter(basis="monitored")

    def threshold(self, name: str) -> pl.Expr:
        """Each site's own value of a threshold, as far as it may be loosened, else the default."""
        own, default = self.parameters.filter(name=name).unique("site_id"), factors.defaults("quality")[name].value
        values = own["value"].clip(upper_bound=LOOSEST[name]) if name in LOOSEST else own["value"]
        return pl.col("site_id").replace_strict(own["site_id"], values, default=default, return_dtype=pl.Float64)


@dataclass(frozen=True)
class Verdict:
    """pandera's failure cases under one rule. `cause` is that of the doubt where a case moves bounds, else null."""

    rule: Rule
    failed: pl.DataFrame

    @property
    def acting(self) -> pl.DataFrame:
        """The cases that move bounds."""
        return self.failed.drop_nulls("cause")

    def findings(self, more: Callable[[Row], Mapping[str, Value]] = lambda _: {}) -> Iterator[Finding]:
        """One for each stretch of adjoining rows that fail in the same way: an error where it makes months unread.

        A field of the case's message is a column of the stretch's largest row, or one that `more` makes of that row,
        or `when`, or the channel's `name` or `typed_name`. A case that moves bounds adds `effect.<rule>.<case>`.
        """
        for row in _stretches(self.failed):
            start, end = midnight(row["first"]), midnight(row["after"])
            key, basis = key_of(row["channel"] or "", row["label"]), row.get("basis", "monitored")
            values = {
                **row,
                "when": span(start, end),
                "name": channel_name(key),
                "typed_name": channel_name(key, typed=True),
                "basis": named("of_basis", basis),
                "unit": unit_name(row.get("unit", "")),
                **more(row),
            }
            case = f"{self.rule.name}.{row['case']}"
            effect = f"effect.{self.rule.name}.{row['case']}"
            wanted = {name: values[name] for _, name, _, _ in fields(f"finding.{case}", "en") if name}
            finding = self.rule.found(row["case"], "error" if row["cause"] else "warning", **wanted)
            if row["cause"]:
                finding = replace(finding, message=sentences(finding.message, Message(effect)))
                finding = finding.costing(row["cause"], (end - start).days)
            elif basis == "planned" and effect in catalogue("en"):
                finding = replace(finding, message=Message("effect.in_plan", found=finding.message), open_point=False)
            yield _placed(finding, row)


def judged(
    rule: Rule,
    rows: pl.DataFrame,
    thresholds: Thresholds | None = None,
    cases: Collection[str] = (),
    causes: Mapping[str, str] | None = None,
) -> Verdict:
    """Have pandera judge `rows`, which have site_id, channel, label, `first` and `after` (their days), and `size`.

    `causes` gives the cause of doubt of each case that moves bounds. None does so in a plan.
    """
    failed, cause = failures(rows, rule, thresholds=thresholds, cases=cases), pl.lit(None, pl.String)
    if causes:
        cause = pl.when(basis="monitored").then(pl.col("case").replace_strict(causes, default=None))
    return Verdict(rule, failed.with_columns(cause=cause))


def reported(
    rule: Rule,
    rows: pl.DataFrame,
    thresholds: Thresholds | None = None,
    cases: Collection[str] = (),
    more: Callable[[Row], Mapping[str, Value]] = lambda _: {},
) -> Iterator[Finding]:
    """The findings of a rule that moves no bound."""
    return judged(rule, rows, thresholds, cases).findings(more)


def broken(
    rule: str, rows: pl.DataFrame, holds: pl.Expr, words: Callable[[Row, str], str], severity: Severity = "warning"
) -> Iterator[Finding]:
    """As `reported`, for a rule's name, one statement, and `words` that make a sentence of a row and its stretch."""
    for row in _stretches(failures(rows, Rule(rule, "", "", "", holds={"holds": holds}))):
        when = span(midnight(row["first"]), midnight(row["after"]))
        yield _placed(Finding(None, rule, severity, words(row, when)), row)


def _stretches(failed: pl.DataFrame) -> list[dict[str, Any]]:
    """The largest row of each stretch of adjoining failure cases, with the `first` and `after` of the whole stretch."""
    if failed.is_empty():
        return []
    series = [name for name in ("site_id", "basis", "channel", "label", "case") if name in failed.columns]
    begins = (pl.col("first") != pl.col("after").shift()).fill_null(True)
    return (
        failed.sort(*series, "first")
        .with_columns(stretch=begins.cum_sum().over(series))
        .group_by(*series, "stretch", maintain_order=True)
        .agg(pl.min("first"), pl.max("after"), pl.exclude("first", "after").sort_by("size").last())
        .to_dicts()
    )


def _placed(finding: Finding, row: Row) -> Finding:
    placed = replace(finding, site_id=row["site_id"], channel=row["channel"], label=row["label"] or None)
    return placed.during(midnight(row["first"]), midnight(row["after"]))
