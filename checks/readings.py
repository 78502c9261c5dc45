"""Rules about single readings and the time that they cover."""

from checks.rule import BECOMES_GAP, POLICY, REPORTS, Rule

SUSPECT = "A gap on the side where it earns; the other bound holds the reading"
NO_FILES = Rule(
    "no_files",
    trips="A pattern matches no file",
    effect=f"{REPORTS}: other patterns may supply its channels, and one with no file at all leaves the site out",
    source=POLICY,
    asset="raw_files",
)
UNREAD_FILE = Rule(
    "unread_file",
    trips="A data file in a site's folder is named by none of its sources, nor by any other key of its site file",
    effect=f"{REPORTS}: the time that the file would cover is bounded as any gap is",
    source=POLICY,
    asset="raw_files",
)
EMPTY_FILE = Rule(
    "empty_file",
    trips="One of a source's files is empty, or has only a header",
    effect=f"{REPORTS}: the other files are read, and time with no row is a gap",
    source=POLICY,
    asset="monthly_channels",
)
SHEET_CHOICE = Rule(
    "sheet_choice",
    trips="A pattern or list of sheets misses one with the log's rows, or catches a summary, another table "
    "or a hidden sheet",
    effect=f"{REPORTS}: a summary, another table and a missed sheet are not read",
    source=POLICY,
    asset="monthly_channels",
)
MANUAL_CALCULATION = Rule(
    "manual_calculation",
    trips="The workbook of a log or a list was saved with calculation set to manual",
    effect=f"{REPORTS}: its formulas' stored results are read, and may be out of date",
    source=POLICY,
    asset="monthly_channels",
)
UNREADABLE = Rule(
    "unreadable",
    trips="A cell holds text or an error",
    effect=BECOMES_GAP,
    source=POLICY,
    asset="monthly_channels",
    answers=("exclude", "correct"),
)
BAD_QUALITY = Rule(
    "bad_quality",
    trips="A row carries a bad quality flag",
    effect=BECOMES_GAP,
    source=POLICY,
    asset="monthly_channels",
    answers=("exclude", "correct"),
)
OTHER_TABLE = Rule(
    "other_table",
    trips="Below a log stands a plan, or another table with dates or numbered rows",
    effect="Its rows are not read as the log's",
    source=POLICY,
    asset="monthly_channels",
)
POSSIBLE_TOTAL = Rule(
    "possible_total",
    trips="A row among tickets may be a load, or a sum or mean of other loads",
    effect="Only high counts it",
    source=POLICY,
    asset="monthly_channels",
)
OUT_OF_RANGE = Rule(
    "out_of_range",
    trips="A reading is physically impossible, or above `capacity`",
    effect=f"{BECOMES_GAP}. One above `capacity` still raises high",
    answers=("correct", "exclude"),
    source=POLICY,
    asset="monthly_channels",
)
STUCK = Rule(
    "stuck",
    trips="A non-zero gas flow or fraction, or a hot flare's temperature, stays the same in hourly or finer readings",
    answers=("correct",),
    effect=BECOMES_GAP,
    source=POLICY,
    thresholds=("stuck_time",),
    asset="monthly_channels",
)
COUNTER_RESET = Rule(
    "counter_reset",
    trips="A running total falls, other than by its declared rollover",
    effect="That step is a gap",
    source=POLICY,
    asset="monthly_channels",
)
SPIKE = Rule(
    "spike",
    trips="A reading, run, counter step or month is far above the rest of its log, or a level far below, "
    "and no other channel shares the move",
    effect=SUSPECT,
    answers=("correct", "accept", "exclude"),
    source=POLICY,
    thresholds=("spike_ratio",),
    asset="monthly_channels",
)
UNLIKELY_READING = Rule(
    "unlikely_reading",
    trips="A logged level is outside its likely range, a log that moved is frozen, "
    "a row holds the sum of those above it, or a cell gives only a limit, such as `>5000`",
    effect=SUSPECT,
    source=POLICY,
    asset="monthly_channels",
    answers=("correct", "accept", "exclude"),
)
COPIED_DAYS = Rule(
    "copied_days",
    trips="Five or more days of an amount repeat an earlier run of days, in values too varied to agree by chance. "
    "A cycle of up to 24 days, a steady climb and round figures are no copy",
    effect=SUSPECT,
    source=POLICY,
    asset="monthly_channels",
    answers=("correct", "accept", "exclude"),
)
HEADING_UNIT = Rule(
    "heading_unit",
    trips="A column's heading names another scale than its declared unit",
    effect="low takes the smaller, high the larger",
    source=POLICY,
    asset="monthly_channels",
    answers=("accept",),
)
STRAY_STAMP = Rule(
    "stray_stamp",
    trips="A lone stamp is far beyond the rest of its log, or a source has no row in the monitored period",
    effect="It does not extend the period; time with no row is a gap. A deduction with no row leaves the site out",
    source=POLICY,
    thresholds=("lone_stamp_time",),
    asset="monthly_channels",
    answers=("exclude",),
)
CONFLICT = Rule(
    "conflict",
    trips="One time has two values",
    effect="low takes the smaller, high the larger",
    source=POLICY,
    asset="monthly_channels",
    answers=("correct", "exclude"),
)
DUPLICATE = Rule(
    "duplicate",
    trips="Tickets or samples are identical in every column, tickets of two files agree in time and amount, "
    "a run of tickets repeats another's days and weights, or two labels of an amount have the same readings",
    effect="They count once. Of identical tickets in one file, of runs and of labels, high counts all",
    source=POLICY,
    asset="monthly_channels",
)
DUPLICATE_FILE = Rule(
    "duplicate_file",
    trips="A file or a sheet is a copy of another",
    effect="It counts once",
    source=POLICY,
    asset="monthly_channels",
)
MISSING_WEIGHT = Rule(
    "missing_weight",
    trips="A ticket has no weight",
    effect="low takes nothing for it, and high the site's largest load",
    answers=("correct",),
    source=POLICY,
    asset="monthly_channels",
)
GAP = Rule(
    "gap",
    trips="No valid reading covers some time. Too long a gap with no `capacity` is an error",
    effect="An amount's low takes nothing and its high the most possible",
    source="CDM TOOL05; for levels, our policy",
    thresholds=("longest_gap", "herd_gap_months"),
    asset="monthly_channels",
    answers=("stopped", "correct"),
)
SUBSTITUTED = Rule(
    "substituted",
    trips="A gap in gas flow or fraction is filled under `gap_rule`, or one in generation under `power_gap_rule`",
    effect="The mean or the 95% limits of the readings on each side; for generation, its lowest day",
    source="Quebec regulation Q-2, r. 35.3.01, s. 27; CDM TOOL08 and TOOL05",
    thresholds=("longest_substitution", "substitution_window"),
    asset="monthly_channels",
)
WEATHER_COVERAGE = Rule(
    "weather_coverage",
    trips="A month is short of air temperature",
    effect="The next source, else the coldest and warmest day read",
    source=POLICY,
    thresholds=("weather_missing_days", "weather_missing_run"),
    asset="monthly_channels",
)
PLANNED_WEATHER = Rule(
    "planned_weather",
    trips="A plan takes its temperatures from weather files",
    effect=f"{REPORTS}: it concerns a plan, which earns nothing",
    source=POLICY,
    asset="monthly_channels",
)
CALIBRATION = Rule(
    "calibration",
    trips="A meter's calibration is overdue; under AM0013, an electricity meter at any time",
    effect="low × (1 − e), high × (1 + e)",
    source="The CDM's rule for delayed calibration; AM0013 v4",
    asset="monthly_channels",
)
