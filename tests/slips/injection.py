"""The slips, and every one of them applied to every channel and parameter of the invented sites."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tests.slips.plants import KINDS, plant_of
from tests.slips.records import Plant, Readings

SCALES = {"×1,000": 1000, "÷1,000": 1 / 1000, "×100": 100, "×24": 24}
ONE_READING = {"one ×10": 10, "one ÷10": 1 / 10}
OF_READINGS = (*SCALES, *ONE_READING, "zero", "frozen", "blank")
TWICE = "exported twice"


@dataclass(frozen=True)
class Slip:
    kind: str  # of site
    key: str  # of the channel or parameter; for a file that is exported twice, of its first channel
    name: str
    of_parameter: bool = False

    def applied(self, plant: Plant) -> Plant:
        if self.of_parameter:
            value, unit = plant.numbers[self.key]
            return replace(plant, numbers={**plant.numbers, self.key: (np.array(value) * SCALES[self.name], unit)})
        name = plant.sheet_of(self.key)
        sheet = plant.sheets[name]
        if self.name == TWICE:
            return plant.with_sheet(name, replace(sheet, exported_twice=True))
        return plant.with_readings(self.key, values=slipped(sheet.columns[self.key], self.name))


def slipped(readings: Readings, slip: str) -> np.ndarray:
    """A column with one slip in it. `zero` and `frozen` last from its middle on; `blank` is a sixth of it."""
    values = readings.values.astype(float)
    middle = len(values) // 2
    running = middle + int(np.argmax(values[middle:] > 0))
    if slip in SCALES:
        values *= SCALES[slip]
    elif slip in ONE_READING:
        values[running] *= ONE_READING[slip]
    elif slip == "blank":
        values[middle : middle + max(len(values) // 6, 1)] = np.nan
    elif slip == "zero":
        values[middle:] = 0
    else:
        values[running:] = values[running]
    return values


@cache
def every_slip() -> tuple[Slip, ...]:
    """A channel or parameter that two sites of one methodology give in the same form is tried on the first."""
    found: dict[tuple, Slip] = {}
    for kind in KINDS:
        plant = plant_of(kind)
        for form, slip in _slips_of(kind, plant):
            if slip.key not in plant.slipped_elsewhere:
                found.setdefault((plant.methodology, form, slip.key, slip.name), slip)
    return tuple(found.values())


def _slips_of(kind: str, plant: Plant) -> Iterator[tuple[str, Slip]]:
    for key, (value, _) in plant.numbers.items():
        if np.any(value):
            yield from (("parameter", Slip(kind, key, name, of_parameter=True)) for name in SCALES)
    for sheet in plant.sheets.values():
        yield "file", Slip(kind, next(iter(sheet.columns)), TWICE)
        for key, readings in sheet.columns.items():
            for name in OF_READINGS:
                if not np.array_equal(slipped(readings, name), readings.values):
                    yield readings.form, Slip(kind, key, name)
