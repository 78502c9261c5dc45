"""Each reason for which the UNFCCC sent a request back has a test in this folder, named after its number."""

import re
from pathlib import Path

REASONS = set(range(1, 25)) - {15}  # 15 is about stratified surveys, which the product does not take


def test_no_reason_lacks_a_test():
    sources = (path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("test_*.py"))
    tested = {int(number) for each in sources for number in re.findall(r"^def test_(\d\d)_", each, re.M)}
    assert REASONS - tested == set()
