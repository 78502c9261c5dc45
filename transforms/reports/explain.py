"""A year's or a period's reduction as a tree: terms, equations with their numbers, parameters, and file lines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import polars as pl

from transforms.equations.arrays import Arrays
from transforms.equations.expression import NAMED, Expr, Grain, named_in
from transforms.equations.formulas import Notation
from transforms.methodologies.catalogue import methodology
from transforms.reports.dossier import Dossier
from transforms.reports.origins import LinesOfDays, cited, origins
from transforms.results.account import Account, account
from transforms.results.calculation import CATEGORIES, Calculated
from transforms.results.withheld import SHOWN as SHOWN
from transforms.results.withheld import withheld
from transforms.tables.results import YEARLY_REDUCTIONS, YEARLY_TERMS
from transforms.vocabulary.findings import SEAL, message_of
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Basis, Site

ACROSS_YEARS = ("stock", "previous", "total_where")
NOISE = 1e-9
Booked = tuple[str, str, float]  # a term's category, name and t CO2e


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

    def year(self) -> str:
        return str(self.arrays.calendar[self.month])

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
    calculated, totals = dossier.calculated[row["basis"]], {each: row[f"{each}_tco2e"] for each in CATEGORIES}
    tracer = Tracer(dossier, calculated, year)
    return Branch(
        [
            f"{site.name} ({site.site_id}), {_method(site)}, {row['basis']}, {year}",
            _headline(row["reduction_tco2e"], totals, row["creditable_tco2e"]),
            *_crediting(account(calculated), year),
        ],
        [tracer.term(*each) for each in _wanted(booked, term)],
    )


def period_explanation(
    dossier: Dossier, year: int | None, term: str | None, lines: LinesOfDays | None = None
) -> Branch:
    """The tree of the dossier's `period`, with a branch for each vintage, or for `year` alone.

    Without `lines`, raw files are cited by whole years.
    """
    found, site, period = dossier.account, dossier.site, dossier.period
    if period is None:
        raise ValueError("the dossier is for no period")
    if year is not None and year not in found.years:
        raise refusal("explain.no_vintage", name=quoted(period.name), year=year, first=period.first, last=period.last)

    def vintage(at: int, own: int) -> Branch:
        tracer = Tracer(dossier, dossier.calculated["monitored"], own, lines)
        booked = [(*key, float(each[at])) for key, each in found.terms.items()]
        totals = {category: each[at] for category, each in found.totals.items()}
        heading = f"vintage {own}, {max(period.first, date(own, 1, 1))} to {min(period.last, date(own, 12, 31))}"
        return Branch(
            [heading, _headline(found.reduction[at], totals, found.creditable[at]), *_crediting(found, own)],
            [tracer.term(*each) for each in _wanted(booked, term)],
        )

    totals = {category: each.sum() for category, each in found.totals.items()}
    heading = [
        f"{site.name} ({site.site_id}), {_method(site)}, monitored, {period.name}, {period.first} to {period.last}",
        _headline(found.reduction.sum(), totals, found.creditable.sum()),
    ]
    if period.overcredited:
        heading.append(Message("check.repays", tonnes=period.overcredited))
    if period.stamp:
        heading.append(Message("check.sealed", day=period.dated, revision=period.stamp.revision))
    heading += map(message_of, dossier.findings.filter(rule=SEAL).to_dicts())
    with np.errstate(all="ignore"):  # the branch that an `if` does not take is computed too
        vintages = [vintage(at, own) for at, own in enumerate(found.years.tolist()) if year in (None, own)]
    return Branch(heading, vintages)


def _method(site: Site) -> str:
    """The methodology's name, with the version where the name alone means another."""
    return methodology(site.method).key


def _headline(reduction: float, totals: Mapping[str, float], creditable: float) -> str:
    parts = " − ".join(f"{category} {totals[category]:,.2f}" for category in CATEGORIES)
    return f"reduction {reduction:,.2f} t CO2e = {parts}; creditable {creditable:,.0f}"


def _wanted(booked: Sequence[Booked], term: str | None) -> list[Booked]:
    """The terms that `term` names, by category. It is a term, a category or both; None names all."""
    wanted = [each for each in booked if term in (None, each[1], f"{each[0]}.{each[1]}", each[0])]
    if not wanted:
        known = (f"{each[0]}.{each[1]}" for each in booked)
        raise BadInput(Message("explain.no_term", term=quoted(term)), suggest(str(term), known))
    return sorted(wanted, key=lambda each: CATEGORIES.index(each[0]))


