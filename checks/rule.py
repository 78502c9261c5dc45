"""What a QA/QC rule is."""

from dataclasses import dataclass

from transforms.vocabulary.findings import Finding, Severity
from transforms.vocabulary.messages import Message, Value

POLICY = "Our policy"
REPORTS = "Reports only"
BECOMES_GAP = "Set aside; its time is a gap"
FLARING_TOOL = "CDM flaring tool (EB28 annex 13)"


@dataclass(frozen=True)
class Rule:
    """One rule: a row of the manual, an asset check, and the only maker of its findings.

    Its messages are the catalogue's entries `finding.<name>.<case>`, and its title is `rule.<name>`.
    """

    name: str
    trips: str
    effect: str
    source: str
    thresholds: tuple[str, ...] = ()  # parameters, with defaults in data/factors/defaults/quality.csv
    asset: str = "findings"  # the one that it judges

    def found(self, case: str, severity: Severity = "warning", /, **values: Value) -> Finding:
        """One way in which the rule is broken, with the values of its message. It has no site or place yet."""
        return Finding(None, self.name, severity, Message(f"finding.{self.name}.{case}", **values))
