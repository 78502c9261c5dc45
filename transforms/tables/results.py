"""Tables of what came out: the methods' own steps, terms, reductions and findings."""

from transforms.tables.definition import (
    BASIS,
    CHANNEL,
    FILE,
    LABEL,
    LINE,
    MONTH,
    SHEET,
    SITE_ID,
    YEAR,
    Column,
    Table,
    amount,
    count,
    number,
    share,
    text,
)

LAGOON = text("lagoon", "The lagoon without the project, or after the digester", "baseline", "project")
CATEGORY = text("category", "The part of the reduction", "baseline", "project", "leakage", "cap")
TERM = text("term", "The source of emissions")
TCO2E = amount("tco2e", "Emissions in t CO2e; never negative")
REDUCTION = number("reduction_tco2e", "baseline − project − leakage − cap, in t CO2e, unrounded")
INELIGIBLE = amount("ineligible_tco2e", "The part of the reduction that is from time or feed that is not eligible")
OVER_LIMIT = amount("over_limit_tco2e", "The part of the reduction that is over the methodology's yearly limit")

TEMPERATURE_FACTORS = Table(
    "temperature_factors",
    "AM0013 and ACM0022: the factors that make a lagoon's monthly methane conversion factor.",
    (
        SITE_ID,
        BASIS,
        LAGOON,
        MONTH,
        number("air_temperature_c", "Air temperature in °C: low for the baseline, high for the project"),
        share("f_t", "Temperature factor"),
        share("f_d", "Depth factor"),
        share("mcf", "Methane conversion factor: 0.89 × f_d × f_t"),
    ),
    ("site_id", "basis", "lagoon", "month"),
)
COD_STOCK = Table(
    "cod_stock",
    "AM0013 and ACM0022: the COD in each lagoon by month, and the methane that it gives.",
    (
        SITE_ID,
        BASIS,
        LAGOON,
        MONTH,
        amount("inflow_t", "COD that flows in, in t; for the baseline, after the adjustment AD"),
        amount("available_t", "COD present, in t: the inflow and what is carried on"),
        amount("b0", "Most methane from COD, in t/t"),
        amount("methane_t", "Methane from the lagoon, in t"),
    ),
    ("site_id", "basis", "lagoon", "month"),
)
ANNUAL_MCF = Table(
    "annual_mcf",
    "AM0013 and ACM0022: each lagoon's methane conversion factor over a year.",
    (SITE_ID, BASIS, LAGOON, YEAR, amount("mcf", "Σ methane ÷ (B0 × Σ inflow); null with no inflow").optional),
    sql="""select site_id, basis, lagoon, year(month) as year, sum(methane_t) / nullif(sum(b0 * inflow_t), 0) as mcf
        from cod_stock group by all""",
)
STREAMS = ("waste", "residue", "digestate", "compost", "biomass")
DIGESTER_YEARS = Table(
    "digester_years",
    "A site's small digesters and the methane that they burnt. A programme works out one digester's terms from it.",
    (
        SITE_ID,
        BASIS,
        MONTH,
        amount("commissioned", "Digester-years commissioned, on the low bound"),
        amount("in_use", "Digester-years in use, on the low bound"),
        amount("burnt_tco2e", "Methane that meters show to be burnt; 0 with no metering"),
        amount("burnt_if_asked_tco2e", "The same, if a questionnaire gives the share in use"),
        amount("gwp_ch4", "The warming potential of methane"),
    ),
    ("site_id", "basis", "month"),
)
DECAY_SUMS = Table(
    "decay_sums",
    "First-order decay by waste type. Baseline waste takes its low bound, and residue its high one.",
    (
        SITE_ID,
        BASIS,
        text("stream", "What decays: the waste kept out of a landfill, or what the project dumps or stores", *STREAMS),
        text("waste_type", "The type of waste"),
        MONTH,
        amount("deposited_t", "Waste of this type in the month, in t"),
        amount("decayed_doc_t", "The month's part of Σ W × DOC × e^(−k × age) × (1 − e^(−k)), in t of carbon"),
        amount("methane_t", "That sum × the landfill's factor K, in t of methane"),
    ),
    ("site_id", "basis", "stream", "waste_type", "month"),
)
MONTHLY_TERMS = Table(
    "monthly_terms",
    "Each term by month. A term that is settled by the year, such as a cap, is spread over its months by days.",
    (SITE_ID, BASIS, MONTH, CATEGORY, TERM, TCO2E),
    ("site_id", "basis", "category", "term", "month"),
)
YEARLY_TERMS = Table(
    "yearly_terms",
    "Each term by calendar year.",
    (SITE_ID, BASIS, YEAR, CATEGORY, TERM, TCO2E),
    ("site_id", "basis", "year", "category", "term"),
)
YEARLY_REDUCTIONS = Table(
    "yearly_reductions",
    "Each site's emission reduction by calendar year. Never add the two bases together.",
    (
        SITE_ID,
        BASIS,
        YEAR,
        amount("baseline_tco2e", "Emissions without the project"),
        amount("project_tco2e", "Emissions of the project"),
        amount("leakage_tco2e", "Emissions that the project causes elsewhere"),
        amount("cap_tco2e", "Baseline methane that the measured methane does not bear out"),
        REDUCTION,
        amount(
            "creditable_tco2e",
            "The reduction while the site was eligible, after earlier negative years are repaid, within the "
            "methodology's limit, rounded down",
        ),
        number("decisions_tco2e", "creditable_tco2e less what it would be without the site's decisions").optional,
        INELIGIBLE,
        OVER_LIMIT,
        number(
            "debt_tco2e",
            "The part of the reduction that repays earlier years, or that only doubt would earn; negative in a year "
            "that leaves a debt",
        ),
        amount(
            "rounding_tco2e",
            "What rounding takes: reduction − creditable − ineligible − over limit − debt",
        ),
    ),
    ("site_id", "basis", "year"),
)
PERIOD = text("period", "The name of the monitoring period")
PERIOD_REDUCTIONS = Table(
    "period_reductions",
    "The reduction of each monitoring period, with a row for each calendar year (vintage) that it touches. A period "
    "that was verified elsewhere has none.",
    (
        SITE_ID,
        PERIOD,
        YEAR,
        Column("first_day", "DATE", "The period's first day in that year"),
        Column("last_day", "DATE", "Its last day in that year, or the last that the logs reach"),
        *(each for each in YEARLY_REDUCTIONS.columns if each not in (SITE_ID, YEAR)),
    ),
    ("site_id", "period", "year"),
)
ELIGIBILITY = Table(
    "eligibility",
    "Each eligibility condition of a site's methodology, and what shows it to hold.",
    (
        SITE_ID,
        BASIS,
        text("condition", "Its key under [eligibility]"),
        text("description", "What must hold"),
        text("status", "Whether it holds", "met", "broken", "undeclared"),
        text("evidence", "The declared evidence, or the data that settle it"),
        amount("days_broken", "Days of the period that earn nothing because of it"),
        text("evidence_id", "The evidence's entry in the catalogue of each language"),
        text("evidence_values", "The values that fill it in, as JSON"),
    ),
    ("site_id", "basis", "condition"),
)
FINDINGS = Table(
    "findings",
    "What a person should know about the data, and what to do. A finding covers a stretch of time, not a row.",
    (
        SITE_ID.optional,
        text("programme_id", "The programme, where the finding is about one").optional,
        text("rule", "The rule that found it"),
        text("severity", "How much it matters", "info", "warning", "error"),
        CHANNEL.optional,
        LABEL.optional,
        Column("period_start", "TIMESTAMP", "Start of the stretch, in the site's time zone").optional,
        Column("period_end", "TIMESTAMP", "The first moment after the stretch").optional,
        FILE.optional,
        LINE.optional,
        text("message", "What is wrong, and what to do, in English"),
        text("cause", "The kind of doubt, if the finding widens a bound").optional,
        number("cost_tco2e", "Its share of what that doubt costs; null if it widens no bound").optional,
        Column("open_point", "BOOLEAN", "Whether a verifier would send the report back for it"),
        text("decision", "The block for site.toml that would answer it, once its reason is filled in").optional,
        amount("at_stake_tco2e", "Of an open point: the tonnes in the result that rest on it, if known").optional,
        text("message_id", "The message's entry in the catalogue of each language"),
        text("message_values", "The values that fill it in, as JSON"),
        SHEET,
    ),
)
SITE_DRAFTS = Table(
    "site_drafts",
    "Whether each site's result is a draft, which it is while it has an open point.",
    (
        SITE_ID,
        count("open_points", "Its findings that are open points"),
        Column("draft", "BOOLEAN", "Whether it has any"),
    ),
    sql="""select s.site_id, count(f.rule) as open_points, count(f.rule) > 0 as draft
        from sites s left join findings f on f.site_id = s.site_id and f.open_point group by all""",
)
RUNS = Table(
    "runs",
    "The run that built this warehouse. Dagster keeps the history of earlier ones.",
    (
        text("run_id", "Dagster's name for the run"),
        Column("published_at", "TIMESTAMP", "When the warehouse was built, in UTC"),
        text("product_version", "The version of biogas-mrv"),
        text("common_gwp", "The set of warming potentials behind every common_gwp_tco2e"),
        count("format_version", "The version of the warehouse's format"),
    ),
)
