"""The reports and workbooks."""

import dagster as dg

from assets.batched import Results, in_batches
from assets.lineage import REPORTS, column_schema, inputs_of
from transforms.stages.reporting import REPORT_FILES, STAGE, begin_reports, conclude_reports, write_site_reports
from transforms.stages.store import Store

COLUMNS = {"dagster/column_schema": column_schema(REPORT_FILES)}
SPEC = REPORTS.spec


def _conclude(store: Store) -> Results:
    written = conclude_reports(store)
    store.finish(STAGE)
    counts = {
        "dagster/row_count": written.files,
        "sites rebuilt": written.rebuilt,
        "sites unchanged": written.unchanged,
    }
    folder = dg.MetadataValue.path(store.workspace.reports)
    yield dg.MaterializeResult(asset_key=STAGE, metadata={**counts, **COLUMNS, "path": folder})


reports = in_batches(SPEC, write_site_reports, _conclude, sites=begin_reports, inputs=inputs_of([REPORTS]))
