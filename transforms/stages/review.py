"""The rules about monthly tables, for the stages that make those tables; and the stage that gathers all findings."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date

import polars as pl

from checks import balances, plausibility
from checks.statement import Facts, reported
from transforms.results.answers import with_answers
from transforms.results.channel_tables import Tables
from transforms.results.pricing import priced
from transforms.stages.balancing import facts_of, with_balances
from transforms.stages.discovery import calibration_rows
from transforms.stages.store import NOTED, Store, noted
from transforms.tables.decisions import DECISIONS
from transforms.tables.doubt import CALIBRATIONS, DOUBT_COSTS
from transforms.tables.inputs import MONTHLY_CHANNELS, PARAMETERS
from transforms.tables.results import FINDINGS, YEARLY_TERMS
from transforms.vocabulary.faults import attempted, isolated
from transforms.vocabulary.findings import CONTRADICTED, UNLIKELY, Finding, left_out, midnight
from transforms.vocabulary.site import Site

col = pl.col
Statement = Callable[[Facts], Iterable[Finding]]
ON_CHANNELS: tuple[Statement, ...] = (plausibility.unit_slip, plausibility.plan_deviation)  # these move no bound


def channels_reviewed(sites: Mapping[str, Site], tables: Tables, today: date | None) -> Tables:
    """Some sites' tables once the rules have judged their monthly channels: with the bounds and findings that follow.

    What is due for calibration depends on `today`, so the result must not be cached. With no day, it is not told.
    """
    tables, found, facts = with_balances(sites, tables)
    found += (finding for rule in ON_CHANNELS for finding in rule(facts))
    if today and (calibrations := [row for site in sites.values() for row in calibration_rows(site)]):
        ends = pl.DataFrame({"site_id": list(sites), "end_date": [site.end for site in sites.values()]})
        found += plausibility.calibration_due(facts, CALIBRATIONS.of_rows(calibrations), ends, today)
    return tables | {NOTED: _still_due(sites, NOTED.of_frames([tables[NOTED], noted(found)]))}


def _still_due(sites: Mapping[str, Site], findings: pl.DataFrame) -> pl.DataFrame:
    """Findings without those that lie in time verified elsewhere. A wrong value stays: its waste is still decaying."""
    verified = [
        (site.site_id, midnight(each.first), midnight(each.last, 1))
        for site in sites.values()
        for each in site.monitoring_periods
        if each.verified_elsewhere
    ]
    if not verified:
        return findings
    settled = pl.DataFrame(verified, ["site_id", "opens", "closes"], orient="row").sort("site_id", "opens")
    joins = (col("opens") != col("closes").shift()).fill_null(True).cum_sum().over("site_id")
    settled = settled.group_by("site_id", run=joins).agg(pl.min("opens"), pl.max("closes"))
    inside = findings.with_row_index().join(settled, on="site_id")
    inside = inside.filter(col("period_start") >= col("opens"), col("period_end") <= col("closes"))
    inside = inside.filter(~col("cause").is_in([UNLIKELY, CONTRADICTED]).fill_null(False))
    return findings.filter(~pl.int_range(pl.len()).is_in(inside["index"].to_list()))


def term_findings(tables: Tables) -> list[Finding]:
    """What the rules find in the calculation's tables and their monthly channels, for the sites that have terms."""
    calculated = col("site_id").is_in(tables[PARAMETERS]["site_id"].unique().to_list())
    facts = facts_of(tables | {MONTHLY_CHANNELS: tables[MONTHLY_CHANNELS].filter(calculated)})
    days = facts.monitored.group_by("site_id", "basis", year=col("month").dt.year()).agg(
        pl.min("first"), pl.max("after")
    )
    vented = tables[YEARLY_TERMS].filter(term="vented").join(days, on=("site_id", "basis", "year"))
    vented = vented.with_columns(channel=pl.lit("biogas_produced"), label=pl.lit(""), size="tco2e")
    return [*balances.shares(facts), *reported(balances.VENTED, vented)]


def ordered(findings: pl.DataFrame, costs: pl.DataFrame, decisions: pl.DataFrame | None = None) -> pl.DataFrame:
    """Noted findings as the table findings: each once, priced from doubt_costs, by site and with errors first."""
    severity = col("severity").replace_strict({"error": 0, "warning": 1, "info": 2})
    found = findings.unique().sort(
        "site_id",
        "programme_id",
        severity,
        "rule",
        "channel",
        "label",
        "period_start",
        "message",
        "file",
        "sheet",
        "line",
    )
    found = with_answers(found, DECISIONS.of_frames([]) if decisions is None else decisions)
    return FINDINGS.of_frames([priced(found, costs).sort("finding")])


def review(store: Store) -> Tables:
    """Gather and price what the earlier stages found. It applies no rule of its own."""
    findings, costs, decisions = store.noted(), store.read(DOUBT_COSTS), store.read(DECISIONS)

    def of_sites(site_ids: list[str]) -> pl.DataFrame:
        return ordered(*(each.filter(col("site_id").is_in(site_ids)) for each in (findings, costs, decisions)))

    whole = attempted(lambda rows: ordered(rows, costs, decisions), findings)
    if not isinstance(whole, Exception):
        return {FINDINGS: whole}
    faults = dict(isolated(of_sites, findings["site_id"].drop_nulls().unique().sort().to_list())[1])
    is_sound = ~col("site_id").is_in(list(faults)).fill_null(False)
    reasons = noted(left_out(site_id, error) for site_id, error in faults.items())
    rest = ordered(NOTED.of_frames([findings.filter(is_sound), reasons]), costs.filter(is_sound), decisions)
    return {FINDINGS: rest, NOTED: reasons}
