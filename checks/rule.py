"""What a QA/QC rule is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from transforms.vocabulary.decisions import Action
from transforms.vocabulary.findings import Finding, Severity
from transforms.vocabulary.messages import Message, Value

if TYPE_CHECKING:
    import polars as pl

POLICY = "Our policy"
REPORTS = "Reports only"
OPEN_POINT = "An [open point](open-points.md): no arithmetic can bound it"
BECOMES_GAP = "Set aside; its time is a gap"
FLARING_TOOL = "CDM flaring tool (EB28 annex 13)"


@dataclass(frozen=True)
class Rule:
    """One rule: a row of the manual, an asset check, and the only maker of its findings.

    Its messages are the catalogue's entries `finding.<name>.<case>`, and its title is `rule.<name>`.

    A rule about a table of statistics states in `holds`, for each case, what must be true of every row. An expression
    reads the table's columns, and each threshold as a column of its name; where it is null, it does not apply.
    `verdicts.failures` has pandera find the rows that break it.
    """

    name: str
    trips: str
    effect: str
    source: str
    thresholds: tuple[str, ...] = ()  # parameters, with defaults in data/factors/defaults/quality.csv
    asset: str = "findings"  # the one that it judges
    holds: Mapping[str, "pl.Expr"] = field(default_factory=dict, compare=False)
    open_point: bool = False  # its warnings are open points, as every error is
    answers: tuple[Action, ...] = ()  # the decisions that can answer its findings, the likeliest first

    def found(self, case: str, severity: Severity = "warning", /, **values: Value) -> Finding:
        """One way in which the rule is broken, with the values of its message. It has no site or place yet."""
        message = Message(f"finding.{self.name}.{case}", **values)
        is_open = severity == "error" or (self.open_point and severity == "warning")
        return Finding(None, self.name, severity, message, open_point=is_open)
