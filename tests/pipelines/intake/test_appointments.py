"""How a case's messages change its appointment and resources, and which messages are one case's."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipelines.intake.common.errors import BadMessage
from pipelines.intake.sources.hl7.case_ids import CaseIds
from tests.pipelines.intake.feeds import last_state, message, segment

CASE = "SCH||7"
REPAIR, GRAFT = "AIS|1|{}|10|202603160800|||60|min", "AIS|2|{}|20|202603160900|||45|min"
BOOKED = CASE, REPAIR.format(""), GRAFT.format(""), "AIL|1||^A", "AIP|1||Ash|^Surgeon"


def after(*changes, booked=BOOKED):
    """The case as "day time minutes room surgeon status". Each change is an event and its segments."""
    history = [message("S12", "202603011000", *booked)]
    for minute, (event, *segments) in enumerate(changes):
        own = [] if segments and segments[0].startswith("SCH") else [CASE]
        history.append(message(event, f"2026030210{minute:02}", *own, *segments))
    case = last_state(*history)
    rest = (case.get(name) or "-" for name in ("planned_minutes", "room", "surgeon", "status"))
    return " ".join([case["scheduled_start"][8:], *rest])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([], "16 08:00 105 A Ash booked"),
        ([("S14", "AIS|3|A|30|202603160945|||15|min")], "16 08:00 120 A Ash booked"),
        ([("S18", "AIS|1||30||||20|min")], "16 08:00 125 A Ash booked"),
        ([("S18", "AIS|3||10|202603161000|||60|min")], "16 08:00 180 A Ash booked"),
        ([("S19", "AIS|1||20||||2|h")], "16 08:00 180 A Ash booked"),
        ([("S14", "AIS|2|U|||||30|min")], "16 08:00 90 A Ash booked"),
        *(([(event, "AIS|1||20")], "16 08:00 60 A Ash booked") for event in ("S20", "S21", "S22")),
        ([("S14", "AIS|1|D|10")], "16 09:00 45 A Ash booked"),
        (
            [("S20", REPAIR.format(""), GRAFT.format("") + "||Cancelled", "AIL|1||^A")],
            "16 08:00 60 A Ash booked",
        ),
        ([("S14", REPAIR.format(""))], "16 08:00 60 A Ash booked"),
        ([("S14", REPAIR.format("A"), "AIL|1|A|^B", "AIP|1|A|Elm")], "16 08:00 60 B Elm booked"),
        ([("S13", "AIL|1|A|^B")], "16 08:00 105 B Ash booked"),
        ([("S14", "AIL|2|A|^B", "AIP|2|A|Elm|^Surgeon")], "16 08:00 105 A Ash booked"),
        ([("S18", "AIP|1||Elm|^Primary surgeon")], "16 08:00 105 A Elm booked"),
        ([("S14", "AIP|1||Oak|^Nurse")], "16 08:00 105 A Ash booked"),
        ([("S19", "AIL|1||^B", "AIP|1||Elm")], "16 08:00 105 B Elm booked"),
        ([("S22", "AIP|1||Ash")], "16 08:00 105 A - booked"),
        ([("S14", "AIL|1||PACU^Bay 2", "AIL|2||^B")], "16 08:00 105 B Ash booked"),
        ([("S18", "AIL|2||^Z"), ("S14", "AIL|3|A|^B", "AIL|1|D|^A")], "16 08:00 105 B Ash booked"),
        ([("S18", "AIL|2||PACU^Bay 2"), ("S20", "AIL|1||^A")], "16 08:00 105 A Ash deleted"),
        ([("S20", "AIL|1||^A"), ("S18", "AIL|1||^A")], "16 08:00 105 A Ash booked"),
        ([("S18", "AIL|2||^B"), ("S20", "AIL|1||^A")], "16 08:00 105 B Ash booked"),
        (
            [("S14", "RGS|2|A", "AIS|1||30|202603161000|||30|min", "AIL|1||^B", "AIP|1||Elm")],
            "16 08:00 150 A Ash booked",
        ),
        (
            [("S14", "RGS|2|A", "AIS|1||30|202603161000|||30|min"), ("S14", "RGS|2|D")],
            "16 08:00 105 A Ash booked",
        ),
        ([("S13", "TQ1|||||||202603171300"), ("S19", "AIS|2||20||||60|min")], "17 13:00 120 A Ash booked"),
        (
            [("S15", "AIL|1|D|^A", "AIP|1|D|Ash"), ("S13", "TQ1|||||||202603171300")],
            "17 13:00 105 A Ash booked",
        ),
        ([("S17",), ("S15",)], "16 08:00 105 A Ash deleted"),
        ([("S14", segment("SCH", f2=7, f25="9^Cancelled - no bed"))], "16 08:00 105 A Ash cancelled"),
        ([("S14", segment("SCH", f2=7, f25="4^No Show^LOCAL"))], "16 08:00 105 A Ash cancelled_on_day"),
    ],
)
def test_a_message_changes_only_what_it_names(changes, expected):
    assert after(*changes) == expected


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (("S19", "AIS|1||10||||70|min"), "16 07:45 120"),
        (("S19", "AIS|1||10||||200|min"), "16 07:45 200"),
        (("S18", "AIS|2||20|202603160900|||15|min"), "16 07:45 120"),
        (("S18", "AIS|2||20|202603160930|||30|min"), "16 07:45 135"),
        (("S14", segment("SCH", f2=7, f9=50, f10="min")), "16 07:45 50"),
    ],
)
def test_a_procedure_may_lengthen_an_appointment_but_not_shorten_it(change, expected):
    whole = segment("SCH", f2=7, f9=120, f10="min", f11="^^^202603160745")
    assert after(change, booked=(whole, REPAIR.format(""), *BOOKED[3:])).startswith(expected)


STATES = st.tuples(
    st.integers(16, 18),
    st.dictionaries(st.sampled_from(["10", "20", "30"]), st.sampled_from([20, 45, 90]), min_size=1),
    st.sampled_from("ABC"),
    st.sampled_from(["Ash", "Elm"]),
)


def resources(state):
    day, lengths, room, surgeon = state
    procedures = {
        ("AIS", code): f"{code}|202603{day}0800|||{minutes}|min" for code, minutes in lengths.items()
    }
    return procedures | {("AIL", room): f"^{room}", ("AIP", surgeon): surgeon}


def listed(actions):
    """Segments whose set ids begin again in each message."""
    kinds = [kind for kind, _, _ in actions]
    return [f"{k}|{kinds[: at + 1].count(k)}|{action}|{rest}" for at, (k, action, rest) in enumerate(actions)]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(STATES, st.sampled_from(["", "A", "changes"])), min_size=2, max_size=5))
def test_restatements_and_changes_lead_to_the_senders_last_state(history):
    messages, held = [], {}
    for state, style in history:
        wanted = resources(state)
        actions = [(kind, style, rest) for (kind, _), rest in wanted.items()]
        if style == "changes":
            actions = [(key[0], "D", rest) for key, rest in held.items() if key not in wanted]
            actions += [
                (key[0], "U" if key in held else "A", rest)
                for key, rest in wanted.items()
                if held.get(key) != rest
            ]
        messages.append(("S14", *listed(actions)))
        held = wanted
    day, lengths, room, surgeon = state
    found = after(*messages[1:], booked=(CASE, *messages[0][1:]))
    assert found == f"{day} 08:00 {sum(lengths.values())} {room} {surgeon} booked"


@pytest.mark.parametrize(
    ("controls", "status"),
    [
        (("101", "102"), "booked"),
        (("102", "101"), "cancelled"),
        (("M10", "M9"), "cancelled"),
        (("f3a9c", "07be1"), "booked"),
        (("9999", "0001"), "booked"),
        (("1", "1"), "booked"),
    ],
)
def test_messages_of_one_moment_go_by_their_counter_or_else_as_they_came(controls, status):
    pair = (
        message(e, "202603021000", CASE, control=c) for e, c in zip(("S15", "S13"), controls, strict=True)
    )
    assert last_state(message("S12", "202603011000", *BOOKED), *pair)["status"] == status


@pytest.mark.parametrize(
    ("ids", "cases"),
    [
        (["P|F", "P|", "|F"], "F F F"),
        (["P|", "P|F", "|F"], "P P P"),
        (["P|", "|F", "P|F"], "P P P"),
        (["7|", "|7"], "7 7"),
        (["CLERK|1", "CLERK|2"], "1 2"),
        (["5|9", "9|", "9|5"], "9 9^2 9^2"),
        (["|7^A", "|7^B", "|7^A", "|7^B"], "7 7^B 7 7^B"),
        (["|7", "|7^A", "|7^B"], "7 7 7^B"),
        (["1^A|8", "1^B|9", "1^B|"], "8 9 9"),
    ],
)
def test_which_messages_are_one_case(ids, cases):
    known = CaseIds()
    named = [
        known.assign(filler or None, placer or None) for placer, filler in (one.split("|") for one in ids)
    ]
    assert [known.joined.get(name, name) for name in named] == cases.split()


def test_an_id_that_fits_two_cases_changes_neither():
    known = CaseIds()
    known.assign("1", "ORDER")
    known.assign("2", "ORDER")
    with pytest.raises(BadMessage, match="placer id fits several cases"):
        known.assign(None, "ORDER")
