"""The warehouse, and the check that no site or programme is missing from it."""

from collections.abc import Iterator

import dagster as dg

from assets.lineage import GROUP, REPORTS, WAREHOUSE, column_schema
from assets.rule_checks import affected
from assets.stage import as_declared
from transforms.stages.publishing import publish
from transforms.stages.store import Store
from transforms.tables.results import FINDINGS, YEARLY_REDUCTIONS
from transforms.vocabulary.findings import LEFT_OUT

COMPLETE_STEP = "warehouse_nothing_left_out"
LEFT_OUT_TAG, MOST_IN_TAG = "left_out", 5


class Incomplete(dg.Failure):
    """Everything is published, but a site or programme was left out of it."""


@dg.asset(deps=WAREHOUSE.deps, group_name=GROUP, description=WAREHOUSE.description)
def warehouse(context: dg.AssetExecutionContext, store: dg.ResourceParam[Store]) -> dg.MaterializeResult[None]:
    store = as_declared(store, WAREHOUSE)
    store.begin("warehouse")
    rows = publish(store, context.run.run_id)
    store.finish("warehouse")
    return dg.MaterializeResult(
        metadata={
            "dagster/row_count": sum(rows.values()),
            "dagster/column_schema": column_schema(YEARLY_REDUCTIONS),
            "path": dg.MetadataValue.path(store.workspace.warehouse),
            "rows by table": dg.MetadataValue.json(rows),
        }
    )


@dg.asset_check(  # type: ignore[arg-type]  # it may yield, which lets it raise after its result
    asset=warehouse,
    additional_deps=[REPORTS.key],  # so that it is the last step, and its failure holds nothing back
    description="Every site and programme is in the totals. If not, the run ends as failed once all else is published.",
)
def nothing_left_out(
    context: dg.AssetCheckExecutionContext, store: dg.ResourceParam[Store]
) -> Iterator[dg.AssetCheckResult]:
    found = as_declared(store, WAREHOUSE).read(FINDINGS).filter(rule=LEFT_OUT)
    named = affected(found)
    yield dg.AssetCheckResult(passed=found.is_empty(), metadata=named)
    if names := [name for own in named.values() for name in own]:
        shown = ", ".join(names[:MOST_IN_TAG]) + (f" +{len(names) - MOST_IN_TAG}" if len(names) > MOST_IN_TAG else "")
        context.instance.add_run_tags(context.run.run_id, {LEFT_OUT_TAG: shown})
        why = {"why": dg.MetadataValue.json(found["message"].to_list())}
        raise Incomplete(f"Published, but left out of every total: {shown}", why, allow_retries=False)
