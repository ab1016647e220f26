"""When two spellings mean the same surgeon, room, service or hospital."""

import unicodedata
from collections.abc import Iterable

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x00"))
_PLAIN_MARKS = str.maketrans("\u2018\u2019\u2010\u2011\u2013\u2014", "''----")


def tidy(text: str) -> str:
    """The text with single spaces, composed accents and no invisible marks."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def name_key(text: str) -> str:
    """Equal for names that differ only in case, stray spaces or the style of a dash or apostrophe."""
    return tidy(text).translate(_PLAIN_MARKS).casefold()


def spelt_as(name: str, known: Iterable[str]) -> str:
    """The known spelling of a name, or the name itself when it is new."""
    matches = [other for other in known if name_key(other) == name_key(name)]
    return name if name in matches or not matches else matches[0]
