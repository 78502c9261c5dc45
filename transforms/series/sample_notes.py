"""What became of each sample, in a few words for the workbook."""

import numpy as np

from transforms.series.decided import decided_at
from transforms.series.detail import Sampled
from transforms.series.entries import Entries
from transforms.series.sample_statistics import summarised
from transforms.series.suspect_samples import Suspects
from transforms.vocabulary.months import Months
from transforms.vocabulary.site import Site


def noted(site: Site, months: Months, read: Entries, shown: Entries, suspects: Suspects | None) -> Sampled:
    """`read` are a channel's samples as they were screened, and `shown` those that its mean rests on."""
    key, counted = read.mapping.key, ~np.isnan(shown.values)
    for_low, for_high = (
        ~np.isnan(each) for each in ((suspects.for_low, suspects.for_high) if suspects else (shown.values,) * 2)
    )
    notes = {
        "counted, but unlikely: in one bound only": counted & (for_low != for_high),
        "counted, as a decision corrected it": counted & decided_at(site, "correct", key, read.time),
        "counted, as a decision accepted it": counted & decided_at(site, "accept", key, read.time),
        "": counted,
        "set aside: excluded by a decision": decided_at(site, "exclude", key, read.time),
        "set aside: only a limit is given": ~np.isnan(read.at_least) | ~np.isnan(read.at_most),
        "no answer: each bound takes the worst": read.blank & for_low,
        "empty": read.blank,
        "set aside as unlikely: in the high bound only": for_high,
        "set aside as unlikely: in the low bound only": for_low,
        "set aside: repeats an earlier row": ~np.isnan(read.values),
    }
    words = np.select(list(notes.values()), list(notes), "set aside: not a valid reading")
    return Sampled(summarised(site, months, shown), words.tolist())
