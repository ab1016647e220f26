"""Reads a waiting list's priorities, on whichever scale they are written, and says how it read them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, groupby
from math import inf
from typing import NamedTuple

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.names import any_of, header_key, plain, tidy, words_of
from pipelines.intake.values.words import NO, URGENCY, YES, word_key
from pipelines.settings.base import Table

HOW_TO_ORDER = (
    "Give the priorities, the most urgent first, with --priority-order or the setting priority_order"
)
_DIRECTIONS = {"lowestfirst": 1, "highestfirst": -1}

# The ranks of words are those of Australia's categories. The NHS's grades with the same waits are 1 higher.
_AT_ONCE, _TWO_WEEKS, _URGENT, _SOON, _ROUTINE = -1, 0.5, 1, 2, 3
_WORDS = {
    _URGENT: f"{URGENCY['urgent']}, high, expedite, asap",
    _ROUTINE: f"{URGENCY['elective']}, low, lowest, least urgent, nonurgent",
    _SOON: "soon, medium, moderate, intermediate, semi urgent, semiurgent, semi elective, less urgent",
    _TWO_WEEKS: "2 ww, 2 wk wait, 2 week wait, 2 week rule, two week wait, two week rule, tww, usc, cancer, "
    "fast track, fasttrack, suspected cancer, urgent suspected cancer, urgent suspicion of cancer, "
    "urgent cancer, urgent 2 ww, red flag, very urgent, very high, most urgent, highest",
    _AT_ONCE: "immediate, emergency, emergent, stat, critical",
}
_RANKS = {word: rank for rank, words in _WORDS.items() for word in words.split(", ")}
_WORD = re.compile(
    rf"({any_of(','.join(_RANKS))})(?: (?:priority|referral|pathway|case))?(?: (?:within )?\d+ \w+)?"
)
_TYPE_CODES = {1: _ROUTINE, 2: _URGENT, 3: _TWO_WEEKS}
_GRADE = re.compile(
    r"(?:(p|priority|prio|cat|category|class|level|grade|urgency)[ .:-]*)?(\d{1,4}(?:[.,]\d+)?)([a-e])?"
    r"(?: *[^\w\s.,/+?].*| +[^\W\d].*|\.(?: .*)?)?"
)
_NUMERALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "one": "1", "two": "2", "three": "3", "four": "4"}
_SPAN = re.compile(r"(?:within|in|under|<=?|≤)? ?(\d+) ?(h|d|w|m)(?:ours?|rs?|ays?|eeks?|ks?|onths?|ths?)")
_DAYS_IN = {"h": 1 / 24, "d": 1, "w": 7, "m": 30}

_PRIORITY = "priorit|priorid|urgen|triage|dringlich|acuity|^prio$|^pri$"
_CLINICAL = re.compile(
    rf"(?=.*(?:{_PRIORITY}))(?:.*(?:clinic|surg|proc|categ|cat$))|rcs|fssa|^p(?:code|cat|grade|value|level)"
)
_MAY_BE = re.compile("(?:clinical|surgical|wl|waitlist|waitinglist)?(?:cat|category|class|grade)(?:code)?")
_ABOUT_IT = re.compile("date|reason|comment|note|review|by$|changed|previous|original|old")
_NAMES_A_THING = re.compile("patient|name|id$|no$|number|ref$|ward|room|theat|bed|mrn|admi|source|method")
_SCORE = re.compile("score|points|weight|cpac|acuity")


class _Reading(NamedTuple):
    number: float | None = None
    prefix: str = ""
    word: float | None = None

    @property
    def is_bare(self) -> bool:
        """Whether it is a number that names no scale."""
        return self.number is not None and self.prefix not in ("p", "cat", "category")


@dataclass(frozen=True)
class Scale:
    """One column of priorities."""

    header: str
    texts: Sequence[str]
    ranks: Mapping[str, float]
    """By text. The lower, the more urgent. A text that cannot be read has none."""
    chose_to_wait: frozenset[str]
    is_in_words: bool
    """Whether its ranks can stand in where a column before it is blank."""

    @property
    def in_words(self) -> str:
        ranked = sorted(self.ranks.keys() - self.chose_to_wait, key=lambda text: (self.ranks[text], text))
        steps = [" = ".join(text[:40] for text in own) for _, own in groupby(ranked, self.ranks.__getitem__)]
        steps = steps if len(steps) < 13 else [*steps[:6], "so on", *steps[-3:]]
        return f'"{self.header}": {", then ".join(steps + ["blank"] * ("" in self.texts))}'


def is_priority(header: str, texts: Sequence[str]) -> bool:
    """By its header. One such as "Category" has other uses, so its values must agree."""
    key = header_key(header)
    if _MAY_BE.fullmatch(key):
        return any(map(_read, texts))
    if _is_flag(header, texts):
        return True
    is_named = re.search(f"{_PRIORITY}|cpac", key) or _CLINICAL.match(key)
    return bool(is_named) and not _ABOUT_IT.search(key)


def holds_priorities(header: str, texts: Sequence[str]) -> bool:
    """By its values, most of which must be grades or words that can hardly be anything else."""
    known = [own for own in map(_read, texts) if own and not own.is_bare and (own.number or 0) < 7]
    is_telling = any(own.number or own.word in (_URGENT, _TWO_WEEKS, _SOON) for own in known)
    is_other = any(
        plain(text) in ("trauma", "acute", "high", "medium", "moderate", "cancer") for text in texts
    )
    return (
        is_telling
        and 2 * len(known) > len(texts)
        and not is_other
        and not _NAMES_A_THING.search(header_key(header))
    )


def read_scales(
    columns: Sequence[tuple[str, Sequence[str]]], order: Sequence[str], own_words: Table
) -> list[Scale]:
    """Each column is a header and its rows' texts. The one that counts most comes first.

    Raises UnreadableFile where the order is in doubt.
    """
    own = {word_key(word): _Reading(word=_RANKS[meaning]) for meaning, words in own_words for word in words}
    read = [
        (
            header,
            texts,
            {text: own.get(word_key(text)) or _read(text) for text in dict.fromkeys(texts) if text},
        )
        for header, texts in columns
    ]

    def weight(column: tuple[str, Sequence[str], dict[str, _Reading | None]]) -> tuple[bool, ...]:
        header, _, readings = column
        known = list(filter(None, readings.values()))
        is_clinical = _CLINICAL.match(header_key(header)) or any(own.prefix == "p" for own in known)
        return _is_flag(header, [*readings]), not is_clinical, all(own.is_bare for own in known)

    read.sort(key=weight)
    named = {word_key(text): rank for rank, text in enumerate(order)}
    direction = _DIRECTIONS.get(word_key(order[0])) if len(order) == 1 else None
    # The user's order is for the column that it fits best. A clinical one is the least likely to need it.
    fits = [
        sum(
            bool(own and own.is_bare) if direction else word_key(text) in named
            for text, own in readings.items()
        )
        / max(1, len(readings))
        for *_, readings in read
    ]
    ordered = max(reversed(range(len(read))), key=fits.__getitem__) if any(fits) else None
    shift = any(own and own.prefix == "p" for *_, readings in read for own in readings.values())
    scales = []
    for at, (header, texts, readings) in enumerate(read):
        known = {text: reading for text, reading in readings.items() if reading}
        is_graded = re.search(r"^p(?:code|cat|grade)|p1|rcs|fssa", header_key(header))
        waits = {t for t, r in known.items() if r.number in (5, 6) and (r.prefix == "p" or is_graded)}
        if at == ordered and not direction:
            ranks: dict[str, float] = {t: named[word_key(t)] for t in readings if word_key(t) in named}
            waits, is_in_words = waits - ranks.keys(), False
        elif _is_flag(header, [*readings]):
            yes = (_word(_flagged(header)) or _URGENT) + shift
            no = _URGENT + shift if yes == _ROUTINE + shift else inf
            ranks, is_in_words = {t: yes if word_key(t) in YES.split(", ") else no for t in readings}, True
        else:
            ranks, is_in_words = _ranks(header, known, direction if at == ordered else None, shift)
        if readings and not ranks and not waits:
            shown = ", ".join(f'"{text[:40]}"' for text in [*readings][:6])
            raise UnreadableFile(f'the order of {shown} in "{header}" is not known. {HOW_TO_ORDER}')
        scales.append(Scale(header, texts, ranks, frozenset(waits), is_in_words))
    return scales


def rank_rows(scales: Sequence[Scale], rows: int) -> list[int]:
    """Each row's place among the priorities. A later column only breaks ties, or stands in for a blank."""

    def rank(at: int, row: int) -> float:
        able = [scales[at], *(scale for scale in scales[at + 1 :] if scale.is_in_words)]
        return next((own.ranks[own.texts[row]] for own in able if own.texts[row] in own.ranks), inf)

    keys = [tuple(rank(at, row) for at in range(len(scales))) for row in range(rows)]
    places = {key: place for place, key in enumerate(sorted(set(keys)))}
    return [places[key] for key in keys]


