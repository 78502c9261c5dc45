"""Tables of what people decided about the readings."""

from transforms.tables.definition import BASIS, CHANNEL, LABEL, SHEET, SITE_ID, YEAR, Column, Table, amount, count, text
from transforms.vocabulary.decisions import ACTIONS

DECISIONS = Table(
    "decisions",
    "Each decision, with the readings that it touched. Their joint effect is in yearly_reductions.",
    (
        SITE_ID,
        count("number", "Its position among the site's decisions, from 1"),
        text("action", "What was decided", *ACTIONS),
        CHANNEL.optional,
        LABEL.optional,
        text("parameter", "The declared value that it accepts, in place of a channel").optional,
        Column("period_start", "TIMESTAMP", "Its first moment, in the site's time zone"),
        Column("period_end", "TIMESTAMP", "The first moment after it"),
        text("value", "A correction's value, as it is written").optional,
        text("reason", "Why"),
        text("decided_by", "Who decided, from the key `by`").optional,
        text("evidence", "The file that bears it out").optional,
        text("evidence_sha256", "SHA-256 of that file").optional,
        text("file", "The file in which it is written"),
        count("line", "Its line or row there").optional,
        count("readings", "The readings that it covers, supplied ones included"),
        count("readings_supplied", "Those that no file held"),
        text(
            "original_values",
            "JSON: file, sheet (of a workbook), line, local time and value (in its column's unit) of the first "
            "1,000 readings that it replaced or excluded. set_aside_rows has the raw text of all",
        ).optional,
        SHEET,
    ),
    ("site_id", "number"),
)
UNDECIDED = Table(
    "undecided_reductions",
    "What each site that has decisions could credit without them. It stays between the stages.",
    (
        SITE_ID,
        BASIS,
        text("period", "A monitoring period; empty for the whole year"),
        YEAR,
        amount("undecided_tco2e", "Creditable tonnes; 0 where the site would have no result"),
    ),
    ("site_id", "basis", "period", "year"),
)
