"""Splits a file into messages and decodes them. Segments that may be about the patient are dropped first."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from pipelines.intake.common import limits
from pipelines.intake.common.errors import BadMessage
from pipelines.intake.common.findings import Note
from pipelines.settings.hl7 import OBSERVATION, SEGMENTS

_MARK = rb"[!-/:-@\[-`{-~]"
# The delimiters that follow a header's name tell it from a hospital called MSH in a table.
_HEADER = rb"(?:MSH|FHS|BHS)(?P<bar>" + _MARK + rb")(?:(?!(?P=bar))" + _MARK + rb"){2,5}(?P=bar)"
_SIGNS = re.compile(
    rb"(?:^|[\r\n\x0b])(?:\xef\xbb\xbf)?[ \t]*(?:" + _HEADER + rb"|PID\|\d{0,4}\|[^|]*\|.*\^)"
)
_GLUED_HEADER = re.compile(rb"(?=MSH\|\^~\\&)")
_LINE = re.compile(rb"[\x0b\x1c]|[^\r\n\x0b\x1c]+")
# How a patient's segment begins, as opposed to a value such as LIPID, BUSTAMANTE or MAIN1 that ends a field.
_RUN_ON = re.compile(
    # A PID with a structured id in its third field, or a name, and no unit of time, in its fifth.
    rb"PID\|\d{0,4}\|[^|]*\|(?:[^|]*\^|[^|]*\|[^|]*\|(?!(?i:min|sec|hour|hr|mn)[a-zA-Z]*\b)[^|]*[^|\d]{2})"
    # A barer PID, unless it ends a word or a resource's start follows.
    rb"|(?<![A-Z])PID\|(?:\d{1,4}\||\|[^|]+\||\|\|(?!20\d{10})[^|])"
    rb"|PV1\|\d{0,4}\|[A-Z]\||(?<![A-Z])(?:PD1|PV2|NK1|GT1|IN1|AL1|DG1|OBX|NTE)\|\d{1,2}\|"
)
_TOO_LARGE = (
    f"it is too large: the limit is {limits.MESSAGE_SEGMENTS:,} segments that are read, "
    f"and {limits.MESSAGE_BYTES:,} bytes in them"
)
_MESSAGE_START = re.compile(rb"(?=MSH" + _MARK + rb"{4})")
_KEPT = {name.encode() for name in SEGMENTS}
_OPENS, _CLOSES = b"\x0b", b"\x1c"
_WIDE = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-16-le": tuple(start.encode("utf-16-le") for start in ("MSH", "FHS", "BHS", "\x0bM")),
    "utf-16-be": tuple(start.encode("utf-16-be") for start in ("MSH", "FHS", "BHS", "\x0bM")),
}
_CODECS = {
    **{f"8859/{part}": f"iso8859-{part}" for part in (*range(1, 10), 15)},
    # A message in one of the wide forms was recognised by its bytes.
    **dict.fromkeys(("UNICODE", "UNICODE UTF-8", "UNICODE UTF-16", "UNICODE UTF-32"), "utf-8"),
    "ISO IR14": "shift_jis",
    "ISO IR87": "iso2022_jp_ext",
    "ISO IR159": "iso2022_jp_ext",
    "GB 18030-2000": "gb18030",
    "KS X 1001": "euc_kr",
    "BIG-5": "big5",
}
_UNSTATED = ("", "ASCII", "ISO IR6")
_GUESSED = "Read messages that name no character set, and are not UTF-8, as cp1252. If wrong, set `encoding`."


@dataclass
class Frame:
    """One message's segments, less those that are never read."""

    segments: list[bytes] = field(default_factory=list)
    fault: str | None = None
    encoding: str | None = None  # where the file itself shows it
    size: int = 0  # in bytes
    has_schedule: bool = False
    # Kept apart, so that a fault in one that is not wanted cannot harm the message.
    observations: list[bytes] = field(default_factory=list)


def holds_messages(content: bytes) -> bool:
    is_packed = content.startswith((b"PK", b"PAR1", b"\xd0\xcf"))
    return not is_packed and bool(_SIGNS.search(_narrowed(content[:8192])[0]))


