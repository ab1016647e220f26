"""A parsed message, whose values are looked up by field path."""

import re
from collections.abc import Mapping
from contextlib import suppress

import hl7

from pipelines.intake.common.names import tidy
from pipelines.settings.hl7 import FieldPath, field_path

DELETED = '""'  # HL7's word for a value that is withdrawn. An empty field says nothing.

_FORMATTING = {"H": "", "N": ""}


class Segments:
    def __init__(self, lines: list[str], codec: str, wanted: Mapping[str, Mapping[int, int]]) -> None:
        """`wanted` has, by segment, each field to read and its place among them, from 1.

        The library gets only those fields, as parsing takes most of a feed's time.
        """
        bar, self._codec, self._wanted = lines[0][3], codec, wanted
        names, kept = [], [bar.join([*lines[0].split(bar, 2)[:2], ""])]
        for name, *fields in (line.split(bar) for line in lines if line[:3] in wanted):
            # The action code D takes a resource off the appointment.
            if not (name.startswith("AI") and fields[1:2] == ["D"]):
                fields = [bar, *fields] if name == "MSH" else fields
                names.append(name)
                kept.append(bar.join(["ZZZ", *("".join(fields[n - 1 : n]) for n in wanted[name])]))
        self._message = hl7.parse("\r".join(kept))
        self._named: dict[str, list[hl7.Segment]] = {}
        for name, segment in zip(names, list(self._message)[1:], strict=True):
            self._named.setdefault(name, []).append(segment)

    def all(self, name: str) -> list[hl7.Segment]:
        return self._named.get(name, [])

    def get(self, path: str | FieldPath, segment: hl7.Segment | None = None) -> str:
        """From that segment, or else the first that has a value. A field means its first component."""
        name, number, component, subcomponent = field_path(path) if isinstance(path, str) else path
        for one in self.all(name) if segment is None else [segment]:
            value = list.__getitem__(one, self._wanted[name][number])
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
