"""The environment variables that tell Dagster's own processes which workspace and servers to use."""

import os
from importlib.util import find_spec

from pipelines.cluster.addresses import POSTGRES_VARIABLE as POSTGRES_VARIABLE
from pipelines.cluster.addresses import REDIS_VARIABLE as REDIS_VARIABLE
from pipelines.cluster.addresses import SCHEMES as SCHEMES
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace

WORKSPACE_VARIABLE = "BIOGAS_MRV_WORKSPACE"
CLUSTER_VARIABLE = "BIOGAS_MRV_CLUSTER"
STORAGE_VARIABLE = "BIOGAS_MRV_STORAGE"  # the same address, as SQLAlchemy needs it


def naming(workspace: Workspace, *, cluster: bool) -> dict[str, str]:
    return {WORKSPACE_VARIABLE: str(workspace.root), CLUSTER_VARIABLE: "1" if cluster else ""}


def require_cluster() -> None:
    """Refuse unless the packages are installed and both servers answer. Then tell Dagster where its storage is."""
    if not all(map(find_spec, ("dagster_celery", "dagster_postgres", "redis"))):
        raise refusal("run.no_cluster_packages")
    for variable, schemes in SCHEMES.items():
        if not os.environ.get(variable, "").startswith(schemes):
            raise refusal("run.no_address", variable=variable, scheme=schemes[0])
    from pipelines.cluster.broker import check_servers

    check_servers()
    # dagster-postgres brings psycopg2, which SQLAlchemy 2.1 no longer takes by default.
    os.environ[STORAGE_VARIABLE] = os.environ[POSTGRES_VARIABLE].replace("://", "+psycopg2://", 1)
