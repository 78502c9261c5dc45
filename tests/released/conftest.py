"""workspace-0.1.0.tar.xz is the (invented) demo as release 0.1.0 wrote, sealed and ran it. It is never made again."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture
def released(tmp_path):
    """A fresh copy of that workspace, with its seven seals and its warehouse."""
    shutil.unpack_archive(Path(__file__).with_name("workspace-0.1.0.tar.xz"), tmp_path / "demo", filter="data")
    return tmp_path / "demo"
