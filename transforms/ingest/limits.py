"""How large a file may be. Each limit is well above real use."""

from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal

LARGEST_FILE_BYTES = 1 << 30  # about forty years of one-minute readings; also of a gzip file once unpacked
LARGEST_WORKBOOK_BYTES = 1 << 29  # unpacked
MOST_COLUMNS = 2000
MOST_CELLS = 50_000_000  # of a sheet or a Parquet file
LONGEST_LINE_BYTES = 1 << 18
IN_PARTS = Message("ingest.in_parts")


def check_extent(rows: int, columns: int) -> None:
    """A sheet is held as a full rectangle, so one far cell can ask for all the memory there is."""
    if columns > MOST_COLUMNS:
        raise refusal("ingest.many_columns", most=MOST_COLUMNS)
    if rows * columns > MOST_CELLS:
        raise BadInput(Message("ingest.many_cells", rows=rows, columns=columns, most=MOST_CELLS), IN_PARTS)


def check_lines(text: bytes) -> None:
    """Strides from line end to line end, a limit's length at a time."""
    start = 0
    while len(text) - start > LONGEST_LINE_BYTES:
        end = text.rfind(b"\n", start, start + LONGEST_LINE_BYTES + 1)
        if end < 0:
            raise refusal("ingest.long_line", most=LONGEST_LINE_BYTES).at(line=text.count(b"\n", 0, start) + 1)
        start = end + 1
