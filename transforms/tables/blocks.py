"""Building one table from many short blocks of rows."""

from typing import Any

import numpy as np
import polars as pl

from transforms.tables.definition import Table


class Blocks:
    """Each block gives an array for some columns and one value for the others. A column keeps one of those roles."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.lengths: list[int] = []
        self.columns: dict[str, list[Any]] = {name: [] for name in table.schema}

    def add(self, **values: Any) -> None:
        self.lengths.append(next((len(each) for each in values.values() if isinstance(each, np.ndarray)), 1))
        for name, column in self.columns.items():
            column.append(values[name])

    def frame(self) -> pl.DataFrame:
        if not self.lengths:
            return self.table.of_frames([])
        block = pl.Series(np.repeat(np.arange(len(self.lengths)), self.lengths), dtype=pl.UInt32)
        return pl.DataFrame(
            pl.Series(name, _joined(column), nan_to_null=True).cast(dtype)
            if isinstance(column[0], np.ndarray)
            else pl.Series(name, column, dtype=dtype).gather(block)
            for (name, dtype), column in zip(self.table.schema.items(), self.columns.values(), strict=True)
        )


def _joined(arrays: list[Any]) -> Any:
    joined = np.concatenate(arrays)
    return joined.astype("datetime64[D]") if joined.dtype.kind == "M" else joined
