"""Every sentence for people comes from the catalogue, and the catalogue has it in each language."""

import ast
import csv
import re

import pytest
from pydantic import BaseModel, Field

from checks.rulebook import RULES
from data import FOLDER
from tests.wording import Module, literals, mismatched, plain_texts, product, unused
from tests.workspaces import compute
from transforms.methodologies.catalogue import channels, methodologies
from transforms.methodologies.model import UNCITED
from transforms.vocabulary.findings import Finding, message_of
from transforms.vocabulary.messages import LANGUAGES, catalogue, fields, in_language
from transforms.vocabulary.problems import BadInput
from transforms.workspace.document import validated
from transforms.workspace.settings import check_range

SITE = 'methodology = "AM0013"\nstart = 2024-01-01\nend = 2024-12-31\n'
LOG = """
[[sources]]
files = "log.csv"
time = "date"
channels.wastewater = { column = "flow", unit = "m3/day" }
"""


def test_every_id_in_the_source_is_an_entry_with_the_values_passed():
    assert [fault for module in product() for fault in mismatched(module)] == []


def test_no_error_or_finding_is_written_as_plain_text():
    assert [fault for module in product() for fault in plain_texts(module)] == []


def test_every_entry_is_used():
    assert unused(catalogue("en"), product()) == []


def arguments(callee, position):
    calls = (call for module in product() for call in module.calls(callee))
    return {text for call in calls for each in call.args[position : position + 1] for text in literals(each)}


def causes_of_doubt():
    constants = (node for module in product() for node in module.nodes if isinstance(node, ast.Assign))
    declared = {text for node in constants if ast.unparse(node.targets[0]) == "CAUSE" for text in literals(node.value)}
    return declared | arguments("Doubt", 0) | arguments(".costing", 0)


KEYS = {
    "channel": lambda: {key for name in methodologies() for key in channels(name)},
    "rule": lambda: {rule.name for rule in RULES},
    "term": lambda: arguments(".term", 1),
    "cause": causes_of_doubt,
}


@pytest.mark.parametrize("kind", KEYS)
def test_every_key_has_a_name(kind):
    entries = {f"{kind}.{key}" for key in KEYS[kind]()}
    assert len(entries) > 3, "the search for keys has lost its way"
    for language in LANGUAGES:
        assert entries - set(catalogue(language)) == set(), language


def test_one_vietnamese_word_has_one_meaning():
    """Alone, 'cơ sở' could be a site, a basis or a baseline; and 'Dự án' as a heading is the site."""
    vietnamese, alone = catalogue("vi"), re.compile(r"(?<!đường )cơ sở(?! tính| dữ liệu)", re.IGNORECASE)
    assert [entry for entry, words in vietnamese.items() if alone.search(words)] == []
    assert {catalogue("en")[entry] for entry, words in vietnamese.items() if words == "Dự án"} == {"Site"}


def test_the_products_own_notes_on_sources_have_their_vietnamese():
    tables = (path.read_text("utf-8").splitlines() for path in (FOLDER / "factors").rglob("*.csv"))
    sources = {row.get("source") or "" for lines in tables for row in csv.DictReader(lines)}
    policies = {each for each in sources if each.startswith("Policy of biogas-mrv")}
    assert policies
    own = {UNCITED, *policies, *(f"Default of {name}" for name in methodologies())}
    assert {each for each in own if f"phrase.{each}" not in catalogue("vi")} == set()


def test_a_limit_prints_as_it_is_typed_and_its_unit_in_vietnamese():
    class Target(BaseModel):
        year: int = Field(le=2150)

    with pytest.raises(BadInput) as late:
        validated(Target, {"year": 9999})
    with pytest.raises(BadInput) as negative:
        check_range(-5, -5, 0, float("inf"), "head")
    assert in_language(late.value.remedy, "vi") == "Giá trị phải nhỏ hơn hoặc bằng 2150."
    assert in_language(negative.value.remedy, "vi") == "Hãy ghi giá trị từ 0 con trở lên."


