"""The share of digesters in use at each age in a year, under the sampling rules of AMS-III.R v5."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import numpy as np

from checks.sampling import SAMPLING_FREQUENCY, SAMPLING_PRECISION
from transforms.methodologies.household import USAGE_SURVEY
from transforms.programmes.register_days import days_in
from transforms.programmes.register_surveys import Survey
from transforms.series.precision import wilson
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Floats


@dataclass(frozen=True)
class Usage:
    """One calendar year's rates, by age."""

    year: int
    rates: Floats
    unsurveyed: Sequence[int] = ()  # ages
    imprecise: Sequence[tuple[Survey, Sequence[int], str]] = ()  # with the ages that it stands for, and the verdict
    errors: Sequence[tuple[Sequence[int], float, float]] = ()  # each survey's ages, and its 95% margins down and up

    def relative_range(self, days: Floats) -> tuple[Floats, Floats]:
        """The 95% limits of each place's digesters in use, over their number. `days` are by place and age.

        Surveys of different ages are independent, so their margins add in quadrature. With no survey both are 1.
        """
        in_use, squares = (days * self.rates).sum(axis=1), np.zeros((2, len(days)))
        for ages, down, up in self.errors:
            squares += np.outer([down, up], days[:, list(ages)].sum(axis=1)) ** 2
        below, above = np.divide(np.sqrt(squares), in_use, out=np.zeros_like(squares), where=in_use > 0)
        return np.maximum(1 - below, 0), 1 + above


def surveyed_usage(surveys: Sequence[Survey], year: int, life_years: int) -> Usage:
    """Each age takes that year's survey, or else the one of the year before, judged at a higher confidence."""
    rates, unsurveyed, imprecise = np.zeros(life_years), list(range(life_years)), []
    errors = []
    standing = [survey for survey in surveys if 0 <= year - survey.year <= USAGE_SURVEY.carried_years]
    for survey in sorted(standing, key=lambda each: -each.year):
        if ages := [age for age in unsurveyed if survey.youngest <= age <= survey.oldest]:
            unsurveyed = [age for age in unsurveyed if age not in ages]
            rates[ages], verdict = _judged(survey, carried=survey.year < year)
            errors.append((ages, *_margins(survey)))
            if verdict:
                imprecise.append((survey, ages, verdict))
    return Usage(year, rates, unsurveyed, imprecise, errors)


def _answers(survey: Survey) -> Floats:
    return (np.arange(survey.surveyed) < survey.in_use).astype(np.float64)


def _margins(survey: Survey) -> tuple[float, float]:
    """How far Wilson's 95% interval reaches below and above the share in use."""
    share, found = survey.in_use / survey.surveyed, wilson(_answers(survey), 0.95, None)
    return max(share - found.low, 0.0), max(found.high - share, 0.0)


def _judged(survey: Survey, carried: bool) -> tuple[float, str | None]:
    confidence = USAGE_SURVEY.carried_confidence if carried else USAGE_SURVEY.confidence
    precision = USAGE_SURVEY.precision
    assert confidence is not None
    assert precision is not None
    share = survey.in_use / survey.surveyed
    found = wilson(_answers(survey), confidence, precision)
    if found.achieved <= precision:
        return share, None
    remedy = Message("programme.usage.needed", count=found.needed) if found.needed else Message("programme.usage.more")
    verdict = partial(Message, precision=precision, confidence=confidence, remedy=remedy)
    if survey.surveyed == 1:
        return 0.0, verdict("programme.usage.one_answer")
    low = min(max(found.low, 0.0), share)
    message_id = "programme.usage.imprecise" if math.isfinite(found.achieved) else "programme.usage.no_precision"
    return low, verdict(message_id, count=survey.surveyed, reached=found.achieved, low=low, share=share)


def usage_findings(programme_id: str, usage: Usage, days: Floats, file: str | None) -> Iterator[Finding]:
    """`days` are that year's digester-days by age: an age that no digester has needs no survey."""
    year = usage.year
    start, end = datetime(year, 1, 1), datetime(year + 1, 1, 1)

    def placed(finding: Finding) -> Finding:
        return replace(finding, programme_id=programme_id).about("usage_rate").during(start, end)

    for survey, ages, verdict in usage.imprecise:
        if days[list(ages)].any():
            found = SAMPLING_PRECISION.found("register", year=year, ages=survey.ages, of=survey.year, verdict=verdict)
            yield placed(found).at(survey.file, survey.line, survey.sheet)
    if lacking := [age for age in usage.unsurveyed if days[age]]:
        case = "register_ages" if len(lacking) > 1 else "register_age"
        lost = float(days[lacking].sum() / days_in(year))
        found = SAMPLING_FREQUENCY.found(case, "error", year=year, before=year - 1, ages=lacking, lost=lost)
        yield placed(found).at(file)
