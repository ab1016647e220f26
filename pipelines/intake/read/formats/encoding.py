"""Finds a text file's encoding."""

import codecs
import re

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.formats.code_pages import likely_code_pages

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
    """Detectors misjudge Western files with few accents, so one is asked only when 1252 looks wrong."""
    accented = (line for line in re.finditer(rb"[^\r\n]+", content) if not line[0].isascii())
    sample = b"\n".join(line[0][:2000] for line, _ in zip(accented, range(500), strict=False))
    stray = sample.decode("utf-8", "replace").count("\ufffd")
    if len(_UTF8_LETTER.findall(sample)) >= stray:
        return ["utf-8"]
    if not _NOT_WESTERN.search(sample) and _first_bad_line(content, "cp1252") is None:
        return ["cp1252"]
    return likely_code_pages(sample)
