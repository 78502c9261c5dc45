"""The one factory of assets: load, call, validate, store."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import dagster as dg

from assets import rule_checks
from assets.lineage import GROUP, SCHEMA_CHECK, Product, column_schema, inputs_of
from checks.schemas import validate
from transforms.results.channel_tables import Tables
from transforms.stages.boundary import without_invalid_sites
from transforms.stages.store import NOTED, ORDER, Store
from transforms.tables.definition import Table
from transforms.tables.results import FINDINGS
from transforms.vocabulary.problems import refusal

__all__ = ["GROUP", "SCHEMA_CHECK", "Product", "column_schema", "stage", "stored"]

Results = Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]
Made = Tables | Iterable[Tables]  # a stage's tables, whole or for one batch of sites after another


def as_declared(store: Store, *products: Product) -> Store:
    """The store, limited to what these assets declare that they read."""
    return replace(store, inputs=inputs_of(products))


def in_order(name: str) -> dict[str, int]:
    """Tags for a stage's steps, so that of two that are ready the one with the lower number is announced first."""
    return {"dagster/priority": -ORDER.index(name)} if name in ORDER else {}


def checks_of(product: Product) -> list[dg.AssetCheckSpec]:
    """An asset's schema check, and a check for each rule that judges it."""
    return [product.check, *rule_checks.check_specs(product.key)]


def stored(store: Store, name: str, products: Sequence[Product], tables: Made) -> Results:
    """Validate and store a stage's tables, then report its assets and checks.

    Batches come in the order of their sites, and only one is in memory at a time. A site with invalid rows is left
    out. If a fault remains, the stage is left unfinished, so that nothing can read it.
    """
    rows, findings, costs = Counter[Table](), [store.noted()], dict[str, Any]()
    for part, batch in enumerate([tables] if isinstance(tables, dict) else tables):
        frames = {table: frame.sort(table.key) if table.key else frame for table, frame in batch.items()}
        if _failures(frames):
            frames = without_invalid_sites(frames)
            yield from _gate(products, _failures(frames))
        for table, frame in frames.items():
            if table is NOTED:
                findings.append(frame)
            else:
                store.write(name, table, frame, part)
                rows[table] += len(frame)
        if FINDINGS in frames:
            costs = {"cost_tco2e by rule": rule_checks.costs_by_rule(frames[FINDINGS])}
    noted = NOTED.of_frames(findings).unique(maintain_order=True)
    store.write(name, NOTED, noted)
    store.finish(name)
    version = dg.DataVersion(store.versions().get(name, ""))
    for product in products:
        counts: dict[str, Any] = {f"rows in {table.name}": rows[table] for table in product.tables}
        main: dict[str, Any] = {
            "dagster/row_count": rows[product.tables[0]],
            "dagster/column_schema": column_schema(product.tables[0]),
        }
        yield dg.MaterializeResult(asset_key=product.key, metadata=main | counts | costs, data_version=version)
        yield dg.AssetCheckResult(passed=True, asset_key=product.key, check_name=SCHEMA_CHECK, metadata=counts)
        yield from (rule_checks.outcome(rule, noted) for rule in rule_checks.rules_of(product.key))


def _failures(tables: Tables) -> dict[Table, list[str]]:
    return {table: found for table, frame in tables.items() if (found := validate(table, frame).failures)}


def _gate(products: Sequence[Product], failures: dict[Table, list[str]]) -> Results:
    """Where pandera refuses a table, fail its asset's schema check and raise."""
    for product in products:
        if own := [failure for table in product.tables for failure in failures.get(table, ())]:
            yield dg.AssetCheckResult(
                passed=False, asset_key=product.key, check_name=SCHEMA_CHECK, metadata={"failures": own}
            )
    if failures:
        raise refusal("run.invalid_result", failure=next(iter(failures.values()))[0])


def stage(name: str, work: Callable[[Store], Made], *products: Product) -> dg.AssetsDefinition:
    """One step that makes these assets. Whichever are selected, all are stored, so that they always agree."""

    @dg.multi_asset(
        name=name,
        specs=[each.spec for each in products],
        check_specs=[check for each in products for check in checks_of(each)],
        can_subset=True,
        op_tags=in_order(name),
    )
    def run(context: dg.AssetExecutionContext, store: dg.ResourceParam[Store]) -> Results:
        store = as_declared(store, *products)
        store.begin(name)
        checks = {(key.asset_key, key.name) for key in context.selected_asset_check_keys}
        for result in stored(store, name, products, work(store)):
            if isinstance(result, dg.AssetCheckResult):
                if (result.asset_key, result.check_name) in checks:
                    yield result
            elif result.asset_key in context.selected_asset_keys:
                yield result

    return run
