"""Every asset: the tables that it stores, and what it reads. Its dependencies follow from that alone."""

from collections.abc import Iterable
from dataclasses import dataclass

import dagster as dg

from transforms.results import calculation
from transforms.results.channel_tables import CHANNEL_TABLES
from transforms.stages.reading import LEDGER_TABLES, SERIES_TABLES
from transforms.stages.reporting import REPORT_FILES
from transforms.stages.store import NOTED, Inputs
from transforms.tables import appraisal, doubt, programmes, results
from transforms.tables.catalogue import WAREHOUSE as PUBLISHED
from transforms.tables.contributions import CONTRIBUTIONS
from transforms.tables.decisions import DECISIONS, UNDECIDED
from transforms.tables.definition import Table
from transforms.tables.inputs import INPUT_FILES, PERIODS, RAW_FILES, SITES
from transforms.tables.sampling import SAMPLING_STATISTICS
from transforms.tables.seals import SEALED_PERIODS
from transforms.tables.sharing import READING_FINGERPRINTS, SHARED_READINGS

SCHEMA_CHECK = "schema"
# The UI draws each group as one box that opens on a click. Four fit a laptop's window; all the assets at once do not.
GROUP = "results"  # of the stages that GROUPS does not name
GROUPS = dict.fromkeys(("sites", "raw_files", "readings", "monthly_channels"), "records") | {
    "calculation": "calculation"
}
SOURCES = {
    "site_files": "Each sites/<id>/site.toml, and the tables that it names.",
    "logs": "Meter exports, lab sheets and weighbridge tickets, as saved.",
    "weather": "The weather files that sites name.",
    "factors": "The product's tables of emission factors, defaults and provinces, with a source on each row.",
    "programmes": "The files under programmes/, with their registers of digesters.",
    "sealed_periods": "The seals under sealed/.",
    "settings": "workspace.toml: the common GWP, and the draws and seed of the Monte Carlo.",
}
SOURCE_SPECS = [dg.AssetSpec(key, description=text, group_name="sources") for key, text in SOURCES.items()]


@dataclass(frozen=True)
class Product:
    """One asset. The first of its `tables` gives its row count and columns.

    `reads` holds stored tables, and keys for what is no table: a source, an asset's findings, or the warehouse's file.
    Assets that one pass computes share a `stage`, and so a step and a folder. `after` names assets that it reads whole.
    """

    key: str
    description: str
    tables: tuple[Table, ...]
    after: tuple[str, ...] = ()
    reads: tuple[Table | str, ...] = ()
    stage: str = ""

    @property
    def stage_name(self) -> str:
        return self.stage or self.key

    @property
    def deps(self) -> list[str]:
        """The keys of the assets and sources that it reads."""
        keys = (each if isinstance(each, str) else producer(each).key for each in (*self.reads, *self.after))
        return list(dict.fromkeys(keys))

    @property
    def spec(self) -> dg.AssetSpec:
        metadata = {
            "dagster/column_schema": column_schema(self.tables[0]),
            "reads": ", ".join(each if isinstance(each, str) else each.name for each in self.reads),
        }
        group = GROUPS.get(self.stage_name, GROUP)
        return dg.AssetSpec(self.key, deps=self.deps, description=self.description, group_name=group, metadata=metadata)

    @property
    def check(self) -> dg.AssetCheckSpec:
        names = ", ".join(table.name for table in self.tables)
        description = f"pandera validates the types, keys and values of {names} before they are stored."
        return dg.AssetCheckSpec(SCHEMA_CHECK, asset=self.key, description=description, blocking=True)


def column_schema(table: Table) -> dg.TableSchema:
    """A table's columns, as the UI shows them."""
    return dg.TableSchema(
        [
            dg.TableColumn(each.name, each.type, each.description, dg.TableColumnConstraints(nullable=each.nullable))
            for each in table.columns
        ]
    )


def producer(table: Table) -> Product:
    """The asset that stores a table."""
    for product in PRODUCTS:
        if table in product.tables:
            return product
    raise LookupError(f"no asset in assets/lineage.py stores {table.name}")


def inputs_of(products: Iterable[Product]) -> Inputs:
    """What the store lets the stage of these assets read."""
    stage_of, own = {each.key: each.stage_name for each in PRODUCTS}, list(products)
    keys = [key for product in own for key in product.deps]
    tables = [each for product in own for each in product.reads if isinstance(each, Table)]
    tables += [table for each in PRODUCTS if any(each.key in product.after for product in own) for table in each.tables]
    return Inputs(
        {table: producer(table).stage_name for table in tables},
        {key: stage_of.get(key, key) for key in keys if key not in SOURCES},
        settings="settings" in keys,
    )


def _rest(tables: Iterable[Table], first: Table, *others: Product) -> tuple[Table, ...]:
    """`first`, then those of a stage's tables that none of its other assets stores. A new table lands here."""
    taken = {first, NOTED, *(table for product in others for table in product.tables)}
    return (first, *(table for table in tables if table not in taken))


