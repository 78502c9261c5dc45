"""What a site's decisions add to its tables: their record, each day's status, and their joint effect in tonnes."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import polars as pl

from checks.decisions import IDLE_DECISION, UNPROVEN_DECISION
from checks.open_points import LOOSENED_THRESHOLD
from transforms.ingest.parsed import Parsed
from transforms.results.account import account
from transforms.results.calculation import calculate
from transforms.results.channel_tables import Tables, series_of, tables_of
from transforms.results.overrides import NOISE, loosened
from transforms.results.periods import period_accounts
from transforms.series.decided import stopped_days
from transforms.series.monitored import monitored
from transforms.series.plan import planned
from transforms.series.result import SiteSeries, Touched
from transforms.stages.balancing import with_balances
from transforms.stages.store import NOTED, noted
from transforms.tables.decisions import DECISIONS, UNDECIDED
from transforms.tables.definition import Table
from transforms.tables.inputs import DAILY_CHANNELS
from transforms.tables.results import PERIOD_REDUCTIONS, YEARLY_REDUCTIONS
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.decisions import PLANT_STOPPED, Decision, day_shares
from transforms.vocabulary.findings import Finding, figure, midnight, span
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Basis, Site

DECISION_TABLES = (DECISIONS, UNDECIDED)
MOST_TRIED = 6  # decisions with no evidence that are tried one by one: each costs a computation of the site
YEARS = ""  # stands for a monitoring period's name where the tonnes are those of whole years
Tonnes = dict[tuple[str, int], float]  # by monitoring period and calendar year


def with_decision_tables(
    site: Site, files: Sequence[Sequence[Parsed]], series: Sequence[SiteSeries], tables: Tables
) -> Tables:
    """One site's tables with DECISION_TABLES added. A site that has decisions is computed once more, without them."""
    logged = next((each for each in series if each.basis == "monitored"), None)
    undecided = UNDECIDED.of_rows(_undecided(site, files, series)) if site.decisions else UNDECIDED.of_frames([])
    if logged and (points := list(_at_stake(site, files, logged, undecided))):
        tables = tables | {NOTED: NOTED.of_frames([tables[NOTED], noted(points)])}
    if not site.decisions:
        return tables | {DECISIONS: DECISIONS.of_frames([]), UNDECIDED: undecided}
    touched = logged.touched if logged else {}
    idle = [_idle(site, each) for each in site.decisions if not _matches(site, each, logged)]
    return tables | {
        DECISIONS: DECISIONS.of_rows(_row(site, each, touched.get(each.number, Touched())) for each in site.decisions),
        UNDECIDED: undecided,
        DAILY_CHANNELS: _with_status(site, logged, tables[DAILY_CHANNELS]) if logged else tables[DAILY_CHANNELS],
        NOTED: NOTED.of_frames([tables[NOTED], noted(idle)]),
    }


