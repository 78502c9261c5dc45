"""The monthly tables that rules look at, and pandera's failure cases in them as findings."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from checks.rule import Rule
from checks.verdicts import Thresholds, failures
from transforms.vocabulary import factors
from transforms.vocabulary.channels import SHARED, Channel, key_of
from transforms.vocabulary.findings import Finding, Severity, channel_name, midnight, span, unit_name
from transforms.vocabulary.messages import Value, fields, named

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Facts:
    """The tables that the rules look at. `channels` has `first` and `after`: each month's days within its period."""

    channels: pl.DataFrame
    potential: pl.DataFrame
    parameters: pl.DataFrame
    known: tuple[Channel, ...] = SHARED  # the definitions of the channels

    @property
    def monitored(self) -> pl.DataFrame:
        return self.channels.filter(basis="monitored")

    def threshold(self, name: str) -> pl.Expr:
        """Each site's own value of a threshold, else the default."""
        own, default = self.parameters.filter(name=name).unique("site_id"), factors.defaults("quality")[name].value
        return pl.col("site_id").replace_strict(own["site_id"], own["value"], default=default, return_dtype=pl.Float64)


def reported(
    rule: Rule,
    rows: pl.DataFrame,
    thresholds: Thresholds | None = None,
    cases: Collection[str] = (),
    more: Callable[[Row], Mapping[str, Value]] = lambda _: {},
) -> Iterator[Finding]:
    """Judge `rows` by `rule`, and give one warning for each stretch of adjoining rows that fail in the same way.

    `rows` has site_id, channel, label, `first` and `after` (its days), and `size`. A field of the case's message is a
    column of the stretch's largest row, or one that `more` makes of that row, or `when`, or the channel's `name` or
    `typed_name`.
    """
    for row in _stretches(failures(rows, rule, thresholds=thresholds, cases=cases)):
        start, end, key = midnight(row["first"]), midnight(row["after"]), key_of(row["channel"] or "", row["label"])
        values = {
            **row,
            "when": span(start, end),
            "name": channel_name(key),
            "typed_name": channel_name(key, typed=True),
            "basis": named("of_basis", row.get("basis", "monitored")),
            "unit": unit_name(row.get("unit", "")),
            **more(row),
        }
        wanted = {name: values[name] for _, name, _, _ in fields(f"finding.{rule.name}.{row['case']}", "en") if name}
        yield _placed(rule.found(row["case"], **wanted), row)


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
