"""Rules about what a methodology is given, and whether the site is eligible."""

from checks.rule import OPEN_POINT, POLICY, REPORTS, Rule

NO_GAS_METER = Rule(
    "no_gas_meter",
    trips="No gas sent to flare, power or heat is metered",
    effect="The cap takes the whole methane claim",
    source="AM0013 v4, AMS-III.D v16, ACM0010 v3",
    asset="terms",
)
BEYOND_THE_METHANE = Rule(
    "beyond_the_methane",
    trips="Under ACM0022, a year's wastewater could give over 8 times all the methane produced, waste gives next to "
    "none for three months in a row, or a month's upgraded gas holds more energy than the methane exported. There "
    "and under AMS-III.H, heat that is divided by an efficiency holds more energy than its methane",
    effect="That year's lagoon, unless its wastewater is accepted with evidence, that waste, unless it is accepted, "
    "or that month's gas earns nothing. Heat earns up to the methane's energy",
    source=POLICY,
    asset="terms",
)
OMITTED_DEDUCTION = Rule(
    "omitted_deduction",
    trips="A channel behind a deduction is not declared, or monitored digestate is 0 all year",
    effect=f"The term is omitted. {OPEN_POINT}",
    source=POLICY,
    asset="terms",
    open_point=True,
)
DEFAULT_USED = Rule(
    "default_used",
    trips="A default or an estimate stands in for the site's own data",
    effect=f"{REPORTS}: no measured value is in doubt, and the default is already in the figures",
    source=POLICY,
    asset="terms",
)
UNCITED = Rule(
    "uncited",
    trips="A declared value has no source, and raises the reduction or is one that the methodology wants cited",
    effect=OPEN_POINT,
    source="Each methodology, and our policy",
    asset="terms",
    open_point=True,
)
BELOW_IPCC_RANGE = Rule(
    "below_ipcc_range",
    trips="A fuel's declared carbon fraction or calorific value is below IPCC's 95% range",
    effect=f"{REPORTS}: the tool lets the value stand once the laboratory justifies it",
    source="CDM TOOL03 v3, tables 2 and 4",
    asset="terms",
)
MIXED_AND_SORTED = Rule(
    "mixed_and_sorted",
    trips="Waste is given both mixed and by type",
    effect=f"{REPORTS}: they are separate loads, and the balances judge their sum against the methane",
    source=POLICY,
    asset="terms",
)
UNUSED_CHANNEL = Rule(
    "unused_channel",
    trips="A declared channel enters no equation",
    effect=f"{REPORTS}: no tonne rests on it",
    source=POLICY,
    asset="terms",
)
ELIGIBILITY = Rule(
    "eligibility",
    trips="A condition is broken (error) or has no evidence (warning)",
    effect="Nothing is creditable while it is broken; either is an open point",
    source="Each methodology",
    asset="reductions",
    open_point=True,
)
