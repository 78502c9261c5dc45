"""A year's reduction as a tree: terms, equations with their numbers, parameters with sources, and file lines."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from transforms.equations.arrays import Arrays
from transforms.equations.expression import NAMED, Expr, Grain, named_in
from transforms.equations.formulas import Notation
from transforms.reports.dossier import Dossier
from transforms.reports.origins import cited, origins
from transforms.results.account import account
from transforms.results.calculation import CATEGORIES, Calculated
from transforms.results.withheld import SHOWN as SHOWN
from transforms.results.withheld import withheld
from transforms.tables.results import YEARLY_REDUCTIONS, YEARLY_TERMS
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Basis

ACROSS_YEARS = ("stock", "previous", "total_where")


@dataclass
class Branch:
    lines: list[str]
    children: list["Branch"] = field(default_factory=list)


def shown(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 10_000 else f"{value:.6g}"


class Brief(Notation):
    def number(self, value: float) -> str:
        return f"{value:.7g}"


class Filled(Brief):
    """Prints an equation with one month's numbers in it."""

    def __init__(self, arrays: Arrays, month: int) -> None:
        self.arrays, self.month = arrays, month

    def value(self, value: Expr, earlier: int = 0) -> float:
        monthly = self.arrays.of(value)[:, 0]
        return float(monthly[min(self.month - earlier, len(monthly) - 1)]) if self.month >= earlier else 0.0

    def named(self, value: Expr) -> str:
        return f"({shown(self.value(value))})" if self.value(value) < 0 else shown(self.value(value))

    def across_months(self, value: Expr) -> str:
        if value.op != "stock":
            return self.named(value)
        return f"{self.print(value.args[0])} + {self.operand(value.args[1], 2)} × {shown(self.value(value, 1))}"


def explanation(dossier: Dossier, year: int, term: str | None, basis: Basis | None) -> Branch:
    reductions = dossier.tables[YEARLY_REDUCTIONS].filter(pl.col("basis") == (basis or pl.col("basis")))
    rows = reductions.filter(year=year).sort("basis")
    if rows.is_empty():
        spans = dossier.tables[YEARLY_REDUCTIONS].group_by("basis").agg(first=pl.min("year"), last=pl.max("year"))
        held = [Message("explain.years", basis=each, first=a, last=b) for each, a, b in spans.sort("basis").rows()]
        if basis:
            raise refusal("explain.no_basis", site=dossier.site_id, basis=basis, year=year, held=held)
        raise refusal("explain.no_year", site=dossier.site_id, year=year, held=held)
    row, site = rows.row(0, named=True), dossier.site
    booked = (
        dossier.tables[YEARLY_TERMS].filter(basis=row["basis"], year=year).select("category", "term", "tco2e").rows()
    )
    wanted = [each for each in booked if term in (None, each[1], f"{each[0]}.{each[1]}", each[0])]
    if not wanted:
        known = (f"{each[0]}.{each[1]}" for each in booked)
        raise BadInput(Message("explain.no_term", term=quoted(term)), suggest(str(term), known))
    tracer = Tracer(dossier, dossier.calculated[row["basis"]], year)
    parts = " − ".join(f"{category} {row[f'{category}_tco2e']:,.2f}" for category in CATEGORIES)
    return Branch(
        [
            f"{site.name} ({site.site_id}), {site.methodology}, {row['basis']}, {year}",
            f"reduction {row['reduction_tco2e']:,.2f} t CO2e = {parts}; creditable {row['creditable_tco2e']:,.0f}",
            *_crediting(dossier.calculated[row["basis"]], year),
        ],
        [tracer.term(*each) for each in sorted(wanted, key=lambda each: CATEGORIES.index(each[0]))],
    )