class Tracer:
    """Traces the terms of one calendar year: over all its days, or over those of the dossier's period."""

    def __init__(self, dossier: Dossier, calculated: Calculated, year: int, lines: LinesOfDays | None = None) -> None:
        self.dossier, self.model, self.year, self.lines = dossier, calculated.model, year, lines
        months, period = self.model.months, dossier.period
        if period:
            earnings = dossier.account.earnings
            self.terms, self.arrays = earnings.terms, earnings.booked
            self.inputs = self.model.inputs | earnings.parts.shares
        else:
            self.terms, self.inputs = self.model.terms, self.model.inputs
            self.arrays = Arrays({name: each[:, None] for name, each in calculated.values.items()}, months.year)
        self.first, self.last = (period.first, period.last) if period else (months.start, months.end)
        self.counted = months.total(months.flags([(self.first, self.last)])) > 0
        self.so_far = months.total(months.flags([(months.start, self.last)])) > 0
        self.months = np.flatnonzero((months.year == year) & self.counted)
        self.seen: set[Expr] = set()
        steps = (each for each in named_in(self.terms.values()) if each.op == "step")
        reaching = [each for step in steps for each in _operations(step.args[0]) if each.op in ACROSS_YEARS]
        self.carried = set(named_in(each.args[0] for each in reaching))
        self.lagged = {each.args[0] for each in reaching if each.op == "previous"}
        # A model year that begins in mid-year takes waste from the next calendar year too.
        start, last = months.start, self.last.year
        ahead = any(each.op == "total_where" for each in reaching) and (start.month, start.day) != (1, 1)
        self.carrying_years = range(start.year, min(year + ahead, last) + 1)

    def term(self, category: str, name: str, tonnes: float) -> Branch:
        """A monthly equation is filled in for the month in which the term is largest."""
        term = next(each for key, each in self.terms.items() if key == (category, name))
        monthly = self.arrays.of(term)[:, 0][self.months]
        filled = Filled(self.arrays, int(self.months[monthly.argmax()]))
        lines = [f"{category}.{name} {tonnes:,.2f} t CO2e: {term.detail.title}"]
        if term.grain == Grain.MONTH:
            lines.append(f"the sum of {self._by_month(term, self.year)}")
        return Branch([*lines, *self._equation(term, filled)], self._below(term.args[0], filled))

    def _name(self, month: int) -> str:
        return f"{self.model.months.month[month].item():%b}"

    def _by_month(self, value: Expr, year: int, *, carried: bool = False) -> str:
        """The counted months of a year. What is `carried` into them has the earlier ones too."""
        monthly, listed = self.arrays.of(value)[:, 0], self.so_far if carried else self.counted
        if value in self.terms.values() or value.name.endswith("[period]"):
            # Decay gives the year's earlier months something for a period's waste, and the period books that.
            listed = listed | (self.so_far & (np.abs(monthly) > NOISE))
        months = np.flatnonzero((self.model.months.year == year) & listed)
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
        given = self.inputs.get(value.name)
        carried = value in self.lagged or (value in self.carried and given is not None and bool(given.key))
        years = self.carrying_years if carried else range(self.year, self.year + 1)
        if value.grain == Grain.MONTH:
            for year in years:
                when = f"{year}: " if len(years) > 1 else ""
                lines.append(f"{when}{self._by_month(value, year, carried=carried)} {_unit(value)}".rstrip())
        if given is None:
            return Branch([*lines, *self._equation(value, filled)], self._below(value.args[0], filled))
        if not given.key:
            return Branch(lines, [Branch([given.source])])
        since = self.model.months.start if carried else max(self.first, date(self.year, 1, 1))
        ledger = self.lines(since, min(self.last, date(years[-1], 12, 31))) if self.lines else None
        return Branch(lines, [Branch([line]) for line in origins(self.dossier, self.model, given.key, years, ledger)])


def _operations(value: Expr) -> Iterator[Expr]:
    """Those within one step's equation."""
    if value.op not in NAMED:
        yield value
        for arg in value.args:
            yield from _operations(arg)


def _crediting(found: Account, year: int) -> list[str]:
    reasons = withheld(found, year)
    return [f"creditable tonnes: {'; '.join(reasons)}; then rounded down"] if reasons else []


def _unit(value: Expr) -> str:
    return str(value.detail.unit).removesuffix("fraction")
