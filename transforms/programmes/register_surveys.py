"""Usage surveys as written: counts by age group, or one row an answer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from transforms.ingest.dates import YEARS
from transforms.ingest.read import blaming
from transforms.ingest.records import Field, read_records, sound_records
from transforms.programmes.register_block import LONGEST_LIFE, SurveyBlock
from transforms.programmes.register_rows import id_keys
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import file_place, quoted, refusal
from transforms.vocabulary.text import unaccented
from transforms.workspace.layout import Workspace

YES, NO = ("1", "yes", "y", "true", "co"), ("0", "no", "n", "false", "khong")
AGES = re.compile(r"([0-9]{1,2})(?:\s*(?:-|–|to)\s*([0-9]{1,3})|\s*(\+))?")
MOST_HOUSEHOLDS = 10_000_000


@dataclass(frozen=True)
class Survey:
    """The answers of one calendar year for one age group, both of whose ends are included."""

    year: int
    youngest: int
    oldest: int
    surveyed: int
    in_use: int
    file: str
    line: int
    sheet: str | None = None
    uncalculated: Sequence[str] = field(default=(), compare=False)  # its workbooks with calculation set to manual

    @property
    def ages(self) -> Message:
        """The age group in words, such as 'ages 1–3'."""
        if self.oldest >= LONGEST_LIFE:
            message_id = "programme.ages.over" if self.youngest else "programme.ages.all"
        else:
            message_id = "programme.ages.one" if self.youngest == self.oldest else "programme.ages.between"
        return Message(message_id, youngest=self.youngest, oldest=self.oldest)


def read_surveys(workspace: Workspace, block: SurveyBlock, files: Sequence[str]) -> list[Survey]:
    """Rows of one year and group add up. A copied file, or a household asked twice in a year, is no larger sample."""
    originals = {workspace.fingerprint(name): name for name in reversed(files)}
    rows = pl.concat(_read(workspace, block, name) for name in sorted(originals.values()))
    rows = rows.sort("in_use", "youngest", "oldest", "file", "line")
    rows = rows.filter(pl.col("id").is_null() | pl.struct("year", "id").is_first_distinct()).sort("file", "line")
    groups = rows.group_by("year", "youngest", "oldest").agg(
        pl.col("surveyed", "in_use").sum(),
        pl.col("file", "line", "sheet").first(),
        uncalculated=pl.col("file").filter("manual").unique().sort(),
    )
    surveys = [Survey(**group) for group in groups.filter(pl.col("surveyed") > 0).sort("year", "youngest").to_dicts()]
    for one, other in pairwise(surveys):
        if one.year == other.year and other.youngest <= one.oldest:
            raise refusal(
                "programme.ages_overlap",
                year=one.year,
                ages=other.ages,
                other_ages=one.ages,
                file=file_place(one.file, one.sheet),
                line=one.line,
            ).at(file=other.file, line=other.line, sheet=other.sheet)
    return surveys


def _read(workspace: Workspace, block: SurveyBlock, name: str) -> pl.DataFrame:
    path, how, given = workspace.root / name, block.source(name), block.columns.given
    fields = {
        "id": Field("text", True, given("id")),
        "year": Field("number", True, given("year")),
        "date": Field("date", True, given("date")),
        "age": Field("text", True, given("age")),
        "surveyed": Field("number", True, given("surveyed")),
        "in_use": Field("text", column=given("in_use")),
    }
    records = sound_records(path, name, fields, how, "survey")
    rows = records.rows
    with blaming(name, records.sheet):
        if rows["surveyed"].count():
            counts = {key: Field("number", column=given(key)) for key in ("surveyed", "in_use")}
            rows = _counts(read_records(path, name, fields | counts, how, "survey"))
        else:
            rows = _answers(rows)
        rows = rows.with_columns(year=pl.coalesce("year", pl.col("date").dt.year()))
        _refuse(rows, pl.col("year").is_null(), "programme.survey_undated")
        year = pl.col("year")
        _refuse(rows, (year % 1 != 0) | ~year.is_between(*YEARS), "programme.survey_year")
        _refuse(rows, year != pl.col("date").dt.year(), "programme.survey_date")
        numbers = pl.col("year", "youngest", "oldest", "surveyed", "in_use", "line").cast(pl.Int64)
        return _aged(rows).select(
            numbers, "id", file=pl.lit(name), sheet=pl.lit(records.sheet, pl.String), manual=records.manual
        )


def _counts(rows: pl.DataFrame) -> pl.DataFrame:
    counts = pl.col("surveyed", "in_use")
    odd = pl.any_horizontal((counts % 1 != 0) | (counts > MOST_HOUSEHOLDS))
    _refuse(rows, odd, "programme.not_households")
    _refuse(rows, pl.col("in_use") > pl.col("surveyed"), "programme.more_than_surveyed")
    return rows.with_columns(id=pl.lit(None, pl.String))


def _answers(rows: pl.DataFrame) -> pl.DataFrame:
    meanings = {}
    for answer, line in rows.unique("in_use", keep="first", maintain_order=True).select("in_use", "line").rows():
        word = answer if answer[0] in "-.," else unaccented(answer)
        if word not in YES + NO:
            raise refusal("programme.unclear_answer", answer=quoted(answer)).at(line=line)
        meanings[answer] = int(word in YES)
    return rows.with_columns(in_use=pl.col("in_use").replace_strict(meanings), surveyed=1, id=id_keys(rows["id"]))


def _aged(rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.with_columns(pl.col("age").fill_null(""))
    groups = rows.unique("age", keep="first", maintain_order=True).select("age", "line").rows()
    spans = pl.DataFrame(
        [(text, *_age_group(text, line)) for text, line in groups], ["age", "youngest", "oldest"], orient="row"
    )
    return rows.join(spans, on="age")


def _age_group(text: str, line: int) -> tuple[int, int]:
    if text.casefold() in ("all", "tất cả"):
        return 0, LONGEST_LIFE
    if found := AGES.fullmatch(text):
        youngest, oldest = int(found[1]), LONGEST_LIFE if found[3] else int(found[2] or found[1])
        if youngest <= oldest:
            return youngest, min(oldest, LONGEST_LIFE)
    raise refusal("programme.not_an_age" if text else "programme.no_age", written=quoted(text)).at(line=line)


def _refuse(rows: pl.DataFrame, bad: pl.Expr, message_id: str) -> None:
    if (found := rows.filter(bad)).height:
        raise refusal(message_id).at(line=found["line"][0])
