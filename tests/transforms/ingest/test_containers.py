import gzip
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import partial

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.transforms.ingest.saving import DIV_0, Percent, edited, ods, parquet, xls, xlsx, zipped
from transforms.ingest.read import as_text, raw_text
from transforms.ingest.records import Field, read_records
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.units import Scale

SEEDED = settings(derandomize=True, deadline=None, max_examples=25, database=None)
MOMENTS = [datetime(2024, 3, 1, 22) + timedelta(hours=n) for n in range(5)]
VALUES = [1.234, 1234.0, -1.125, 0.123456789012345, 1e-12]
ROWS = [["time", "flow"], *map(list, zip(MOMENTS, VALUES, strict=True))]
CSV = "".join(f"{moment},{value}\n" for moment, value in ROWS)
BOOKS = {
    "xlsx": xlsx,
    "xls": xls,
    "ods": ods,
    "xlsx 1904": partial(xlsx, from_1904=True),
    "xls 1904": partial(xls, from_1904=True),
}
SAVERS = BOOKS | {"parquet": parquet}
FORMS = {name: save(ROWS) for name, save in SAVERS.items()} | {"csv": CSV.encode(), "utf-16": CSV.encode("utf-16")}
FORMS |= {f"{name}+gzip": gzip.compress(data, mtime=0) for name, data in FORMS.items()}
each_book = pytest.mark.parametrize("save", BOOKS.values(), ids=BOOKS)


def column(*cells):
    return [["time", "flow"], *([date(2024, 3, day), cell] for day, cell in enumerate(cells, 1))]


@pytest.mark.parametrize("form", FORMS)
def test_one_log_saved_in_every_form(read, form):
    log = read(FORMS[form])
    assert log.times == [f"{moment:%Y-%m-%d %H:%M}" for moment in MOMENTS]
    assert (log.values, log.lines, log.aside, log.parsed.rows_read) == (VALUES, [2, 3, 4, 5, 6], [], 5)


@pytest.mark.parametrize("save", SAVERS.values(), ids=SAVERS)
def test_stored_numbers_ignore_a_declared_decimal_mark(read, save):
    assert read(save(ROWS), decimal=",", separator=";").values == VALUES


@each_book
def test_faulty_cells_keep_their_true_rows(read, save):
    rows = [[], [], *([None, *row] for row in column(1, DIV_0, "broken", "4", None, Percent(0.5)))]
    log = read(save(rows))
    assert (log.values, log.lines) == ([1, None, None, 4, None, None], [4, 5, 6, 7, 8, 9])
    assert log.aside == [(5, 0, "unreadable"), (6, 0, "unreadable"), (9, 0, "unreadable")]
    assert raw_text(read.path, read.source(), pl.Series([5]))["raw"][0] == ",2024-03-02,#DIV/0!"


@each_book
@pytest.mark.parametrize(("factor", "bare"), [(0.01, 61), (1, 0.61)])
def test_a_percent_format_is_applied_once(read, save, factor, bare):
    log = read(save(column(Percent(0.61), bare)), channel="ch4_fraction", mapping={"scale": Scale(factor)})
    assert log.values == pytest.approx([0.61, 0.61])


@each_book
def test_a_date_merged_over_its_clock_times(read, save):
    rows = [["day", "clock", "flow"], [date(2024, 3, 1), time(0), 1], [None, time(13, 30), 2]]
    assert read(save(rows), time=("day", "clock")).times == ["2024-03-01 00:00", "2024-03-01 13:30"]


@each_book
def test_stored_numbers_do_not_settle_typed_ones(read, save):
    assert "decimal =" in read.refusal(save(column(1.5, 2.5, 3.5, "1.234"))).remedy
    assert read(save(column(1.125, "1.234")), decimal=",").values == [1.125, 1234]
    assert read(save(column(1.125, "1.234", "2,5", "1,234"))).values == [1.125, 1234, 2.5, 1.234]


