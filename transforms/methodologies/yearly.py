"""Factors that a site declares for each calendar year."""

from collections.abc import Callable, Mapping

import numpy as np

from checks.methods import DEFAULT_USED
from transforms.equations.expression import Expr, maximum, minimum, step, total
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.messages import Message


def declared_years(model: Model, name: str) -> list[int]:
    """The years for which the site gives the parameter `name`, in order."""
    return sorted(int(key.rpartition(".")[2]) for key in model.site.settings if key.rpartition(".")[0] == name)


def factor(
    model: Model, name: str, side: Side, default: Factor | None = None, *, otherwise: Callable[[], Expr] | None = None
) -> Expr:
    """The parameter `name`, in each month at its year's value.

    A year with no value takes `otherwise`. Without that, it takes the lowest or the highest, as `side` says, of the
    declared years and the `default`.
    """
    declared = declared_years(model, name)
    if not declared:
        return otherwise() if otherwise else model.parameter(name, default)
    years = np.unique(model.months.year).tolist()
    lacking = [year for year in years if year not in declared]
    general = otherwise() if lacking and otherwise else None

    def of(year: int) -> Expr:
        return model.parameter(f"{name}.{year}", default)

    if lacking and general is None:
        known = [*map(of, declared), *([model.parameter(name, default)] if default else [])]
        general = known[0] if len(known) == 1 else (minimum if side == "low" else maximum)(*known)
        model.add(DEFAULT_USED.found("year_without_factor", name=name, years=[str(year) for year in lacking]))
    names = {year: f"{name}.{year}" for year in declared}
    value = chosen(
        model, names, lambda key: model.parameter(key, default), lambda: total(()) if general is None else general
    )
    unit = model.methodology.parameter[split_key(name)[0]].unit
    return step(f"{name}_{side}", value, unit, Message("step.factor_of_year", name=name))


def chosen(model: Model, names: Mapping[int, str], of: Callable[[str], Expr], otherwise: Callable[[], Expr]) -> Expr:
    """In each month, `of` the parameter that `names` gives its year. A year that it does not list takes `otherwise`."""
    years = np.unique(model.months.year).tolist()
    listed = [year for year in years if year in names]
    if not listed:
        return otherwise()
    parts = [of(names[year]) * _within(model, year) for year in listed]
    if listed != years:
        parts.append(otherwise() * (1 - total(_within(model, year) for year in listed)))
    return total(parts)


def _within(model: Model, year: int) -> Expr:
    return model.schedule(f"in_{year}", model.months.year == year, "", step_title("step.in_year", year=year))
