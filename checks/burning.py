"""Rules about the state of the gas, and whether it is shown to burn."""

from checks.rule import FLARING_TOOL, POLICY, REPORTS, Rule

GAS_MOISTURE = Rule(
    "gas_moisture",
    trips="Gas in actual m3 is not declared dry; under TOOL08, also wet Nm3, and dry gas at 60 °C or more",
    effect="low takes it as saturated, or under TOOL08 at its measured moisture",
    source="CDM TOOL08; elsewhere, our policy",
    asset="monthly_channels",
)
GAS_BASIS = Rule(
    "gas_basis",
    trips="Flow and fraction are on different wet or dry bases while the gas is above 60 °C",
    effect=f"{REPORTS}: the tool gives no correction, and low takes actual m3 as saturated unless declared dry",
    source=FLARING_TOOL,
    asset="monthly_channels",
)
NO_METHANE_FRACTION = Rule(
    "no_methane_fraction",
    trips="Biogas has no methane fraction",
    effect="low takes none, high pure methane",
    source=POLICY,
    asset="monthly_channels",
)
FLARE_HOT = Rule(
    "flare_hot",
    trips="The flare's exhaust is above 700 °C; once a month",
    effect=f"{REPORTS}: the tool takes it as a sign to check the flare, and does not lower the efficiency for it",
    source=FLARING_TOOL,
    asset="monthly_channels",
)
BURNER_OFF = Rule(
    "burner_off",
    trips="Gas goes to an engine or boiler that is not shown to run",
    effect="It counts as unburnt",
    source="AM0013 v4, as the Viet Ma PDD monitors it",
    asset="monthly_channels",
)
SHARED_SIGNAL = Rule(
    "shared_signal",
    trips="A signal with no label would speak for several flares or burners, and is not in `shared_signals`",
    effect="It shows none of them to burn",
    source=POLICY,
    asset="monthly_channels",
)
FLARE_TESTS = Rule(
    "flare_tests",
    trips="Under TOOL06 option B, a flare's tests or its maintenance do not meet the tool's conditions, "
    "or its exhaust's methane reads exactly 0 for 24 hours of flaring",
    effect="An open point. Under B.1 that time has no efficiency, unless option A is the declared backup",
    source="CDM TOOL06 v4, equation 1 and data tables 2, 3 and 11",
    asset="monthly_channels",
    open_point=True,
)
FLARE_EFFICIENCY = Rule(
    "flare_efficiency",
    trips="A flare is judged by the minute; once a year, and for each test that counts",
    effect=f"{REPORTS}: it gives the good minutes, the rule applied and the mean efficiency",
    source="CDM TOOL06 v4",
    asset="monthly_channels",
)
FLARE = Rule(
    "flare",
    trips="Gas goes to a flare that is cold, unlit, outside its ranges or not monitored",
    effect="The efficiency of that hour falls, or under TOOL06 of that minute",
    source=FLARING_TOOL,
    asset="terms",
)
