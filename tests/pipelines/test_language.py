"""The terminal in Vietnamese. All data here is invented."""

import shutil

import duckdb
import pytest

from pipelines import terminal
from pipelines.summary import print_summary
from tests.workspaces import lagoon_toml, query, run_cli, write_site
from transforms.workspace.layout import Workspace

RATE = 'provinces_as_of = 2023-12-31\n[rate]\nvalue = "2 t/year"\nsource = "invented"\n'
# The provinces add up to 3,700 units in 2023, which the total row contradicts.
MISCOUNTED = '[counts]\nare = "running"\n[counts.provinces]\n"Tây Ninh" = { 2023 = 2600 }\n"Cà Mau" = { 2023 = 1100 }\n'
MISCOUNTED += "total = { 2023 = 4250 }\n"


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    root = write_site(tmp_path_factory.mktemp("vi"), "plant", lagoon_toml(plan={"wastewater": '"1000 m3/day"'}))
    (root / "programmes").mkdir()
    (root / "programmes/homes.toml").write_text(RATE + MISCOUNTED, encoding="utf-8")
    (root / "programmes/empty.toml").write_text(RATE, encoding="utf-8")
    for number in range(22):
        (root / f"programmes/unread-{number}.toml").write_text("not TOML")
    return root, run_cli("run", root, "--no-reports", "--no-uncertainty", "--lang", "vi")


def test_the_summary_has_vietnamese_headings_and_numbers(ran):
    _, outcome = ran
    assert "Được cấp tín chỉ" in outcome.out
    # 10 × 365 × (21 × 0.21 × 0.89 × 0.7 × 0.8 − 21 × 0.8 × 0.25 × 0.15) = 5,723.0
    assert "5.723" in outcome.out
    assert "5,723" not in outcome.out


def test_findings_and_reasons_for_leaving_out_are_vietnamese(ran):
    _, outcome = ran
    assert outcome.code == 1
    assert "cảnh báo: homes: Năm 2023, các tỉnh cộng lại là 3.700, còn dòng tổng ghi 4.250." in outcome.out
    assert "programmes/empty.toml: chương trình không có đơn vị nào. Hãy thêm [counts]" in outcome.out


def test_of_many_left_out_the_rest_are_counted_and_can_be_listed(ran):
    root, outcome = ran
    assert '… và 3 mục nữa. Để xem tất cả: biogas-mrv sql <thư mục làm việc> "from left_out"' in outcome.out
    assert run_cli("sql", root, "from left_out", "--format", "csv").out.count("\n") == 1 + 23


def test_the_warehouse_keeps_english(ran):
    ((message,),) = query(ran[0], "select message from findings where programme_id = 'homes' and severity = 'warning'")
    assert message.startswith("In 2023 the provinces add up to 3,700, and the total row says 4,250.")


@pytest.mark.parametrize(
    ("setting", "before", "after", "expected"),
    [
        ("", [], [], "Error: output/warehouse.duckdb: does not exist yet."),
        ("", [], ["--lang", "vi"], "Lỗi: output/warehouse.duckdb: chưa tồn tại."),
        ("", ["--lang", "VI"], [], "chưa tồn tại"),
        ("", ["--lang", "vi"], ["--lang", "en"], "does not exist yet"),
        ('language = "vi"', [], [], "chưa tồn tại"),
        ('language = "vi"\nwatch_seconds = 0', [], [], "chưa tồn tại"),
        ('language = "vi"', [], ["--lang", "en"], "does not exist yet"),
        ("language = ", [], [], "does not exist yet"),
        ('language = "vi"', [], ["--lang", "fr"], "unknown language 'fr'. Choose from: en, vi."),
    ],
)
def test_the_flag_or_else_the_workspace_chooses_the_language(tmp_path, setting, before, after, expected):
    write_site(tmp_path, "plant", lagoon_toml())
    (tmp_path / "workspace.toml").write_text(setting)
    outcome = run_cli(*before, "sql", tmp_path, "select 1", *after)
    assert outcome.code == 2
    assert expected in outcome.err


def test_a_run_refuses_an_unknown_language_in_the_workspace(tmp_path):
    write_site(tmp_path, "plant", lagoon_toml())
    (tmp_path / "workspace.toml").write_text('\nlanguage = "fr"')
    outcome = run_cli("run", tmp_path)
    assert outcome.code == 2
    assert "workspace.toml, line 2, language: unknown language 'fr'. Choose from: en, vi." in outcome.err


def test_findings_stored_without_message_ids_print_in_english(ran, tmp_path, capsys):
    shutil.copytree(ran[0], tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*"))
    with duckdb.connect(tmp_path / "output/warehouse.duckdb") as connection:
        connection.execute("alter table findings drop message_id; alter table findings drop message_values")
    terminal.speak("vi")
    print_summary(Workspace.at(tmp_path))
    printed = capsys.readouterr().out
    assert "cảnh báo: homes: In 2023 the provinces add up to 3,700" in printed
    assert "programmes/empty.toml: it has no units" in printed


@pytest.fixture(autouse=True)
def _english_afterwards():
    yield
    terminal.speak("en")