def _ranks(
    header: str, known: Mapping[str, _Reading], direction: int | None, shift: int
) -> tuple[dict[str, float], bool]:
    """The ranks, and whether they are all on the scale of the words."""
    bare = {own.number for own in known.values() if own.is_bare}
    is_type_code = not direction and "prioritytype" in header_key(header)
    direction = direction or _direction(header, known)
    has_codes = direction < 0 and (is_type_code or bare <= _TYPE_CODES.keys())
    ranks = {}
    for text, own in known.items():
        if own.number is not None and (direction > 0 or not own.is_bare):
            ranks[text] = own.number
        elif own.number is not None and not has_codes:
            ranks[text] = -own.number
        elif own.number in _TYPE_CODES:
            ranks[text] = _TYPE_CODES[int(own.number or 0)] + shift
        # A word has no place among scores.
        elif own.word is not None and (has_codes or direction > 0):
            ranks[text] = own.word + shift
    return ranks, has_codes or not bare


def _direction(header: str, known: Mapping[str, _Reading]) -> int:
    """1 if the lowest bare number is the most urgent, or else -1. The words beside the numbers say most."""
    key, bare = header_key(header), {own.number for own in known.values() if own.is_bare}
    legend = map(_read, re.findall(r"\d+ ?[=:-]? ?[^\W\d][^\d,;/()]*", header))
    pairs = {
        (own.number, own.word)
        for own in (*known.values(), *legend)
        if own and own.is_bare and own.number is not None and own.word is not None
    }
    signs = {(a > b) == (x > y) for (a, x), (b, y) in combinations(pairs, 2) if a != b and x != y}
    signs = signs or {
        (number < 2) == (word < _SOON) for number, word in pairs if number != 2 and word != _SOON
    }
    if len(signs) == 1:
        return 1 if signs.pop() else -1
    if "prioritytype" in key and not signs:
        return -1
    has_cancer = any(own.word == _TWO_WEEKS for own in known.values())
    may_be_codes = bare <= _TYPE_CODES.keys() and not _CLINICAL.match(key)
    may_be_codes &= has_cancer or bool(re.search("code|cd$|referral|rtt|nhs", key))
    if signs or (bare and len(known) > 1 and (may_be_codes or _SCORE.search(key))):
        raise UnreadableFile(
            f'the most urgent number in "{header}" may be the lowest, or the highest as in the NHS\'s '
            f'priority type codes. {HOW_TO_ORDER}, such as "3,2,1", "highest-first" or "lowest-first"'
        )
    return 1


