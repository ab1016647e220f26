"""The words with which a waiting list says whether a patient may be given a date."""

import re

from pipelines.intake.common.names import any_of, words_of
from pipelines.intake.values.words import NO, SURELY_CANCELLED, YES, word_key

_SURELY_BARRED = (
    "removed, suspended, deceased, died, unavailable, not available, on hold, not ready for care, "
    "not ready for surgery, nrfc, nrfs, unfit, not fit, not fit for surgery, medically unfit, withdrawn"
)
_BARRED = (
    f"{_SURELY_BARRED}, {SURELY_CANCELLED}, remove, removal, suspend, suspension, inactive, not, hold, held, "
    "paused, deferred, staged, declined, refused, deleted, closed, discharged, transferred, booked, dated, "
    "scheduled, tci, offered, admitted, treated, operated, completed, complete, done, dead, rip, "
    "active monitoring"
)
_WAITING = (
    "active, waiting, wait, open, ready, rfc, rfs, listed, on list, on waiting list, waitlisted, current, "
    "live, new, pending, available, fit, approved, added, reinstated, relisted, undated, unbooked, "
    "unscheduled, not booked, not yet booked, not scheduled, not yet scheduled, not dated, no date, no tci, "
    "to be booked, to be scheduled, to book, to schedule, needs scheduling, awaiting date, awaiting tci, "
    "awaiting surgery, awaiting booking, awaiting admission, awaiting scheduling, ready to be booked, "
    "ready to be scheduled, tbc, tba, tbd, not suspended, not removed"
)
_IS_WAITING, _IS_BARRED = (re.compile(rf"\b{any_of(words)}\b") for words in (_WAITING, _BARRED))
_FILLERS = re.compile(r"\b(?:for|to|on|the|list|care|surgery|book|schedule|patient|date|\d+)\b")
_RELATIVE = any_of(
    "wife, husband, partner, spouse, mother, mum, father, dad, parent, son, daughter, child, brother, "
    "sister, relative, carer, friend, not"
)
_DEATH = re.compile(
    rf"\b(?P<other>{_RELATIVE} (?:\w+ )?)?(?P<word>died|deceased|passed away|(?:is|now) dead)\b"
)
_LIST = r"(?:the )?(?:waiting list|wait ?list|list|wl|w l)"
# These must be a whole clause, since "remove metalwork" is an operation and "do not remove" is a plea.
_LEAVING = re.compile(
    rf"(?:(?:please|pls|patient|pt|now|has|was|is|been|to|be) )*"
    rf"(?P<word>(?:removed?|taken? off)(?= |$)|dead|rip|treated elsewhere|{any_of(_SURELY_BARRED)}"
    r"|no longer (?:wants|needs|requires) (?:surgery|the operation))"
    rf"(?: (?:patient|pt|please|now|on|\d+))*(?: (?:from |off )?{_LIST}\b.*)?"
)


def is_yes(text: str) -> bool:
    return word_key(text) in YES.split(", ")


def is_answer(text: str) -> bool:
    return is_yes(text) or word_key(text) in NO.split(", ")


def surely_bars(text: str) -> bool:
    """Whether it keeps a patient from a date, under whatever header it stands."""
    return " ".join(words_of(text)) in _SURELY_BARRED.split(", ")


def barring_word(comment: str) -> str:
    """The plain word in free text that keeps a patient from a date, if there is one."""
    for clause in re.split(r"[,;:.!()\n\u2013\u2014]| -|- ", re.sub(r"(?i)\br\.i\.p\b", "rip", comment)):
        words = " ".join(words_of(clause))
        deaths = (match for match in _DEATH.finditer(words) if not match["other"])
        if match := next(deaths, None) or _LEAVING.fullmatch(words):
            return match["word"]
    return ""


def is_waiting(status: str) -> bool | None:
    """None where that is not known. Every word must agree, so "Active - suspended" is not waiting."""
    words = " ".join(words_of(status))
    rest = _IS_WAITING.sub("", words)
    if _IS_BARRED.search(rest) or _IS_BARRED.fullmatch(words):
        return False
    return True if rest != words and not _FILLERS.sub("", rest).strip() else None
