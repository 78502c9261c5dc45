"""Numbers such as 7999, which a logger stores when a value is too large, but which a meter can also truly read."""

from collections.abc import Sequence

import polars as pl


def without_overflows(number: pl.Expr, marks: Sequence[float], counter: bool) -> pl.Expr:
    """A column's numbers, in the file's order, with null for each mark that its neighbours do not bear out.

    A counter's mark is a reading if it lies between the readings on each side or, standing alone, one ordinary step
    from either. Any other mark is a reading if the column also holds larger numbers, so that the mark is not its
    limit, and a reading beside it is at least half as large.
    """
    marked = number.is_in(list(marks)).fill_null(False)
    ordinary = pl.when(~marked).then(number)
    before, after = ordinary.forward_fill(), ordinary.backward_fill()
    if counter:
        steps = before.diff().abs()
        step = steps.filter(steps > 0).median() * 2  # not the largest, which may be a reset
        alone = ~marked.shift(1, fill_value=False) & ~marked.shift(-1, fill_value=False)
        near = pl.min_horizontal((number - before).abs(), (number - after).abs()) <= step
        real = ((number - before) * (after - number) > 0).fill_null(False) | (alone & near)
    else:
        real = (ordinary.max() > number) & (pl.max_horizontal(before, after) * 2 >= number)
    return pl.when(~marked | real.fill_null(False)).then(number)
