"""The rules about monthly tables, for the stages that make those tables; and the stage that gathers all findings."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date

import polars as pl

from checks import balances, plausibility
from checks.statement import Facts
from transforms.methodologies import catalogue
from transforms.results.answers import with_answers
from transforms.results.channel_tables import Tables
from transforms.results.pricing import priced
from transforms.stages.discovery import calibration_rows
from transforms.stages.store import NOTED, Store, noted
from transforms.tables.decisions import DECISIONS
from transforms.tables.definition import Table
from transforms.tables.doubt import CALIBRATIONS, DOUBT_COSTS, METHANE_POTENTIAL
from transforms.tables.inputs import MONTHLY_CHANNELS, PARAMETERS, PERIODS
from transforms.tables.results import FINDINGS
from transforms.vocabulary.faults import attempted, isolated
from transforms.vocabulary.findings import Finding, left_out
from transforms.vocabulary.site import Site

col = pl.col
Statement = Callable[[Facts], Iterable[Finding]]
ON_CHANNELS: tuple[Statement, ...] = (
    balances.gas_balance,
    balances.energy_balance,
    balances.cod_balance,
    balances.invoice,
    plausibility.unit_slip,
    plausibility.plan_deviation,
)
ON_TERMS: tuple[Statement, ...] = (balances.methane_potential, balances.shares)


def facts_of(tables: Mapping[Table, pl.DataFrame]) -> Facts:
    """What the rules look at. `tables` holds monthly_channels, periods and parameters, and maybe methane_potential."""
    channels = tables[MONTHLY_CHANNELS].join(tables[PERIODS], on=("site_id", "basis"), maintain_order="left")
    channels = channels.with_columns(
        first=pl.max_horizontal("month", "first_day"),
        after=pl.min_horizontal(col("month").dt.month_end(), "last_day").dt.offset_by("1d"),
    )
    potential = tables.get(METHANE_POTENTIAL, METHANE_POTENTIAL.of_frames([]))
    known = catalogue.channels(next(iter(catalogue.methodologies())))  # each methodology knows the others' channels
    return Facts(channels, potential, tables[PARAMETERS], tuple(known.values()))


def channels_reviewed(sites: Mapping[str, Site], tables: Tables, today: date) -> Tables:
    """Some sites' tables, with what the rules find in their monthly channels added to the findings noted.

    What is due for calibration depends on `today`, so the result must not be cached.
    """
    own = PARAMETERS.of_rows(
        {"site_id": site.site_id, "name": name, "value": setting.number}
        for site in sites.values()
        for name, setting in site.settings.items()
    )
    facts = facts_of(tables | {PARAMETERS: own})
    found = [finding for rule in ON_CHANNELS for finding in rule(facts)]
    if calibrations := [row for site in sites.values() for row in calibration_rows(site)]:
        ends = pl.DataFrame({"site_id": list(sites), "end_date": [site.end for site in sites.values()]})
        found += plausibility.calibration_due(facts, CALIBRATIONS.of_rows(calibrations), ends, today)
    return tables | {NOTED: NOTED.of_frames([tables[NOTED], noted(found)])}


def term_findings(tables: Tables) -> list[Finding]:
    """What the rules find in the calculation's tables and their monthly channels, for the sites that have terms."""
    calculated = col("site_id").is_in(tables[PARAMETERS]["site_id"].unique().to_list())
    facts = facts_of(tables | {MONTHLY_CHANNELS: tables[MONTHLY_CHANNELS].filter(calculated)})
    return [finding for rule in ON_TERMS for finding in rule(facts)]


def ordered(findings: pl.DataFrame, costs: pl.DataFrame, decisions: pl.DataFrame | None = None) -> pl.DataFrame:
    """Noted findings as the table findings: each once, priced from doubt_costs, by site and with errors first."""
    severity = col("severity").replace_strict({"error": 0, "warning": 1, "info": 2})
    found = findings.unique().sort(
        "site_id", "programme_id", severity, "rule", "channel", "label", "period_start", "message", "file", "line"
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
