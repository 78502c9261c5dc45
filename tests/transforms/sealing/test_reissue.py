"""Named periods, reissues, and how a workspace's seals stand among themselves. All readings are invented."""

import json
import shutil
from datetime import date

import pytest

from tests.transforms.sealing.test_seals import DAY, FIRST, LOG, contents, seal, write
from tests.workspaces import daily_csv, query, run_cli, source_toml
from transforms.sealing import inputs, sealing
from transforms.sealing.current import current_seal
from transforms.sealing.readiness import Checker
from transforms.sealing.record import Seal
from transforms.sealing.register import REGISTER
from transforms.sealing.sealing import faults_of, seal_period
from transforms.sealing.standing import standing_of
from transforms.vocabulary.messages import in_language
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

H1, Q3, Q4 = ((date(2023, *a), date(2023, *b)) for a, b in [((1, 1), (6, 30)), ((7, 1), (9, 30)), ((10, 1), (12, 31))])
SECOND = "sealed/plant/2023-07-01_2023-09-30"
VARIED = [90 + day * 7 % 23 for day in range(400)]
HALVED = {"flow": [50] * 181 + [100] * 219, "sent": [0.1] * 181 + [0.2] * 219}
PERIODS = """
[[monitoring_periods]]
name = "MP1"
from = 2023-01-01
to = 2023-01-09
verified_elsewhere = { credited = "10 t", source = "Invented" }
[[monitoring_periods]]
name = "MP2"
from = 2023-01-10
to = 2023-03-14
"""


def sealed(root, days, site_id="plant", **how):
    return seal_period(Workspace(root), site_id, *days, **how)


def credited(root):
    return [each.credited for each in sorted(standing_of(Workspace(root)).in_force, key=lambda each: each.first_day)]


def with_a_loss(root):
    """In the last quarter of 2023, 10 MWh a day are bought at 1 t/MWh."""
    write(root, 731, rest=source_toml("power.csv", {"electricity_consumed": "MWh"}), grid_factor='"1 t/MWh"')
    bought = [0] * 273 + [10] * 92 + [0] * 366
    (root / "sites/plant/power.csv").write_text(daily_csv({"electricity_consumed": bought}, 731))
    return root


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root = write(tmp_path_factory.mktemp("seals"))
    sealed(root, H1)
    sealed(root, Q3)
    return root


@pytest.fixture
def root(original, tmp_path):
    """A workspace whose first half-year and third quarter are sealed."""
    return shutil.copytree(original, tmp_path / "workspace")


def test_a_named_period_is_sealed_on_its_days_with_its_open_points(tmp_path):
    write(tmp_path, rest=PERIODS)
    strict = run_cli("seal", tmp_path, "plant", "--period", "MP2", "--strict")
    assert (strict.code, "so nothing was sealed" in strict.err, contents(tmp_path / "sealed")) == (2, True, {})
    outcome = run_cli("seal", tmp_path, "plant", "--period", "mp2")
    found, _, stamp = current_seal(Workspace(tmp_path), "plant", date(2023, 1, 10), date(2023, 3, 14))
    assert (found.period, found.methodology_version, stamp.revision) == ("MP2", "CDM AM0013 v4", 1)
    assert found.credited == int(0.8 * DAY * 64)
    assert "no_meter" in {each.rule for each in found.open_points}
    assert all(each.finding.text in outcome.out and each.finding.text in strict.out for each in found.open_points)
    assert stamp.sha256 in outcome.out
    assert "was verified elsewhere" in run_cli("seal", tmp_path, "plant", "--period", "MP1").err
    assert "either --period" in run_cli("seal", tmp_path, "plant", "--period", "MP2", "--to", "2023-03-14").err


def test_a_reissue_keeps_the_old_revision_and_gives_each_cause_its_tonnes(root):
    before = contents(root / SECOND)
    decision = '[[decisions]]\naction = "correct"\nchannel = "wastewater"\nfrom = 2023-08-10\nvalue = "70 m3"\n'
    write(root, flow=[100] * 200 + [80] + [100] * 199, rest=f'{decision}reason = "Misread"\n', cod_removal=0.75)
    outcome = run_cli("seal", root, "plant", "--from", Q3[0], "--to", Q3[1], "--reissue", "Lab <b>error</b>")
    new, folder, stamp = current_seal(Workspace(root), "plant", *Q3)
    assert (folder, stamp.revision, stamp.reason) == (root / f"{SECOND}_r2", 2, "Lab <b>error</b>")
    assert before.items() < contents(root / SECOND).items()
    excess = int(0.8 * DAY * 181) - int(0.75 * DAY * 181)  # the parameter lowers the first half-year too
    assert new.credited == int(0.75 * DAY * 91.5) - excess
    assert (
        f"repaid for other seals, in 2023 the reduction stands, but other figures move (creditable -{excess}"
        in outcome.out
    )
    for cause, change in (("files", -0.8 * 0.2), ("parameters", -0.05 * 91.8), ("decisions", -0.75 * 0.3)):
        assert f"From the {cause}, the reduction of 2023 moves by {change * DAY:+.2f} t" in outcome.out
    for said in ("project.lagoon_ch4 +", "cod_removal went from 0.8 to 0.75", "log.csv changed", "'Misread'"):
        assert said in outcome.out
    assert all(each in outcome.out and in_language(each, "vi") != each for each in stamp.differences)
    verdict = run_cli("verify", root)
    assert (verdict.code, verdict.out.count("ok  "), verdict.out.count("superseded by")) == (0, 2, 1)


