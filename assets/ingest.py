"""From the workspace's files to monthly channels."""

from assets.batched import batched_stage
from assets.stage import Product, stage
from transforms.results.channel_tables import CHANNEL_TABLES, Tables
from transforms.stages import discovery, gathering, reading
from transforms.stages.pruning import prune_cache
from transforms.stages.store import Store
from transforms.tables.doubt import CALIBRATIONS
from transforms.tables.inputs import RAW_FILES, SITES
from transforms.tables.sampling import SAMPLING_STATISTICS


def _channels(store: Store) -> Tables:
    tables = gathering.make_channels(store)
    prune_cache(store)
    return tables


sites = stage(
    "sites",
    discovery.load_sites,
    Product("sites", "Each site.toml, validated, with its quantities in stored units.", (SITES, CALIBRATIONS)),
)
raw_files = batched_stage(
    discovery.list_files,
    Product("raw_files", "The logs and weather files that sites name, hashed.", (RAW_FILES,), ("sites",)),
)
readings = batched_stage(
    gathering.read_files,
    Product(
        "readings",
        "Readings that remember their file and line, and the rows that were set aside.",
        reading.LEDGER_TABLES,
        ("raw_files",),
    ),
)
monthly_channels = stage(
    "monthly_channels",
    _channels,
    Product(
        "monthly_channels",
        "Plans and readings by month, each with a low and a high bound.",
        (*CHANNEL_TABLES, SAMPLING_STATISTICS),
        ("readings",),
    ),
)
