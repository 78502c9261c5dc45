"""The columns by which each cause of doubt moves a bound."""

from collections.abc import Iterable

from transforms.reports.workbook.working import Running
from transforms.series.detail import DailyDoubt
from transforms.vocabulary.findings import CONTRADICTED, STOPPED, UNLIKELY, UNPROVEN

TITLES = {
    "gaps": "Gaps",
    "calibration": "Meter's error",
    "sampling": "Too few samples",
    "moisture": "Water vapour",
    "flare": "Burning not shown",
    STOPPED: "Stopped time",
    UNLIKELY: "Unlikely values",
    CONTRADICTED: "Contradicted by other records",
    UNPROVEN: "Decision with no evidence",
}
IN_PROPORTION = ("calibration", "moisture", STOPPED)  # these take a share of whatever was read
NOTES = {"calibration": "Calibration adjustment of {}; 0 where none applies", "moisture": "{} is taken as saturated"}


def title_of(cause: str) -> str:
    return TITLES.get(cause, cause.replace("_", " ").capitalize())


def doubted(running: Running, doubts: Iterable[DailyDoubt]) -> Running:
    """`running` with its bounds moved by each doubt in turn. Those of one cause and channel in a row are one."""
    joined: list[DailyDoubt] = []
    for each in doubts:
        if joined and joined[-1][:2] == each[:2]:
            last = joined.pop()
            each = each._replace(down=last.down + each.down, up=last.up + each.up)
        joined.append(each)
    for cause, key, down, up in joined:
        title, note = title_of(cause), NOTES.get(cause, "See the findings on {}").format(key)
        if cause in IN_PROPORTION:
            running = running.widened(title, note, down, up)
        else:
            running = running.plus(title, note, {"low": -down, "high": up})
    return running
