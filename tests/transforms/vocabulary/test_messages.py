import pickle
from datetime import date, datetime

import pytest

from transforms.vocabulary.findings import Finding, channel_name, duration, figure, message_of, quantity, span
from transforms.vocabulary.messages import LANGUAGES, Message, catalogue, fields, in_language, named, restored
from transforms.vocabulary.problems import BadInput, suggest

MARCH = datetime(2024, 3, 3), datetime(2024, 3, 10)


# CLDR: Vietnamese groups thousands with a point, marks decimals with a comma, and has no plural.
@pytest.mark.parametrize(
    ("message", "english", "vietnamese"),
    [
        (quantity(2600.4, "m3/day"), "2,600 m3/day", "2.600 m3/ngày"),
        (figure(0.0123449), "0.01234", "0,01234"),
        (duration(86400), "1 day", "1 ngày"),
        (duration(5400), "1.5 hours", "1,5 giờ"),
        (span(*MARCH), "3–9 March 2024", "từ 03/03 đến 09/03/2024"),
        (Message("problem.line", line=12345), "line 12345", "dòng 12345"),
        (channel_name("cod_in.process"), "COD of process wastewater", "COD của nước thải process"),
        (channel_name("waste.food", typed=True), "food waste (waste.food)", "chất thải thực phẩm (waste.food)"),
    ],
)
def test_numbers_dates_and_names_follow_the_language(message, english, vietnamese):
    assert (message, in_language(message, "vi")) == (english, vietnamese)


def test_a_users_text_is_never_a_template():
    assert in_language(named("label", "{value} {0.__class__}"), "vi") == "{value} {0.__class__}"
    assert in_language(Message("format.value", value="{value}"), "vi") == "{value}"


def test_a_stored_message_keeps_its_types():
    cause = Message("format.list", items=[date(2024, 3, 1), span(*MARCH), 1234.5, float("inf"), "1,5"])
    problem = BadInput(cause, suggest("flo", ["flow"]), file="log.csv", line=1200)
    row = Finding("plant", "left_out", "error", problem.message).row
    told = "log.csv, dòng 1200: 01/03/2024, từ 03/03 đến 09/03/2024, 1.234, ∞, 1,5. Có phải bạn muốn viết 'flow'?"
    assert in_language(message_of(row), "vi").startswith(told)
    assert in_language(pickle.loads(pickle.dumps(problem.message)), "vi").startswith(told)


def test_a_message_of_another_release_stays_as_it_was_stored():
    assert restored("no.such.entry", "{}", "As stored") == restored(None, None, "As stored") == "As stored"


@pytest.mark.parametrize("language", LANGUAGES[1:])
def test_every_entry_is_translated_with_the_same_values(language):
    own = {key for key in catalogue(language) if not key.startswith("phrase.")}
    assert own == set(catalogue("en"))
    for key in own:
        english, other = ({name for _, name, _, _ in fields(key, each) if name} for each in ("en", language))
        assert english == other, key
