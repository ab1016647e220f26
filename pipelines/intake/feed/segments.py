"""A parsed message, whose values are looked up by field path."""

import re
from collections.abc import Mapping
from contextlib import suppress

import hl7

from pipelines.intake.names import tidy
from pipelines.settings.hl7 import FieldPath, field_path

DELETED = '""'  # HL7's word for a value that is withdrawn. An empty field says nothing.

_FORMATTING = {"H": "", "N": ""}


class Segments:
    def __init__(self, lines: list[str], codec: str, wanted: Mapping[str, set[int]]) -> None:
        """Only the `wanted` fields of each segment are parsed, as parsing takes most of a feed's time."""
        bar, self._codec = lines[0][3], codec
        self._message = hl7.parse("\r".join(_only(line, bar, wanted.get(line[:3], set())) for line in lines))
        self._named: dict[str, list[hl7.Segment]] = {}
        for line, segment in zip(lines, self._message, strict=True):
            # The action code D takes a resource off the appointment.
            if not (line.startswith("AI") and line.split(bar, 3)[2:3] == ["D"]):
                self._named.setdefault(line[:3], []).append(segment)

    def all(self, name: str) -> list[hl7.Segment]:
        return self._named.get(name, [])

    def get(self, path: str | FieldPath, segment: hl7.Segment | None = None) -> str:
        """From that segment, or else the first that has a value. A field means its first component."""
        name, number, component, subcomponent = field_path(path) if isinstance(path, str) else path
        for one in self.all(name) if segment is None else [segment]:
            value = list.__getitem__(one, number) if number < len(one) else ""
            for place in (1, component, subcomponent):
                parts = [value] if isinstance(value, str) else value
                value = list.__getitem__(parts, place - 1) if place <= len(parts) else ""
            if value and (text := tidy(self._unescaped(value))):
                return text
        return ""

    def _unescaped(self, text: str) -> str:
        """The library would drop what follows a lone backslash, log it, and take all hex for Latin-1."""
        if (mark := self._message.esc) not in text:
            return text

        def meaning(match: re.Match[str]) -> str:
            if match["hex"]:
                with suppress(UnicodeError):
                    return bytes.fromhex(match["hex"]).decode(self._codec)
            return " " if match["layout"] else self._message.unescape(match[0], _FORMATTING)

        known = r"(?:[FSTREHN]|X(?P<hex>(?:[0-9A-Fa-f]{2})+)|(?P<layout>\.[a-z]{2}[-+ \d]*))"
        return re.sub(re.escape(mark) + known + re.escape(mark), meaning, text)


def _only(line: str, bar: str, numbers: set[int]) -> str:
    # MSH-1 is the bar itself, and MSH-2 has the other delimiters.
    places = {1, *(number - 1 for number in numbers)} if line.startswith("MSH") else numbers
    fields = line.split(bar)[: max(places, default=0) + 1]
    kept = (text if place in places or not place else "" for place, text in enumerate(fields))
    return bar.join(kept).rstrip(bar) + bar
