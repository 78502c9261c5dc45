"""The event log, under the name by which each workspace's dagster.yaml knows it."""

from pipelines.dagster_private import BUSY_SECONDS, PooledEventLog

__all__ = ["BUSY_SECONDS", "PooledEventLog"]