def test_a_reissue_never_credits_what_another_seal_has(root):
    """The first half-year's flow turns out to have been half, and the last quarter repays the excess."""
    first, third, fourth = (int(0.8 * DAY * days) for days in (181, 92, 92))
    write(root, **HALVED)
    sealed(root, Q4)
    repaid = [first, third, fourth - (first - int(0.4 * DAY * 181))]
    assert credited(root) == repaid
    sealed(root, Q4, reissue="Tries to shed the repayment")
    assert credited(root) == repaid
    sealed(root, H1, reissue="Half the flow")
    sealed(root, Q4, reissue="Nothing is left to repay")
    assert credited(root) == [int(0.4 * DAY * 181), third, fourth]


def test_tonnes_that_move_between_two_seals_are_not_credited_in_both(root):
    total = sum(credited(root))
    write(root, flow=[110] * 181 + [80] * 219, sent=0.22)
    sealed(root, H1, reissue="The flow was booked in the wrong months")
    assert total - 4 < sum(credited(root)) <= 0.8 * DAY * (1.1 * 181 + 0.8 * 92)


def test_a_loss_is_explained_repaid_once_and_warned_of(tmp_path):
    """The second half of 2023 loses 920 t to bought power, against the first half's credit, and 2024 repays it."""
    root, january = with_a_loss(tmp_path), (date(2024, 1, 1), date(2024, 1, 31))
    sealed(root, H1)
    assert "negative year earns nothing" in seal(root, "2023-07-01", "2023-12-31").out
    (why,) = sealed(root, january).withheld
    assert f"earlier time owes {920 - 0.8 * DAY * 184:.2f}" in why.text
    assert sealed(root, H1, reissue="A new diagram").differences[-1].text == "No figure differs."
    assert run_cli("run", root, "--no-reports", "--no-uncertainty").code == 0
    found = query(root, "select message_id from findings where rule like 'seal%' order by period_start")
    assert found[0] == ("finding.seal_records.above_year",)
    rows = "select revision, status, sealed_creditable_tco2e from sealed_periods where month(last_day) = 6 order by 1"
    assert query(root, rows) == [(1, "superseded", 0), (2, "in_force", int(0.8 * DAY * 181))]


def test_a_sealed_period_and_year_that_repaid_an_excess_are_warned_of(root):
    def warned():
        found = Checker(Workspace(root), date(2024, 3, 1)).dossier("plant").findings
        return found.filter(rule="seal_records")["message_id"].sort().to_list()

    assert warned() == []
    write(root, **HALVED, rest='[[monitoring_periods]]\nname = "Q4"\nfrom = 2023-10-01\nto = 2023-12-31\n')
    sealed(root, Q4)
    sealed(root, H1, reissue="Half the flow")
    assert warned() == ["finding.seal_records.below_year", "finding.seal_records.period"]


@pytest.mark.parametrize(
    ("days", "reason", "said"),
    [(H1, None, "add --reissue"), (H1, " ", "its reason"), (Q4, "x", "no seal"), ((H1[0], Q3[1]), "x", "same days")],
)
def test_a_reissue_needs_a_reason_and_a_seal_of_its_very_days(root, days, reason, said):
    with pytest.raises(BadInput, match=said):
        sealed(root, days, reissue=reason)


def test_a_reissue_that_fails_at_its_last_step_changes_nothing(root, monkeypatch):
    def full_disk(*_):
        raise OSError("full")

    before = contents(root / "sealed")
    monkeypatch.setattr(sealing, "enter", full_disk)
    with pytest.raises(OSError, match="full"):
        sealed(root, H1, reissue="x")
    assert contents(root / "sealed") == before


def altered(value):
    if isinstance(value, str):
        return value.replace("20", "21", 1) if value.startswith("20") else f"{value}x"
    if isinstance(value, list):
        return [] if value else [{"text": "", "id": "", "values": {}}]
    return ({} if value else {"x": "1"}) if isinstance(value, dict) else value + 1


def test_an_edit_of_any_field_is_noticed_without_the_register(root):
    (root / REGISTER).unlink()
    path = root / SECOND / "seal.json"
    content = json.loads(path.read_bytes())
    assert content.keys() == Seal.model_fields.keys()

    def faults_with(changes):
        path.write_bytes(f"{json.dumps(content | changes, indent=2, ensure_ascii=False)}\n".encode())
        return list(standing_of(Workspace(root)).faults)

    assert faults_with({}) == []
    assert [key for key, value in content.items() if faults_with({key: altered(value)}) != [SECOND]] == []


