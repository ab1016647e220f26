"""Reading single SIU messages, and replaying a case's, without a store."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipelines.common.errors import UsageError
from pipelines.intake.sources.hl7.frames import holds_messages
from pipelines.intake.sources.hl7.history import replay
from pipelines.settings import parse_settings
from tests.pipelines.intake.feeds import PATIENT, booking, last_state, message, read, segment

SENT = "202603021000"
BOOKED = message("S12", SENT, *booking())
SCH, AIS, AIL, AIP = booking()


def value(column, *segments, own=""):
    [one] = read(message("S12", SENT, *segments), own).messages
    return one.fault or next(replay([one])).columns.get(column)


@pytest.mark.parametrize(
    "content",
    [
        BOOKED.replace("\r", "\n"),
        BOOKED.replace("\r", "\r\n\r\n"),
        BOOKED.rstrip(),
        f"\x0b{BOOKED}\x1c\r",
        f"FHS|^~\\&|A\rBHS|^~\\&|A\r{BOOKED}BTS|1\rFTS|1\r",
        BOOKED.replace("|", "#").replace("^", "$"),
        BOOKED.replace("^~\\&", "^~\\&#"),
        *(BOOKED.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
    ],
    ids=range(11),
)
def test_any_framing_gives_the_same_booking(content):
    [one] = read(content, 'objective = "expected_cost"').messages
    columns = "scheduled_start", "planned_minutes", "room", "surgeon", "procedure"
    assert (one.filler_id, *map(next(replay([one])).columns.get, columns)) == (
        "7",
        "2026-03-16 08:00",
        "90",
        "OR 1",
        "S1",
        "47562",
    )


@pytest.mark.parametrize(
    ("charset", "codec", "room"),
    [
        ("8859/1", "latin-1", "Salle é"),
        ("8859/2", "iso8859-2", "Sál ř"),
        ("UNICODE UTF-8", "utf-8", "手术室"),
        ("BIG-5", "big5", "四院功"),  # their second bytes are | and \
        ("~ISO IR87", "iso2022_jp", "手術室"),
        ("", "cp1252", "Saal Ü"),
    ],
)
def test_character_sets(charset, codec, room):
    file = read(message("S12", SENT, *booking(room=room), charset=charset).encode(codec))
    assert file.messages[0].values["room"] == room
    assert [topic for topic, _ in file.notes] == ([] if charset else ["encoding"])


def test_escapes():
    room = r"A\T\E \F\\S\\R\\E\ \XC3A9\\.br\\H\2\N\ x\y"
    assert value("room", *booking(room=room)) == "A&E |^~\\ é 2 x\\y"


@pytest.mark.parametrize(
    ("segments", "own", "minutes"),
    [
        ([segment("SCH", f2=7, f9=2, f10="h"), AIS], "", "120"),
        ([segment("SCH", f2=7, f11="^^^202603160800^202603161015"), AIS], "", "135"),
        ([segment("SCH", f2=7, f9="2^h"), AIS], "", "120"),
        ([segment("SCH", f2=7, f9=400, f10="0^minutes")], "", "400"),
        *(([segment("SCH", f2=7, f11=f"^^{t}"), AIS], "", "120") for t in ("M120", "H2", "7200", "2 hours")),
        *(([SCH, segment("TQ1", f6=t), AIS], "", "120") for t in ("2^h", "120^min&minutes", "2^&Hours")),
        ([SCH, segment("TQ1", f13="2^h"), AIS], "", "120"),
        ([SCH, AIS, segment("AIL", f3="A", f9=2, f10="h")], "", "120"),
        ([SCH, *[segment("AIL", f3="A", f9=2, f10="h")] * 2], "", "120"),
        ([segment("SCH", f2=7, f9="soon"), AIS], "", "90"),
        ([segment("SCH", f2=7, f9=600), AIS], "", "90"),
        ([segment("SCH", f2=7, f9=60, f10="s"), AIS], "", "90"),
        ([segment("SCH", f2=7, f9=4, f10="d"), AIS], "", "90"),
        ([SCH, segment("TQ1", f7="never", f8="202603161000"), AIS], "", "120"),
        ([segment("SCH", f2=7, f9=1.5, f10="HR^hours")], "", "90"),
        ([segment("SCH", f2=7, f9=5401)], "", "91"),
        ([segment("SCH", f2=7, f9=90)], "", "90"),
        (
            [segment("SCH", f2=7, f9=600)],
            "",
            "SCH-9 has no unit, and may be seconds or minutes: set length_format",
        ),
        ([segment("SCH", f2=7, f9=600)], 'length_format = "seconds"', "10"),
        ([segment("SCH", f2=7, f9=600, f11="^^^202603160800^202603161800")], "", "600"),
        ([SCH, segment("TQ1", f7="202603080100", f8="202603080400")], 'timezone = "America/Chicago"', "120"),
        ([SCH, AIS, segment("AIS", f4="202603160930", f7=30, f8="min")], "", "120"),
        ([segment("SCH", f2=7, f9=100, f10="min"), AIS, AIS], "", "100"),
        ([SCH, AIS, AIS], "", "180"),
        ([segment("SCH", f2=7, f9=2, f10="h"), AIS], 'hl7.planned_minutes = ["AIS-7", "SCH-9"]', "90"),
    ],
)
def test_lengths(segments, own, minutes):
    assert value("planned_minutes", *segments, own=own) == minutes


def test_the_standards_priorities_are_read_unless_the_hospital_has_its_own():
    def urgency(code, own=""):
        return value("urgency", SCH, segment("TQ1", f9=code), AIS, own=f'hl7.urgency = "TQ1-9"\n{own}')

    codes = "S", "A^ASAP^HL70485", "R", "T", "Z"
    assert list(map(urgency, codes)) == ["urgent", "urgent", "elective", "", "Z"]
    assert urgency("A", 'urgency_words.elective = ["A"]') == "A"


def test_where_fields_disagree_the_order_decides_and_says_so():
    case = segment("SCH", f1="placer", f9=60, f10="min", f11="^^^202001010900")
    file = read(
        message("S12", SENT, case, segment("TQ1", f7="202603161300+0000"), AIS), 'timezone = "Europe/Paris"'
    )
    [step] = replay(file.messages)
    assert step.columns["scheduled_start"] == "2026-03-16 14:00"
    assert sorted(said for _, said in file.notes | step.notes) == [
        "Where SCH-9 and AIS-7 disagree on planned_minutes, took SCH-9.",
        "Where TQ1-7 and AIS-4 disagree on scheduled_start, took TQ1-7.",
        "Where TQ1-7 and SCH-11.4 disagree on scheduled_start, took TQ1-7.",
    ]


def test_people_and_rooms_are_chosen_by_role_and_action_or_by_the_mapping():
    roles = "Primary Anesthesiologist", "Assistant Surgeon", "Surgeon", "Primary Nurse"
    team = [segment("AIP", f3=f"P{n}^Name{n}^A", f4=f"{n}^{role}") for n, role in enumerate(roles)]
    assert value("surgeon", SCH, *team) == "P2"
    assert value("surgeon", SCH, *team, AIP) == "S1"
    assert value("surgeon", SCH, *team[:2]) is None
    assert value("surgeon", SCH, segment("AIP", f3="^Ash^Ada")) == "Ash Ada"
    assert value("surgeon", SCH, *team, own='hl7.surgeon = "AIP-3.2"') == "Name2"
    assert value("anaesthetist", SCH, *team, own='hl7.anaesthetist = "AIP-3"') == "P0"
    assert value("room", SCH, segment("AIL", f2="D", f3="OLD"), segment("AIL", f2="A", f3="NEW&x")) == "NEW"
    assert value("room", SCH, AIL, own='hl7.room = ["AIL-3.9", "ail-3.1 + AIL-3.2"]') == "MAIN OR 1"


@pytest.mark.parametrize("path", ["PID-5", "PV1-7", "AIL-3+NK1-2", "ZPI-1", "NTE-3"])
def test_no_patient_segment_can_be_mapped(path):
    with pytest.raises(UsageError, match=r"line 2: hospital\.main\.hl7: \w+ may be about the patient"):
        parse_settings(f'[hospital.main]\nhl7.room = "{path}"')


@pytest.mark.parametrize(
    ("bad", "said"),
    [
        (BOOKED.replace("\rPID", "PID"), "runs on from its SCH segment"),
        (BOOKED.replace("MSH|^~\\&", "MSH|Roe"), "MSH segment is damaged"),
        (BOOKED.partition("\r")[2], "does not begin with an MSH"),
        (BOOKED.replace("202603160800", "Roe"), "AIS-4 cannot be read"),
        (BOOKED.replace("202603160800", "20260316"), "AIS-4 cannot be read"),
        (BOOKED.replace(SENT, ""), "MSH-7 cannot be read"),
        (BOOKED.replace("SIU^S12", "Jane^Roe"), "MSH-9"),
        (BOOKED.replace("|s\r", "|Roe\r"), "AIS-7 cannot be read"),
        (BOOKED.replace("placer|7", "|"), "no id in SCH-2 or SCH-1"),
        (f"\x0b{BOOKED[:-20]}\x0b", "cut short"),
    ],
    ids=range(10),
)
def test_a_bad_message_spoils_no_other_and_quotes_nothing(bad, said):
    file = read(BOOKED + bad + BOOKED + "\x1c")
    assert [bool(one.fault) for one in file.messages] == [False, True, False]
    assert said in file.messages[1].fault
    assert "Roe" not in repr(file)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(0, len(BOOKED)), st.integers(0, 1), st.sampled_from(["", "\r", "|", "^", "\x0b", "\x1c"]))
def test_no_slip_brings_a_patients_details_into_a_message(at, lost, added):
    damaged = BOOKED[:at] + added + BOOKED[at + lost :]
    own = 'hl7.service = "' + "+".join(f"{s}-{n}" for s in ("SCH", "MSH") for n in range(3, 31)) + '"'
    kept = repr(read(BOOKED + damaged, own))
    assert [word for word in ("Roe", "MRN", "1961", "Elm") if word in kept] == []


def test_a_value_that_ends_like_a_segments_name_is_a_value():
    segments = segment("AIS", f3="1^LIPID", f7=90, f8="min"), "AIL|1||MAIN1|||", "AIP|1||^BUSTAMANTE|1||"
    assert value("surgeon", SCH, *segments) == "BUSTAMANTE"
    for rest in (
        "^DEPID|||202603160800|0|min|90|min",
        "^DEPT_PID|||202603160800",
        "^RAPID|1|",
        "^DEPID||SURG|",
    ):
        assert value("room", SCH, f"AIL|1||MAIN^OR 1{rest}") == "OR 1"


@pytest.mark.parametrize(
    "patient", [PATIENT, "PID|||4711||Roe", "PID|||200102030405||Roe^Jane", "PID|1||47^^^GH"]
)
def test_a_patients_segment_that_runs_on_from_a_word_is_seen(patient):
    assert "runs on from its AIL" in value("room", SCH, f"AIL|1||MAIN{patient}")


def test_a_path_picks_among_repeated_segments():
    things = "AIG|1||D4^Elm|2^Doctor", "AIG|2||R7^Theatre 7|1^Operating room", "AIG|3||X^Laser|3^Kit"
    own = 'hl7 = { room = "AIG[4=operating room]-3.2", surgeon = "AIG[4.1=2]-3", equipment = "AIG[3]-3.2" }'
    found = [value(column, SCH, *things, own=own) for column in ("room", "surgeon", "equipment")]
    assert found == ["Theatre 7", "D4", "Laser"]
    coded = "AIP|1||A1|20", "AIP|2||S2|10"
    assert value("surgeon", SCH, *coded, own='hl7.surgeon = "AIP[4=10]-3"') == "S2"
    with pytest.raises(UsageError, match="is not a field path"):
        parse_settings('[hospital.main]\nhl7.room = "AIG[ROOM]-3"')


@pytest.mark.parametrize(
    ("sent", "zone", "start", "warns"),
    [
        ("202603021600+0000", "", "08:00", True),
        ("202603021000-0600", "", "08:00", False),
        ("202603021600+0000", "America/Chicago", "08:00", False),
        ("202603021600+0000", "UTC", "03:00", False),  # by the day of surgery, Chicago is five hours behind
    ],
)
def test_times_without_an_offset_from_a_sender_in_another_zone(sent, zone, start, warns):
    own = 'timezone = "America/Chicago"\n' + f'hl7_timezone = "{zone}"' * bool(zone)
    file = read(message("S12", sent, *booking()), own)
    assert next(replay(file.messages)).columns["scheduled_start"] == f"2026-03-16 {start}"
    assert any("hl7_timezone" in said for _, said in file.notes) == warns


def test_the_senders_zone_needs_the_hospitals():
    with pytest.raises(UsageError, match="needs the hospital's own timezone"):
        parse_settings('[hospital.main]\nhl7_timezone = "UTC"')


@pytest.mark.parametrize("padding", ["AIP|1\r" * 1_000, f"AIP|1||{'x' * 90_000}\r" * 3], ids=["many", "long"])
def test_an_enormous_message_is_refused_by_a_stated_limit(padding):
    first, second = read(BOOKED + padding + BOOKED).messages
    assert "the limit is 1,000 segments that are read, and 250,000 bytes" in first.fault
    assert second.fault is None


def test_a_table_is_not_taken_for_messages():
    assert not holds_messages(b"PID|hospital|room\nMSH|1|A\nSCH|2|B\n")
    assert holds_messages(PATIENT.encode())


def test_a_history_is_the_same_in_any_order():
    history = [
        message("S12", "202603021000+0100", *booking()),
        message("S13", "202603020930+0000", SCH, segment("TQ1", f7="202603171000")),
        message("S12", "202603031000", SCH, segment("AIP", f3='""')),
        message("S14", "202603041000", SCH, segment("AIL", f3="OR 2"), control="M9"),
        message("S14", "202603041000", SCH, segment("AIL", f3="OR 3"), control="M10"),
        message("S15", "202603051000", SCH, segment("TQ1", f7="never")),
        message("S14", "202603061000", SCH, segment("AIS", f7=1, f8="h")),
    ]
    expected = {
        **{"scheduled_start": "2026-03-17 10:00", "planned_minutes": "60", "room": "OR 3", "surgeon": ""},
        **{"booked_at": "2026-03-02 10:00", "status": "cancelled", "cancelled_at": "2026-03-05 10:00"},
    }
    for seed in range(10):
        case = last_state(*random.Random(seed).sample(history * 2, 14))
        assert {name: case[name] for name in expected} == expected
    rebooked = last_state(*history, message("S13", "202603071000", SCH))
    assert (rebooked["status"], rebooked["cancelled_at"]) == ("booked", "")
