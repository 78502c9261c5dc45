"""Running the roll-up on a workspace, with no Dagster or warehouse."""

from pathlib import Path

import polars as pl

from checks.schemas import validate
from tests.workspaces import Computed, Files, write_site
from transforms.stages import computing, discovery, gathering
from transforms.stages.roll_up import roll_up
from transforms.stages.store import Store
from transforms.vocabulary.findings import message_of
from transforms.vocabulary.messages import in_language
from transforms.workspace.layout import Workspace

RATE = '[rate]\nvalue = "2 t/year"\nsource = "Invented"\n'
COUNTS = '[counts]\nare = "running"\nnation = { 2020 = 10 }\n'
BEFORE, AFTER = "provinces_as_of = 2024-12-31\n", "provinces_as_of = 2025-07-01\n"


def farm(*, start="2019-01-01", end="2019-12-31", top="", pigs=1000) -> str:
    """An AMS-III.D site that exports 1 MWh a day at 0.5 t/MWh."""
    return f"""methodology = "AMS-III.D"\nstart = {start}\nend = {end}\n{top}
[parameters]
baseline_system = "uncovered_anaerobic_lagoon"
annual_temperature = "25.5 degC"
grid_factor = {{ value = "0.5 t/MWh", source = "Invented" }}
storage_time = "0 day"
absent = ["electricity_consumed", "fuel"]
[plan]
animals.market_swine = {pigs}
electricity_exported = "1 MWh/day"
"""


class Rolled(Computed):
    def sums(self, *by: str, table="programme_reductions", value="reduction_tco2e", **match) -> dict:
        rows = self.rows(table, **match).group_by(by).agg(pl.sum(value)).rows()
        return {row[0] if len(by) == 1 else row[:-1]: row[-1] for row in rows}

    def national(self, *by: str, value="reduction_tco2e") -> dict:
        return self.sums(*by, table="contributions", value=value, counted=True)

    def units(self, *by: str) -> dict:
        assert self.problem is None, self.problem
        return self.sums(*by, value="units")


def roll_workspace(root: Path) -> Rolled:
    store = Store(Workspace.at(root))
    stages = {
        "sites": discovery.load_sites,
        "raw_files": lambda store: discovery.list_files(store, store.site_ids()),
        "readings": lambda store: gathering.read_files(store, store.site_ids()),
        "monthly_channels": gathering.make_channels,
        "calculation": computing.compute,
    }
    for name, work in stages.items():
        store.begin(name)
        for table, frame in work(store).items():
            store.write(name, table, frame)
        store.finish(name)
    tables = roll_up(store)
    assert not [failure for table, frame in tables.items() for failure in validate(table, frame).failures]
    return Rolled({table.name.replace("noted", "findings"): frame for table, frame in tables.items()})


def roll(root: Path, files: Files | str, sites: dict[str, str] | None = None) -> Rolled:
    """`files` go under programmes/. Text alone is the programme `p`."""
    (root / "programmes").mkdir(exist_ok=True)
    for name, content in ({"p.toml": files} if isinstance(files, str) else files).items():
        (root / "programmes" / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    for site_id, toml in (sites or {}).items():
        write_site(root, site_id, toml)
    rolled = roll_workspace(root)
    for row in rolled.rows("findings").drop_nulls("programme_id").to_dicts():
        assert in_language(message_of(row), "vi") != row["message"], "a finding has no Vietnamese"
    return rolled
