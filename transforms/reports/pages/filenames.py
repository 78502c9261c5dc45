"""What the files in output/reports are called."""

import hashlib
import re

from transforms.workspace.patterns import is_device_name

NATIONAL, PLOTLY = "index.html", "plotly.min.js"
MOST_BYTES = 240  # file systems allow 255, and an ending must fit


def stem_of(site_id: str) -> str:
    """A site's id, unless that cannot be a report's name. No two ids give the same."""
    if re.fullmatch("index_*", site_id, re.IGNORECASE):
        return f"{site_id}_"
    if is_device_name(site_id.lstrip("_")):
        return f"_{site_id}"
    if len(site_id.encode()) > MOST_BYTES:
        return f"{site_id[:40]}-{hashlib.sha256(site_id.encode()).hexdigest()}"
    return site_id


def page_of(site_id: str) -> str:
    return f"{stem_of(site_id)}.html"


def workbook_of(site_id: str) -> str:
    return f"{stem_of(site_id)}.xlsx"
