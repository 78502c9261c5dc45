"""pandera's verdict on a table of statistics: the rows that break what a rule says must hold."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import polars as pl

from checks.rule import Rule

if TYPE_CHECKING:  # pandera takes most of a second to import, so only a command that validates loads it
    import pandera.polars as pa

Thresholds = Callable[[str], float | pl.Expr]  # a threshold's value by its name, such as `Site.threshold`
VERDICT = pl.Schema({"row": pl.Int32, "rule": pl.String, "case": pl.String})


def failures(
    rows: pl.DataFrame, *rules: Rule, thresholds: Thresholds | None = None, cases: Collection[str] = ()
) -> pl.DataFrame:
    """Have pandera validate `rows` against each rule's `holds`, or only the named `cases`, and return what fails.

    There is one row for each of pandera's failure cases, in the order of `rows`: the failing row, its position `row`,
    and the `rule` and `case` that it breaks. `thresholds` gives each of the rules' thresholds as a column of its name.
    A statement that cannot be evaluated raises: it never passes.
    """
    if rows.is_empty():
        return _no_failure(rows)
    stated, judged = _stated(rules, cases), rows
    if thresholds:
        judged = rows.with_columns(**{name: thresholds(name) for rule in rules for name in rule.thresholds})
    # pandera prints each failing row, so it gets only the columns that it needs.
    judged = judged.select(sorted({name for holds in stated.values() for name in holds.meta.root_names()}))
    # It takes a millisecond for each check, so sound rows, the usual case, go through one check of all the cases.
    if len(stated) > 1 and _failure_cases(judged, {"all": pl.all_horizontal(stated.values())}) is None:
        return _no_failure(rows)
    failed = _failure_cases(judged, stated)
    if failed is None:
        return _no_failure(rows)
    names = failed["check"].str.splitn(".", 2).struct.rename_fields(["rule", "case"]).struct.unnest()
    return rows[failed["index"]].hstack([failed["index"].alias("row"), *names])


def _no_failure(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.clear().hstack(pl.DataFrame(schema=VERDICT))


def _stated(rules: tuple[Rule, ...], cases: Collection[str]) -> dict[str, pl.Expr]:
    """What must hold, by `<rule>.<case>`."""
    if unknown := set(cases).difference(*(rule.holds for rule in rules)):
        raise LookupError(f"no rule states the cases {sorted(unknown)}")
    return {
        f"{rule.name}.{case}": holds
        for rule in rules
        for case, holds in rule.holds.items()
        if not cases or case in cases
    }


def _failure_cases(rows: pl.DataFrame, stated: dict[str, pl.Expr]) -> pl.DataFrame | None:
    """pandera's failure cases under one check for each statement, by row; None where all pass."""
    import pandera.polars as pa
    from pandera.errors import SchemaErrors

    schema = pa.DataFrameSchema(checks=[statement(name, holds) for name, holds in stated.items()])
    try:
        with enforced():
            schema.validate(rows, lazy=True)
    except SchemaErrors as error:
        failed: pl.DataFrame = error.failure_cases
        if failed["index"].has_nulls():  # a check that raised has no row
            raise
        return failed.sort("index", "check_number")
    return None


def statement(name: str, holds: pl.Expr) -> "pa.Check":
    """A pandera check that an expression is true in every row. Where it is null, it holds."""
    import pandera.polars as pa

    return pa.Check(lambda data: data.lazyframe.select(holds.alias("holds")), name=name, error=name)


@contextmanager
def enforced() -> Iterator[None]:
    """Validate in full. pandera's environment variables can switch it off, which here would earn credit."""
    from pandera.config import ValidationDepth, config_context

    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        yield
