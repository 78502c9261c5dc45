"""Tables of programmes: what they are, what they aim at and what they reduce."""

from transforms.tables.contributions import ANY_BASIS, CREDIT, PROGRAMME_ID, PROVINCE_34, PROVINCE_63, SCENARIO
from transforms.tables.definition import FILE, YEAR, Table, amount, number, text
from transforms.tables.inputs import SHA256, SIZE
from transforms.tables.results import CATEGORY, TCO2E, TERM

PROGRAMMES = Table(
    "programmes",
    "Every programme of the workspace, those left out included.",
    (
        PROGRAMME_ID,
        text("name", "The programme's name").optional,
        text("kind", "Where its units come from", "counts", "scenarios", "register", "sites").optional,
        text("basis", "The basis of its rows in programme_reductions", *ANY_BASIS.choices).optional,
        text("sector", "Its sector; null if none is declared, or its sites are of several").optional,
        text("status", "Whether it has results; findings say why one has none", "computed", "left_out"),
        text("gwp", "The IPCC report whose warming potentials it uses; null if unknown or mixed").optional,
        text("source", "Where its inputs come from").optional,
        text("lead_scenario", "The scenario that programme_reductions holds, as programme_id/name").optional,
        text("rate_source", "Where its cited rate comes from").optional,
    ),
    ("programme_id",),
)
PROGRAMME_FILES = Table(
    "programme_files",
    "The files that each programme was read from.",
    (PROGRAMME_ID, FILE, SHA256, SIZE),
    ("programme_id", "file"),
)
TARGETS = Table(
    "targets",
    "The targets that programmes declare.",
    (
        PROGRAMME_ID,
        YEAR,
        text("kind", "Whether the target is that year's reduction or the sum up to it", "yearly", "cumulative"),
        amount("target_tco2e", "The target, in t CO2e"),
        text("source", "Where it is stated").optional,
    ),
    ("programme_id", "year", "kind"),
)
PROGRAMME_REDUCTIONS = Table(
    "programme_reductions",
    "Each programme's reduction by year and province, on its one basis and lead scenario. Programmes may overlap.",
    (
        PROGRAMME_ID,
        YEAR,
        text("province", "The province as the programme names it, properly spelt; null where it is not split").optional,
        amount("units", "Sites, farms or digesters; a part of a year counts as a part of one"),
        number("reduction_tco2e", "That one year's reduction, in t CO2e"),
        ANY_BASIS,
        PROVINCE_63,
        PROVINCE_34,
        *CREDIT,
    ),
)
PROGRAMME_TERMS = Table(
    "programme_terms",
    "Each programme's terms, where a model site or its own sites give them. Never add two bases or scenarios.",
    (PROGRAMME_ID, ANY_BASIS, SCENARIO, YEAR, CATEGORY, TERM, TCO2E),
    ("programme_id", "basis", "scenario", "year", "category", "term"),
)
TABLES = (PROGRAMMES, PROGRAMME_FILES, TARGETS, PROGRAMME_REDUCTIONS, PROGRAMME_TERMS)