def with_effects(results: Tables, undecided: pl.DataFrame) -> Tables:
    """The calculation's tables, with decisions_tco2e filled in for the sites that `undecided` has rows for."""
    effect = (pl.col("creditable_tco2e") - pl.col("undecided_tco2e")).fill_null(0.0)

    def filled(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
        rows = rows.join(undecided, on=UNDECIDED.key, how="left", maintain_order="left")
        return table.of_frames([rows.with_columns(decisions_tco2e=effect)])

    return results | {
        YEARLY_REDUCTIONS: filled(YEARLY_REDUCTIONS, results[YEARLY_REDUCTIONS].with_columns(period=pl.lit(YEARS))),
        PERIOD_REDUCTIONS: filled(PERIOD_REDUCTIONS, results[PERIOD_REDUCTIONS]),
    }


def _row(site: Site, decision: Decision, touched: Touched) -> dict[str, Any]:
    channel, label = split_key(decision.key) if decision.key and not decision.of_parameter else (None, None)
    same = ("number", "action", "reason", "evidence", "evidence_sha256", "line", "sheet")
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
    return finding.of_site(site.site_id).at(decision.file, decision.line, decision.sheet)


def _creditable(site: Site, series: SiteSeries | None) -> Tonnes:
    """The creditable tonnes of one basis; none where it has no result."""
    sites = {site.site_id: site}
    judged = series_of(with_balances(sites, tables_of([series]))[0]) if series else []
    return {
        (period, year): float(tonnes)
        for each in calculate(sites, judged)[0]
        for period, found in ({YEARS: account(each)} | period_accounts(each)).items()
        for year, tonnes in zip(found.years.tolist(), found.creditable, strict=True)
    }


def _of_all_years(tonnes: Tonnes) -> float:
    return sum(each for (period, _), each in tonnes.items() if period == YEARS)


def _recomputed(site: Site, files: Sequence[Sequence[Parsed]], basis: Basis) -> Tonnes:
    """The same for a site whose decisions or settings were changed, from its files."""
    try:
        return _creditable(site, (monitored if basis == "monitored" else planned)(site, files))
    except BadInput:
        return {}


def _undecided(site: Site, files: Sequence[Sequence[Parsed]], series: Sequence[SiteSeries]) -> Iterator[dict[str, Any]]:
    """Rows of UNDECIDED, for each basis, monitoring period and year of `series`."""
    settings = {name: each for name, each in site.settings.items() if name != PLANT_STOPPED}
    plain = site.model_copy(update={"decisions": (), "settings": settings})
    periods = (YEARS, *(each.name for each in site.monitoring_periods))
    for own in series:
        tonnes = _recomputed(plain, files, own.basis)
        for key in product(periods, range(own.months.start.year, own.months.end.year + 1)):
            yield dict(zip(UNDECIDED.schema, (site.site_id, own.basis, *key, tonnes.get(key, 0.0)), strict=True))


def _at_stake(
    site: Site, files: Sequence[Sequence[Parsed]], logged: SiteSeries, undecided: pl.DataFrame
) -> Iterator[Finding]:
    """Open points for the tonnes that rest on corrections and acceptances with no evidence, or on loose thresholds."""
    bare = [each for each in site.decisions if each.action in ("correct", "accept") and not each.evidence]
    names = loosened(site)
    if not bare and not names:
        return
    tonnes = _of_all_years(_creditable(site, logged))

    def without(**changes: object) -> float:
        return _of_all_years(_recomputed(site.model_copy(update=changes), files, "monitored"))

    @cache
    def gain_of(some: tuple[Decision, ...]) -> float:
        if rest := tuple(each for each in site.decisions if each not in some):
            return tonnes - without(decisions=rest)
        return tonnes - float(undecided.filter(basis="monitored", period=YEARS)["undecided_tco2e"].sum())

    if bare and tonnes:
        yield from (each.of_site(site.site_id) for each in _unproven(tuple(bare), gain_of))
    if names and tonnes:
        settings = {name: each for name, each in site.settings.items() if name not in names}
        if (gain := tonnes - without(settings=settings)) > 0:
            finding = LOOSENED_THRESHOLD.found("earns", names=names, tonnes=figure(gain))
            yield replace(finding, at_stake_tco2e=gain).of_site(site.site_id).at(site.file)


def _unproven(bare: tuple[Decision, ...], gain_of: Callable[[tuple[Decision, ...]], float]) -> Iterator[Finding]:
    """The open point on decisions with no evidence. `gain_of` gives the creditable t CO2e that some of them add.

    One that lowers the credit must not hide one that raises it, so each is tried alone. Where they are too many for
    that, the point stands even if together they gain nothing.
    """
    trials, tried_alone = [bare], len(bare) <= MOST_TRIED
    if tried_alone:
        not_lowering = tuple(each for each in bare if gain_of((each,)) >= -NOISE)
        trials = [*((each,) for each in not_lowering), not_lowering or bare, bare]
    earning = max(trials, key=gain_of)
    gain, numbers = gain_of(earning), [str(each.number) for each in earning]
    if gain > NOISE:
        finding = UNPROVEN_DECISION.found("earns", numbers=numbers, tonnes=figure(gain))
        yield replace(finding, at_stake_tco2e=gain).at(earning[0].file, earning[0].line, earning[0].sheet)
    elif not tried_alone:
        yield UNPROVEN_DECISION.found("many", numbers=numbers, most=MOST_TRIED).at(
            bare[0].file, bare[0].line, bare[0].sheet
        )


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
