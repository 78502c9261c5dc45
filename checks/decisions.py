"""Rules about a site's decisions."""

from checks.rule import POLICY, Rule

IDLE_DECISION = Rule(
    "idle_decision",
    trips="A decision matches no reading, declared value or monitored time",
    effect="None, since it touches no value",
    source=POLICY,
    asset="monthly_channels",
)
UNPROVEN_DECISION = Rule(
    "unproven_decision",
    trips="An exclusion, or one device's stop, would lower a high bound and has no `evidence`",
    effect="high stays what it would be without that decision",
    source=POLICY,
    asset="monthly_channels",
)
FLOW_WHILE_STOPPED = Rule(
    "flow_while_stopped",
    trips="A meter shows an amount while its device, or the plant, is said to have stopped",
    effect="low takes nothing for that time; high keeps the amount",
    source=POLICY,
    asset="monthly_channels",
)
