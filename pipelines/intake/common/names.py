"""The plain forms in which names, headers and words are compared."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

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


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """Equal for headers that differ only in case, accents, spaces or punctuation."""
    plain = unicodedata.normalize("NFKD", header.replace("#", "no")).casefold()
    return "".join(filter(str.isalnum, plain))


@lru_cache(maxsize=65_536)
def plain(text: str) -> str:
    """In lower case, without accents, and with single spaces."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = (char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return " ".join(unicodedata.normalize("NFC", "".join(letters)).casefold().split())


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", plain(text))


def any_of(words: str) -> str:
    """A pattern for a comma-separated list of plain words and phrases, the longest first."""
    listed = sorted((word.strip() for word in words.split(",")), key=len, reverse=True)
    return f"(?:{'|'.join(map(re.escape, listed))})"
