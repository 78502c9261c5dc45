"""The sheets of days: a channel's readings, through normal conditions and methane, to each day's bounds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from transforms.methodologies import catalogue
from transforms.reports.dossier import Dossier
from transforms.reports.workbook.doubts import doubted, title_of
from transforms.reports.workbook.flares import add_hours
from transforms.reports.workbook.working import SIDES, Running, Working, ratio
from transforms.series.detail import DailyDoubt, Detail, Stage
from transforms.series.gas import FRACTION, METHANE, NORMAL_KELVIN, NORMAL_KPA
from transforms.series.result import Monthly
from transforms.tables.inputs import DAILY_CHANNELS
from transforms.vocabulary.channels import METHANE_T_PER_NM3, split_key
from transforms.vocabulary.decisions import day_shares
from transforms.vocabulary.findings import CONTRADICTED
from transforms.vocabulary.months import Flags, Floats, Months
from transforms.vocabulary.site import Site

WEIGHTED = "Mean of the day, weighted by the flow"
MOVES = {
    "ruled": ("Moved by a rule", "By the gas balance, or for a dip in a deduction: see the findings"),
    "unlogged": ("Verified elsewhere", "A day of that time with no log is no gap"),
}


def level_status(site: Site, key: str, months: Months, unread: Flags) -> list[str]:
    """Each day of a level, in the words that daily_channels has for an amount."""
    corrected = day_shares([each for each in site.decisions if each.action == "correct" and each.key == key], months)
    return list(np.select([corrected > 0, unread], ["corrected", "filled"], "read").tolist())


@dataclass
class Days:
    """A sheet for each logged channel. What is worked out from one goes on to its right."""

    dossier: Dossier
    detail: Detail
    months: Months  # those shown
    new_sheet: Callable[[str, str], Working]  # given its name, and what it holds
    sampled: Mapping[str, Running]  # each sampled channel's bounds, a row a month
    _stages: dict[str, list[Running]] = field(default_factory=dict)
    _bounds: dict[str, Running] = field(default_factory=dict)

    def __post_init__(self) -> None:
        calculated = self.dossier.calculated["monitored"]
        self.channels: Mapping[str, Monthly] = calculated.channels
        self.every_month = calculated.model.months
        self.shown: Flags = self.every_month.flags([(self.months.start, self.months.end)])

    def has(self, key: str) -> bool:
        return key in self.channels and (key in self.detail.stages or bool(self.channels[key].daily))

    def bounds(self, key: str) -> Running:
        """A channel's days, as the monthly values add them up."""
        if key not in self._bounds:
            running = self._worked(key)[-1] if key in self.detail.stages else self._added_up(key)
            self._bounds[key] = self._reviewed(key, running).settled(key, "strong")
        return self._bounds[key]

    def _sources(self, key: str) -> list[str]:
        """The amounts that a channel is a share or a sum of."""
        given = (each.name for each in self.channels[key].inputs if each.proportional and each.kind == "channel")
        return [name for name in given if name in self.channels and self.channels[name].daily]

    def _worked(self, key: str) -> list[Running]:
        """The channel after each of its stages."""
        if key not in self._stages:
            found: list[Running] = []
            for at, stage in enumerate(stages := self.detail.stages[key]):
                if stage.step == "normal" and at:
                    running = self._normal(key, found.pop().settled(f"{key}, actual"), stages[at - 1], stage)
                    found.append(running)  # nothing rests on actual gas
                elif at:
                    running = found[-1].moved_to(*MOVES[stage.step], self._values(key, stage))
                elif stage.step == "derived" and (sources := self._sources(key)):
                    running = self._share(key, sources[0], stage)
                else:
                    running = self._read(key, stage)
                found.append(running)
            self._stages[key] = found
        return self._stages[key]

    def _cut(self, key: str, stage: Stage, values: Floats) -> Floats:
        """A stage's integrals on the days shown: as they are for an amount, and as means for a level."""
        return np.asarray((values if self.channels[key].daily else values / stage.seconds)[self.shown])

    def _values(self, key: str, stage: Stage) -> dict[str, Floats]:
        return {side: self._cut(key, stage, getattr(stage, side)) for side in SIDES}

    def _start(self, key: str, unread: Flags) -> Working:
        sheet, (channel, label) = (
            self.new_sheet(f"Days {key}", f"Each day of {key}, and what follows from it"),
            split_key(key),
        )
        sheet.add_times("Day", self.months.day, "day")
        if self.channels[key].daily:
            rows = self.dossier.tables[DAILY_CHANNELS].filter(basis="monitored", channel=channel, label=label)
            status = rows.sort("day").filter(pl.Series(self.shown))["status"].to_list()
        else:
            status = level_status(self.dossier.site, key, self.months, unread)
        sheet.add_texts("Status", "Read, filled, corrected or stopped", status)
        period = self.dossier.period
        if period and not (inside := self.months.flags([(period.first, period.last)])).all():
            sheet.add_texts("In the period", "", np.where(inside, "yes", "no").tolist())
        return sheet

    def _read(self, key: str, stage: Stage) -> Running:
        channel, read = self.channels[key], (1 - stage.unread / stage.seconds)[self.shown].round(12)
        sheet, added = self._start(key, read < 1), self._cut(key, stage, stage.added)
        measured = np.where(read > 0, self._cut(key, stage, stage.best) - added, 0)
        unit = "m3" if key in self.detail.contracted else channel.unit
        share = sheet.add("Share of the day read", "fraction", "", read, None, "fixed" if channel.daily else "")
        known = catalogue.channels(self.dossier.site.method).get(split_key(key)[0])
        what = known.description.partition(". ")[0] if known else ""
        if channel.daily:
            formula = sheet.add(f"{key}, as read", unit, what, np.where(read > 0, measured, np.nan))
        else:
            formula = f"{sheet.add(f'{key}, mean as read', unit, what, ratio(measured, read, np.nan))}*{share}"
        running = Running.certain(sheet, unit, formula, measured)
        running = running.moved_to(
            "Estimate for unread time", "", dict.fromkeys(SIDES, self._cut(key, stage, stage.best))
        )
        doubts = (
            each._replace(down=self._cut(key, stage, each.down), up=self._cut(key, stage, each.up))
            for each in stage.doubts
        )
        return doubted(running, doubts)

    def _factor(self, factor: Running, source: Stage, stage: Stage, per: float = 1.0) -> Running:
        """`factor` leads from `source` to `stage`, in units of `per`. Its bounds gain the doubts that it lacks.

        It already holds those of sampled levels.
        """
        arisen = stage.doubts[len(source.doubts) :]
        held = [*stage.doubts[: len(source.doubts)], *(each for each in arisen if each.key in self.sampled)]
        low, high = (each[self.shown] * per for each in (source.low, source.high))
        reached = {
            "low": ratio((stage.best - sum(each.down for each in held))[self.shown], low, factor.values["low"]),
            "high": ratio((stage.best + sum(each.up for each in held))[self.shown], high, factor.values["high"]),
        }
        factor = factor.moved_to("Weighting", "A bound's own flow weights the hours differently", reached)
        doubts = (
            DailyDoubt(*each[:2], ratio(each.down[self.shown], low), ratio(each.up[self.shown], high))
            for each in arisen
            if each.key not in self.sampled
        )
        return doubted(factor, doubts)

    def _level(self, key: str, name: str, sheet: Working, unit: str, weighted: Floats, otherwise: str) -> Running:
        """The level `name` of the gas behind `key`: from its samples if it has any, else each day's `weighted` mean."""
        own = next((each.name for each in self.channels[key].inputs if split_key(each.name)[0] == name), name)
        if own not in self.sampled:
            cell = sheet.add(own, unit, f"{WEIGHTED}; {otherwise} on a day with no gas", weighted)
            return Running.certain(sheet, unit, cell, weighted)
        sampled, rows = self.sampled[own], self.months.by_day(np.arange(len(self.months)))
        values, cells = {side: each[rows] for side, each in sampled.values.items()}, dict[str, str]()
        for side, origin in sampled.formulas.items():
            if origin not in cells:
                title = own if len(set(sampled.formulas.values())) == 1 else f"{own}, {SIDES[side]}"
                formulas = [sampled.sheet.cells(origin, row) for row in rows.tolist()]
                cells[origin] = sheet.add(title, unit, "From its samples", values[side], formulas)
        return Running(sheet, unit, {side: cells[origin] for side, origin in sampled.formulas.items()}, values)

    def _normal(self, key: str, actual: Running, source: Stage, stage: Stage) -> Running:
        sheet, contracted = actual.sheet, self.detail.contracted[key][self.shown]
        celsius = NORMAL_KELVIN * ratio(source.best[self.shown], contracted, 1.0) - NORMAL_KELVIN
        kpa = NORMAL_KPA * ratio(stage.best[self.shown], contracted, 1.0)
        warmth = self._level(key, "gas_temperature", sheet, "degC", celsius, "0")
        pressure = self._level(key, "gas_pressure", sheet, "kPa", kpa, str(NORMAL_KPA))
        formulas, values = {}, {}
        for side, opposite in zip(SIDES, reversed(SIDES), strict=True):  # warmer gas is less gas
            formulas[side] = (
                f"{NORMAL_KELVIN}/({NORMAL_KELVIN}+{warmth.formulas[opposite]})*{pressure.formulas[side]}/{NORMAL_KPA}"
            )
            values[side] = (
                NORMAL_KELVIN / (NORMAL_KELVIN + warmth.values[opposite]) * pressure.values[side] / NORMAL_KPA
            )
        factor = Running(sheet, "Nm3/m3", formulas, values).settled("To normal conditions")
        return actual.times(self._factor(factor, source, stage).settled("To normal conditions, after doubts"), "Nm3")

    def _share(self, key: str, of: str, stage: Stage) -> Running:
        """The methane in a gas, or the part of some methane that was or was not burnt."""
        at = stage.before[of] - 1
        source, final = self.detail.stages[of][at], self.bounds(of)
        gas = self._stages[of][at]
        same = all(np.array_equal(gas.values[side], final.values[side]) for side in SIDES)
        gas = final if same else gas.settled(f"{of}, before those rules")
        sheet = gas.sheet
        if split_key(key)[0] in METHANE and gas.unit == "Nm3":
            density = Running.certain(
                sheet, "t/Nm3", f"{METHANE_T_PER_NM3:f}", np.full(len(self.months.day), METHANE_T_PER_NM3)
            )
            return gas.times(self._fraction(key, sheet, source, stage), "Nm3").times(density, "t")
        shares = ratio(stage.best[self.shown], source.best[self.shown])
        if key not in self.detail.flares:
            factor = Running.certain(
                sheet, "fraction", sheet.add(f"Share that is {key}", "fraction", WEIGHTED, shares), shares
            )
            return gas.times(self._factor(factor, source, stage).settled("Share"), "t")
        hours = self.new_sheet(
            f"Flare hours {split_key(key)[1]}", "Each hour with gas: the flare's readings and efficiency"
        )
        recorded, tests = self.detail.flares[key], None
        if any(year.tests for year in recorded.tested):
            tests = self.new_sheet(
                f"Flare tests {split_key(key)[1]}", "Each test of the flare, and its year's efficiency"
            )
        formulas, shares = add_hours(hours, recorded, self.months.day, gas, tests)
        cell = sheet.add(
            "Share left unburnt", "fraction", f"From the sheet {hours.name}; 1 with no gas", shares, formulas
        )
        reached = {side: ratio(each, gas.values[side], shares) for side, each in self._values(key, stage).items()}
        note = "The hours are worked on the high bound; the others take unread time more kindly"
        factor = Running.certain(sheet, "fraction", cell, shares).moved_to("Doubt taken out", note, reached)
        return gas.times(factor.settled("Share left unburnt"), "t")

    def _fraction(self, key: str, sheet: Working, source: Stage, stage: Stage) -> Running:
        weighted = ratio(stage.best[self.shown], source.best[self.shown] * METHANE_T_PER_NM3)
        fraction = self._level(key, FRACTION, sheet, "fraction", weighted, "0")
        return self._factor(fraction, source, stage, METHANE_T_PER_NM3).settled("Methane fraction")

    def _added_up(self, key: str) -> Running:
        """One side of the gas balance: the best estimates of some meters together."""
        parts, daily = {name: self.bounds(name) for name in self._sources(key)}, self.channels[key].daily
        assert daily
        sheet, unit, cells = self._start(key, daily.coverage[self.shown] < 1), self.channels[key].unit, []
        for name, each in parts.items():
            formulas = [each.sheet.cells(each.formulas["best"], row) for row in range(len(self.months.day))]
            cells.append(sheet.add(f"{name}, best estimate", unit, "", each.values["best"], formulas))
        total = sum((each.values["best"] for each in parts.values()), np.zeros(len(self.months.day)))
        note = "A use counts as it was read, once, and no further than what was produced"
        running = Running.certain(sheet, unit, "+".join(cells) or "0", total)
        return running.moved_to("As the gas balance takes it", note, dict.fromkeys(SIDES, daily.best[self.shown]))

    def _reviewed(self, key: str, running: Running) -> Running:
        """With what the rules that compare whole months have done to an amount's days."""
        channel = self.channels[key]
        if channel.daily is None:
            return running
        final = {side: getattr(channel.daily, side)[self.shown] for side in SIDES}
        earlier = {each[:2] for stage in self.detail.stages.get(key, ()) for each in stage.doubts}
        later = [each for each in channel.doubts if each not in earlier or each[0] == CONTRADICTED]
        causes = "; ".join(f"{title_of(cause)} ({at_fault})" for cause, at_fault in later) or "See the findings"
        down = np.maximum(running.values["low"] - final["low"], 0)
        return running.widened("Moved by a rule", causes, down, 0 * down).moved_to("Moved by a rule", causes, final)
