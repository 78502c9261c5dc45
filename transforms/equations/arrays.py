"""Equations as NumPy arrays with one row a month and one column a draw. A value that does not vary has length 1."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from transforms.equations import recursion
from transforms.equations.columns import OPERATORS
from transforms.equations.expression import Expr
from transforms.vocabulary.months import Floats, Ints

FUNCTIONS: dict[str, Callable[..., Any]] = OPERATORS | {
    "exp": np.exp,
    "sqrt": np.sqrt,
    "floor": np.floor,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "if": np.where,
    "step": lambda value: value,
    "stock": recursion.stock,
    "total_where": recursion.total_where,
}


class Arrays:
    """`given` holds each parameter and input by name; `years` is the calendar year of each month."""

    def __init__(self, given: Mapping[str, Floats], years: Ints) -> None:
        self.given, self.calendar, self.years = given, years, years - years[0]
        self.starts = np.flatnonzero(np.diff(years, prepend=0))
        self.known: dict[Expr, Floats] = {}

    def of(self, value: Expr) -> Floats:
        if value.op in ("parameter", "input"):
            return self.given[value.name]
        if value not in self.known:
            self.known[value] = self._worked(value, [self.of(arg) for arg in value.args])
        return self.known[value]

    def _worked(self, value: Expr, args: list[Floats]) -> Any:
        match value.op:
            case "number":
                return np.full((1, 1), value.detail)
            case "year":
                return self.calendar[:, np.newaxis].astype(np.float64)
            case "previous":
                earlier = np.zeros(args[0].shape)
                earlier[value.detail :] = args[0][: max(len(earlier) - value.detail, 0)]
                return earlier
            case "year_total":
                return np.add.reduceat(args[0], self.starts)[self.years]
            case "lookup":
                keys, values = value.detail
                return np.array(values)[np.searchsorted(keys, args[0], side="right") - 1]
        return FUNCTIONS[value.op](*args)
