"""An invented site's records in memory, and the files that they become."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from transforms.methodologies.catalogue import methodology

Declared = tuple[float | tuple[float, float], str]  # a number or a range, and its unit


@dataclass(frozen=True, eq=False)
class Readings:
    """One channel's column. NaN is a blank cell. `form` is a key of the channel in site.toml, such as `counter`."""

    unit: str
    values: np.ndarray
    form: str = ""
    note: str = ""  # what its heading says after its name


@dataclass(frozen=True, eq=False)
class Sheet:
    times: np.ndarray
    columns: Mapping[str, Readings]
    exported_twice: bool = False

    @cached_property
    def exports(self) -> tuple[str, ...]:
        """Its files' text. A second export has other line ends, so that its checksum does not give it away."""
        cells = {
            f"c{number}{each.note}": each.values.astype(float) for number, each in enumerate(self.columns.values())
        }
        frame = pl.DataFrame({"time": self.times.astype("datetime64[ms]"), **cells}).fill_nan(None)
        rounded = frame.with_columns(pl.exclude("time").round_sig_figs(9))
        text = rounded.write_csv(datetime_format="%Y-%m-%d %H:%M", float_scientific=False)
        return (text, text.replace("\n", "\r\n")) if self.exported_twice else (text,)

    def block(self, name: str) -> str:
        lines = [f'[[sources]]\nfiles = "{name}_*.csv"\ntime = "time"\n[sources.channels]']
        for number, (key, each) in enumerate(self.columns.items()):
            form = f", {each.form} = true" if each.form else ""
            lines.append(f'"{key}" = {{ column = "c{number}{each.note}", unit = "{each.unit}"{form} }}')
        return "\n".join(lines)


@dataclass(frozen=True, eq=False)
class Plant:
    methodology: str
    start: date
    end: date
    words: str  # the lines of [parameters] that are no numbers
    numbers: Mapping[str, Declared]
    sheets: Mapping[str, Sheet]
    stopped: tuple[date, date] | None = None
    slipped_elsewhere: tuple[str, ...] = ()  # keys that behave as under another methodology, and are not tried again

    @property
    def keys(self) -> list[str]:
        return [key for sheet in self.sheets.values() for key in sheet.columns]

    def sheet_of(self, key: str) -> str:
        return next(name for name, sheet in self.sheets.items() if key in sheet.columns)

    def with_sheet(self, name: str, sheet: Sheet) -> "Plant":
        return replace(self, sheets={**self.sheets, name: sheet})

    def with_readings(self, key: str, **changes) -> "Plant":
        sheet = self.sheets[self.sheet_of(key)]
        columns = {**sheet.columns, key: replace(sheet.columns[key], **changes)}
        return self.with_sheet(self.sheet_of(key), replace(sheet, columns=columns))

    @property
    def toml(self) -> str:
        lines = [
            "" if methodology(self.methodology).gwp else 'gwp = "AR5"',
            f'methodology = "{self.methodology}"\nstart = {self.start}\nend = {self.end}\n[parameters]',
            self.words,
        ]
        for key, (value, unit) in self.numbers.items():
            ends = [f'"{np.format_float_positional(each, 12, trim="-")} {unit}"' for each in np.ravel(value) * 1.0]
            written = f"[{', '.join(ends)}]" if len(ends) > 1 else ends[0] if unit else ends[0].strip('" ')
            lines.append(f'"{key}" = {{ value = {written}, source = "Invented" }}')
        lines += ["[eligibility]", *(f'{each.name} = "Invented"' for each in methodology(self.methodology).conditions)]
        lines += [sheet.block(name) for name, sheet in self.sheets.items()]
        if self.stopped:
            first, last = self.stopped
            lines.append(f'[[decisions]]\naction = "stopped"\nfrom = {first}\nto = {last}\nreason = "Overhaul"')
        return "\n".join(lines) + "\n"

    @property
    def files(self) -> dict[str, str]:
        exports = ((name, *each) for name, sheet in self.sheets.items() for each in enumerate(sheet.exports, 1))
        return {f"{name}_{number}.csv": text for name, number, text in exports}