@pytest.mark.parametrize("stored", ["<v>0</v>", "<v/>", ""])
def test_a_formula_never_calculated_is_not_zero(read, stored):
    log = read(edited(xlsx(column(1, "=B2*2")), lambda xml: xml.replace("</f><v>0</v>", f"</f>{stored}")))
    assert (log.values, log.aside) == ([1, None], [(3, 0, "unreadable")])


def test_cells_that_do_not_say_where_they_are(read):
    log = read(edited(xlsx(column(1, DIV_0, 3)), lambda xml: re.sub(r' r="\w+"', "", xml)))
    assert (log.values, log.aside) == ([1, None, 3], [(3, 0, "unreadable")])


def test_the_sheet_is_the_one_with_the_columns(read):
    assert read(xlsx(ROWS, Cover=[["Plant"]], Blank=[])).values == VALUES
    assert as_text(read.path, read.source()).sheets == ("Cover", "Blank", "Log")
    both = xlsx(ROWS, March=column(7))
    assert 'sheet = "March"' in read.refusal(both).remedy
    assert read(both, sheet="march").values == read(both, sheet=1).values == [7]
    assert "Did you mean 'March'" in read.refusal(both, sheet="Marhc").remedy


def test_stored_and_typed_dates_may_mix(read):
    assert read(xlsx([*column(1, 2), ["13/03/2024", 3]])).times == [f"2024-03-{day:02} 00:00" for day in (1, 2, 13)]


def test_a_list_in_a_workbook(tmp_path):
    (tmp_path / "plants").write_bytes(xlsx([["plant", "mwh"], ["Phả Lại", 1.234]]))
    found = read_records(tmp_path / "plants", "plants", {"plant": Field("text"), "mwh": Field("number")})
    assert found.rows() == [(2, "Phả Lại", 1.234)]


def test_parquet_times_keep_their_zone(read):
    frame = pl.DataFrame({"time": [datetime(2024, 3, 1, 7)], "flow": pl.Series([0.1], dtype=pl.Float32)})
    log = read(parquet(frame.with_columns(pl.col("time").dt.replace_time_zone("Asia/Bangkok"))), timezone="Asia/Tokyo")
    assert (log.times, log.values) == (["2024-03-01 00:00"], [0.1])


REFUSED = {
    "1904": xlsx([["time", "flow"], [43_890, 1]], from_1904=True),
    "columns": edited(xlsx(ROWS), lambda xml: xml.replace('r="B6"', 'r="XFD6"')),
    "cells": edited(xlsx(ROWS), lambda xml: xml.replace('r="B6"', 'r="ZZ999999"')),
    "swapped": xlsx([["time", "flow"], [date(2024, 11, 3), 1], [date(2024, 12, 3), 1], ["13/03/2024", 1]]),
    "zip archive": zipped({"inner.zip": zipped({"log.csv": CSV})}),
    "cut short": FORMS["csv+gzip"][:-9],
    "web page": b"<html><p>time</p></html>",
    "line 7: the line is longer": CSV + "9" * 300_000,
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals(read, words):
    assert words in str(read.refusal(REFUSED[words]))


def test_unpacked_sizes_are_limited(read, monkeypatch):
    monkeypatch.setattr("transforms.ingest.limits.LARGEST_FILE_BYTES", 10_000)
    monkeypatch.setattr("transforms.ingest.limits.LARGEST_WORKBOOK_BYTES", 1000)
    assert "unpacks" in read.refusal(gzip.compress(b"0" * 20_000)).cause
    assert "unpacks" in read.refusal(FORMS["xlsx"]).cause


@SEEDED
@given(st.sampled_from(list(SAVERS)), st.lists(st.decimals(0, 9000, places=3).map(float), min_size=1, max_size=9))
def test_no_container_changes_a_value(read, form, values):
    assert read(SAVERS[form](column(*values))).values == values


@SEEDED
@given(st.sampled_from(list(FORMS)), st.floats(0, 1), st.binary(max_size=4), st.booleans())
def test_no_damage_gives_a_traceback(read, form, share, damage, cut):
    data, at = FORMS[form], int(share * len(FORMS[form]))
    with suppress(BadInput):
        read(data[:at] + damage + (b"" if cut else data[at + len(damage) :]))
