"""The pandera schema of each table, from its definition, and what must hold between its columns."""

import math
from dataclasses import dataclass
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from checks.verdicts import enforced
from checks.verdicts import statement as statement
from transforms.tables import doubt, inputs, results
from transforms.tables.definition import Column, Table

col = pl.col
_DEDUCTIONS = col("project_tco2e") + col("leakage_tco2e") + col("cap_tco2e")
STATEMENTS: dict[Table, dict[str, pl.Expr]] = {
    inputs.MONTHLY_CHANNELS: {"low ≤ best ≤ high": col("best").is_between(col("low"), col("high"))},
    inputs.INPUT_FILES: {
        "rows read = used + set aside": col("rows_read") == col("rows_used") + col("rows_set_aside"),
    },
    inputs.PERIODS: {"first day ≤ last day": col("first_day") <= col("last_day")},
    doubt.YEARLY_DOUBT: {
        "cost = best estimate − reduction": col("cost_tco2e").is_close(
            col("best_estimate_tco2e") - col("reduction_tco2e"), abs_tol=1e-6
        ),
    },
    results.COD_STOCK: {"available ≥ inflow": col("available_t") >= col("inflow_t")},
    results.YEARLY_REDUCTIONS: {
        "reduction = baseline − deductions": col("reduction_tco2e").is_close(
            col("baseline_tco2e") - _DEDUCTIONS, abs_tol=1e-6
        ),
        "creditable ≤ reduction": col("creditable_tco2e") <= col("reduction_tco2e").clip(0) + 1e-6,
    },
}
STATEMENTS[results.PERIOD_REDUCTIONS] = STATEMENTS[results.YEARLY_REDUCTIONS]


def _allowed(column: Column) -> pl.Expr | None:
    value = col(column.name)
    if column.choices:
        return value.is_in(column.choices).fill_null(True)
    if column.type not in ("DOUBLE", "BIGINT"):
        return None
    lowest, highest = (
        -math.inf if column.lowest is None else column.lowest,
        math.inf if column.highest is None else column.highest,
    )
    return (value.is_finite() & value.is_between(lowest, highest)).fill_null(True)


@cache
def schema(table: Table) -> pa.DataFrameSchema:
    allowed = {f"{each.name} is possible": test for each in table.columns if (test := _allowed(each)) is not None}
    return pa.DataFrameSchema(
        {each.name: pa.Column(table.schema[each.name], nullable=each.nullable) for each in table.columns},
        checks=[statement(name, holds) for name, holds in (allowed | STATEMENTS.get(table, {})).items()],
        unique=list(table.key) or None,
        strict=True,
        name=table.name,
    )


@dataclass(frozen=True)
class Verdict:
    """`failures` names each check that failed, with an example."""

    table: Table
    rows: int
    failures: list[str]


def validate(table: Table, frame: pl.DataFrame) -> Verdict:
    if frame.is_empty() and frame.schema == table.schema:
        return Verdict(table, 0, [])
    try:
        with enforced():
            schema(table).validate(frame, lazy=True)
    except SchemaErrors as error:
        cases = error.failure_cases.unique("check", keep="first", maintain_order=True)
        failures = [f"{table.name}: {check}: {case}" for check, case in cases.select("check", "failure_case").rows()]
        return Verdict(table, len(frame), failures)
    return Verdict(table, len(frame), [])
