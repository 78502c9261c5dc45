"""Judging many sites' monthly channels by the rules between channels, and setting the bounds that follow."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from checks import balances
from checks.ledgers import MADE, USED
from checks.rule import Rule
from checks.statement import Facts, Verdict
from transforms.methodologies import catalogue
from transforms.results.channel_tables import CHANNEL_TABLES, Tables, series_of, tables_of
from transforms.results.potential import potentials
from transforms.series.accepted_slips import bare_acceptances, refusals, slipped
from transforms.series.balancing import balanced
from transforms.series.decided import decided_days
from transforms.series.rebounding import keys_of
from transforms.series.result import SiteSeries
from transforms.tables.definition import Table
from transforms.tables.doubt import METHANE_POTENTIAL
from transforms.tables.inputs import DAILY_CHANNELS, MONTHLY_CHANNELS, PARAMETERS, PERIODS
from transforms.vocabulary.channels import OUTLETS, split_key
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.months import Flags, Floats
from transforms.vocabulary.site import Site

col = pl.col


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


def with_balances(sites: Mapping[str, Site], tables: Tables) -> tuple[Tables, list[Finding], Facts]:
    """The channel tables with their new bounds, the findings, and what the rules looked at before any bound moved."""
    own = PARAMETERS.of_rows(
        {"site_id": site.site_id, "name": name, "value": setting.number}
        for site in sites.values()
        for name, setting in site.settings.items()
    )
    by_month = series_of({table: rows for table, rows in tables.items() if table is not DAILY_CHANNELS})
    facts = facts_of(tables | {PARAMETERS: own})
    potential = potentials(sites, by_month)
    accepted, refused = _accepted(sites, by_month, potential)
    facts = replace(facts, potential=potential, accepted=accepted)
    verdicts = balances.verdicts(facts)
    found = [finding for verdict in verdicts for finding in verdict.findings()] + refused
    return tables | _bounded(sites, tables, verdicts), found, facts


def _accepted(
    sites: Mapping[str, Site], all_series: Iterable[SiteSeries], potential: pl.DataFrame
) -> tuple[pl.DataFrame | None, list[Finding]]:
    """The months of each channel that decisions accept in full, and findings on those that need evidence for it."""
    rows, refused = [], list[Finding]()
    for series in all_series:
        site, months = sites[series.site_id], series.months
        if series.basis != "monitored" or not any(each.action == "accept" for each in site.decisions):
            continue
        slips = _off_balance(site, series, potential.filter(site_id=site.site_id, basis="monitored"))
        proven = site.model_copy(update={"decisions": tuple(each for each in site.decisions if each.evidence)})
        for key in series.channels:
            whole, shown = (months.total(decided_days(s, "accept", key, months)) == months.days for s in (site, proven))
            barred = whole & ~shown & slips.get(split_key(key)[0], False)
            refused += (found for d in bare_acceptances(site, key) for found in refusals(site, d, key, months, barred))
            rows += [(site.site_id, *split_key(key), month) for month in months.month[whole & ~barred].tolist()]
    return pl.DataFrame(rows, ["site_id", "channel", "label", "month"], orient="row") if rows else None, refused


def _off_balance(site: Site, series: SiteSeries, potential: pl.DataFrame) -> dict[str, Flags]:
    """By channel, the months in which the two sides of its balance are a slip of unit apart."""

    def measured(*names: str) -> Floats:
        each = (np.nan_to_num(series.channels[key].measured) for key in keys_of(series.channels, *names))
        return np.asarray(sum(each, np.zeros(len(series.months))))

    water = ("wastewater", "digester_effluent")
    found = dict.fromkeys(water, slipped(site, *map(measured, water)))
    if potential.height:
        methane = np.maximum(measured("methane_produced"), measured(*(f"methane_{each}" for each in OUTLETS)))
        off = slipped(site, methane, potential["potential_t"].to_numpy())
        found |= {name: off | found.get(name, False) for name in (potential["feed"][0], *MADE, *USED)}
    return found


def _bounded(sites: Mapping[str, Site], tables: Tables, verdicts: Iterable[Verdict]) -> Tables:
    """The channel tables with the bounds that the failure cases set. Only the sites that failed are rebuilt."""
    failed: dict[str, list[tuple[Rule, pl.DataFrame]]] = {}
    for verdict in verdicts:
        for (site_id,), rows in verdict.acting.partition_by("site_id", as_dict=True).items():
            failed.setdefault(site_id, []).append((verdict.rule, rows))
    if not failed:
        return {}
    theirs = col("site_id").is_in(list(failed)) & (col("basis") == "monitored")
    before = series_of({table: tables[table].filter(theirs) for table in CHANNEL_TABLES})
    after = tables_of(balanced(sites[each.site_id], each, failed[each.site_id]) for each in before)
    days = tables[DAILY_CHANNELS].filter(theirs).select(*DAILY_CHANNELS.key, "status")  # a verdict changes no status
    after[DAILY_CHANNELS] = after[DAILY_CHANNELS].drop("status").join(days, on=DAILY_CHANNELS.key)
    return {table: table.of_frames([tables[table].filter(~theirs), rows]) for table, rows in after.items()}
