"""The usual words for urgency, status, yes and no."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from pipelines.intake.common.names import any_of, plain, tidy, words_of
from pipelines.intake.values.column import Array, Column
from pipelines.settings.base import Table

UNKNOWN = "unknown"

YES = "y, yes, true, t, 1, x, oui, ja, j, si, sim, vrai, wahr, waar, 是"
NO = "n, no, false, f, 0, non, nein, nee, nao, faux, falsch, onwaar, 否"
# The words that can hardly mean anything else, by which a column is known whatever its header.
SURELY_URGENT = (
    "urgent, emergency, emergent, emerg, add on, non elective, semi urgent, urgence, urgente, notfall, "
    "dringlich, dringend, urgencia, emergencia, urgenza, emergenza, spoed, 急诊, 緊急"
)
SURELY_ELECTIVE = (
    "elective, non urgent, elektiv, electif, electiva, electivo, elezione, elettivo, eletiva, eletivo, "
    "electief, 择期"
)
SURELY_CANCELLED = (
    "cancelled, canceled, cxl, postponed, annule, annulee, abgesagt, abgesetzt, storniert, cancelado, "
    "cancelada, anulado, anulada, suspendido, suspendida, annullato, annullata, geannuleerd, afgezegd, "
    "vervallen, 取消, 已取消"
)
URGENCY = {
    "urgent": f"{SURELY_URGENT}, immediate, stat, trauma, acute, acuut, unplanned, unscheduled, expedited, "
    "em, emer, urg",
    "elective": f"{SURELY_ELECTIVE}, routine, scheduled, planned, not urgent, non emergent, non emergency, "
    "normal, standard, programme, programmee, programada, programado, programmato, programmata, geplant, "
    "gepland, el, elec",
}
# A case with one of these statuses is booked, and the word also says how far it has got.
PROGRESS = {
    "running": "running, in progress, started, under way, in room, in theatre, in theater, in or, "
    "in surgery, wheels in, en cours, en salle, lauft, begonnen, im saal, en curso, en quirofano, "
    "em andamento, in corso, in sala, bezig, gestart, 手术中, 进行中",
    "done": "done, completed, complete, performed, operated, finished, ended, out of room, out of theatre, "
    "out of theater, out of or, wheels out, in recovery, in pacu, realise, realisee, termine, terminee, "
    "durchgefuhrt, erledigt, beendet, realizada, realizado, eseguito, uitgevoerd, 完成, 已完成",
}
STATUS = {
    "booked": "booked, scheduled, planned, confirmed, active, arrived, checked in, posted, programme, "
    "programmee, confirme, geplant, bestatigt, programada, programado, confirmada, confirmado, agendada, "
    f"agendado, programmato, confermato, gepland, bevestigd, {', '.join(PROGRESS.values())}",
    "cancelled": f"{SURELY_CANCELLED}, cancel, cancellation, void, voided, deleted, cancelled before",
    "cancelled_on_day": "cancelled on day, canceled on day, cancelled on the day, canceled on the day, "
    "same day cancellation, day of surgery cancellation, no show, dna, did not attend",
}
# By column: the word for a case that is not planned, and how a plain text that marks one begins.
MARKS = {
    "status": ("cancelled", re.compile(rf"\W*{any_of(SURELY_CANCELLED)}\b\W*")),
    "urgency": ("urgent", re.compile(rf"\W*{any_of(f'{SURELY_URGENT}, add-on, non-elective')}\b\W*")),
}
# What the header of a column of yes and no asks, in its plain form.
ASKS_CANCELLED = re.compile(r"cancel|annul|anulad|abgesagt|storn|取消")
ASKS_URGENT = re.compile(r"urgen|emergen|add.?on|notfall|dringlich|spoed|急诊")
ASKS_ELECTIVE = re.compile(r"(?<!non.)(?<!non)(?:elective|routine|elektiv|electief)|no[nt].?urgent")
POSITION = {
    "first": "first, 1st, first case, first on list, first on the list, first in list, first of day, start, "
    "start of list, premier, premiere, erster, erste, zuerst, primero, primera, primo, primeiro, eerste",
    "last": "last, last case, last on list, last on the list, last in list, last of day, end, end of list, "
    "dernier, derniere, letzter, letzte, zuletzt, ultimo, ultima, laatste",
    "any": "any, anywhere, either, middle, no, no preference, normal",
}


@lru_cache(maxsize=4096)
def word_key(word: str) -> str:
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=\d)\.0+$|(?<=^0)[Ee]-\d+$", "", word)).casefold()
    return "".join(filter(str.isalnum, plain)) or plain.strip()


def read_urgency(column: Column, header: str, own_words: Table) -> Array:
    """A yes means urgent, unless the header asks the opposite."""
    yes, no = ("elective", "urgent") if ASKS_ELECTIVE.search(plain(header)) else ("urgent", "elective")
    return _read(column, URGENCY, {yes: YES, no: NO}, own_words)


def read_status(column: Column, header: str, own_words: Table) -> Array:
    """A word of `PROGRESS` has that meaning here, in place of booked."""
    flags = {"cancelled": YES, "booked": NO} if ASKS_CANCELLED.search(plain(header)) else {}
    return _read(column, STATUS | PROGRESS, flags, own_words, cancelled_with_a_reason)


def read_yes_or_no(column: Column) -> Array:
    return _read(column, {"yes": "locked, fixed", "no": "unlocked"}, {"yes": YES, "no": NO}, Table())


def read_position(column: Column) -> Array:
    return _read(column, POSITION, {}, Table())


def split_list(text: str) -> list[str] | None:
    return sorted({tidy(item) for item in re.split(r"[;,|\n]", text)} - {""}) or None


def cancelled_with_a_reason(text: str) -> str:
    """As in "Cancelled - no bed"."""
    words = words_of(text)
    if not words or words[0] not in SURELY_CANCELLED.split(", ") or "?" in text:
        return UNKNOWN
    return "cancelled_on_day" if re.search(r"\b(?:on|on the|same) day\b", " ".join(words)) else "cancelled"


def _read(
    column: Column,
    usual: Mapping[str, str],
    flags: Mapping[str, str],
    own_words: Table,
    otherwise: Callable[[str], str] = lambda _: UNKNOWN,
) -> Array:
    """Each row's meaning: None for a blank, UNKNOWN for a word that no list has."""
    if column.is_blank:
        return np.full(len(column.codes), None)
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
    return column.map(lambda word: meanings.get(word_key(word)) or otherwise(word))
