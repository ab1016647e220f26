"""The usual words for urgency, status, yes and no."""

import re
import unicodedata
from collections.abc import Mapping

from pipelines.intake.values.column import Array, Column
from pipelines.settings.base import Table

UNKNOWN = "unknown"

YES = "y, yes, true, t, 1, x, oui, ja, si, vrai, wahr"
NO = "n, no, false, f, 0, non, nein, faux, falsch"
URGENCY = {
    "urgent": "urgent, emergency, emergent, emerg, immediate, stat, add on, trauma, acute, non elective, "
    "unplanned, unscheduled, expedited, semi urgent, urgence, urgente, notfall, dringlich",
    "elective": "elective, routine, scheduled, planned, non urgent, not urgent, non emergent, non emergency, "
    "normal, standard, programme, programmee, elektiv, programada, electiva",
}
STATUS = {
    "booked": "booked, scheduled, planned, confirmed, active, completed, complete, done, performed, "
    "finished, arrived, checked in, in progress, posted, programme, programmee, realise, geplant",
    "cancelled": "cancelled, canceled, cancel, cancellation, cxl, void, voided, deleted, postponed, "
    "cancelled before, annule, annulee, abgesagt, storniert, cancelado, cancelada",
    "cancelled_on_day": "cancelled on day, canceled on day, cancelled on the day, canceled on the day, "
    "same day cancellation, day of surgery cancellation, no show, dna, did not attend",
}
POSITION = {
    "first": "first, 1st, first case, first on list, first on the list, first in list, first of day, start, "
    "start of list, premier, premiere, erster, erste, zuerst, primero, primera, primo, primeiro, eerste",
    "last": "last, last case, last on list, last on the list, last in list, last of day, end, end of list, "
    "dernier, derniere, letzter, letzte, zuletzt, ultimo, ultima, laatste",
    "any": "any, anywhere, either, middle, no, no preference, normal",
}


def word_key(word: str) -> str:
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=\d)\.0$", "", word)).casefold()
    return "".join(filter(str.isalnum, plain)) or plain.strip()


def read_urgency(column: Column, header: str, own_words: Table) -> Array:
    """A yes means urgent, unless the header asks the opposite."""
    asks_elective = re.search(r"(?i)(?<!non.)(?<!non)(elective|routine)|no[nt].?urgent", header)
    yes, no = ("elective", "urgent") if asks_elective else ("urgent", "elective")
    return _read(column, URGENCY, {yes: YES, no: NO}, own_words)


def read_status(column: Column, header: str, own_words: Table) -> Array:
    flags = {"cancelled": YES, "booked": NO} if "cancel" in header.lower() else {}
    return _read(column, STATUS, flags, own_words)


def read_yes_or_no(column: Column) -> Array:
    return _read(column, {"yes": "locked, fixed", "no": "unlocked"}, {"yes": YES, "no": NO}, Table())


def read_position(column: Column) -> Array:
    return _read(column, POSITION, {}, Table())


def _read(column: Column, usual: Mapping[str, str], flags: Mapping[str, str], own_words: Table) -> Array:
    """Each row's meaning: None for a blank, UNKNOWN for a word that no list has."""
    meanings = {
        word_key(word): meaning
        for lists in (usual, flags)
        for meaning, words in lists.items()
        for word in words.split(", ")
    }
    # Among other numbers, 0 and 1 are grades of some local scale.
    if any(key.isdigit() and key not in "01" for key in map(word_key, column.values.to_pylist())):
        meanings = {word: meaning for word, meaning in meanings.items() if not word.isdigit()}
    meanings |= {word_key(word): meaning for meaning, words in own_words for word in words}
    return column.map(lambda word: meanings.get(word_key(word), UNKNOWN))
