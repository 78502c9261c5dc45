"""What a site's decisions add to its tables: their record, each day's status, and their joint effect in tonnes."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from checks.decisions import IDLE_DECISION
from transforms.ingest.parsed import Parsed
from transforms.results.account import account
from transforms.results.calculation import calculate
from transforms.results.channel_tables import Tables, series_of, tables_of
from transforms.series.decided import stopped_days
from transforms.series.monitored import monitored
from transforms.series.plan import planned
from transforms.series.result import SiteSeries, Touched
from transforms.stages.balancing import with_balances
from transforms.stages.store import NOTED, noted
from transforms.tables.decisions import DECISIONS, UNDECIDED
from transforms.tables.inputs import DAILY_CHANNELS
from transforms.tables.results import YEARLY_REDUCTIONS
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.decisions import PLANT_STOPPED, Decision, day_shares
from transforms.vocabulary.findings import Finding, midnight, span
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Site

DECISION_TABLES = (DECISIONS, UNDECIDED)


def with_decision_tables(
    site: Site, files: Sequence[Sequence[Parsed]], series: Sequence[SiteSeries], tables: Tables
) -> Tables:
    """One site's tables with DECISION_TABLES added. A site that has decisions is computed once more, without them."""
    if not site.decisions:
        return tables | {table: table.of_frames([]) for table in DECISION_TABLES}
    logged = next((each for each in series if each.basis == "monitored"), None)
    touched = logged.touched if logged else {}
    idle = [_idle(site, each) for each in site.decisions if not _matches(site, each, logged)]
    return tables | {
        DECISIONS: DECISIONS.of_rows(_row(site, each, touched.get(each.number, Touched())) for each in site.decisions),
        UNDECIDED: UNDECIDED.of_rows(_undecided(site, files, series)),
        DAILY_CHANNELS: _with_status(site, logged, tables[DAILY_CHANNELS]) if logged else tables[DAILY_CHANNELS],
        NOTED: NOTED.of_frames([tables[NOTED], noted(idle)]),
    }


def with_effects(results: Tables, undecided: pl.DataFrame) -> Tables:
    """The calculation's tables, with decisions_tco2e filled in for the sites that `undecided` has rows for."""
    rows = results[YEARLY_REDUCTIONS].join(undecided, on=UNDECIDED.key, how="left", maintain_order="left")
    effect = (pl.col("creditable_tco2e") - pl.col("undecided_tco2e")).fill_null(0.0)
    return results | {YEARLY_REDUCTIONS: YEARLY_REDUCTIONS.of_frames([rows.with_columns(decisions_tco2e=effect)])}


def _row(site: Site, decision: Decision, touched: Touched) -> dict[str, Any]:
    channel, label = split_key(decision.key) if decision.key and not decision.of_parameter else (None, None)
    same = ("number", "action", "reason", "evidence", "evidence_sha256", "line")
    return {name: getattr(decision, name) for name in same} | {
        "site_id": site.site_id,
        "channel": channel,
        "label": label,
        "parameter": decision.key if decision.of_parameter else None,
        "period_start": decision.start,
        "period_end": decision.after,
        "value": decision.written_value,
        "decided_by": decision.by,
        "file": decision.file or site.file,
        "readings": touched.readings,
        "readings_supplied": touched.supplied,
        "original_values": json.dumps(touched.originals, ensure_ascii=False) if touched.originals else None,
    }


def _matches(site: Site, decision: Decision, logged: SiteSeries | None) -> bool:
    if decision.of_parameter:
        return any(map(decision.concerns, site.settings))
    if logged and logged.touched.get(decision.number, Touched()).readings:
        return True
    # A stop needs no readings, and a channel that is worked out from others has none.
    is_mapped = any(decision.concerns(each.key) for source in site.sources for each in source.mappings)
    if decision.action != "stopped" and (decision.action != "accept" or is_mapped):
        return False
    is_known = decision.key is None or (logged is not None and any(map(decision.concerns, logged.channels)))
    return is_known and decision.start < midnight(site.end, 1) and decision.after > midnight(site.start)


def _idle(site: Site, decision: Decision) -> Finding:
    if decision.of_parameter:
        finding = IDLE_DECISION.found("parameter", number=decision.number, key=str(decision.key))
    else:
        finding = IDLE_DECISION.found("readings", number=decision.number, when=span(decision.start, decision.after))
        finding = finding.about(decision.key).during(decision.start, decision.after)
    return finding.of_site(site.site_id).at(decision.file, decision.line)


def _undecided(site: Site, files: Sequence[Sequence[Parsed]], series: Sequence[SiteSeries]) -> Iterator[dict[str, Any]]:
    """Rows of UNDECIDED, for each basis and year of `series`."""
    settings = {name: each for name, each in site.settings.items() if name != PLANT_STOPPED}
    plain = site.model_copy(update={"decisions": (), "settings": settings})
    for own in series:
        try:
            other = (monitored if own.basis == "monitored" else planned)(plain, files)
        except BadInput:
            other = None
        sites = {site.site_id: plain}
        judged = series_of(with_balances(sites, tables_of([other]))[0]) if other else []
        accounts = map(account, calculate(sites, judged)[0])
        tonnes = {year: t for each in accounts for year, t in zip(each.years.tolist(), each.creditable, strict=True)}
        for year in range(own.months.start.year, own.months.end.year + 1):
            yield dict(zip(UNDECIDED.schema, (site.site_id, own.basis, year, float(tonnes.get(year, 0))), strict=True))


def _with_status(site: Site, series: SiteSeries, days: pl.DataFrame) -> pl.DataFrame:
    """daily_channels with the days that a decision stopped or corrected marked so, in derived channels too."""
    corrections = [d for d in site.decisions if d.action == "correct" and series.touched[d.number].readings]
    parts = []
    for (channel, label), rows in days.group_by("channel", "label", maintain_order=True):
        key = key_of(channel, label)
        roots = _roots(series, key)
        amounts = [each for each in roots if series.channels[each].daily]
        stopped = pl.any_horizontal(pl.Series(e, stopped_days(site, e, series.months)) for e in amounts)
        corrected = pl.Series(day_shares([each for each in corrections if each.key in roots], series.months) > 0)
        status = pl.when(stopped).then(pl.lit("stopped")).when(corrected).then(pl.lit("corrected")).otherwise("status")
        parts.append(rows.with_columns(status=status))
    return DAILY_CHANNELS.of_frames(parts)


def _roots(series: SiteSeries, key: str) -> set[str]:
    """A channel, and all that it is worked out from."""
    found, waiting = set[str](), {key}
    while waiting:
        found |= waiting
        waiting = {
            each.name for own in waiting for each in series.channels[own].inputs
        } & series.channels.keys() - found
    return found
