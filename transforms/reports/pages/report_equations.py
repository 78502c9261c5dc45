"""A monitoring period's terms: their tonnes by month and vintage, and each equation with its numbers."""

import re

import numpy as np

from transforms.equations.arrays import Arrays
from transforms.equations.expression import Expr, Grain, named_in
from transforms.reports.explain import Filled, shown
from transforms.reports.pages import words
from transforms.reports.pages.blocks import Block, Cell, Grid, Lines, Note, Stacked, grouped
from transforms.reports.pages.period_rows import PeriodRows
from transforms.reports.pages.site_rows import by_month
from transforms.reports.pages.site_terms import InLanguage, equation
from transforms.reports.pages.words import SEPARATORS, TOTAL, Text, in_tonnes, joined, named, number, say
from transforms.tables import results
from transforms.vocabulary.messages import Language

OF_THE_PERIOD = re.compile(r"\[(period|counted)\]$")


class WithNumbers(InLanguage):
    """Prints an equation with one month's numbers, as `explain` does, in one language."""

    def __init__(self, language: Language, filled: Filled) -> None:
        super().__init__(language)
        self.filled, self.signs_of_numbers = filled, str.maketrans(".,", SEPARATORS[language])

    def figure(self, value: float) -> str:
        digits = shown(value).translate(self.signs_of_numbers)
        return f"({digits})" if value < 0 else digits

    def named(self, value: Expr) -> str:
        return self.figure(self.filled.value(value))

    def year(self) -> str:
        return self.filled.year()

    def across_months(self, value: Expr) -> str:
        if value.op != "stock":
            return self.named(value)
        added, kept = value.args[:2]
        return f"{self.print(added)} + {self.operand(kept, 2)} × {self.figure(self.filled.value(value, 1))}"

    def worked(self, step: Expr) -> str:
        numbers, result = self.print(step.args[0]), self.named(step)
        return result if numbers == result else f"{numbers} = {result}"


class Working:
    """Gives the categories one after another. A step that two terms share is printed with the first."""

    def __init__(self, site: PeriodRows) -> None:
        self.site, self.earnings, self.seen = site, site.dossier.account.earnings, set[str]()
        self.whole = site.days_by_month == site.months.days
        self.months = [self._worked_month(year) for year in site.dossier.account.years.tolist()]
        # Not `booked` itself, which holds each term's stored result: here every step is worked from its operands.
        self.arrays = Arrays(self.earnings.booked.given, site.months.year)

    def _worked_month(self, year: int) -> int:
        """The position of a vintage's month with the highest baseline, a whole month if there is one."""
        site = self.site
        baseline = by_month(site.rows(results.MONTHLY_TERMS, basis="monitored", category="baseline"), "tco2e")
        own = np.flatnonzero((site.months.year == year) & (site.days_by_month > 0)).tolist()
        starts = site.months.month.tolist()
        return int(max(own, key=lambda at: (bool(self.whole[at]), baseline.get(starts[at], 0))))

    def blocks(self, category: str) -> list[Block]:
        terms = {key: term for key, term in self.earnings.terms.items() if key[0] == category}
        if not terms:
            return [Note(say("report.no_term"))]
        blocks: list[Block] = [self._by_month(category, any(each.grain == Grain.MONTH for each in terms.values()))]
        with np.errstate(all="ignore"):  # the branch that an `if` does not take is computed too
            for key, term in terms.items():
                rows = [self._row(step) for step in self._new_steps(self.site.calculated.model.whole_terms[key], term)]
                headers = [say("report.equation"), say("report.with_numbers")]
                blocks.append(Grid(f"working-{'-'.join(key)}", words.term_name(*key), headers, rows))
        return blocks

    def _new_steps(self, of_whole_months: Expr, of_period: Expr) -> list[Expr]:
        """The methodology's plain equations serve where the months shown are whole, and give the period's figure."""
        plain, own = (
            [Filled(self.arrays, at).value(each) for at in self.months] for each in (of_whole_months, of_period)
        )
        is_monthly = of_period.grain == Grain.MONTH
        serves = is_monthly and self.whole[self.months].all() and np.allclose(plain, own, rtol=1e-9, atol=0)
        behind = named_in([of_whole_months if serves else of_period])[::-1]
        steps = [each for each in behind if each.op == "step" and each.name not in self.seen]
        if not is_monthly:  # it takes sums of monthly steps, which are shown with their own terms
            known = self.seen | self.site.calculated.model.inputs.keys()
            steps = [each for each in steps if OF_THE_PERIOD.sub("", each.name) not in known]
        self.seen |= {each.name for each in steps}
        return steps

    def _row(self, step: Expr) -> list[Cell]:
        def worked(at: int) -> Text:
            return words.in_each(lambda language: WithNumbers(language, Filled(self.arrays, at)).worked(step))

        lines: dict[Text, list[words.Words]] = {}
        for at in self.months:
            month = self.site.months.month[at].item()
            when = words.month_name(month) if step.grain == Grain.MONTH else str(month.year)
            lines.setdefault(worked(at), []).append(when)
        cells = (joined(": ", joined(", ", *when), numbers) for numbers, when in lines.items())
        return [*equation(step), Lines(list(cells))]

    def _by_month(self, category: str, has_months: bool) -> Grid:
        """Each term's months, with the sum of each vintage under them."""
        site, found = self.site, self.site.dossier.account
        terms = grouped(site.rows(results.MONTHLY_TERMS, basis="monitored", category=category), "term")
        columns = [by_month([row for row in rows if not row["earlier"]], "tco2e") for rows in terms.values()]
        earlier = [sum(row["tco2e"] for row in rows if row["earlier"]) for rows in terms.values()]
        yearly = [*(tonnes for key, tonnes in found.terms.items() if key[0] == category), found.totals[category]]
        rows: list[list[Cell]] = []
        if any(earlier):
            rows.append([say("report.earlier_decay", year=int(found.years[0])), *map(number, (*earlier, sum(earlier)))])
        for at, year in enumerate(found.years.tolist()):
            for month in (each for each in columns[0] if has_months and each.year == year):
                own = [column[month] for column in columns]
                rows.append([words.month_name(month), *map(number, (*own, sum(own)))])
            sums = (say("report.vintage_sum", year=year), *(number(float(each[at])) for each in yearly))
            rows.append([Stacked(each, []) for each in sums])
        headers = [
            words.MONTH if has_months else words.YEAR,
            *(words.capitalised(named("term", term)) for term in terms),
            TOTAL,
        ]
        total = [TOTAL, *(number(float(each.sum())) for each in yearly)]
        return Grid(f"monthly-{category}", in_tonnes(named("category", category)), headers, rows, total)
