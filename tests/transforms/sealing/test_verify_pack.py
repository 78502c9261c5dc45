"""`verify` on a seal's folder out of its workspace, and on zips in the layout of a pack."""

import hashlib
import shutil
import stat
import tempfile
import zipfile
from pathlib import Path

import pytest

from tests.workspaces import run_cli
from transforms.sealing import packs
from transforms.sealing.pack_layout import HASHES, hash_list

SEAL = Path(__file__).parent / "format_1/sealed/plant/2023-01-01_2023-01-31"
REPORTS = {"báo cáo.html": b"<p>Invented</p>" * 100}
SEALED = {f"seal/{each.relative_to(SEAL).as_posix()}": each.read_bytes() for each in SEAL.rglob("*") if each.is_file()}


@pytest.fixture(autouse=True)
def nothing_is_left(tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    yield
    assert list(temporary.iterdir()) == []


def listed(files):
    return files | {HASHES: hash_list({name: hashlib.sha256(each).hexdigest() for name, each in files.items()})}


def zipped(folder, members):
    with zipfile.ZipFile(folder / "pack.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return folder / "pack.zip"


def test_a_seal_verifies_under_any_name_in_a_pack_and_unzipped(tmp_path):
    pack = zipped(tmp_path, listed(REPORTS | SEALED).items())
    shutil.unpack_archive(pack, tmp_path / "unzipped")
    for path in (pack, tmp_path / "unzipped", shutil.copytree(SEAL, tmp_path / "from the plant")):
        outcome = run_cli("verify", path)
        assert (outcome.code, hashlib.sha256(SEALED["seal/seal.json"]).hexdigest() in outcome.out) == (0, True)


@pytest.mark.parametrize(
    ("files", "said"),
    [
        (listed(REPORTS), "it is a draft"),
        (listed(REPORTS | SEALED) | {"báo cáo.html": b""}, "báo cáo.html has changed"),
        (listed(SEALED) | REPORTS, "báo cáo.html was added"),
        (SEALED | {HASHES: listed(REPORTS | SEALED)[HASHES]}, "báo cáo.html is missing"),
        (SEALED | {HASHES: b"\xff"}, "Line 1 of SHA256SUMS"),
        (listed(SEALED | {"seal/inputs/sites/plant/site.toml": b""}), "site.toml has changed since it was sealed"),
    ],
)
def test_a_pack_that_differs_fails(tmp_path, files, said):
    outcome = run_cli("verify", zipped(tmp_path, files.items()))
    assert (outcome.code, said in outcome.out) == (1, True), outcome


def link():
    member = zipfile.ZipInfo("link")
    member.external_attr = stat.S_IFLNK << 16
    return member


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("name", "said"),
    [
        *((each, "could lead out") for each in ("../x", "a/../../x", "..\\x", "{folder}/x", "C:x")),
        (link(), "is a link"),
        (HASHES, "twice"),
        (f"{HASHES}/x", "is damaged"),
    ],
)
def test_an_unsafe_member_is_refused(tmp_path, name, said):
    name = name.format(folder=tmp_path) if isinstance(name, str) else name
    outcome = run_cli("verify", zipped(tmp_path, [*listed(REPORTS).items(), (name, b"x")]))
    assert (outcome.code, said in outcome.err, list(tmp_path.rglob("x"))) == (2, True, [])


@pytest.mark.parametrize(
    ("limit", "most", "said"), [("MOST_BYTES", 1000, "unpacks to"), ("MOST_MEMBERS", 1, "members")]
)
def test_a_pack_past_a_limit_is_refused(tmp_path, monkeypatch, limit, most, said):
    monkeypatch.setattr(packs, limit, most)
    outcome = run_cli("verify", zipped(tmp_path, listed(REPORTS).items()))
    assert (outcome.code, said in outcome.err) == (2, True)


def test_damage_anywhere_in_a_zip_gets_a_message(tmp_path):
    pack = zipped(tmp_path, listed(REPORTS).items())
    whole = pack.read_bytes()
    flipped = (whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :] for at in range(0, len(whole), 7))
    for content in (b"", whole[:-30], *flipped):
        pack.write_bytes(content)
        outcome = run_cli("verify", pack)
        assert "it is a draft" in outcome.out or "Ask for the pack again" in outcome.err, outcome
