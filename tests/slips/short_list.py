"""The slips that a site's own records cannot reveal, and the further record that does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tests.slips.injection import Slip
from tests.slips.records import Plant, Readings, Sheet
from transforms.vocabulary.channels import INVOICES, key_of, split_key

Remedy = Callable[[Plant, Plant, str], Plant]  # from the site with the slip, the sound site and the channel's key


def with_invoices(wrong: Plant, sound: Plant, key: str) -> Plant:
    sheet, (channel, label) = sound.sheets[sound.sheet_of(key)], split_key(key)
    true = sheet.columns[key]
    times, amounts = (sheet.times[:-1], np.diff(true.values)) if true.form == "counter" else (sheet.times, true.values)
    months, month = np.unique(times.astype("datetime64[M]"), return_inverse=True)
    invoice = key_of(next(name for name, meter in INVOICES.items() if meter == channel), label)
    return wrong.with_sheet("invoices", Sheet(months, {invoice: Readings(true.unit, np.bincount(month, amounts))}))


def with_second_record(wrong: Plant, sound: Plant, key: str) -> Plant:
    if key in sound.numbers:
        months = np.arange(np.datetime64(sound.start, "M"), np.datetime64(sound.end, "M") + 1)
        second = Sheet(months, {key: Readings("head", np.full(len(months), sound.numbers[key][0]))})
    else:
        sheet = sound.sheets[sound.sheet_of(key)]
        second = Sheet(sheet.times, {key: sheet.columns[key]})
    return wrong.with_sheet("second", second)


def with_unit_in_heading(wrong: Plant, _: Plant, key: str) -> Plant:
    return wrong.with_readings(key, note=" (g/Nm3)")


@dataclass(frozen=True)
class Unseen:
    """One row of the list. `slips` are the names of those that earn, by channel or parameter."""

    words: str  # as docs/wrong-values.md begins the row
    slips: Mapping[str, tuple[str, ...]]
    remedy: Remedy | None

    def holds(self, slip: Slip) -> bool:
        return slip.name in self.slips.get(split_key(slip.key)[0], ())


TOO_SMALL = ("÷1,000",)
SHORT_LIST = (
    Unseen(
        "Power or fuel that is too small throughout",
        dict.fromkeys(("electricity_consumed", "fuel"), TOO_SMALL),
        with_invoices,
    ),
    Unseen(
        "Another deduction that is too small throughout",
        dict.fromkeys(
            ("heat_consumed", "sludge", "residue", "wastewater", "vehicle_trips", "methane_leaked"), TOO_SMALL
        )
        | dict.fromkeys(
            (
                "digestate_stored",
                "discharge",
                "digestate_composted",
                "compost_dumped",
                "digestate_disposed",
                "electricity_outside",
                "final_sludge",
                "stored_biomass",
            ),
            TOO_SMALL,
        ),
        with_second_record,
    ),
    Unseen(
        "Stack analyses that are too small throughout",
        dict.fromkeys(("stack_ch4", "stack_n2o"), TOO_SMALL),
        with_unit_in_heading,
    ),
    Unseen(
        "A herd's figures, copied forward",
        dict.fromkeys(("animals", "animals_produced", "manure_fed"), ("frozen",)),
        with_second_record,
    ),
    Unseen("Too many households", {"households": ("×24", "×100")}, with_second_record),
    Unseen(
        "Answers that are wrong and still likely",
        {
            "animals": ("one ×10",),
            "fuel_before": ("one ×10", "×24"),
            "fuel_after": ("zero",),
            "usage_rate": ("frozen",),
            "unburnt_rate": ("zero",),
            "gas_per_digester": ("blank",),
            "oxygen_deficient": ("zero",),
        },
        None,
    ),
)
