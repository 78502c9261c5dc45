"""Rules about what a methodology is given, and whether the site is eligible."""

from checks.rule import POLICY, REPORTS, Rule

NO_GAS_METER = Rule(
    "no_gas_meter",
    trips="No gas sent to flare, power or heat is metered",
    effect="The cap takes the whole methane claim",
    source="AM0013 v4, AMS-III.D v16, ACM0010 v3",
    asset="terms",
)
OMITTED_DEDUCTION = Rule(
    "omitted_deduction",
    trips="A channel behind a deduction is not declared",
    effect="The term is omitted",
    source=POLICY,
    asset="terms",
)
DEFAULT_USED = Rule(
    "default_used",
    trips="A default or an estimate stands in for the site's own data",
    effect=REPORTS,
    source=POLICY,
    asset="terms",
)
UNCITED = Rule(
    "uncited",
    trips="A value that needs a source has none",
    effect=REPORTS,
    source="Each methodology",
    asset="terms",
)
MIXED_AND_SORTED = Rule(
    "mixed_and_sorted",
    trips="Waste is given both mixed and by type",
    effect=REPORTS,
    source=POLICY,
    asset="terms",
)
UNUSED_CHANNEL = Rule(
    "unused_channel",
    trips="A declared channel enters no equation",
    effect=REPORTS,
    source=POLICY,
    asset="terms",
)
ELIGIBILITY = Rule(
    "eligibility",
    trips="A condition is broken (error) or has no evidence (warning)",
    effect="Nothing is creditable while it is broken",
    source="Each methodology",
    asset="reductions",
)
