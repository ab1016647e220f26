"""Finds a text file's encoding."""

import codecs
import re
from contextlib import suppress

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.names import header_key
from pipelines.intake.values.header_words import concepts

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 1 << 20
# In Windows-1252: a word with no plain letter, or a symbol against a letter.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|(?<![A-Za-z\x80-\xff])[\xb0-\xfe][\xa1-\xfe](?![A-Za-z\x80-\xff])"
    rb"|(?<![A-Za-z])[\xe0-\xfe]{3}(?![A-Za-z])|[\xa2-\xa9\xac-\xaf\xb1-\xb9]{2}|\xa4[A-Za-z]"
    rb"|[A-Za-z][\x9f\xa5\xb3\xb9\xbe\xbf][A-Za-z]|\xa3[a-z]"
)
_UTF8_LETTER = re.compile(rb"[\xc3-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
NOT_AN_EXTRACT = "not a CSV, xlsx, xls or Parquet file"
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


def find_encoding(content: bytes, setting: str | None) -> tuple[str, list[str]]:
    """The encoding and, for a guess, all that are likely. What the file itself shows outranks the setting."""
    encoding = _marked(content)
    if encoding is None:
        if len(_CONTROL.findall(content[:4096])) > 2 or content.startswith((b"%PDF", b"\x1f\x8b", b"\0")):
            raise UnreadableFile(NOT_AN_EXTRACT)
        # A code page's only accent, as the last byte, looks like UTF-8 that was cut short.
        is_last_accented = content[-1] >= 0xC0 and content[:-1].isascii()
        if not is_last_accented and _first_bad_line(content, "utf-8") is None:
            return "utf-8", []
    guesses = [] if encoding or setting else _guess(content)
    chosen = encoding or setting or guesses[0]
    if line := _first_bad_line(content, chosen):
        raise UnreadableFile(f"line {line} is not valid {chosen}. Set `encoding` to its code page")
    return chosen, guesses


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 4 > 5 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _first_bad_line(content: bytes, encoding: str) -> int | None:
    """A last character that is cut short is left for the check on half-copied files."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for start in range(0, len(content), _BLOCK):
        try:
            line += decoder.decode(content[start : start + _BLOCK]).count("\n")
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
        except UnicodeError:
            return line
    return None


def _guess(content: bytes) -> list[str]:
    """The likely encodings. A detector misjudges Western files with few accents, so cp1252 is tried first."""
    accented = (line for line in re.finditer(rb"[^\r\n]+", content) if not line[0].isascii())
    sample = b"\n".join(line[0][:2000] for line, _ in zip(accented, range(500), strict=False))
    stray = sample.decode("utf-8", "replace").count("\ufffd")
    if len(_UTF8_LETTER.findall(sample)) >= stray:
        return ["utf-8"]
    if not _NOT_WESTERN.search(sample) and _first_bad_line(content, "cp1252") is None:
        return ["cp1252"]
    return likely_code_pages(sample)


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
