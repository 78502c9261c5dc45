"""Rules about what no arithmetic can bound. They change no figure, but a verifier would send the report back."""

from typing import Literal

from checks.rule import OPEN_POINT, POLICY, Rule

# Which way each threshold of quality.csv lets more through. `neither` is for one that only times a reminder.
LOOSENS: dict[str, Literal["higher", "lower", "either", "neither"]] = {
    "longest_gap": "higher",
    "weather_missing_days": "higher",
    "weather_missing_run": "higher",
    "herd_gap_months": "higher",
    "stuck_time": "higher",
    "spike_ratio": "higher",
    "longest_substitution": "higher",
    "substitution_window": "either",
    "longest_rate_interval": "higher",
    "calibration_notice": "neither",
    "balance_tolerance": "higher",
    "share_tolerance": "higher",
    "energy_ratio": "higher",
    "slip_ratio": "higher",
    "plan_tolerance": "higher",
    "invoice_tolerance": "higher",
    "effluent_tolerance": "higher",
    "feed_ratio": "higher",
    "gas_storage": "higher",
    "highest_removal": "higher",
    "lone_stamp_time": "higher",
    "outlier_ratio": "higher",
    "potential_ratio": "higher",
    "power_efficiency": "higher",
}
OF_THE_PLANT = ("gas_storage",)  # these state a fact, so a source is all that they need

NO_METER = Rule(
    "no_meter",
    trips="A logged channel or a sampled gas level that a term rests on has no declared meter",
    effect=OPEN_POINT,
    source=POLICY,
    asset="terms",
    open_point=True,
)
METER_ACCURACY = Rule(
    "meter_accuracy",
    trips="A meter's `error` is above its `required_accuracy`",
    effect=OPEN_POINT,
    source="The site's monitoring plan",
    asset="terms",
    open_point=True,
)
READING_FREQUENCY = Rule(
    "reading_frequency",
    trips="A rate is read less often than the threshold, or a flare's gas or temperature less often than its tool asks",
    effect=OPEN_POINT,
    source="CDM flaring tool (EB28 annex 13) and TOOL06; for other rates, our policy",
    thresholds=("longest_rate_interval",),
    asset="monthly_channels",
    open_point=True,
)
FIXED_VALUE = Rule(
    "fixed_value",
    trips="A site overrides a value that its methodology fixes",
    effect=OPEN_POINT,
    source="Each methodology",
    asset="terms",
    open_point=True,
)
LOOSENED_THRESHOLD = Rule(
    "loosened_threshold",
    trips="A site sets a threshold of these rules so that it lets more through",
    effect=OPEN_POINT,
    source=POLICY,
    asset="terms",
    open_point=True,
)
UNDECLARED_HISTORY = Rule(
    "undeclared_history",
    trips="The baseline should be held to the site's history, which is not declared",
    effect=OPEN_POINT,
    source="AM0013 v4, JICA Climate-FIT 18",
    asset="terms",
    open_point=True,
)
CARRY_ON = Rule(
    "carry_on",
    trips="COD is carried on for more months than `retention_time` reaches into",
    effect=OPEN_POINT,
    source=POLICY,
    asset="terms",
    open_point=True,
)
UNCHARGED_STAGE = Rule(
    "uncharged_stage",
    trips="The project has an open anaerobic stage whose methane no term charges",
    effect=OPEN_POINT,
    source=POLICY,
    asset="terms",
    open_point=True,
)
CREDITING_PERIOD = Rule(
    "crediting_period",
    trips="The crediting period is longer than 10 years, or 21 if it is renewable",
    effect=OPEN_POINT,
    source="VCS Standard v4.7, section 3.9.1; for other standards, our policy",
    asset="reductions",
    open_point=True,
)
ABOVE_PLAN = Rule(
    "above_plan",
    trips="A year's monitored reduction is above the plan for the same days",
    effect=f"{OPEN_POINT}, until `above_plan` explains it",
    source=POLICY,
    asset="reductions",
    open_point=True,
)
NARRATIVE = Rule(
    "narrative",
    trips="A site has monitoring periods, and `[report]` lacks a part that its standard's outline needs",
    effect=OPEN_POINT,
    source="The outlines of the CDM, VCS and JCM monitoring reports",
    asset="reductions",
    open_point=True,
)
PROJECT_DATES = Rule(
    "project_dates",
    trips="Construction began after start-up, or start-up came after the crediting period began or gas was metered",
    effect=OPEN_POINT,
    source=POLICY,
    asset="reductions",
    open_point=True,
)
WARMING_POTENTIALS = Rule(
    "warming_potentials",
    trips="A VCS site's `gwp` is not AR5 from 2021, or not AR4 or AR5 before; or any site values methane above 28",
    effect=OPEN_POINT,
    source="VCS Standard v4.7, section 3.15.4; for cited numbers, our policy",
    asset="terms",
    open_point=True,
)
SECOND_HAND = Rule(
    "second_hand",
    trips="The product knows the methodology, or a tool that the site's equations use, only second-hand",
    effect=f"{OPEN_POINT}, until `[checked]` says who checked it against the publication",
    source=POLICY,
    asset="terms",
    open_point=True,
)
