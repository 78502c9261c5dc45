"""Where a monthly input came from: entries of the plan, or lines of raw files, and the parameters that shaped them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import polars as pl

from checks.burning import FLARE_EFFICIENCY, FLARE_TESTS
from transforms.methodologies.flaring import UNBURNT_IN_FLARE
from transforms.methodologies.model import UNCITED, Model
from transforms.reports.dossier import Dossier
from transforms.series.derivation import rests_on
from transforms.series.gas import GAS_LEVELS
from transforms.series.substitution import SIGNS
from transforms.tables.inputs import INPUT_LINES, PARAMETERS
from transforms.tables.results import FINDINGS
from transforms.vocabulary.channels import USES, key_of, split_key
from transforms.vocabulary.problems import sheet_place
from transforms.vocabulary.site import Planned

LinesOfDays = Callable[[date, date], pl.DataFrame]  # rows of input_lines for the days from a first to a last
# What each derived channel may rest on. It serves only for a warehouse of release 0.1.0, which has no channel_inputs.
GAS_STATE = GAS_LEVELS
SIGNALS = SIGNS | {"flare": (*SIGNS["flare"], "exhaust_o2", "exhaust_ch4")}
WORKED_FROM: dict[str, tuple[str, ...]] = {
    "methane_produced": ("biogas_produced", *GAS_STATE),
    **{f"methane_to_{use}": (f"biogas_to_{use}", *GAS_STATE) for use in USES},
    **{
        f"methane_{fate}_{use}": (f"methane_to_{use}", f"biogas_to_{use}", *GAS_STATE, *SIGNALS[use])
        for use in USES
        for fate in ("burnt", "unburnt")
    },
    **{f"processed_biogas_{fate}": ("processed_biogas", *SIGNALS["heat"]) for fate in ("burnt", "unburnt")},
    "annual_temperature": ("air_temperature",),
    "annual_rainfall": ("rainfall",),
    "oxygen_deficient": ("residue_o2",),
}


@dataclass(frozen=True)
class Roots:
    """All that a channel rests on, by name: entries of the plan, keys of logged channels, and parameters."""

    plan: list[Planned]
    logged: list[str]
    parameters: list[str]


@dataclass(frozen=True)
class FileLines:
    """The lines of one raw file that hold a year's readings of the channel `key`."""

    key: str
    file: str
    column: str | None  # None in a weather service's file, whose format says which it is
    year: int
    first_line: int
    last_line: int
    readings: int
    sheet: str | None = None


@dataclass(frozen=True)
class Shaping:
    """A parameter that was used before the months were made. A choice or a range has text for its value."""

    name: str
    value: float | str
    unit: str
    description: str
    source: str
    overridden: bool


@dataclass(frozen=True)
class Origin:
    """Where a model's input came from. With neither `plan` nor `lines`, nothing was read in the years asked for."""

    plan: list[Planned]
    lines: list[FileLines]
    parameters: list[Shaping]


def roots_of(model: Model, key: str) -> Roots:
    """What the channel `key` rests on, by its recorded inputs. A plan takes nothing from files but weather."""
    site, found = model.site, rests_on(model.channels, key)
    planned = {} if model.monitored else {entry.key: entry for entry in site.plan}
    mapped = {mapping.key for source in site.sources for mapping in source.mappings} if model.monitored else set()
    keys = [each.name for each in found if each.kind == "channel"]
    name, label = split_key(key)
    if keys == [key] and key not in planned and key not in mapped and name in WORKED_FROM:  # nothing was recorded
        kin = [own for own in (*mapped, *model.channels) if split_key(own)[0] in WORKED_FROM[name]]
        keys = [own for own in dict.fromkeys(kin) if split_key(own)[1] in ("", label)] or list(WORKED_FROM[name])
    # Gas in actual m3 is both mapped and derived; weather from a service's file is neither.
    logged = [own for own in keys if own not in planned and (own in mapped or len(rests_on(model.channels, own)) == 1)]
    parameters = [each.name for each in found if each.kind == "parameter"]
    return Roots([planned[own] for own in keys if own in planned], logged, parameters)


