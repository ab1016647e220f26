"""Writes invented SIU messages, and a demo hospital's extract as the feed that would have led to it."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from pipelines.intake.sources.hl7.frames import holds_messages
from pipelines.intake.sources.hl7.history import replay
from pipelines.intake.sources.hl7.messages import MessageReader
from pipelines.settings import parse_settings

PATIENT = "PID|1||MRN4711^^^GH^MR||Roe^Jane||19610203|F|||1 Elm Road^^Springfield"
# What the demo's extracts have beyond the default fields.
DEMO_FIELDS = """
hl7.urgency = "SCH-8"
hl7.service = "AIG-3"
hl7.actual_start = "AIL-6"
hl7.actual_end = "AIG-8"
hl7.surgeon_late_minutes = "AIP-7"
"""


def segment(name, **fields):
    """`segment("SCH", f2="7")` has 7 in SCH-2."""
    given = {int(key[1:]): str(value) for key, value in fields.items()}
    return "|".join([name, *(given.get(number, "") for number in range(1, max(given, default=1) + 1))])


def message(event, sent, *segments, charset="", control="1"):
    kind = event if "^" in event else f"SIU^{event}"
    header = f"MSH|^~\\&|BOOK|GH|ORSCHED|GH|{sent}||{kind}|{control}|P|2.5.1||||||{charset}"
    return "\r".join([header, *segments[:1], PATIENT, "RGS|1", *segments[1:]]) + "\r"


def booking(case="7", start="202603160800", minutes=90, room="OR 1", surgeon="S1"):
    return (
        segment("SCH", f1="placer", f2=case),
        segment("AIS", f1=1, f3="47562^Cholecystectomy", f4=start, f7=60 * minutes, f8="s"),
        segment("AIL", f1=1, f3=f"MAIN^{room}"),
        segment("AIP", f1=1, f3=f"{surgeon}^Ash^Ada", f4="1.1^Primary Surgeon"),
    )


def read(content, own=""):
    content = content.encode() if isinstance(content, str) else content
    assert holds_messages(content)
    return MessageReader(parse_settings(f"[hospital.main]\n{own}"), "main").read(content)


def last_state(*messages):
    """The columns of the one case that these messages are about."""
    return list(replay(read("".join(messages)).messages))[-1].columns


def demo_feed(rows, timezone):
    """Each case is booked in another room, moved, and then cancelled or recorded. Times are sent in UTC."""

    def utc(text, later=0):
        local = text and datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(timezone))
        return text and f"{local.astimezone(ZoneInfo('UTC')) + timedelta(seconds=later):%Y%m%d%H%M%S%z}"

    for row in rows:
        case = segment("SCH", f2=row["case_id"], f8=row["urgency"])
        yield message(
            "S12",
            utc(row["booked_at"]),
            case,
            segment("TQ1", f7=utc(row["scheduled_start"]), f8=utc(row["scheduled_end"])),
            segment("AIS", f3=row["procedure"], f7=60 * int(row["planned_minutes"]), f8="s"),
            segment("AIG", f3=row["service"]),
            segment("AIL", f3="MAIN^Unassigned"),
            segment("AIP", f3="A9^Elm^Eve", f4="2^Anesthesiologist"),
            segment("AIP", f3=row["surgeon"], f4="1^Primary Surgeon"),
        )
        yield message("S14", utc(row["booked_at"], 1), case, segment("AIL", f3=f"MAIN^{row['room']}"))
        if row["cancelled_at"]:
            yield message("S15", utc(row["cancelled_at"]), case)
        elif row["actual_end"]:
            yield message(
                "S14",
                utc(row["actual_end"]),
                case,
                segment("AIG", f8=utc(row["actual_end"])),
                segment("AIL", f6=utc(row["actual_start"])),
                segment("AIP", f7=row["surgeon_late_minutes"]),
            )
