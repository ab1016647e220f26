"""Where each page lives, below the reports folder."""

import re
import unicodedata
from datetime import date
from functools import cache

from pipelines.common.fingerprint import fingerprint

INDEX = "index.html"
DAY_LIST = "days.html"
DAY_FILE = re.compile(r"\d{4}-\d\d-\d\d\.(html|xlsx)")

_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


@cache
def hospital_folder(hospital: str) -> str:
    """A name that is safe on any file system, and is no other hospital's even where case is ignored."""
    letters = unicodedata.normalize("NFKD", hospital).encode("ascii", "ignore").decode().lower()
    plain = re.sub(r"[^a-z0-9_]+", "-", letters)[:40].strip("-")
    if plain and plain == hospital and not _RESERVED_ON_WINDOWS.fullmatch(plain):
        return plain
    # No plain name has two hyphens in a row.
    return f"{plain or 'hospital'}--{fingerprint(hospital)[:8]}"


def hospital_page(hospital: str, page: str = INDEX) -> str:
    return f"{hospital_folder(hospital)}/{page}"


def day_files(hospital: str, day: date) -> tuple[str, str]:
    """The day's page and its list of moves."""
    return hospital_page(hospital, f"{day}.html"), hospital_page(hospital, f"{day}.xlsx")
