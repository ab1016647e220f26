"""Finds the code page of text that is not Western, or that a few characters fit several."""

import re
from contextlib import suppress

from pipelines.intake.values.header_words import concepts
from pipelines.intake.vocabulary.keys import header_key

# The codes of each page's everyday characters. Text that is misread is full of the rare ones.
_EVERYDAY = {
    "gbk": re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98][\x40-\xfc]"),
    "cp949": re.compile(rb"[\xa1\xb0-\xc8][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1\xa4-\xc6][\x40-\xfe]"),
}
_ALPHABETS = {
    "cp1251": "[\u0400-\u045f\u2116]+",
    "cp1253": "[\u0386-\u03ce]+",
    "cp1255": "[\u05d0-\u05ea]+",
    "cp1256": "[\u0621-\u064a]+",
    "cp874": "[\u0e01-\u0e4e]+",
}
_LATIN = ("cp1250", "cp1252", "cp1254", "cp1257", "cp1258")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]+")
# How many different bytes beyond ASCII the detector needs.
_AMPLE_FOR_LETTERS, _AMPLE_FOR_IDEOGRAPHS = 20, 70


def likely_code_pages(sample: bytes) -> list[str]:
    """Several where they give different words, and each is likely."""
    from charset_normalizer import from_bytes

    texts = {page: text for page in (*_EVERYDAY, *_ALPHABETS, *_LATIN) if (text := _decoded(sample, page))}
    likely = _likely(texts, is_latin=_is_latin(sample))
    needed = _AMPLE_FOR_IDEOGRAPHS if _EVERYDAY.keys() & likely else _AMPLE_FOR_LETTERS
    if len({texts[page] for page in likely}) > 1 and len(set(sample) - set(range(128))) >= needed:
        best = from_bytes(sample, cp_isolation=likely).best()
        likely = [best.encoding] if best else likely
    return likely[:1] if len({texts[page] for page in likely}) == 1 else likely or ["cp1252"]


def _likely(texts: dict[str, str], *, is_latin: bool) -> list[str]:
    words = {page: set(_BEYOND_ASCII.findall(text)) for page, text in texts.items()}
    if is_latin:
        latin = [page for page in _LATIN if page in words]
        return [page for page in latin if all(map(str.isalpha, words[page]))] or latin
    wide = [page for page in _EVERYDAY if page in words and _is_everyday(words[page], page)]
    if headed := [page for page in wide if any(concepts(header_key(word)) for word in words[page])]:
        return headed
    spelt = [page for page in _ALPHABETS if page in words and _is_spelt_well(words[page], page)]
    return wide + spelt or [page for page in words if page not in _LATIN]


def _decoded(sample: bytes, page: str) -> str:
    with suppress(UnicodeDecodeError):
        return sample.decode(page)
    return ""


def _is_latin(sample: bytes) -> bool:
    """Whether the bytes beyond ASCII are mostly accents, in words of plain letters."""
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", sample) if not word.isascii()]
    letters = b"".join(words)
    return 2 * sum(byte > 127 for byte in letters) < len(letters)


def _is_everyday(words: set[str], page: str) -> bool:
    codes = {char.encode(page, "replace") for char in "".join(words)}
    return sum(bool(_EVERYDAY[page].fullmatch(code)) for code in codes) >= 0.75 * len(codes)


def _is_spelt_well(words: set[str], page: str) -> bool:
    """In its alphabet, with capitals only where they belong. Dashes and the like are no words."""
    spelt = [word for word in words if any(map(str.isalpha, word))]
    good = [word for word in spelt if word in (word.title(), word.upper(), word.lower())]
    return sum(bool(re.fullmatch(_ALPHABETS[page], word)) for word in good) > 0.9 * len(spelt)
