"""The table of sealed periods."""

from transforms.tables.definition import SITE_ID, YEAR, Column, Table, amount, count, number, text

SEALED_PERIODS = Table(
    "sealed_periods",
    "Each sealed monitoring period by vintage year, beside what today's files and product give for it.",
    (
        SITE_ID,
        Column("first_day", "DATE", "First day of the period"),
        Column("last_day", "DATE", "Last day of the period"),
        YEAR,
        number("sealed_tco2e", "The reduction as sealed; 0 once superseded"),
        amount("sealed_creditable_tco2e", "The creditable tonnes as sealed; 0 once superseded"),
        number("current_tco2e", "The reduction today; null if superseded, or if the site no longer gives one").optional,
        Column("changed", "BOOLEAN", "Whether any sealed figure of the year has moved"),
        text("product_version", "The version that sealed it"),
        text("period", "The monitoring period's name; null if the days were sealed under none").optional,
        count("revision", "1, and one more at each reissue"),
        text("status", "A seal whose inputs are damaged still counts", "in_force", "damaged", "superseded"),
        amount("superseded_creditable_tco2e", "What a superseded revision had credited").optional,
    ),
    ("site_id", "first_day", "revision", "year"),
)
