"""Decodes a message by the character set that its MSH-18 names."""

from pipelines.intake.common.findings import Note
from pipelines.intake.feed.errors import BadMessage
from pipelines.intake.sources.hl7.frames import Frame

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