class Tracer:
    def __init__(self, dossier: Dossier, calculated: Calculated, year: int) -> None:
        self.dossier, self.model, self.year = dossier, calculated.model, year
        self.arrays = Arrays({name: each[:, None] for name, each in calculated.values.items()}, self.model.months.year)
        self.months = np.flatnonzero(self.model.months.year == year)
        self.seen: set[Expr] = set()
        steps = (each for each in named_in(self.model.terms.values()) if each.op == "step")
        reaching = [each for step in steps for each in _operations(step.args[0]) if each.op in ACROSS_YEARS]
        self.carried = set(named_in(each.args[0] for each in reaching))
        self.lagged = {each.args[0] for each in reaching if each.op == "previous"}
        # A model year that begins in mid-year takes waste from the next calendar year too.
        start, last = self.model.months.start, int(self.model.months.year[-1])
        ahead = any(each.op == "total_where" for each in reaching) and (start.month, start.day) != (1, 1)
        self.carrying_years = range(start.year, min(year + ahead, last) + 1)

    def term(self, category: str, name: str, tonnes: float) -> Branch:
        """A monthly equation is filled in for the month in which the term is largest."""
        term = next(each for key, each in self.model.terms.items() if key == (category, name))
        monthly = self.arrays.of(term)[:, 0][self.months]
        filled = Filled(self.arrays, int(self.months[monthly.argmax()]))
        lines = [f"{category}.{name} {tonnes:,.2f} t CO2e: {term.detail.title}"]
        if term.grain == Grain.MONTH:
            lines.append(f"the sum of {self._by_month(term, self.year)}")
        return Branch([*lines, *self._equation(term, filled)], self._below(term.args[0], filled))

    def _name(self, month: int) -> str:
        return f"{self.model.months.month[month].item():%b}"

    def _by_month(self, value: Expr, year: int) -> str:
        monthly, months = self.arrays.of(value)[:, 0], np.flatnonzero(self.model.months.year == year)
        return ", ".join(f"{self._name(int(month))} {shown(monthly[month])}" for month in months)

    def _equation(self, step: Expr, filled: Filled) -> list[str]:
        when = f"in {self._name(filled.month)}: " if step.grain == Grain.MONTH else ""
        numbers = f"{when}{filled.print(step.args[0])} = {shown(filled.value(step))} {_unit(step)}"
        return [f"= {Brief().print(step.args[0])}", numbers.rstrip()]

    def _below(self, value: Expr, filled: Filled) -> list[Branch]:
        if value.op in NAMED:
            return [self._named(value, filled)]
        branches = [branch for arg in value.args for branch in self._below(arg, filled)]
        unique: dict[str, Branch] = {}
        for branch in branches:
            unique.setdefault(branch.lines[0].partition(":")[0].partition(" = ")[0], branch)
        return list(unique.values())

    def _named(self, value: Expr, filled: Filled) -> Branch:
        if value.op == "parameter":
            used = self.model.used[value.name]
            amount = f"{shown(filled.value(value))} {_unit(value)}".rstrip()
            return Branch([f"{value.name} = {amount}: {used.title} ({cited(used.source, overridden=used.overridden)})"])
        if value in self.seen:
            return Branch([f"{value.name}: as above"])
        self.seen.add(value)
        lines = [f"{value.name}: {value.detail.title}"]
        given = self.model.inputs.get(value.name)
        carried = value in self.lagged or (value in self.carried and given is not None and bool(given.key))
        years = self.carrying_years if carried else range(self.year, self.year + 1)
        if value.grain == Grain.MONTH:
            for year in years:
                when = f"{year}: " if len(years) > 1 else ""
                lines.append(f"{when}{self._by_month(value, year)} {_unit(value)}".rstrip())
        if given is None:
            return Branch([*lines, *self._equation(value, filled)], self._below(value.args[0], filled))
        found = origins(self.dossier, self.model, given.key, years) if given.key else [given.source]
        return Branch(lines, [Branch([line]) for line in found])


def _operations(value: Expr) -> Iterator[Expr]:
    """Those within one step's equation."""
    if value.op not in NAMED:
        yield value
        for arg in value.args:
            yield from _operations(arg)


def _crediting(calculated: Calculated, year: int) -> list[str]:
    reasons = withheld(account(calculated), year)
    return [f"creditable tonnes: {'; '.join(reasons)}; then rounded down"] if reasons else []


def _unit(value: Expr) -> str:
    return str(value.detail.unit).removesuffix("fraction")