def _calculated(key: str, description: str, tables: tuple[Table, ...]) -> Product:
    """One frame computes all of these from the channels, so none of them reads another."""
    reads = (SITES, *CHANNEL_TABLES, UNDECIDED, READING_FINGERPRINTS, "factors")
    return Product(key, description, tables, reads=reads, stage="calculation")


SITE_DEFINITIONS = Product(
    "sites",
    "Each site.toml, validated, with its quantities in stored units.",
    (SITES, doubt.CALIBRATIONS),
    reads=("site_files", "factors"),
)
FILES = Product(
    "raw_files",
    "The logs and weather files that sites name, hashed.",
    (RAW_FILES,),
    reads=(SITES, "site_files", "logs", "weather"),
)
READINGS = Product(
    "readings",
    "Readings that remember their file and line, and the rows that were set aside.",
    LEDGER_TABLES,
    reads=(SITES, RAW_FILES, "logs", "weather", "factors"),
)
SAMPLING = Product(
    "sampling_statistics",
    "How often each channel was sampled in each year, and how closely the samples fix their mean.",
    (SAMPLING_STATISTICS,),
    reads=(SITES, RAW_FILES, INPUT_FILES, "factors"),
    stage="monthly_channels",
)
CHANNELS = Product(
    "monthly_channels",
    "Plans and readings by month and by day, each with a low and a high bound.",
    _rest(SERIES_TABLES, CHANNEL_TABLES[0], SAMPLING),
    reads=SAMPLING.reads,
)
WORKINGS = (
    _calculated(
        "temperature_factors",
        "AM0013: f_t, the depth factor and the MCF of each month.",
        (results.TEMPERATURE_FACTORS,),
    ),
    _calculated("cod_stock", "AM0013: the COD in each lagoon, with what is carried on.", (results.COD_STOCK,)),
    _calculated("decay_sums", "First-order decay of solid waste, by type.", (results.DECAY_SUMS,)),
)
REDUCTIONS = _calculated(
    "reductions",
    "The reduction of each year and monitoring period, its creditable tonnes and what doubt costs.",
    (
        results.YEARLY_REDUCTIONS,
        results.PERIOD_REDUCTIONS,
        results.ELIGIBILITY,
        SHARED_READINGS,
        doubt.YEARLY_DOUBT,
        doubt.DOUBT_COSTS,
        appraisal.YEARLY_GASES,
        appraisal.FINANCE,
    ),
)
TERMS = _calculated(
    "terms",
    "Baseline, project, leakage and cap terms, and the parameters behind them.",
    _rest(calculation.TABLES, results.YEARLY_TERMS, *WORKINGS, REDUCTIONS),
)
ROLL_UPS = Product(
    "roll_ups",
    "What each site and programme adds to its province and the nation, with nothing counted twice.",
    (CONTRIBUTIONS, *programmes.TABLES),
    reads=(
        *(SITES, PERIODS, results.YEARLY_TERMS, results.YEARLY_REDUCTIONS, appraisal.YEARLY_GASES),
        *(results.DIGESTER_YEARS, SHARED_READINGS, "programmes", "settings", "factors"),
    ),
)
UNCERTAINTY = Product(
    "uncertainty",
    "95% intervals by Monte Carlo, and the parameters that matter most.",
    (appraisal.UNCERTAINTY, appraisal.SENSITIVITY),
    reads=(
        SITES,
        *CHANNEL_TABLES,
        SAMPLING_STATISTICS,
        results.YEARLY_REDUCTIONS,
        CONTRIBUTIONS,
        "settings",
        "factors",
    ),
)
SEALS = Product(
    "seals",
    "Each sealed period, against what it would be today.",
    (SEALED_PERIODS,),
    reads=(SITES, INPUT_FILES, *CHANNEL_TABLES, SHARED_READINGS, "sealed_periods", "factors"),
)
FINDINGS = Product(
    "findings",
    "What the QA/QC rules found, what it costs and what to do.",
    (results.FINDINGS,),
    reads=(doubt.DOUBT_COSTS, DECISIONS, ROLL_UPS.key, UNCERTAINTY.key, SEALS.key),
)
WAREHOUSE = Product(
    "warehouse",
    "The DuckDB file, built beside the last one and renamed into place.",
    (results.RUNS,),
    # It reads programmes and factors only to add up again, when a site is left out after roll_ups.
    reads=(
        *(table for table in PUBLISHED if table.sql is None and table is not results.RUNS),
        "settings",
        "programmes",
        "factors",
    ),
)
REPORTS = Product(
    "reports",
    "A report and a live workbook for each site that changed, and the national report.",
    (REPORT_FILES,),
    reads=(SITES, WAREHOUSE.key, "factors"),
)
CALCULATED = (*WORKINGS, TERMS, REDUCTIONS)
PRODUCTS = (
    *(SITE_DEFINITIONS, FILES, READINGS, CHANNELS, SAMPLING, *CALCULATED),
    *(ROLL_UPS, UNCERTAINTY, SEALS, FINDINGS, WAREHOUSE, REPORTS),
)