def _read(text: str) -> _Reading | None:
    """Such as 3.0, P1a, 2WW, "Category 1 - Urgent", "Urgent (P2)" or "within 30 days"."""
    text = re.sub(r"(?<=[a-z] )\w+\b|^i+v?$", lambda found: _NUMERALS.get(found[0], found[0]), plain(text))
    if "?" in text:
        return None
    if (word := _word(text)) is not None:
        return _Reading(word=word)
    if span := _SPAN.fullmatch(text):
        # 30, 90 and 365 days are the waits of the urgent, the semi-urgent and the routine.
        days = int(span[1]) * _DAYS_IN[span[2]]
        return _Reading(word=min(days / 30, (days + 30) / 60, (days + 460) / 275))
    if turned := re.fullmatch(r"([^\d(]+?)[ (:-]+((?:p|cat|category)? ?\d[a-e]?)\)?", text):
        text = f"{turned[2]} {turned[1]}" if _word(turned[1]) is not None else text
    if not (grade := _GRADE.fullmatch(text)):
        return None
    rest = text[grade.end(3 if grade[3] else 2) :]
    # A range such as "P2-P3" or "1 or 2" is no one grade.
    if re.fullmatch(r"\W*(?:or|to)?\W*p?\d", rest):
        return None
    letter = (ord(grade[3]) - ord("a") + 1) / 100 if grade[3] else 0
    return _Reading(float(grade[2].replace(",", ".")) + letter, grade[1] or "", _word(rest))


def _word(text: str) -> float | None:
    found = _WORD.fullmatch(" ".join(words_of(text)))
    return _RANKS[found[1]] if found else None


def _flagged(header: str) -> str:
    return re.sub(r"^is |(?: (?:flag|y ?n|yes no|ind|indicator))+$", "", " ".join(words_of(tidy(header))))


def _is_flag(header: str, texts: Sequence[str]) -> bool:
    """As a column headed "Urgent" or "2WW" that holds yes and no."""
    answers = {word_key(text) for text in texts}
    is_asked = _word(_flagged(header)) is not None or (
        _flagged(header) in ("priority", "urgency") and not any(map(str.isdigit, answers))
    )
    return is_asked and answers <= set(f"{YES}, {NO}".split(", "))