@pytest.mark.parametrize(("gone", "with_register"), [(FIRST, True), (SECOND, False)])
def test_a_deleted_seal_is_missed_and_stops_sealing(root, gone, with_register):
    shutil.rmtree(root / gone)
    if with_register:  # the later seal knows of the earlier
        (root / REGISTER).unlink()
    assert "was deleted" in faults_of(Workspace(root), root / gone)[0]
    for days in (H1, Q3, Q4):
        with pytest.raises(BadInput, match="was deleted"):
            sealed(root, days)
    (root / "sites/plant").rename(root / "sites/works")
    with pytest.raises(BadInput, match="may hold the same readings"):
        sealed(root, H1 if gone == FIRST else Q3, "works")


def test_a_lost_seal_can_be_declared_as_verified_elsewhere(root):
    shutil.rmtree(root / FIRST)
    write(
        root,
        rest=PERIODS.partition("to =")[0] + 'to = 2023-06-30\nverified_elsewhere = { credited = "1 t", source = "x" }',
    )
    assert sealed(root, Q4).credited == int(0.8 * DAY * 92)


def test_a_superseded_revision_does_not_count_again_when_its_successor_goes(root):
    sealed(root, Q3, reissue="x")
    shutil.rmtree(root / f"{SECOND}_r2")
    (root / REGISTER).unlink()
    assert [each.folder for each in standing_of(Workspace(root)).in_force] == [FIRST]
    with pytest.raises(BadInput, match="_r2: was deleted"):
        current_seal(Workspace(root), "plant", *Q3)


def test_a_line_taken_out_of_the_register_is_noticed(root):
    (root / REGISTER).write_bytes((root / REGISTER).read_bytes().splitlines(keepends=True)[1])
    with pytest.raises(BadInput, match="line 1: is damaged"):
        sealed(root, Q4)


def test_run_and_verify_report_the_same_faults(root, tmp_path):
    sealed(root, Q4)
    twin, last = write(tmp_path / "twin"), "sealed/plant/2023-10-01_2023-12-31"
    overlapping = sealed(twin, (date(2023, 6, 1), date(2023, 6, 30))).folder
    shutil.copytree(twin / overlapping, root / overlapping)
    shutil.copytree(root / FIRST, root / f"{FIRST} (copy)")
    (root / LOG).write_text("")
    shutil.rmtree(root / SECOND)
    (root / last / "seal.json").write_bytes((root / last / "seal.json").read_bytes().replace(b"CDM", b"JCM", 1))
    verdict = run_cli("verify", root)
    assert (verdict.code, verdict.out.count("FAILED")) == (1, 5)
    assert run_cli("run", root, "--no-reports", "--no-uncertainty", "--strict").code == 1
    found = " ".join(each for (each,) in query(root, "select message from findings where rule = 'seal'"))
    for said in ("overlaps the older seal", "a second seal", f"{LOG} has changed", "was deleted", "was edited"):
        assert (said in verdict.out, said in found) == (True, True), said
    rows = query(root, "select status, sealed_creditable_tco2e from sealed_periods")
    assert rows == [("damaged", int(0.8 * DAY * 181))]


def test_inputs_are_read_again_only_once_they_are_touched(root, monkeypatch):
    workspace, read, input_faults = Workspace(root), [], inputs.input_faults
    seals = standing_of(workspace).in_force
    assert inputs.damaged_inputs(workspace, seals) == {}
    monkeypatch.setattr(inputs, "input_faults", lambda *given: read.append(given[2]) or input_faults(*given))
    (root / LOG).write_bytes((root / LOG).read_bytes().replace(b"100", b"900", 1))
    assert list(inputs.damaged_inputs(workspace, seals)) == read == [FIRST]


@pytest.mark.parametrize("is_gone", [False, True])
def test_the_same_readings_are_not_sealed_under_a_second_name(tmp_path, is_gone):
    """The copy comes first by id, and shares no byte-identical file with the original."""
    root, twin = write(tmp_path / "one", flow=VARIED), write(tmp_path / "twin", 399, VARIED, rest="# other\n")
    sealed(root, H1)
    (twin / "sites/plant").rename(twin / "sites/a-copy")
    shutil.copytree(twin / "sites/a-copy", root / "sites/a-copy")
    if is_gone:
        shutil.rmtree(root / "sites/plant")
    june = date(2023, 6, 30), date(2023, 7, 31)
    with pytest.raises(BadInput, match=f"{FIRST} already seals"):
        sealed(root, june, "a-copy")
    assert sealed(root, Q4, "a-copy").sealed_before == ((H1,) if is_gone else ())
    restored = sealed(twin, june, "a-copy").folder
    shutil.copytree(twin / restored, root / restored)
    (fault,) = standing_of(Workspace(root)).faults.values()
    assert "holds the same readings" in str(fault)


@pytest.mark.parametrize(
    "command", [["run"], ["ui"], ["demo"], ["seal", "plant"], ["init", "--site", "x", "--methodology", "AM0013"]]
)
def test_a_seals_inputs_are_no_workspace(root, command):
    before, outcome = contents(root), run_cli(command[0], root / FIRST / "inputs", *command[1:])
    assert (outcome.code, "is part of a seal" in outcome.err) == (2, True)
    assert contents(root) == before
