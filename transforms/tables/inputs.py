"""Tables of what went in: sites, files, monthly channels and parameters."""

from transforms.tables.definition import (
    BASIS,
    CHANNEL,
    FILE,
    LABEL,
    LINE,
    MONTH,
    SHEET,
    SITE_ID,
    YEAR,
    Column,
    Table,
    amount,
    count,
    number,
    share,
    text,
)

SOURCE = count("source", "Which [[sources]] block of site.toml reads the file, from 1; 0 for site.toml and its tables")
SHA256 = text("sha256", "SHA-256 of the file's bytes")
SIZE = count("size_bytes", "Size of the file")

SITES = Table(
    "sites",
    "Every site of the workspace, those left out included.",
    (
        SITE_ID,
        text("status", "Whether the site has results; findings say why one has none", "computed", "left_out"),
        text("name", "The site's name").optional,
        text("methodology", "The methodology that the site follows").optional,
        text("sector", "The sector of that methodology").optional,
        text("province_63", "Province among the 63 before July 2025; null if only a merged one is known").optional,
        text("province_34", "Province among the 34 since July 2025").optional,
        text("region", "The region of the province").optional,
        Column("start_date", "DATE", "First day of the crediting period").optional,
        Column("end_date", "DATE", "Last day of the crediting period").optional,
        text("gwp", "The warming potentials of the site: an IPCC report, several by year, or numbers").optional,
        text("timezone", "The zone in which months are cut").optional,
        text("definition", "site.toml as it was understood: JSON, with quantities in stored units").optional,
        text("version", "The version of its methodology; null where the publication has none").optional,
    ),
    ("site_id",),
)
RAW_FILES = Table(
    "raw_files",
    "The files that each site names, before they are read.",
    (SITE_ID, SOURCE, FILE, SHA256, SIZE),
    ("site_id", "source", "file"),
)
INPUT_FILES = Table(
    "input_files",
    "Every file that a result rests on. For each, rows read = rows used + rows set aside.",
    (
        *RAW_FILES.columns,
        text("format", "The format that the file was read as"),
        count("rows_read", "Rows of data in the file"),
        count("rows_used", "Rows with at least one valid reading or missing-value mark"),
        count("rows_set_aside", "Rows of which nothing counts; set_aside_rows says why"),
    ),
    RAW_FILES.key,
)
INPUT_LINES = Table(
    "input_lines",
    "The lines of each file, or sheet, that hold a channel's readings for a year.",
    (
        SITE_ID,
        SOURCE,
        FILE,
        CHANNEL,
        LABEL,
        YEAR,
        count("first_line", "The first line with such a reading"),
        count("last_line", "The last"),
        count("readings", "How many there are between them"),
        SHEET,
    ),
    ("site_id", "channel", "label", "year", "source", "file", "sheet"),
)
SET_ASIDE_ROWS = Table(
    "set_aside_rows",
    "Rows and cells that do not count, with their raw text. A harmless run, such as filtered rows, is one record.",
    (
        SITE_ID,
        SOURCE,
        FILE,
        LINE,
        count("last_line", "Last line of the run"),
        count("row_count", "Whole rows that this record sets aside; 0 for a cell of a row that otherwise counts"),
        CHANNEL.optional,
        LABEL.optional,
        text("reason", "Why it does not count"),
        text("raw_text", "The row as the file has it; of a run, the first row").optional,
        SHEET,
    ),
)
PERIODS = Table(
    "periods",
    "The days that each basis covers. Monitored results end on the last day that a reading covers.",
    (
        SITE_ID,
        BASIS,
        Column("first_day", "DATE", "First day that the results cover"),
        Column("last_day", "DATE", "Last day that the results cover"),
    ),
    ("site_id", "basis"),
)
MONTHLY_CHANNELS = Table(
    "monthly_channels",
    "Each channel by month, with the bounds that may be claimed. Amounts are sums; levels and samples are means.",
    (
        SITE_ID,
        BASIS,
        MONTH,
        CHANNEL,
        LABEL,
        text("unit", "Unit of measured, low, high and best"),
        number("measured", "What valid readings show; null where there is none").optional,
        number("low", "The least that it can have been; baseline terms take this"),
        number("high", "The most that it can have been; project and leakage terms take this"),
        number("best", "The best estimate, with gaps filled; it earns no credit"),
        share("coverage_fraction", "Time that valid readings cover, over the month's time in the period"),
    ),
    ("site_id", "basis", "channel", "label", "month"),
)
DAILY_CHANNELS = Table(
    "daily_channels",
    "Each monitored amount by day. The days of a month add up to its row of monthly_channels.",
    (
        SITE_ID,
        BASIS,
        Column("day", "DATE", "The day, in the site's time zone"),
        *MONTHLY_CHANNELS.columns[3:-1],
        share("coverage_fraction", "Time that valid readings cover, over the day's time"),
        text(
            "status",
            "stopped all day, corrected by a decision, filled where any time is unread, or else read",
            *("read", "filled", "corrected", "stopped"),
        ),
    ),
    ("site_id", "basis", "channel", "label", "day"),
)
MONTHLY_DOUBTS = Table(
    "monthly_doubts",
    "What moves each channel's bounds away from its best estimate. The shifts add up to that distance.",
    (
        SITE_ID,
        BASIS,
        MONTH,
        CHANNEL,
        LABEL,
        text("cause", "The kind of doubt"),
        text("at_fault", "The channel, with its label, whose data cause the doubt"),
        amount("low_shift", "How far the doubt lowers low, in the channel's unit"),
        amount("high_shift", "How far the doubt raises high, in the channel's unit"),
    ),
    ("site_id", "basis", "channel", "label", "cause", "at_fault", "month"),
)
CHANNEL_INPUTS = Table(
    "channel_inputs",
    "What each derived channel was worked out from. An input may itself be derived.",
    (
        SITE_ID,
        BASIS,
        CHANNEL,
        LABEL,
        text("input_kind", "channel or parameter"),
        text("input", "Its name, with its label after a dot"),
        Column("proportional", "BOOLEAN", "Whether an error of 1% in the input is an error of 1% in the channel"),
    ),
    ("site_id", "basis", "channel", "label", "input_kind", "input"),
)
PARAMETERS = Table(
    "parameters",
    "Every parameter that a result uses, with its unit and source.",
    (
        SITE_ID,
        BASIS,
        text("name", "The parameter, with its label after a dot"),
        number("value", "Its value; null for a choice or a list").optional,
        text("value_text", "The choice or list; null for a number").optional,
        text("unit", "Unit of the value"),
        text("source", "Where the value comes from"),
        Column("overridden", "BOOLEAN", "True if the site declares it, false for a default"),
        number("low", "Lower end of its 95% range, if one is known").optional,
        number("high", "Upper end of its 95% range, if one is known").optional,
        text("description", "What it is"),
    ),
    ("site_id", "basis", "name"),
)
