"""The one table that every total is added up from."""

from transforms.tables.definition import SITE_ID, YEAR, Column, Table, amount, count, number, text
from transforms.tables.results import INELIGIBLE, OVER_LIMIT

PROGRAMME_ID = text("programme_id", "The programme: the name of its file under programmes/")
ANY_BASIS = text("basis", "What the figure rests on; never add two of them", "planned", "monitored", "scenario")
SCENARIO = text("scenario", "The scenario, as programme_id/name; '' for the other bases. Never add two of them")
PROVINCE_63 = text("province_63", "Province among the 63 before July 2025; null if it is not known").optional
PROVINCE_34 = text("province_34", "Province among the 34 since July 2025; null if it is not known").optional
# What every total says of its reduction. The rest of it repays debts, or is lost in rounding.
CREDIT = (
    amount("creditable_tco2e", "The part of the reduction that is creditable; for a plan or scenario, if achieved"),
    INELIGIBLE,
    OVER_LIMIT,
    number("unjudged_tco2e", "The part of the reduction that is from cited rates, which no methodology has judged"),
)
CREDIT_NAMES = tuple(each.name for each in CREDIT)

CONTRIBUTIONS = Table(
    "contributions",
    "What each site, and each programme's units in a province, reduce in a year. Totals add the rows that are counted.",
    (
        ANY_BASIS,
        SCENARIO,
        PROGRAMME_ID.optional,
        SITE_ID.optional,
        text("methodology", "The site's or the model site's methodology; null for a cited rate").optional,
        text("sector", "The sector").optional,
        PROVINCE_63,
        PROVINCE_34,
        text("region", "The region of the province").optional,
        YEAR,
        amount("units", "Sites, farms or digesters; a part of a year counts as a part of one"),
        number("reduction_tco2e", "The reduction, on the warming potentials of its own methodology"),
        number("common_gwp_tco2e", "The same on the workspace's common set; null if its gases are not known").optional,
        Column(
            "counted", "BOOLEAN", "False where another row already counts this site, its readings or these digesters"
        ),
        text(
            "model_site_id", "The site whose result this row is a multiple of; null for a cited rate, or if it is none"
        ).optional,
        text("model_basis", "The basis of that result").optional,
        count("model_year", "The year of that result").optional,
        amount("model_weight", "The multiple").optional,
        number("rate_tco2e", "The cited rate, for a unit and a year").optional,
        number("rate_low_tco2e", "Lower end of its 95% range, if one is declared").optional,
        number("rate_high_tco2e", "Upper end of its 95% range, if one is declared").optional,
        amount("survey_low", "Of a register: the 95% lower limit of units by its usage survey, over units").optional,
        amount("survey_high", "The upper limit likewise. Both are 1 where the usage rate is cited").optional,
        *CREDIT,
    ),
)
