"""The plain forms in which words are looked up."""

import re
import unicodedata
from functools import lru_cache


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
