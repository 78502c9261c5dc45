"""Tables of gases, ranges and money."""

from transforms.tables.contributions import ANY_BASIS, SCENARIO
from transforms.tables.definition import BASIS, SITE_ID, YEAR, Column, Table, amount, count, number, share, text

LEVEL = text("level", "What is added up", "site", "programme", "province_63", "province_34", "nation")
NAME = text("name", "The site, programme or province; '' for the nation")

YEARLY_GASES = Table(
    "yearly_gases",
    "Each yearly reduction in tonnes of each gas. Times the site's warming potentials, they add up to it.",
    (
        SITE_ID,
        BASIS,
        YEAR,
        number("co2_t", "CO2 reduced, in t"),
        number("ch4_t", "Methane reduced, in t"),
        number("n2o_t", "N2O reduced, in t"),
    ),
    ("site_id", "basis", "year"),
)
UNCERTAINTY = Table(
    "uncertainty",
    "95% intervals by Monte Carlo, from factors' ranges and the errors of meters and samples. Empty if switched off.",
    (
        LEVEL,
        NAME,
        ANY_BASIS,
        SCENARIO,
        YEAR,
        number("reduction_tco2e", "The reduction as computed"),
        number("low_tco2e", "The 2.5th percentile of the draws; null where no range is known").optional,
        number("median_tco2e", "The median of the draws; null likewise").optional,
        number("high_tco2e", "The 97.5th percentile of the draws; null likewise").optional,
        count("draws", "The number of draws"),
    ),
    ("level", "name", "basis", "scenario", "year"),
)
SENSITIVITY = Table(
    "sensitivity",
    "The parameters and meters that matter most to a reduction over all its years.",
    (
        LEVEL,
        NAME,
        ANY_BASIS,
        SCENARIO,
        count("rank", "1 for the one that matters most"),
        text("parameter", "The parameter, meter, samples or survey"),
        share("variance_fraction", "The share of the variance that it explains alone"),
    ),
    ("level", "name", "basis", "scenario", "rank"),
)
FINANCE = Table(
    "finance",
    "Each site's return without credits (a price of 0) and at each declared price.",
    (
        SITE_ID,
        amount("credit_price", "The price of a tonne"),
        text("price_currency", "The currency of credit_price and cost_per_tonne"),
        text("currency", "The currency of npv"),
        number("npv", "Net present value at the benchmark"),
        number("irr", "Internal rate of return, as a fraction; null where there is no single one").optional,
        share("benchmark", "The rate to beat, which is also the discount rate"),
        Column("meets_benchmark", "BOOLEAN", "Whether npv is 0 or more"),
        number("cost_per_tonne", "Present net cost without credits, over the discounted reduction").optional,
        text("assumptions", "What the figures assume"),
        text("assumptions_id", "Their entry in the catalogue of each language"),
        text("assumptions_values", "The values that fill it in, as JSON"),
    ),
    ("site_id", "credit_price"),
)
