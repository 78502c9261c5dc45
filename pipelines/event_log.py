"""The event log and the other stores of the history, under the names by which each dagster.yaml knows them."""

from pipelines.dagster_private import BUSY_SECONDS, LocalArtifactStorage, PooledEventLog, RunStorage, ScheduleStorage

__all__ = ["BUSY_SECONDS", "LocalArtifactStorage", "PooledEventLog", "RunStorage", "ScheduleStorage"]
