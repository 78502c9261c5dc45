"""Edits of site.toml that would forget what a seal rests on. All readings are invented."""

import shutil
from datetime import date

import pytest

from tests.transforms.sealing.test_reissue import Q3, Q4, sealed
from tests.transforms.sealing.test_seals import DAY, write
from tests.workspaces import run_cli
from transforms.sealing.covering import for_period
from transforms.sealing.pack_writing import write_pack
from transforms.sealing.readiness import Checker
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

TODAY, SEAL = date(2024, 3, 1), "sealed/plant/2023-07-01_2023-09-30"
EARLY = date(2023, 2, 1), date(2023, 6, 30)
ELSEWHERE = 'verified_elsewhere = { credited = "9 t", debt = "300 t", source = "Invented" }\n'
MP1 = f'[[monitoring_periods]]\nname = "MP1"\nfrom = 2023-02-01\nto = 2023-06-30\n{ELSEWHERE}'
MP2 = '[[monitoring_periods]]\nname = "MP2"\nfrom = 2023-07-01\nto = 2023-09-30\n'
MP3 = '[[monitoring_periods]]\nname = "MP3"\nfrom = 2023-10-01\nto = 2023-12-31\n'
DECLARED = MP2 + 'verified_elsewhere = { credited = "0 t", source = "Invented" }\n'


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root = write(tmp_path_factory.mktemp("continuity"), rest=MP1 + MP2 + MP3)
    sealed(root, Q3)
    return root


@pytest.fixture
def root(original, tmp_path):
    """MP1 was verified elsewhere and left a debt, and MP2 is sealed."""
    return shutil.copytree(original, tmp_path / "workspace")


def edit(root, changes):
    path = root / "sites/plant/site.toml"
    for old, new in changes.items():
        path.write_text(path.read_text().replace(old, new))


def checked(root):
    return Checker(Workspace(root), TODAY).dossier("plant")


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"start = 2023-01-01": "start = 2023-10-01", MP1 + MP2: ""}, "seals days outside today's results"),
        ({"start = 2023-01-01": "start = 2023-02-01"}, "Set start back to 2023-01-01"),
        ({MP2: DECLARED}, "a sealed period needs none"),
        ({ELSEWHERE: ""}, "Put the declaration back"),
        ({"to = 2023-06-30": "to = 2023-06-29"}, "Put the declaration back"),
        ({"300 t": "299 t"}, "Put the debt back"),
    ],
)
def test_seal_and_check_refuse_files_that_forget_what_a_seal_rests_on(root, changes, said):
    edit(root, changes)
    with pytest.raises(BadInput, match=said):
        sealed(root, Q4)
    with pytest.raises(BadInput, match=said):
        for_period(Workspace(root), checked(root), "MP3", TODAY)


def test_a_declaration_that_stands_is_repaid_and_stops_nothing(root):
    edit(root, {'"MP1"': '"First"'})
    assert sealed(root, Q4).credited == int(0.8 * DAY * 184 - 300)
    edit(root, {"300 t": "0 t"})
    with pytest.raises(BadInput, match="Put the debt back"):
        sealed(root, Q4, reissue="Tries to shed the debt that the earlier seal knew")


def test_days_that_a_seal_knew_as_verified_are_sealed_only_after_its_reissue(root):
    edit(root, {ELSEWHERE: ""})
    with pytest.raises(BadInput, match="cannot be credited again"):
        sealed(root, EARLY)
    sealed(root, Q3, reissue="MP1 was never verified")
    assert sealed(root, EARLY).credited == int(0.8 * DAY * 150)


def test_a_seals_own_site_file_cannot_be_edited_to_forget_them(root):
    for each in (root, root / SEAL / "inputs"):
        edit(each, {ELSEWHERE: ""})
    with pytest.raises(BadInput, match="has changed since it was sealed"):
        sealed(root, EARLY)


def test_declared_days_are_a_fault_while_their_seal_is_there_and_settle_it_once_lost(root):
    edit(root, {MP2: DECLARED})
    (said,) = checked(root).findings.filter(rule="seal")["message"]
    assert "a sealed period needs none" in said
    shutil.rmtree(root / SEAL)
    verdict = run_cli("verify", root)
    assert (verdict.code, "is missing and cannot be verified" in verdict.out) == (0, True)
    assert checked(root).findings.filter(rule="seal").is_empty()
    edit(root, {DECLARED: MP2})
    assert run_cli("verify", root).code == 1


def test_a_renamed_period_keeps_its_sealed_name_in_the_pack(root):
    edit(root, {'"MP2"': '"Summer"'})
    pack = write_pack(Workspace(root), "plant", "summer", TODAY)
    assert (pack.period.name, pack.path.name.startswith("plant_Summer_r1")) == ("MP2", True)
    assert "Summer was sealed under the name MP2" in run_cli("check", root, "plant", "--period", "Summer").out
