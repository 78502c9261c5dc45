"""All the inputs that a methodology lacks, and the terms that rest on them.

A model stops at the first input that it misses. So each is given a made-up value, and the model is built again.
No figure that such a value reaches is ever shown.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from transforms.equations.expression import Expr, named_in
from transforms.methodologies import catalogue
from transforms.methodologies.model import Category, Model
from transforms.results.calculation import model_of
from transforms.results.evaluation import Variant, evaluate, yearly_terms
from transforms.series.result import SiteSeries, certain
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.likely_values import likely_of
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Setting, Site

Term = tuple[Category, str]
Input = tuple[str, str]  # a "parameter" or "channel" to add, or a "refused" parameter to take out; and its key


@dataclass
class Attempt:
    """One basis, built as far as it goes. `model` is None where no made-up value gets past the last problem."""

    model: Model | None = None
    problems: list[BadInput] = field(default_factory=list)
    made_up: dict[Input, int] = field(default_factory=dict)  # how many values each could take

    def tonnes(self) -> dict[Term, float]:
        """t CO2e of each term over the whole basis."""
        if self.model is None:
            return {}
        variant = Variant(self.model)
        return {key: max(float(each.sum()), 0) for key, each in yearly_terms(variant, evaluate([variant])[0]).items()}


def attempt(site: Site, series: SiteSeries, picks: Mapping[Input, int] | None = None) -> Attempt:
    """`picks` says which of its made-up values an input takes; by default, the first."""
    found = Attempt()
    while found.model is None:
        try:
            found.model = model_of(site, series)
        except BadInput as problem:
            wanted = _wanted(site, problem)
            if wanted in found.made_up:
                break
            if not found.made_up or wanted:  # any other problem may be the fault of a made-up value
                found.problems.append(problem)
            if wanted is None:
                break
            (kind, key), pick = wanted, (picks or {}).get(wanted, 0)
            if kind == "parameter":
                settings = _settings(site, key)
                site = site.model_copy(update={"settings": site.settings | {key: settings[pick]}})
                found.made_up[wanted] = len(settings)
            elif kind == "refused":
                kept = {name: own for name, own in site.settings.items() if key not in (name, split_key(name)[0])}
                site, found.made_up[wanted] = site.model_copy(update={"settings": kept}), 1
            else:
                series, found.made_up[wanted] = _with_channel(site, series, key, pick), 2
    return found


def terms_in_want(site: Site, series: SiteSeries, first: Attempt) -> dict[Term, list[str]]:
    """By term, the keys of the missing inputs that its equation reads, or that change it when they change."""
    found: dict[Term, list[str]] = {}
    model, tonnes = first.model, first.tonnes()
    if model is None:
        return found
    for wanted, count in first.made_up.items():
        key = wanted[1]
        resting = {term for term, value in model.terms.items() if key in _keys_behind(model, named_in([value]))}
        if wanted[0] == "refused":  # nothing tells which terms the right value would reach
            resting = set(model.terms)
        for pick in range(1, count):
            other = attempt(site, series, {wanted: pick}).tonnes()
            resting |= {term for term in other.keys() | tonnes.keys() if other.get(term) != tonnes.get(term)}
        for term in resting:
            found.setdefault(term, []).append(key)
    return found


def _keys_behind(model: Model, behind: list[Expr]) -> set[str]:
    keys = {
        (model.inputs[each.name].key or "") if each.op == "input" else each.name for each in behind if not each.args
    }
    return keys | {split_key(key)[0] for key in keys}


def _wanted(site: Site, problem: BadInput) -> Input | None:
    """The parameter or channel that an error is placed at, if it is one that could be added."""
    key = problem.key or ""
    if key.startswith("parameters."):
        key = key.removeprefix("parameters.")
        known = catalogue.methodology(site.method).parameter.get(split_key(key)[0])
        if known is None:
            return None
        if any(key in (name, split_key(name)[0]) for name in site.settings):
            return "refused", key
        return "parameter", key_of(key, known.labels[0]) if known.labels and "." not in key and not known.bare else key
    channel = catalogue.channels(site.method).get(split_key(key)[0])
    if channel is None:
        return None
    logged = (each for log in catalogue.methodology(site.method).logs.values() for each in log)
    labels = [*(channel.labels or ()), *(label for name, label in map(split_key, logged) if name == key)]
    return "channel", key_of(key, labels[0]) if labels and "." not in key else key


def _settings(site: Site, key: str) -> list[Setting]:
    known, likely = catalogue.methodology(site.method).parameter[split_key(key)[0]], likely_of(site, "parameter", key)
    if known.choices or known.kind == "flag":
        return [Setting(words=(word,), source=key) for word in known.choices or ("true", "false")]
    low, high = (likely.low, likely.high) if likely else (known.lowest, min(known.highest, known.lowest + 100))
    numbers = (float(np.ceil(high)) if known.kind == "integer" else high, (low + high) / 2)
    return [Setting(unit=known.unit, number=number, numbers=(low, number), source=key) for number in numbers]


def _with_channel(site: Site, series: SiteSeries, key: str, pick: int) -> SiteSeries:
    channel = catalogue.channels(site.method)[split_key(key)[0]]
    most = channel.likely[1] if channel.likely else min(channel.highest, 20.0)
    made_up = certain(channel.unit, np.full(len(series.months), most / (1 + pick)))
    return replace(series, channels=series.channels | {key: made_up})
