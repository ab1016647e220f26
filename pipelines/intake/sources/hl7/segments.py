"""A message's segments, whose values are looked up by position."""

import re
from contextlib import suppress
from dataclasses import dataclass

import hl7

from pipelines.intake.common.names import tidy

WITHDRAWN = '""'  # HL7's way to remove a value. An empty field says nothing.

_USUAL_DELIMITERS = "|^~\\&"
_ESCAPE = r"(?:[FSTREHN]|X(?P<hex>(?:[0-9A-Fa-f]{2})+)|(?P<layout>\.[a-z]{2}[-+ \d]*))"


@dataclass(eq=False, slots=True)
class Segment:
    """A field is split only when it is read, as parsing whole messages would take most of a feed's time."""

    name: str
    fields: list[str]  # by their numbers
    delimiters: str  # of fields, components, repetitions, escapes and subcomponents
    codec: str

    def get(self, field: int, component: int = 1, subcomponent: int = 1) -> str:
        """The text in the field's first repetition, or "" if there is none."""
        if field >= len(self.fields) or not (text := self.fields[field]):
            return ""
        for mark, place in ((2, 1), (1, component), (4, subcomponent)):
            text = "".join(text.split(self.delimiters[mark], place)[place - 1 : place])
        return tidy(self._unescaped(text) if self.delimiters[3] in text else text)

    def _unescaped(self, text: str) -> str:
        """Alone, the library would drop what follows a lone backslash, and take all hex for Latin-1."""
        header = hl7.parse(f"MSH{self.delimiters}{self.delimiters[0]}")

        def meaning(match: re.Match[str]) -> str:
            if match["hex"]:
                with suppress(UnicodeError):
                    return bytes.fromhex(match["hex"]).decode(self.codec)
            return " " if match["layout"] else header.unescape(match[0], {"H": "", "N": ""})

        mark = re.escape(self.delimiters[3])
        return re.sub(mark + _ESCAPE + mark, meaning, text)


def split_segments(lines: list[str], codec: str) -> list[Segment]:
    """The first line is the MSH segment, whose first field is the field delimiter itself."""
    bar = lines[0][3]
    stated = bar + lines[0].split(bar, 2)[1][:4]
    delimiters = stated + _USUAL_DELIMITERS[len(stated) :]
    segments = [Segment(line[:3], line.split(bar), delimiters, codec) for line in lines]
    segments[0].fields.insert(1, bar)
    return segments
