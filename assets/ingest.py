"""From the workspace's files to monthly channels."""

from collections.abc import Iterator

from assets import lineage
from assets.batched import batched_stage
from assets.stage import stage
from transforms.results.channel_tables import Tables
from transforms.stages import discovery, gathering
from transforms.stages.pruning import prune_cache
from transforms.stages.store import Store


def _channels(store: Store) -> Iterator[Tables]:
    yield from gathering.channel_batches(store)
    prune_cache(store)


sites = stage("sites", discovery.load_sites, lineage.SITE_DEFINITIONS)
raw_files = batched_stage(discovery.list_files, lineage.FILES)
readings = batched_stage(gathering.read_files, lineage.READINGS)
monthly_channels = stage("monthly_channels", _channels, lineage.CHANNELS, lineage.SAMPLING)
