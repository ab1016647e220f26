"""Finds a text file's encoding."""

import codecs
import re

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
_CODE_PAGES = ["gbk", "cp932", "cp949", "cp950", "cp874", *(f"cp{page}" for page in range(1250, 1259))]
# The detector is trusted once it has seen this many different bytes beyond ASCII. It needs more to
# choose among code pages whose characters are pairs of bytes.
_AMPLE_BYTES, _AMPLE_BYTES_IN_PAIRS = 20, 70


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
    return _likely_code_pages(sample)


def _likely_code_pages(sample: bytes) -> list[str]:
    """Returns several where the sample is too small to tell, so that the user is asked."""
    from charset_normalizer import from_bytes

    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    for match in matches:
        if any(concepts(header_key(word)) for word in re.findall(r"[^\x00-\u2fff]{2,}", str(match)[:2000])):
            return [match.encoding]
    needed = _AMPLE_BYTES_IN_PAIRS if len(matches) > 1 and matches[0].multi_byte_usage else _AMPLE_BYTES
    if matches and len(set(sample) - set(range(128))) >= needed:
        return [matches[0].encoding]
    return list(dict.fromkeys([*(match.encoding for match in matches), "cp1252"]))