def origin_of(dossier: Dossier, model: Model, key: str, years: range, ledger: pl.DataFrame | None = None) -> Origin:
    """The plan entries, raw lines and parameters behind the channel `key` in some calendar years.

    `key` is that of a model's input, `model.inputs[name].key`. A plan's weather rests on every year of its files.
    `ledger` has the rows of input_lines to cite, where those are not the dossier's.
    """
    roots, ledger = roots_of(model, key), dossier.tables[INPUT_LINES] if ledger is None else ledger
    lines = [
        FileLines(own, row["file"], _column(model, row["source"], own), *(row[name] for name in _EXTENT))
        for row in (ledger.filter(pl.col("year").is_in(years)) if model.monitored else ledger).rows(named=True)
        if (own := key_of(row["channel"], row["label"])) in roots.logged
    ]
    parameters = [
        Shaping(row["name"], row["value_text"] if row["value"] is None else row["value"], *(row[n] for n in _CITATION))
        for row in dossier.tables[PARAMETERS].filter(basis=model.basis).rows(named=True)
        if row["name"] in roots.parameters
    ]
    return Origin(roots.plan, lines, parameters)


_EXTENT = ("year", "first_line", "last_line", "readings", "sheet")
_CITATION = ("unit", "description", "source", "overridden")


def _column(model: Model, source: int, key: str) -> str | None:
    """`source` counts from 1, as in input_lines."""
    return next((each.column for each in model.site.sources[source - 1].mappings if each.key == key), None)


def cited(source: str, *, overridden: bool) -> str:
    return source if source == UNCITED else f"{'declared' if overridden else 'default'}: {source}"


def _efficiency(dossier: Dossier, model: Model, label: str, years: range) -> list[str]:
    """How the η of the flare with this label came about in some calendar years."""
    if not model.methodology.flare_rules.by_minute:
        return ["of the methane sent, a share η is burnt; η is found hour by hour"]
    start, last = pl.col("period_start"), pl.col("period_end") - pl.duration(seconds=1)
    told = dossier.tables[FINDINGS].filter(
        pl.col("rule").is_in([FLARE_EFFICIENCY.name, FLARE_TESTS.name]),
        pl.col("label").fill_null("") == label,
        (start.dt.year() < years.stop) & (last.dt.year() >= years.start),
    )
    messages = told.sort("period_end", "period_start", descending=[False, True], maintain_order=True)["message"]
    return ["of the methane sent, a share η is burnt; η is found minute by minute", *messages]


def origins(dossier: Dossier, model: Model, key: str, years: range, ledger: pl.DataFrame | None = None) -> list[str]:
    """`origin_of` as lines of text, for `explain`."""
    origin, flared = origin_of(dossier, model, key, years, ledger), split_key(key)[0] == UNBURNT_IN_FLARE
    shaping = _efficiency(dossier, model, split_key(key)[1], years) if flared else []
    for each in origin.parameters:
        value = each.value if isinstance(each.value, str) else f"{each.value:.6g}"
        amount = f"{value} {each.unit.removesuffix('fraction')}".rstrip()
        shaping.append(f"{each.name} = {amount}: {each.description} ({cited(each.source, overridden=each.overridden)})")
    places = [f"{model.site.file}, plan.{each.key}{': ' * bool(each.source)}{each.source}" for each in origin.plan]
    places += [
        ", ".join(filter(None, (each.file, sheet_place(each.sheet), f"lines {each.first_line}–{each.last_line}")))
        + f": {each.readings:,} readings of {each.key}"
        for each in origin.lines
    ]
    return shaping + (places or ["no reading in that time: the value rests on other readings, or on the rule for gaps"])
