"""The numbers of an equation while its model is still being built, for a condition or a check that rests on them."""

import numpy as np

from transforms.equations.arrays import Arrays
from transforms.equations.expression import Expr
from transforms.methodologies.model import Model
from transforms.vocabulary.months import Floats


def ratio(model: Model, part: Expr, whole: Expr, *, best: bool = False) -> Floats:
    """`part` over `whole` in each month, and 0 where `whole` is not positive.

    Channels are at the bounds that the equations name, or with `best` at their best estimates.
    """
    given = {name: np.full((1, 1), used.value or 0.0) for name, used in model.used.items()}
    for name, each in model.inputs.items():
        given[name] = (model.channels[each.key].best if best and each.key else each.values)[:, np.newaxis]
    arrays = Arrays(given, model.months.year)
    with np.errstate(all="ignore"):  # the branch that an `if` does not take is computed too
        above, below = arrays.of(part)[:, 0], arrays.of(whole)[:, 0]
        return np.broadcast_to(np.where(below > 0, above / below, 0.0), len(model.months))
