"""Oxygen measured in the residue, as the share of samples that are deficient in it."""

from dataclasses import replace

import numpy as np

from transforms.series.calibration import errors_at, meter_of, widened_monthly
from transforms.series.entries import Entries
from transforms.series.journal import Journal
from transforms.series.result import Monthly
from transforms.series.samples import judged, report_sample_lapses
from transforms.series.suspect_samples import unfrozen
from transforms.vocabulary.meters import meters_on
from transforms.vocabulary.months import Floats, Months

RAW, DEFICIENT = "residue_o2", "oxygen_deficient"
LEAST_O2 = 0.1 - 1e-12  # AM0025: deficient under 10%. Exactly 10% is not, whatever rounding its unit left


def deficient_share(journal: Journal, months: Months, samples: Entries) -> Monthly:
    """While the analyser is overdue, a sample within its error of the limit counts on either side."""
    samples = replace(samples, values=unfrozen(journal, samples))
    channel = replace(samples.mapping.channel, name=DEFICIENT, lowest=0, highest=1, likely=None)
    mapping = samples.mapping.model_copy(update={"channel": channel})
    analysers = tuple(each.model_copy(update={"keys": (DEFICIENT,)}) for each in meters_on(journal.site.meters, RAW))
    site = journal.site.model_copy(update={"meters": analysers})  # the share is unmetered whenever the oxygen is

    def share(listener: Journal, oxygen: Floats) -> Monthly:
        answers = np.where(np.isnan(oxygen), np.nan, oxygen < LEAST_O2)
        unlimited = np.full(len(answers), np.nan)  # a limit on the oxygen is no limit on the share
        shares = replace(samples, mapping=mapping, values=answers, at_least=unlimited, at_most=unlimited)
        return judged(replace(listener, site=site), months, shares)[0]

    found = share(journal, samples.values)
    if meter_of(journal.site, RAW) is None:
        return found
    errors = errors_at(journal.site, RAW, samples.time)
    report_sample_lapses(journal, months, samples, errors)
    fewest, most = (share(Journal(journal.site), samples.values * (1 + side * errors)) for side in (1, -1))
    return widened_monthly(RAW, found, np.maximum(found.low - fewest.low, 0), np.maximum(most.high - found.high, 0))
