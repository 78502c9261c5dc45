"""From monthly channels to terms and reductions, for a batch of sites."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from checks.methods import UNUSED_CHANNEL
from transforms.equations.expression import named_in
from transforms.methodologies.catalogue import methodology
from transforms.methodologies.model import UNCITED, Model
from transforms.results import crediting, doubt, gases, money
from transforms.results.account import account
from transforms.results.channel_tables import Tables
from transforms.results.evaluation import Calculated as Calculated
from transforms.results.evaluation import Variant, evaluate, monthly_term, results_of, year_starts
from transforms.results.open_points import open_points
from transforms.results.part_months import over_counted_days
from transforms.results.periods import (
    period_accounts,
    reduction_columns,
    undeclared_losses,
    unlogged_periods,
    vintage_days,
)
from transforms.results.unlikely_parameters import cautious_model
from transforms.series.result import SiteSeries
from transforms.tables import results
from transforms.tables.appraisal import FINANCE, YEARLY_GASES
from transforms.tables.blocks import Blocks
from transforms.tables.catalogue import BY_NAME
from transforms.tables.definition import Table
from transforms.tables.doubt import DOUBT_COSTS, METHANE_POTENTIAL, YEARLY_DOUBT
from transforms.tables.inputs import PARAMETERS
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.findings import Finding, channel_name, left_out
from transforms.vocabulary.messages import columns_of
from transforms.vocabulary.months import Floats
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Setting, Site

METHOD_TABLES = (
    results.TEMPERATURE_FACTORS,
    results.COD_STOCK,
    results.DECAY_SUMS,
    results.DIGESTER_YEARS,
    METHANE_POTENTIAL,
)
TABLES = (
    *METHOD_TABLES,
    PARAMETERS,
    results.MONTHLY_TERMS,
    results.YEARLY_TERMS,
    results.YEARLY_REDUCTIONS,
    results.PERIOD_REDUCTIONS,
    results.ELIGIBILITY,
    YEARLY_DOUBT,
    DOUBT_COSTS,
    YEARLY_GASES,
    FINANCE,
)
CATEGORIES = results.CATEGORY.choices
LARGEST_TERM = 1e12  # t CO2e a month: far above the world's emissions
ROUNDING = 1e-9  # a term that is 0 can come out this far below it


def model_of(site: Site, series: SiteSeries) -> Model:
    known = methodology(site.method)

    def built(own: Site) -> Model:
        return over_counted_days(Model(known, own, series.basis, series.months, series.channels), series.channels)

    model = cautious_model(site, series, built)
    model.kept_by = series.kept_by
    named_in(results_of(model))  # a clash of names must fail here, for this site, and not later for its whole frame
    return model


def calculate(sites: Mapping[str, Site], all_series: Sequence[SiteSeries]) -> tuple[list[Calculated], list[Finding]]:
    """A site that fails on either basis has no result on both, and a finding that says why."""
    failed: dict[str, Finding] = {}
    built = []
    for series in all_series:
        model = attempted(lambda own: model_of(sites[own.site_id], own), series)
        if isinstance(model, Exception):
            failed.setdefault(series.site_id, left_out(series.site_id, model))
        else:
            built.append((series, model))
    found = []
    for (series, model), values in zip(built, evaluate([Variant(model) for _, model in built]), strict=True):
        for name, monthly in values.items():
            is_term = any(term.name == name for term in model.terms.values())
            if not (np.abs(monthly) < LARGEST_TERM).all() or (is_term and (monthly < -ROUNDING).any()):
                wording = "stage.impossible_monitored" if model.monitored else "stage.impossible_planned"
                problem = refusal(wording, name=name).at(file=model.site.file)
                failed.setdefault(series.site_id, left_out(series.site_id, problem))
        values |= {term.name: np.maximum(values[term.name], 0) for term in model.terms.values()}
        found.append(Calculated(series, model, values))
    return [each for each in found if each.series.site_id not in failed], list(failed.values())


def tabulate(calculated: Sequence[Calculated]) -> tuple[Tables, list[Finding]]:
    blocks = {table: Blocks(table) for table in TABLES}
    costs = doubt.costs(*([getattr(each, part) for each in calculated] for part in ("model", "channels", "values")))
    by_gas = gases.by_gas([each.model for each in calculated])
    findings = []
    for index, each in enumerate(calculated):
        model, values = each.model, each.values
        owner = {"site_id": model.site.site_id, "basis": model.basis}
        month, years = model.months.month, model.months.year[year_starts(model)]
        for recorded in model.recorded:
            columns = {column: values[value.name] for column, value in recorded.columns.items()}
            blocks[BY_NAME[recorded.table]].add(**owner, **recorded.keys, month=month, **columns)
        found, standings = account(each), crediting.standings(model)
        for (category, term), yearly in found.terms.items():
            monthly = monthly_term(model, model.terms[category, term], values)
            blocks[results.MONTHLY_TERMS].add(**owner, month=month, category=category, term=term, tco2e=monthly)
            blocks[results.YEARLY_TERMS].add(**owner, year=years, category=category, term=term, tco2e=yearly)
        reduction, creditable = found.reduction, found.creditable
        _add_doubt(blocks, each, reduction, costs[index])
        blocks[YEARLY_GASES].add(**owner, year=years, **by_gas[index])
        if model.site.money and model.monitored != bool(model.site.plan):  # the plan if there is one
            flows = money.flows(model.site.money, model.months, reduction, creditable)
            for row in money.appraisal(model.site.money, flows, model.basis):
                blocks[FINANCE].add(**owner, **row)
        blocks[results.YEARLY_REDUCTIONS].add(**owner, year=years, **reduction_columns(found))
        for name, own in period_accounts(each).items():
            row = {"period": name, "year": own.years, **vintage_days(own), **reduction_columns(own)}
            blocks[results.PERIOD_REDUCTIONS].add(**owner, **row)
        for standing in standings:
            blocks[results.ELIGIBILITY].add(
                **owner,
                condition=standing.condition.name,
                description=standing.condition.text,
                status=standing.status,
                **columns_of("evidence", standing.evidence),
                days_broken=float(standing.days.sum()),
            )
        _add_parameters(blocks[PARAMETERS], model)
        findings += model.findings + crediting.eligibility_findings(model, standings)
        findings += [*unlogged_periods(each), *undeclared_losses(each, partial(_unverified, each))]
    findings += _unused_channels(calculated) + open_points(calculated)
    return {table: each.frame() for table, each in blocks.items()}, list(dict.fromkeys(findings))


def _unverified(calculated: Calculated) -> Calculated | None:
    """The same series as if no time had been verified elsewhere; None if that has no result."""
    site = calculated.model.site.model_copy(update={"monitoring_periods": ()})
    return next(iter(calculate({site.site_id: site}, [calculated.series])[0]), None)


def _add_doubt(blocks: Mapping[Table, Blocks], each: Calculated, reduction: Floats, costs: doubt.Costs) -> None:
    model = each.model
    owner = {"site_id": model.site.site_id, "basis": model.basis, "year": model.months.year[year_starts(model)]}
    best = costs.best_estimate if costs.parts else reduction
    blocks[YEARLY_DOUBT].add(
        **owner,
        reduction_tco2e=reduction,
        best_estimate_tco2e=best,
        cost_tco2e=best - reduction,
        measured_fraction=doubt.measured_fraction(model, each.channels, each.values),
    )
    for (cause, key), part in costs.parts.items():
        channel, label = split_key(key)
        blocks[DOUBT_COSTS].add(**owner, cause=cause, channel=channel, label=label, cost_tco2e=part)


def _add_parameters(blocks: Blocks, model: Model) -> None:
    """Those that the equations used, and the declared ones that shaped the channels or the schedules."""
    owner = {"site_id": model.site.site_id, "basis": model.basis}
    for name, used in model.used.items():
        cited = {"unit": used.unit, "source": used.source, "overridden": used.overridden, "description": used.title}
        blocks.add(**owner, name=name, value=used.value, value_text=used.text, low=used.low, high=used.high, **cited)
    for name, own in model.site.settings.items():
        if name not in model.used:
            title = model.methodology.parameter[name.partition(".")[0]].description
            cited = {"unit": own.unit, "source": own.source or UNCITED, "overridden": True, "description": title}
            blocks.add(
                **owner, name=name, value=own.number, value_text=_listed(own), low=own.low, high=own.high, **cited
            )


def _listed(own: Setting) -> str | None:
    days = (str(first) if first == last else f"{first} to {last}" for first, last in own.periods)
    return ", ".join((*own.words, *(f"{number:g}" for number in own.numbers), *days, *map(str, own.tests))) or None


def _unused_channels(calculated: Sequence[Calculated]) -> list[Finding]:
    """An amount, or a sample of one stream, that enters no equation is more likely a mistake than a wish."""
    findings, unused = [], defaultdict[tuple[str, str], set[str]](set)
    for each in calculated:
        model, site = each.model, each.model.site
        needed = {value.name for value in named_in(results_of(model))}
        read = {given.key for name, given in model.inputs.items() if name in needed} | model.consulted
        declared = [m for source in site.sources for m in source.mappings] if model.monitored else site.plan
        for entry in declared:
            of_one_stream = entry.channel.kind == "sample" and entry.label
            if (
                (entry.channel.kind == "amount" or of_one_stream)
                and entry.key not in read
                and not entry.channel.feeds_others
            ):
                unused[site.site_id, site.methodology].add(entry.key)
    for (site_id, name), keys in unused.items():
        channels = [channel_name(key, typed=True) for key in sorted(keys)]
        findings.append(UNUSED_CHANNEL.found("declared", "info", methodology=name, channels=channels).of_site(site_id))
    return findings
