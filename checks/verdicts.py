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
        return rows.hstack(pl.DataFrame(schema=VERDICT))
    from pandera.errors import SchemaErrors

    schema, columns = _schema(rules, cases)
    judged = rows
    if thresholds:
        judged = rows.with_columns(**{name: thresholds(name) for rule in rules for name in rule.thresholds})
    try:
        with enforced():
            schema.validate(judged.select(columns), lazy=True)  # pandera prints each failing row: keep them narrow
    except SchemaErrors as error:
        failed = error.failure_cases.sort("index", "check_number")
        if failed["index"].has_nulls():
            raise
        names = failed["check"].str.splitn(".", 2).struct.rename_fields(["rule", "case"]).struct.unnest()
        return rows[failed["index"]].hstack([failed["index"].alias("row"), *names])
    return rows.clear().hstack(pl.DataFrame(schema=VERDICT))


def _schema(rules: tuple[Rule, ...], cases: Collection[str]) -> tuple["pa.DataFrameSchema", list[str]]:
    """The schema with one check for each case, named `<rule>.<case>`, and the columns that they read."""
    import pandera.polars as pa

    if unknown := set(cases).difference(*(rule.holds for rule in rules)):
        raise LookupError(f"no rule states the cases {sorted(unknown)}")
    stated = {
        f"{rule.name}.{case}": holds
        for rule in rules
        for case, holds in rule.holds.items()
        if not cases or case in cases
    }
    columns = sorted({name for holds in stated.values() for name in holds.meta.root_names()})
    return pa.DataFrameSchema(checks=[statement(name, holds) for name, holds in stated.items()]), columns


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
