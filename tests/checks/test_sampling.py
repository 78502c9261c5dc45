"""The sampling rules on AM0025's own thresholds, and that pandera is what decides them. All samples are invented."""

from datetime import date, timedelta

import pandera.polars as pa
import polars as pl
import pytest
from pandera.config import config_context
from pytest import approx  # noqa: PT013

from checks import schemas
from tests.workspaces import compute, daily_csv, source_toml
from transforms.tables.sampling import SAMPLING_STATISTICS

QUARTERS = ["2023-01-15", "2023-04-20", "2023-07-03", "2023-11-28"]
MONTHS = [date(2023, month, 9) for month in range(1, 13)]
# Both have the mean 0.5. With t = 3.1824 (a table, 95%, 3 degrees of freedom), the half-width t × s ÷ 2 is:
SCATTERED = [0.42, 0.46, 0.52, 0.60]  # s = 0.078316, so 0.12462, or 24.9%
CLOSE = [0.44, 0.47, 0.51, 0.58]  # s = 0.060553, so 0.09635, or 19.3%
HEAD = """methodology = "AM0025"
start = 2023-01-01
end = 2024-12-31
parameters = { landfill_type = "managed", climate = "tropical-wet", wastewater_mcf = 0.8 }
"""


def plant(days=365, **samples):
    """A plant with a faultless daily log. Each of `samples` is a channel's unit, dates and values."""
    samples = {"waste_share.food": ("fraction", QUARTERS, CLOSE), "cod_in": ("kg/m3", MONTHS, [10] * 12)} | samples
    toml = HEAD + source_toml(
        "log.csv", {"waste": "t", "methane_produced": "t", "residue.food": "t", "wastewater": "m3"}
    )
    files = {"log.csv": daily_csv({"waste": 10, "methane_produced": 0.1, "residue.food": 1, "wastewater": 5}, days)}
    for key, (unit, dates, values) in samples.items():
        toml += source_toml(f"{key}.csv", {key: unit})
        files[f"{key}.csv"] = f"date,{key}\n" + "".join(f"{a},{b}\n" for a, b in zip(dates, values, strict=True))
    site = compute(toml, files)
    assert site.problem is None
    assert schemas.validate(SAMPLING_STATISTICS, site.rows("sampling_statistics")).failures == []
    return site


def sorted_as(values, dates=QUARTERS, days=365):
    return plant(days, **{"waste_share.food": ("fraction", dates, values)})


def statistics(site, channel, year=2023):
    return site.rows("sampling_statistics", channel=channel, year=year).row(named=True)


def bounds(site, channel="waste_share", month=0):
    return site.channel(channel).select("low", "high").row(month)


def weekly(count):
    return [date(2023, 1, 2) + timedelta(weeks=week) for week in range(count)]


def test_waste_sorted_to_25_percent_misses_95_20():
    site = sorted_as(SCATTERED)
    assert statistics(site, "waste_share") == approx(
        {
            "site_id": "plant", "basis": "monitored", "channel": "waste_share", "label": "food", "year": 2023,
            "dates_due": 4, "dates_taken": 4, "months_unsampled": None, "n": 4, "sampled_in": 2023,
            "mean": 0.5, "unit": "fraction", "confidence": 0.95, "lower_limit": 0.37538, "upper_limit": 0.62462,
            "precision_reached": 0.24924, "precision_required": 0.2,
            "samples_needed": 5,  # 2.7764 × s ÷ √5 = 0.0972, against 0.1
            "meets_frequency": True, "meets_precision": False, "source": "AM0025 v10",
        },
        abs=1e-4,
    )  # fmt: skip
    assert bounds(site) == approx((0.37538, 0.62462), abs=1e-4)
    assert "4 samples miss the precision of 20% at 95% confidence (reached: 24.9%)" in site.messages(
        "sampling_precision"
    )


def test_waste_sorted_to_19_percent_keeps_its_mean_and_has_its_row():
    site = sorted_as(CLOSE)
    row = statistics(site, "waste_share")
    assert (row["precision_reached"], row["meets_precision"]) == (approx(0.1927, abs=1e-4), True)
    assert bounds(site) == approx((0.5, 0.5))
    assert site.messages("sampling_precision") + site.messages("sampling_frequency") == ""