def test_no_vietnamese_sentence_is_its_english():
    def is_sentence(entry):
        """It has two words in a row. A format, a symbol or a proper name may be the same in both."""
        return re.search(r"[A-Za-z]{2} [a-z]{2}", "{}".join(words for words, *_ in fields(entry, "en")))

    same = [entry for entry, english in catalogue("en").items() if catalogue("vi").get(entry) == english]
    assert list(filter(is_sentence, same)) == []


@pytest.mark.parametrize(
    ("toml", "log", "told"),
    [
        (SITE + "model = 1\n" + LOG, "", "dòng 4, model: '1' không hợp lệ ở đây. Giá trị phải là true hoặc false."),
        (SITE + 'province = "Tay Nin"\n' + LOG, "", "không nhận ra tỉnh 'Tay Nin'. Có phải bạn muốn viết 'Tây Ninh'"),
        (SITE + LOG + 'stamp = "mid"', "", "Giá trị phải là 'start' hoặc 'end'."),
        (SITE + LOG + "header_row = -1", "", "Giá trị phải lớn hơn hoặc bằng 0."),
        (
            SITE + LOG + "[eligibility]\nresidence = { broken = [[2023-02-01, 2023-01-01]] }",
            "",
            "'[2023-02-01, 2023-01-01]'",
        ),
        (SITE.replace("AM0013", "household") + "eligibility.in_use = false\n" + LOG, "", "không có lựa chọn nào"),
        (SITE + LOG.replace("m3/day", "ton"), "", "hai cách. Hãy viết t cho 1.000 kg"),
        (SITE + LOG.replace("m3/day", "kWh"), "", "đơn vị 'kWh' sai thứ nguyên đối với nước thải"),
        (SITE + LOG, "%PDF-1.7", "log.csv: đây là tài liệu PDF, không phải tệp văn bản. Hãy lưu thành CSV."),
        (SITE + LOG, "date,flow\n01/02/2024,5\n", 'time_format = "%d/%m/%Y" hoặc time_format = "%m/%d/%Y"'),
    ],
)
def test_a_site_is_left_out_in_vietnamese(toml, log, told):
    (row,) = compute(toml, {"log.csv": log}).tables["findings"].filter(rule="left_out").iter_rows(named=True)
    assert told in in_language(message_of(row), "vi")


@pytest.mark.parametrize(
    ("guard", "source", "faults"),
    [
        (mismatched, 'refusal("ingest.empty_sheet", sheet=name)', 0),
        (mismatched, 'refusal("ingest.empty_sheet")', 1),
        (mismatched, 'site.refusal("end", "ingest.empty_file", sheet=name)', 1),
        (mismatched, 'Message("format.value" if known else "format.absent", value=1)', 1),
        (mismatched, 'FLARE.found("absent")', 1),
        (plain_texts, "BadInput(cause, suggest(name, known), key='end')", 0),
        (plain_texts, 'BadInput(cause, hint or "Correct it.")', 1),
        (plain_texts, 'journal.note("gap", "info", key, message=f"{days} days")', 1),
        (plain_texts, 'model.report("gap", first + second)', 1),
    ],
)
def test_the_guards_tell_sound_source_from_faulty(guard, source, faults):
    assert len(list(guard(Module.of("checks.burning", source)))) == faults


def test_an_entry_that_nothing_names_is_found():
    module = Module.of("checks.burning", 'refusal("a.b"); Message(f"c.{kind}"); FLARE.found("cold")')
    entries = ["a.b.cause", "a.c.cause", "c.d", "finding.flare.cold", "finding.flare.hot"]
    assert unused(entries, [module]) == ["a.c.cause", "finding.flare.hot"]


def test_plain_text_is_caught_when_the_product_makes_it_and_not_when_a_test_does(untranslated):
    names = {"__name__": "transforms.careless", "BadInput": BadInput, "Finding": Finding}
    Finding(None, "gap", "info", "a test's own").about("waste")
    assert untranslated == []
    exec("BadInput('no date', '')\nFinding(None, 'gap', 'info', 'a gap')", names)
    assert untranslated == ["transforms.careless:1: no date", "transforms.careless:2: a gap"]
    untranslated.clear()
