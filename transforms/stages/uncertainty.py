"""The stage that draws every site's reduction, and adds the draws up as the totals are added up."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from transforms.results.calculation import model_of
from transforms.results.channel_tables import CHANNEL_TABLES, Tables, series_of
from transforms.results.draws import Z_95, Dice, Drawn, drawn, interval, spread, variance_shares
from transforms.series.result import SiteSeries
from transforms.stages.store import NOTED, Store, batches, noted
from transforms.tables.appraisal import SENSITIVITY, UNCERTAINTY
from transforms.tables.blocks import Blocks
from transforms.tables.contributions import CONTRIBUTIONS
from transforms.tables.inputs import DAILY_CHANNELS
from transforms.tables.results import YEARLY_REDUCTIONS
from transforms.tables.sampling import SAMPLING_STATISTICS
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.findings import Finding, left_out
from transforms.vocabulary.months import Floats, Ints
from transforms.vocabulary.problems import refusal
from transforms.workspace.options import load_options

col = pl.col
MONTHLY_TABLES = tuple(table for table in CHANNEL_TABLES if table is not DAILY_CHANNELS)
TOTAL = ("level", "name", "basis", "scenario")
LARGEST_DRAW = 1e100  # t CO2e: its square, in a variance, is still a number
RATE = ("rate_tco2e", "rate_low_tco2e", "rate_high_tco2e")


@dataclass
class Totals:
    """Each total's draws by year, and which rows of contributions go into which."""

    keys: pl.DataFrame
    links: pl.DataFrame
    draws: Floats

    @classmethod
    def of(cls, contributions: pl.DataFrame, draws: int) -> "Totals":
        counted = contributions.filter("counted")
        levels = {
            "nation": counted.with_columns(name=pl.lit("")),
            "province_63": counted.with_columns(name="province_63"),
            "province_34": counted.with_columns(name="province_34"),
            "programme": contributions.with_columns(name="programme_id"),
        }
        links = pl.concat(rows.with_columns(level=pl.lit(level)) for level, rows in levels.items()).drop_nulls("name")
        keys = links.group_by(*TOTAL, "year").agg(col("reduction_tco2e").sort().sum()).sort(*TOTAL, "year")
        keys = keys.with_row_index("row")
        links = links.join(keys.drop("reduction_tco2e"), on=(*TOTAL, "year"), maintain_order="left")
        return cls(keys, links, np.zeros((len(keys), draws)))

    def add(self, rows: Ints, weights: Floats, picked: Ints, draws: Floats) -> None:
        """Add multiples of some rows of `draws`."""
        targets, position = np.unique(rows, return_inverse=True)
        multiples = np.zeros((len(targets), len(draws)))
        np.add.at(multiples, (position, picked), weights)
        self.draws[targets] += multiples @ draws


@dataclass
class Ranges:
    intervals: Blocks = field(default_factory=lambda: Blocks(UNCERTAINTY))
    ranks: Blocks = field(default_factory=lambda: Blocks(SENSITIVITY))

    def add(self, total: Iterable[str], years: pl.DataFrame, draws: Floats, causes: dict[str, Floats]) -> None:
        owner = dict(zip(TOTAL, total, strict=True))
        low, median, high = interval(draws)
        booked = {name: years[name].to_numpy() for name in ("year", "reduction_tco2e")}
        self.intervals.add(**owner, **booked, low_tco2e=low, median_tco2e=median, high_tco2e=high, draws=draws.shape[1])
        for rank, (name, share) in enumerate(variance_shares(draws.sum(axis=0), causes), 1):
            self.ranks.add(**owner, rank=rank, parameter=name, variance_fraction=share)


