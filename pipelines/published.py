"""The published figures beside those that the demo's plans give, and those of data/published_sites."""

import csv
import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from data import FOLDER
from pipelines.running import run_job
from transforms.results.warehouse import opened
from transforms.workspace.demo import write_demo
from transforms.workspace.layout import Workspace

HEADERS = ("Site or programme", "Figure", "Years", "Published", "Computed", "Difference", "Remark")
OF_SITE = "site_id = $site and basis = 'planned' and year between $first and $last"
OF_TERM = f"select sum(tco2e) from yearly_terms where {OF_SITE} and category || '.' || term like $term"
REDUCTION = f"select sum(reduction_tco2e) from yearly_reductions where {OF_SITE}"
OF_PROGRAMME = """select sum(reduction_tco2e) from programme_reductions
    where programme_id = $site and year between $first and $last"""


def comparison() -> Iterator[tuple[str, ...]]:
    with TemporaryDirectory() as folder, (FOLDER / "published_figures.csv").open(encoding="utf-8") as figures:
        write_demo(Path(folder))
        shutil.copytree(FOLDER / "published_sites", Path(folder) / "sites", dirs_exist_ok=True)
        workspace = Workspace.at(folder)
        run_job(workspace, lambda _: None, reports=False, uncertainty=False)
        with opened(workspace) as connection:
            for row in csv.DictReader(figures):
                years = row["years"].split("-")
                values = {"site": row["site"], "first": int(years[0]), "last": int(years[-1])}
                query, values = (OF_TERM, values | {"term": row["terms"]}) if row["terms"] else (REDUCTION, values)
                query = query if row["site"] in workspace.site_ids() else OF_PROGRAMME
                ((computed,),) = connection.execute(query, values).fetchall()
                published = float(row["published"])
                numbers = f"{published:,.10g}", f"{computed:,.1f}", f"{computed / published - 1:+z.2%}"
                yield row["site"], row["figure"], "–".join(years), *numbers, row["remark"]
