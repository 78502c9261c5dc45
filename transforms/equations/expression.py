"""The type that equations are written in.

An equation is a plain function over `Expr`. It computes nothing: it builds a graph, which `columns` runs in
Polars and `formulas` prints. Equal expressions are one object, so sites with the same graph share one frame.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import reduce
from typing import Any
from weakref import WeakValueDictionary


class Grain(IntEnum):
    """How often a value can change."""

    SITE = 0
    YEAR = 1
    MONTH = 2


@dataclass(frozen=True)
class Named:
    """What is known of a parameter, an input or a step."""

    name: str
    unit: str
    title: str


@dataclass(frozen=True, eq=False)
class Expr:
    op: str
    args: tuple["Expr", ...]
    detail: Any
    grain: Grain

    def __add__(self, other: "Operand") -> "Expr":
        return self if _is(other, 0) else node("+", self, other)

    def __radd__(self, other: float) -> "Expr":
        return self if other == 0 else node("+", other, self)

    def __sub__(self, other: "Operand") -> "Expr":
        return self if _is(other, 0) else node("-", self, other)

    def __rsub__(self, other: float) -> "Expr":
        return node("-", other, self)

    def __mul__(self, other: "Operand") -> "Expr":
        return self if _is(other, 1) else node("*", self, other)

    def __rmul__(self, other: float) -> "Expr":
        return self if other == 1 else node("*", other, self)

    def __truediv__(self, other: "Operand") -> "Expr":
        return node("/", self, other)

    def __rtruediv__(self, other: float) -> "Expr":
        return node("/", other, self)

    def __neg__(self) -> "Expr":
        return node("negative", self)

    def __lt__(self, other: "Operand") -> "Expr":
        return node("<", self, other)

    def __le__(self, other: "Operand") -> "Expr":
        return node("<=", self, other)

    def __gt__(self, other: "Operand") -> "Expr":
        return node(">", self, other)

    def __ge__(self, other: "Operand") -> "Expr":
        return node(">=", self, other)

    def __bool__(self) -> bool:
        raise TypeError("an equation has no value yet: use where(), minimum() or maximum()")

    @property
    def name(self) -> str:
        return str(self.detail.name)


Operand = Expr | float
NEGLIGIBLE = 1e-12  # the least that a share is divided by, so that 0 of 0 is 0
NAMED = ("parameter", "input", "step")
_known: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()


def _is(operand: Operand, number: float) -> bool:
    return operand.op == "number" and operand.detail == number if isinstance(operand, Expr) else operand == number


def node(op: str, *operands: Operand, detail: Any = None, grain: Grain | None = None) -> Expr:
    args = tuple(map(expression, operands))
    found = _known.get((op, args, detail))
    if found is None:
        finest = max((arg.grain for arg in args), default=Grain.SITE)
        found = _known.setdefault((op, args, detail), Expr(op, args, detail, finest if grain is None else grain))
    return found


def expression(operand: Operand) -> Expr:
    return operand if isinstance(operand, Expr) else node("number", detail=float(operand))


def parameter(name: str, unit: str = "", title: str = "") -> Expr:
    """One value for the whole site."""
    return node("parameter", detail=Named(name, unit, title))


def monthly_input(name: str, unit: str = "", title: str = "") -> Expr:
    return node("input", detail=Named(name, unit, title), grain=Grain.MONTH)


def calendar_year() -> Expr:
    """The year as a number, such as 2021, for a value that changes from one year to the next."""
    return node("year", grain=Grain.YEAR)


def step(name: str, value: Operand, unit: str, title: str) -> Expr:
    """Name a result. It becomes a column in Polars and in the workbook, and a branch in `explain`."""
    return node("step", value, detail=Named(name, unit, title))


def exp(value: Operand) -> Expr:
    return node("exp", value)


def sqrt(value: Operand) -> Expr:
    return node("sqrt", value)


def floor(value: Operand) -> Expr:
    return node("floor", value)


def minimum(*values: Operand) -> Expr:
    return node("min", *values)


def maximum(*values: Operand) -> Expr:
    return node("max", *values)


def where(condition: Expr, then: Operand, otherwise: Operand) -> Expr:
    return node("if", condition, then, otherwise)


def total(values: Iterable[Operand]) -> Expr:
    return reduce(lambda left, right: expression(right) if _is(left, 0) else left + right, values, expression(0))


def lookup(key: Expr, table: Mapping[float, float]) -> Expr:
    """The value at the largest key that is not above `key`; below the first key, the first value."""
    keys = tuple(sorted(table))
    return node("lookup", maximum(key, keys[0]), detail=(keys, tuple(table[each] for each in keys)))


# Operations across months take named values, so that a spreadsheet has a column to point at.


def previous(value: Expr, months: int = 1) -> Expr:
    """The value some months earlier; 0 before the first month."""
    return node("previous", _named(value), detail=months, grain=Grain.MONTH)


def stock(name: str, added: Expr, kept: Expr, unit: str, title: str) -> Expr:
    """The recursion S = added + kept × (S of the month before), starting from nothing."""
    return step(name, node("stock", added, kept, detail=name, grain=Grain.MONTH), unit, title)


def year_total(value: Expr) -> Expr:
    """The sum over the months of each calendar year."""
    return node("year_total", _named(value), grain=Grain.YEAR)


def total_where(value: Expr, key: Expr, wanted: Expr) -> Expr:
    """The sum over the months whose whole-numbered `key` equals this month's `wanted`."""
    return node("total_where", _named(value), _named(key), wanted, grain=Grain.MONTH)


def _named(value: Expr) -> Expr:
    if value.op not in NAMED or value.grain != Grain.MONTH:
        raise TypeError("an operation across months needs a monthly input or step")
    return value


def named_in(roots: Iterable[Expr]) -> list[Expr]:
    """The parameters, inputs and steps behind some results, each after those it depends on."""
    seen: set[Expr] = set()
    found: dict[str, Expr] = {}

    def visit(value: Expr) -> None:
        if value not in seen:
            seen.add(value)
            for arg in value.args:
                visit(arg)
            if value.op in NAMED and found.setdefault(value.name, value) is not value:
                raise ValueError(f"two different values are both named {value.name}")

    for root in roots:
        visit(root)
    return list(found.values())