def frames(content: bytes, *, with_observations: bool = False) -> Iterator[Frame]:
    content, encoding = _narrowed(content)
    frame, is_open = None, False
    for line in _lines(content):
        name, bar = line[:3], line[3:4]
        if line in (_OPENS, _CLOSES):
            if frame:
                yield _cut_short(frame) if is_open and line == _OPENS else frame
            frame, is_open = None, line == _OPENS
        elif name == b"MSH" and not bar.isalnum():
            yield from [frame] if frame else []
            frame = Frame(encoding=encoding)
            _add(frame, line)
            if not re.match(_HEADER, line):
                frame.fault = "its MSH segment is damaged"
        elif name in (b"FHS", b"BHS", b"BTS", b"FTS") and not bar.isalnum():
            continue
        elif frame is None or (name == b"SCH" and bar == b"|" and frame.has_schedule):
            yield from [frame] if frame else []
            frame = Frame(fault="it does not begin with an MSH segment")
        elif name in _KEPT and (frame.fault or bar == frame.segments[0][3:4]):
            _add(frame, line)
        elif with_observations and name == OBSERVATION.encode() and not frame.fault:
            run_on = _RUN_ON.search(line.replace(bar or b"|", b"|"), 1)
            frame.observations.append(line[: run_on.start()] if run_on else line)
    if frame:
        yield _cut_short(frame) if is_open else frame


def whole_messages_size(content: bytes, *, is_quiet: bool) -> int:
    """The bytes of whole messages at the start of an open log. `is_quiet` if it is not growing now."""
    if _OPENS in content[:8192]:
        closed = content.rfind(_CLOSES) + 1
        return closed if content[closed:].strip() else len(content)
    tail = content[-4 * limits.MESSAGE_BYTES :]
    *earlier, last = _MESSAGE_START.split(tail)
    if not earlier:
        return 0
    # Nothing marks the end of a message. The last one is taken as whole if it ends a line, unless it looks
    # like the beginning of an earlier one.
    outline = _outline(last)
    is_cut = any(other != outline and other.startswith(outline) for other in map(_outline, earlier[-20:]))
    return len(content) - (0 if is_quiet and last.endswith((b"\r", b"\n")) and not is_cut else len(last))


def _outline(message: bytes) -> bytes:
    """A message's type, and the names of its segments."""
    kind = message.split(message[3:4] or b"|", 9)[8:9]
    return b" ".join([*kind, *(line[:3] for line in message.splitlines() if line)])


def _narrowed(content: bytes) -> tuple[bytes, str | None]:
    for encoding, starts in _WIDE.items():
        if content.startswith(starts):
            return content.decode(encoding, "replace").encode(), "utf-8"
    return content, "utf-8" if content.startswith(codecs.BOM_UTF8) else None


def _lines(content: bytes) -> Iterator[bytes]:
    for match in _LINE.finditer(content):
        line = match[0].replace(codecs.BOM_UTF8, b"").strip(b" \t\x00\x1a")
        # Files that lack a last line end are often joined as they are.
        yield from filter(None, _GLUED_HEADER.split(line) if line.find(b"MSH|", 1) > 0 else [line])


def _add(frame: Frame, line: bytes) -> None:
    frame.size += len(line)
    frame.has_schedule |= line.startswith(b"SCH")
    if frame.size > limits.MESSAGE_BYTES or len(frame.segments) == limits.MESSAGE_SEGMENTS:
        frame.fault = _TOO_LARGE
        return
    if _RUN_ON.search(line.replace(line[3:4] or b"|", b"|")):
        # The patient's fields would stand in this segment's places, so none of it is kept.
        frame.fault = f"another segment runs on from its {line[:3].decode()} segment, with no line end"
        line = line[:4]
    frame.segments.append(line)


def _cut_short(frame: Frame) -> Frame:
    frame.fault = frame.fault or "it is cut short: its MLLP frame is never closed"
    return frame


def decode(frame: Frame, setting: str | None, notes: set[Note]) -> tuple[list[str], str]:
    """The segments as text, and their codec. The setting is for messages that name none."""
    stated = frame.encoding or _stated(frame.segments[0])
    for codec in [stated] if stated else ["utf-8", setting or "cp1252"]:
        try:
            segments = [segment.decode(codec) for segment in frame.segments]
        except UnicodeError:
            continue
        except LookupError:
            if not all(map(bytes.isascii, frame.segments)):
                raise BadMessage("MSH-18 names a character set that is not known") from None
            return [segment.decode() for segment in frame.segments], "utf-8"
        if not (stated or setting or codec == "utf-8"):
            notes.add(("encoding", _GUESSED))
        return segments, codec
    raise BadMessage("its text is not in the character set that MSH-18, or else `encoding`, names")


def _stated(header: bytes) -> str | None:
    """Where MSH-18 repeats, the last set takes in the first. Many senders give a codec's usual name."""
    fields = header.split(header[3:4])
    name = fields[17].split(header[5:6])[-1].decode("ascii", "replace").strip().upper() if fields[17:] else ""
    return None if name in _UNSTATED else _CODECS.get(name, name.replace("\0", "?"))
