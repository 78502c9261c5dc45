"""One thing earns once: finding the sites that take credited amounts from an earlier site's readings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import polars as pl

from checks.totals import DOUBLE_COUNTING
from transforms.equations.expression import named_in
from transforms.methodologies.model import Model
from transforms.results.calculation import model_of
from transforms.series.result import SiteSeries
from transforms.tables.sharing import OF_VALUES, SHARED_READINGS
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.findings import Finding, channel_name, midnight, span
from transforms.vocabulary.messages import Value
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.site import Site

col = pl.col
OWNER = ("site_id", "channel", "label")
Credited = Iterable[tuple[str, str, str]]  # site, channel and label


class Shared(NamedTuple):
    """Two frames with the columns of shared_readings."""

    same: pl.DataFrame  # the very readings of an earlier site
    alike: pl.DataFrame  # only their ups and downs, as in a copy that was scaled or rounded

    def of(self, site_ids: list[str]) -> "Shared":
        return Shared(*(each.filter(col("site_id").is_in(site_ids)) for each in self))


NOTHING_SHARED = Shared(SHARED_READINGS.of_frames([]), SHARED_READINGS.of_frames([]))


def shared_readings(fingerprints: pl.LazyFrame, credited: Callable[[list[str]], Credited]) -> Shared:
    """What sites have in common, from rows of reading_fingerprints. No two are compared: rows are grouped.

    `credited` gives the channels that earn at some sites. It is asked only about those that have a run in common.
    """
    repeated = fingerprints.select("fingerprint").filter(col("fingerprint").is_duplicated())
    runs = fingerprints.join(repeated, on="fingerprint", how="semi").collect()
    runs = runs.filter(col("site_id").n_unique().over("fingerprint") > 1)
    if runs.is_empty():
        return NOTHING_SHARED
    earning = list(credited(runs["site_id"].unique().sort().to_list()))
    runs = runs.join(pl.DataFrame(earning, dict.fromkeys(OWNER, pl.String), orient="row"), on=OWNER, how="semi")
    same, alike = _taken(runs.filter(OF_VALUES)), _taken(runs.filter(~OF_VALUES))
    return Shared(same, alike.join(same, on="site_id", how="anti", maintain_order="left"))


def _taken(runs: pl.DataFrame) -> pl.DataFrame:
    """The channels of each site that have a run of a site with an earlier id."""
    days = runs.select(*OWNER, "fingerprint", day=pl.date_ranges("first_day", "last_day")).explode("day")
    taken = days.with_columns(kept_by=col("site_id").min().over("fingerprint", "day"))
    taken = taken.filter(col("site_id") != col("kept_by"))
    found = taken.group_by(SHARED_READINGS.key).agg(first_day=pl.min("day"), last_day=pl.max("day"))
    return SHARED_READINGS.of_frames([found.sort(SHARED_READINGS.key)])


def credited_channels(sites: Mapping[str, Site], all_series: Iterable[SiteSeries]) -> Iterator[tuple[str, str, str]]:
    """The monitored channels that earn. A model site has none, nor has a site whose equations cannot be built."""
    for series in all_series:
        if series.basis == "monitored" and not sites[series.site_id].model:
            model = attempted(lambda own: model_of(sites[own.site_id], own), series)
            if not isinstance(model, Exception):
                yield from ((series.site_id, *split_key(key)) for key in _earning_keys(model, series))


def _earning_keys(model: Model, series: SiteSeries) -> set[str]:
    """Those that a baseline term or a cap reads at the low bound, and those that they are worked out from."""
    terms = [term for (category, _), term in model.terms.items() if category in ("baseline", "cap")]
    read = (model.inputs[each.name] for each in named_in(terms) if each.op == "input")
    keys, new = set[str](), {each.key for each in read if each.key and each.side == "low"}
    while new:
        keys |= new
        inputs = (each for key in new & series.channels.keys() for each in series.channels[key].inputs)
        new = {each.name for each in inputs if each.kind == "channel"} - keys
    return keys


def sharing_findings(shared: Shared) -> Iterator[Finding]:
    """An error for each site that shares readings, and each earlier site that has them."""
    for case, found in (("same_readings", shared.same), ("same_shape", shared.alike)):
        for (site_id, _), rows in found.group_by("site_id", "kept_by", maintain_order=True):
            during = midnight(min(rows["first_day"])), midnight(max(rows["last_day"]), 1)
            finding = DOUBLE_COUNTING.found(case, "error", **described(rows))
            yield finding.of_site(site_id).during(*during).at(f"sites/{site_id}/site.toml")


def described(rows: pl.DataFrame) -> dict[str, Value]:
    """A message's values for rows of shared_readings that are of one site and one keeper."""
    return {
        "channels": [channel_name(key_of(*each)) for each in rows.select("channel", "label").rows()],
        "when": span(midnight(min(rows["first_day"])), midnight(max(rows["last_day"]), 1)),
        "site": quoted(rows["kept_by"][0]),
    }
