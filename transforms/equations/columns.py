"""Equations as Polars columns.

A frame holds many series of equal length, month by month: every series' first month, then every second month.
Its `year` column groups the months of a series, and `counted` is the share of each month that a year's total takes.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

import polars as pl

from transforms.equations import recursion
from transforms.equations.expression import NAMED, Expr, Grain, named_in
from transforms.vocabulary.months import Floats

OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "negative": operator.neg,
}
FUNCTIONS: dict[str, Callable[..., pl.Expr]] = OPERATORS | {
    "exp": pl.Expr.exp,
    "sqrt": pl.Expr.sqrt,
    "floor": pl.Expr.floor,
    "min": pl.min_horizontal,
    "max": pl.max_horizontal,
    "if": lambda condition, then, otherwise: pl.when(condition).then(then).otherwise(otherwise),
    "year": lambda: pl.col("year").cast(pl.Float64),
    "year_total": lambda value: (value * pl.col("counted")).sum().over("series", "year"),
}


def compute(frame: pl.DataFrame, results: Iterable[Expr], series: int) -> pl.DataFrame:
    """Add a column for each step behind `results`. The frame has one for each parameter and input."""
    for named in named_in(results):
        if named.op == "step" and named.grain == Grain.SITE:
            # The same in every month, so it is worked out for the first and repeated.
            first = frame.head(series).with_columns(column(named.args[0]).alias(named.name))[named.name]
            by_month = first.reshape((1, series)).new_from_index(0, frame.height // series)
            frame = frame.with_columns(by_month.reshape((-1,)))
        elif named.op == "step":
            frame = frame.with_columns(column(named.args[0], series).alias(named.name))
    return frame


def column(value: Expr, series: int = 1) -> pl.Expr:
    if value.op in NAMED:
        return pl.col(value.name)
    if value.op == "number":
        return pl.lit(value.detail, pl.Float64)
    args = [column(arg, series) for arg in value.args]
    if value.op == "previous":
        return args[0].shift(value.detail * series, fill_value=0.0)
    if value.op == "lookup":
        keys, values = (pl.lit(pl.Series(each, dtype=pl.Float64)) for each in value.detail)
        return values.gather(keys.search_sorted(args[0], side="right") - 1)
    if value.op == "stock" and value.args[1].grain == Grain.SITE:
        args[1] = args[1].head(series)
    if value.op in ("stock", "total_where"):
        return _across_months(getattr(recursion, value.op), args, series)
    return FUNCTIONS[value.op](*args)


def _across_months(kernel: Callable[..., Floats], args: list[pl.Expr], series: int) -> pl.Expr:
    def run(columns: Any) -> pl.Series:
        shaped = (each.to_numpy().reshape(-1, series if len(each) > 1 else 1) for each in columns)
        return pl.Series(kernel(*shaped).ravel())

    return pl.map_batches(args, run, return_dtype=pl.Float64)
