"""Run signals that are written as words, or as a logger's own code for true."""

import polars as pl

from transforms.ingest.table import fold, unguarded
from transforms.vocabulary.text import folded, unaccented

# Left out, because they can mean either: 'open', 'closed', 'đóng' (a valve is shut, a breaker is on), 'auto' and 'x'.
ON = (
    "true", "on", "yes", "y", "run", "running", "start", "started", "active", "operating", "lit", "burning", "detected",
    "flame", "flame on",
    "bật", "mở", "chạy", "đang chạy", "chạy máy", "có", "có lửa", "cháy", "đang cháy", "đốt", "đang đốt",
    "hoạt động", "đang hoạt động", "vận hành", "đang vận hành",
    "เปิด", "ทำงาน", "เดินเครื่อง",
)  # fmt: skip
OFF = (
    "false", "off", "no", "n", "stop", "stopped", "inactive", "idle", "standby", "shutdown", "not running",
    "not detected", "no flame", "flame off",
    "tắt", "dừng", "ngừng", "ngưng", "nghỉ", "dừng máy", "ngừng máy", "tắt máy", "không", "không chạy", "không cháy",
    "không đốt", "không có lửa", "không hoạt động", "ngừng hoạt động", "ngưng hoạt động", "không vận hành", "sai",
    "ปิด", "หยุด", "ไม่ทำงาน", "หยุดเครื่อง",
)  # fmt: skip
# 'Đúng' (true) and 'dừng' (stopped) are both 'dung' without their accents. That is read as off, which earns less.
SWITCH_WORDS = {
    folded(spelling): state
    for words, state in ((ON, 1.0), (OFF, 0.0))
    for word in words
    for spelling in (word, unaccented(word))
    if spelling == word or spelling.isascii()
} | {"đúng": 1.0}


def states(cells: pl.Series) -> pl.Series:
    """1 where a cell says on, 0 where it says off, and null for any other cell."""
    word = fold(unguarded(pl.first()))
    return cells.to_frame().select(word.replace_strict(SWITCH_WORDS, default=None, return_dtype=pl.Float64)).to_series()


def made_positive(signal: pl.Expr) -> pl.Expr:
    """A Boolean stored as -1 for true, or the mean of one, as a share of time from 0 to 1.

    In a column that also has positive values -1 is some other code, and stays out of range.
    """
    boolean = (signal == -1).any() & ~(signal > 0).any()
    return pl.when(boolean & (signal >= -1)).then(signal.abs()).otherwise(signal)
