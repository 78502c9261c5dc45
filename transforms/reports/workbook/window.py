"""The months that a monitoring period's workbook shows: its own, and others only where its results rest on them."""

from collections.abc import Sequence

import numpy as np

from transforms.equations.arrays import Arrays
from transforms.equations.expression import Expr, Grain
from transforms.results.account import Earnings
from transforms.vocabulary.months import Flags, Floats, Ints, Months, months_of


def own_months(months: Months, days: Flags) -> slice:
    """From the first to the last of the months that have any of `days`."""
    first, last = np.flatnonzero(months.total(days))[[0, -1]].tolist()
    return slice(first, last + 1)


def months_in(months: Months, window: slice) -> Months:
    """Some of the months, as a period of their own."""
    start, stop, _ = window.indices(len(months))
    return months_of(months.edges[start].item(), (months.edges[stop] - 1).item())


def rows_of_months(months: Months) -> list[tuple[int, int]]:
    """The first and last rows of each month on a sheet of its days, counted from 0."""
    edges = (months.edges - months.edges[0]).astype(np.int64)
    return list(zip(edges[:-1].tolist(), (edges[1:] - 1).tolist(), strict=True))


def cut(arrays: Arrays, window: slice) -> Arrays:
    """The same equations, as if there were no months outside `window`."""
    given = {name: each[window] if len(each) > 1 else each for name, each in arrays.given.items()}
    return Arrays(given, arrays.calendar[window])


def window_of(earnings: Earnings) -> slice:
    """The fewest months that give the account's terms and reductions, on the bounds and at best estimate.

    A stock needs earlier months, and a ratio of a whole year may need later ones.
    """
    months = earnings.calculated.model.months
    own, results = own_months(months, earnings.days), [*earnings.terms.values(), earnings.least]
    years, both = np.unique(months.year[own]).tolist(), (earnings.booked, earnings.at_best)

    def figures(window: slice) -> Floats:
        return np.array([_by_year(cut(arrays, window), results, months.year[window], years) for arrays in both])

    whole = figures(slice(None))

    def is_enough(window: slice) -> bool:
        return np.allclose(figures(window), whole, rtol=1e-12, atol=0)

    stop = next((stop for stop in range(own.stop, len(months)) if is_enough(slice(0, stop))), len(months))
    return slice(next((start for start in range(own.start, 0, -1) if is_enough(slice(start, stop))), 0), stop)


def _by_year(arrays: Arrays, results: Sequence[Expr], of_months: Ints, years: Sequence[int]) -> list[float]:
    found = []
    for result in results:
        with np.errstate(all="ignore"):  # the branch that an `if` does not take is computed too
            monthly = np.broadcast_to(arrays.of(result)[:, 0], len(arrays.years))
        of_years = (monthly[of_months == year] for year in years)
        found += [float(each.sum() if result.grain == Grain.MONTH else each[0]) for each in of_years]
    return found
