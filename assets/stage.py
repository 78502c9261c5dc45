"""The one factory of assets: load, call, validate, store."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import dagster as dg

from checks.schemas import validate
from transforms.results.channel_tables import Tables
from transforms.stages.boundary import without_invalid_sites
from transforms.stages.store import Store
from transforms.tables.definition import Table
from transforms.vocabulary.problems import BadInput

SCHEMA_CHECK = "schema"
GROUP = "biogas_mrv"  # one for all: the UI folds several groups into boxes, which hides the lineage


@dataclass(frozen=True)
class Product:
    """One asset, and the tables that it stores. The first table gives its row count and columns."""

    key: str
    description: str
    tables: tuple[Table, ...]
    after: tuple[str, ...] = ()

    @property
    def spec(self) -> dg.AssetSpec:
        metadata = {"dagster/column_schema": column_schema(self.tables[0])}
        return dg.AssetSpec(
            self.key, deps=self.after, description=self.description, group_name=GROUP, metadata=metadata
        )

    @property
    def check(self) -> dg.AssetCheckSpec:
        names = ", ".join(table.name for table in self.tables)
        description = f"pandera validates the types, keys and values of {names} before they are stored."
        return dg.AssetCheckSpec(SCHEMA_CHECK, asset=self.key, description=description, blocking=True)


def column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(each.name, each.type, each.description, dg.TableColumnConstraints(nullable=each.nullable))
            for each in table.columns
        ]
    )


def stored(
    store: Store, name: str, products: Sequence[Product], tables: Tables
) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
    """Validate a stage's tables, and store them only if all pass."""
    tables = {table: frame.sort(table.key) if table.key else frame for table, frame in tables.items()}
    verdicts = {table: validate(table, frame) for table, frame in tables.items()}
    if any(verdict.failures for verdict in verdicts.values()):
        tables = without_invalid_sites(tables)
        verdicts = {table: validate(table, frame) for table, frame in tables.items()}
    failures = [failure for verdict in verdicts.values() for failure in verdict.failures]
    if failures:
        for product in products:
            own = [failure for table in product.tables for failure in verdicts[table].failures]
            if own:
                yield dg.AssetCheckResult(
                    passed=False, asset_key=product.key, check_name=SCHEMA_CHECK, metadata={"failures": own}
                )
        raise BadInput(f"a result failed validation ({failures[0]})", "Report this to the maintainers.")
    for table, frame in tables.items():
        store.write(name, table, frame)
    store.finish(name)
    for product in products:
        rows = {f"rows in {table.name}": verdicts[table].rows for table in product.tables}
        main = product.tables[0]
        yield dg.MaterializeResult(
            asset_key=product.key,
            metadata={"dagster/row_count": verdicts[main].rows, "dagster/column_schema": column_schema(main), **rows},
            check_results=[
                dg.AssetCheckResult(passed=True, asset_key=product.key, check_name=SCHEMA_CHECK, metadata=rows)
            ],
        )


def stage(name: str, work: Callable[[Store], Tables], *products: Product) -> dg.AssetsDefinition:
    @dg.multi_asset(name=name, specs=[each.spec for each in products], check_specs=[each.check for each in products])
    def run(store: dg.ResourceParam[Store]) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
        store.begin(name)
        yield from stored(store, name, products, work(store))

    return run