def test_waste_is_sorted_on_four_dates_a_year():
    site = sorted_as(CLOSE, [*QUARTERS[:3], QUARTERS[2]])
    assert "sampled on 3 dates" in site.messages("sampling_frequency", severity="error")
    assert not statistics(site, "waste_share")["meets_frequency"]


@pytest.mark.parametrize(
    ("key", "unit", "values"), [("oxygen_deficient", "fraction", (1, 0)), ("residue_o2", "%", (4, 15))]
)
@pytest.mark.parametrize(("weeks", "enough"), [(51, False), (52, True)])
def test_oxygen_is_sampled_weekly(key, unit, values, weeks, enough):
    site = plant(**{key: (unit, weekly(weeks), [values[0]] * 13 + [values[1]] * (weeks - 13))})
    row = statistics(site, "oxygen_deficient")
    assert (row["dates_due"], row["dates_taken"], row["mean"]) == (52, weeks, approx(13 / weeks))
    assert row["meets_frequency"] == enough == (site.messages("sampling_frequency") == "")


def test_oxygen_that_is_never_deficient_reaches_no_precision():
    site = plant(oxygen_deficient=("fraction", weekly(52), [0] * 52))
    row = statistics(site, "oxygen_deficient")
    assert (row["precision_reached"], row["samples_needed"], row["meets_precision"]) == (None, None, False)
    assert bounds(site, "oxygen_deficient") == approx((0, 0.06879), abs=1e-5)  # Wilson at 0: z² ÷ (n + z²)


def test_a_year_with_no_sample_has_a_failing_row():
    row = statistics(sorted_as(CLOSE, days=400), "waste_share", 2024)
    assert (row["n"], row["mean"], row["meets_frequency"], row["meets_precision"]) == (0, None, False, False)


def test_cod_needs_a_sample_in_each_month_however_many_dates_it_has():
    site = plant(425, cod_in=("kg/m3", [*weekly(48), "2024-02-10"], [8, 10, 15] * 16 + [9]))
    rows = site.rows("sampling_statistics", channel="cod_in").sort("year")
    assert rows.select("dates_due", "dates_taken", "months_unsampled", "mean", "meets_frequency").rows() == [
        (12, 48, 1, 11, False),
        (2, 1, 1, 9, False),
    ]
    assert rows.select("precision_required", "meets_precision").rows() == [(None, None)] * 2
    found = site.rows("findings", rule="sampling_frequency", channel="cod_in")
    assert found.select(pl.col("period_start", "period_end").dt.date()).rows() == [
        (date(2023, 12, 1), date(2024, 2, 1))
    ]


def test_if_pandera_passes_everything_no_finding_is_made_and_no_bound_moves(monkeypatch):
    monkeypatch.setattr(pa.DataFrameSchema, "validate", lambda _, rows, **__: rows)
    site = plant(
        400, **{"waste_share.food": ("fraction", QUARTERS[:2] * 2, SCATTERED)}, cod_in=("kg/m3", QUARTERS, CLOSE)
    )
    assert not {"sampling_frequency", "sampling_precision", "shares"} & set(site.rows("findings")["rule"])
    assert site.rows("monthly_channels").filter(pl.col("low") != pl.col("high")).is_empty()


def test_if_pandera_fails_sound_samples_they_get_a_finding_and_their_limits(monkeypatch):
    validate = pa.DataFrameSchema.validate

    def stricter(schema, rows, **options):
        doubled = rows.with_columns(pl.col("^precision_reached$") * 2)  # in pandera's view alone
        return validate(schema, doubled, **options)

    monkeypatch.setattr(pa.DataFrameSchema, "validate", stricter)
    site = sorted_as(CLOSE)
    assert bounds(site) == approx((0.40365, 0.59635), abs=1e-4)
    assert site.messages("sampling_precision")
    assert statistics(site, "waste_share")["meets_precision"] is False


@pytest.mark.parametrize("setting", [{"validation_enabled": False}, {"validation_depth": "SCHEMA_ONLY"}])
def test_panderas_own_settings_cannot_switch_a_rule_off(setting):
    with config_context(**setting):
        assert bounds(sorted_as(SCATTERED)) == approx((0.37538, 0.62462), abs=1e-4)
