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
    trips="A decision with no `evidence` would lower a deduction's high bound, accept a slip of unit, or add credit",
    effect="high stays as without that decision, and the slip stays unread. Added credit is an open point",
    source=POLICY,
    thresholds=("slip_ratio",),
    open_point=True,
    asset="monthly_channels",
)
FLOW_WHILE_STOPPED = Rule(
    "flow_while_stopped",
    trips="A meter shows an amount while its device, or the plant, is said to have stopped",
    effect="low takes nothing for that time; high keeps the amount",
    source=POLICY,
    asset="monthly_channels",
)