def draw(store: Store, contributions: pl.DataFrame | None = None) -> Tables:
    """The range of each site and total. The totals are those of `contributions`, by default the stored ones."""
    options, ranges, findings = load_options(store.workspace).uncertainty, Ranges(), list[Finding]()
    if options.enabled and store.uncertainty:
        contributions = store.read(CONTRIBUTIONS) if contributions is None else contributions
        dice, totals = Dice(options.seed, options.draws), Totals.of(contributions, options.draws)
        for batch in batches(store.site_ids()):
            findings += _draw_sites(store, batch, dice, totals, ranges)
        _draw_rates(dice, totals)
        _draw_surveys(dice, totals)
        for total, years in totals.keys.group_by(TOTAL, maintain_order=True):
            ranges.add(total, years, totals.draws[years["row"].to_numpy()], dice.shared)
    return {UNCERTAINTY: ranges.intervals.frame(), SENSITIVITY: ranges.ranks.frame(), NOTED: noted(findings)}


def _draw_sites(store: Store, batch: list[str], dice: Dice, totals: Totals, ranges: Ranges) -> list[Finding]:
    """Add each site's draws to `totals` and `ranges`. Returns the findings on those that cannot be drawn."""
    sites, booked = (
        store.sites(batch),
        store.read(YEARLY_REDUCTIONS, batch).partition_by("site_id", "basis", as_dict=True),
    )
    links = totals.links.filter(col("model_site_id").is_in(batch))
    of_site = links.select("model_site_id", "model_basis", "row", "model_weight", "model_year").partition_by(
        "model_site_id", "model_basis", as_dict=True, include_key=False
    )
    sampled = store.read(SAMPLING_STATISTICS, batch).rows_by_key(("site_id", "basis"), named=True)
    faults: dict[str, Exception] = {}

    def of_series(series: SiteSeries) -> Drawn:
        found = drawn(model_of(sites[series.site_id], series), dice, sampled.get((series.site_id, series.basis), ()))
        if not (np.abs(found.reductions) < LARGEST_DRAW).all():
            raise refusal("stage.impossible_range").at(file=sites[series.site_id].file)
        return found

    # Days are needed only to part a month between time verified elsewhere and the site's own.
    parted = [name for name, site in sites.items() if any(each.verified_elsewhere for each in site.monitoring_periods)]
    tables = {table: store.read(table, batch) for table in MONTHLY_TABLES}
    for series in series_of(tables | ({DAILY_CHANNELS: store.read(DAILY_CHANNELS, parted)} if parted else {})):
        owner = (series.site_id, series.basis)
        found = attempted(of_series, series)
        if isinstance(found, Exception):
            faults.setdefault(series.site_id, found)
            continue
        ranges.add(("site", *owner, ""), booked[owner], found.reductions, found.causes)
        if owner in of_site:
            rows, weights, years = (each.to_numpy() for each in of_site[owner])
            totals.add(rows, weights, years - series.months.start.year, found.reductions)
    return [left_out(site_id, error) for site_id, error in faults.items()]


def _draw_rates(dice: Dice, totals: Totals) -> None:
    """A cited rate with no range adds the same to every draw."""
    cited = totals.links.filter(col("model_site_id").is_null()).with_columns(col(RATE).fill_null(col("rate_tco2e")))
    for (rate, low, high), rows in cited.group_by(RATE, maintain_order=True):
        ratio = np.ones(dice.draws)
        if rate and low < high:
            ratio = spread(rate, low, high, dice.of_factor(f"cited rate = {rate:.6g}")) / rate
        picked = np.zeros(len(rows), np.int64)
        totals.add(rows["row"].to_numpy(), rows["reduction_tco2e"].to_numpy(), picked, ratio[None, :])


def _draw_surveys(dice: Dice, totals: Totals) -> None:
    """Add the error of a register's usage surveys: one for each programme and year, in all its provinces at once."""
    surveyed = totals.links.filter(col("survey_low") < col("survey_high"))
    for (programme_id, year), rows in surveyed.group_by("programme_id", "year", maintain_order=True):
        normal = dice.of_factor(f"usage survey {programme_id} {year}")
        # Each side of a spread is linear in its limit, so two rows of draws serve every province.
        for limit, draws in (("survey_low", -np.minimum(normal, 0)), ("survey_high", np.maximum(normal, 0))):
            moved = (rows["reduction_tco2e"] * (rows[limit] - 1) / Z_95).to_numpy()
            totals.add(rows["row"].to_numpy(), moved, np.zeros(len(rows), np.int64), draws[None, :])
