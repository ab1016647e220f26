import pytest

from pipelines.common.errors import UsageError
from pipelines.settings import parse_settings


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('columns = { sugeon = "Who" }', "the nearest is surgeon"),
        ("columns = { room = 0 }", "a position counted from 1"),
        ("columns = { room = true }", "a position counted from 1"),
        ('timezone = "Europe/Pariss"', 'the nearest is "Europe/Paris"'),
        ('timezone = "../x"', "no known time zone"),
        ('encoding = "klingon"', "no known encoding"),
        ('date_order = "dmy"', "day-first"),
        ('urgency_words = { urgnt = ["P1"] }', "the nearest is urgent"),
        ('urgency_words = { urgent = ["P1"], elective = ["p1"] }', "two meanings"),
    ],
)
def test_a_bad_setting_is_refused_with_its_line(line, message):
    with pytest.raises(UsageError, match=f"line 2: .*{message}"):
        parse_settings(f"[hospital.main]\n{line}")


def test_a_position_stays_a_number_and_a_numeric_header_stays_text():
    settings = parse_settings('[hospital.main.columns]\nroom = 3\nsurgeon = "3"')
    assert settings.of("main").columns == {"room": 3, "surgeon": "3"}
