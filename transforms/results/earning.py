"""`reckonings`, as release 0.1.0 offered it. The work is `account`'s."""

from collections.abc import Sequence

import numpy as np

from transforms.results.account import Earnings
from transforms.results.evaluation import Calculated, year_starts
from transforms.vocabulary.months import Floats


def reckonings(calculated: Calculated, stretches: Sequence[Floats]) -> Floats:
    """By stretch and year: the reduction, that in eligible time alone, and that at best estimate.

    A stretch is the share of each month that counts, taken from the month's first day on.
    """
    months = calculated.model.months
    passed = (months.day - months.by_day(months.edges[:-1])).astype(np.int64)
    found = np.zeros((len(stretches), 3, len(year_starts(calculated.model))))
    for row, share in zip(found, stretches, strict=True):
        if (days := passed < months.by_day(np.round(share * months.days))).any():
            own = Earnings(calculated, days)
            eligible = own.reduction if own.eligible is None else own.eligible
            row[:] = own.by_year(own.reduction), own.by_year(eligible), own.by_year(own.reduction, best=True)
    return found
