"""Tables that show where two sites rest on the same readings."""

import polars as pl

from transforms.tables.definition import CHANNEL, LABEL, SITE_ID, Column, Table, text

READING_FINGERPRINTS = Table(
    "reading_fingerprints",
    "A fingerprint of each run of a channel's days, or monthly totals, too varied to recur by chance. Runs overlap.",
    (
        SITE_ID,
        CHANNEL,
        LABEL,
        Column("first_day", "DATE", "First day of the run within the crediting period"),
        Column("last_day", "DATE", "Last day of the run within the crediting period"),
        Column(
            "fingerprint",
            "BIGINT",
            "A hash of the run's dates and values in any file or channel; if negative, of its ups and downs",
        ),
    ),
)
OF_VALUES = pl.col("fingerprint") >= 0  # the rows that only the very same readings share
SHARED_READINGS = Table(
    "shared_readings",
    "Credited channels whose readings an earlier site by id has too. As monitored, these sites earn nothing.",
    (
        SITE_ID,
        CHANNEL,
        LABEL,
        text("kept_by", "The site that keeps the readings"),
        Column("first_day", "DATE", "First day on which both sites have them"),
        Column("last_day", "DATE", "Last day on which both sites have them"),
    ),
    ("site_id", "channel", "label", "kept_by"),
)
