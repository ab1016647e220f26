"""Decides what a length without a unit means: 130 may be minutes, or an hour and a half."""

import re
from functools import partial
from statistics import median

import pyarrow.compute as pc

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import header_key, plain, words_of
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.fit import clearly_best, misfits
from pipelines.intake.values.column import Column
from pipelines.intake.values.header_words import WORDS, concepts
from pipelines.intake.values.lengths import (
    ROUND_DECIMALS,
    are_surely_decimal,
    bare_number,
    hundredths,
    read_minutes,
)
from pipelines.settings.extract import LengthFormat

Numbers = list[tuple[str, str]]  # the digits before and after the point, of each distinct value

_SAID = {
    "hours": "hours",
    "hours.minutes": "hours and minutes: 1.30 is 90 minutes",
    "hhmm": "hours and minutes: 0130 is 90 minutes",
    "seconds": "seconds",
    "days": "shares of a day",
}
_AS_A_NUMBER: dict[LengthFormat, LengthFormat] = {"hours.minutes": "hours", "hhmm": "minutes"}
_CLOCK_HEADER = re.compile(r"(?<![a-z])hh?[.,:]?mm(?![a-z])|hh.?mm|(?<![a-z])(?:h|hrs?|hours|std) ?[.:] ?min")


def join_hours_and_minutes(cells: Cells, findings: Findings) -> Cells:
    """Two such columns are the parts of one length, unless each gives the whole length in its own unit."""
    if "hours" not in cells.columns:
        return cells
    hours = cells["hours"].map(partial(read_minutes, form="hours"), float)
    minutes = cells["minutes"].map(read_minutes, float)
    has_both = (hours >= 0) & (minutes >= 0)
    agree = (abs(hours - minutes) < 60)[has_both]
    if (
        has_both.any()
        and agree.mean() >= 0.9
        and (((minutes >= 60) | (hours % 60 > 0)) & (minutes > 0)).any()
    ):
        return cells
    labels = " and ".join(
        cells.layout.label_at(cells.layout.match.clues.get(c, 0)) for c in ("hours", "minutes")
    )
    if 10 * ((hours > 0) & (minutes > 60)).sum() > has_both.sum():
        raise UnreadableFile(
            f"{labels} may be the parts of one length, or two lengths. To read one alone, "
            "map planned_minutes to it and set length_format"
        )
    findings.note("planned_minutes", f"Added {labels} as the parts of one length (see length_format).")
    parts = cells["hours"].rewritten(lambda text: text + "h" * text[-1].isdigit()), cells["minutes"]
    joined = Column.of(pc.binary_join_element_wise(*(one.values.take(one.codes) for one in parts), ""))
    joined = joined.rewritten(lambda text: text + "min" * text[-1].isdigit())
    is_split = cells["hours"].given | cells["minutes"].given
    return cells.with_columns(planned_minutes=cells["planned_minutes"].where(is_split, joined))


def length_form(cells: Cells, setting: LengthFormat | None, findings: Findings) -> LengthFormat:
    label, texts = cells.label("planned_minutes"), cells["planned_minutes"].texts()
    bare = {text: number for text in texts if (number := bare_number(text)) and "".join(number).strip("0")}
    if not bare:
        return setting or "minutes"
    forms = [setting] if setting else _possible(label, list(bare.values()), has_units=len(bare) < len(texts))
    if cells.is_typed and not setting and _unit(label) != "clock":
        # A database's 1.3 hours are 78 minutes, and its 130 is a hundred and thirty.
        forms = list(dict.fromkeys(_AS_A_NUMBER.get(form, form) for form in forms))
    form = forms[0] if len(forms) == 1 else clearly_best({form: misfits(cells, form) for form in forms})
    if form is None:
        text = max(bare, key=lambda text: len({read_minutes(text, form=form) for form in forms}))
        readings = " or ".join(f'{read_minutes(text, form=form) or "under 1"} ("{form}")' for form in forms)
        raise UnreadableFile(
            f'"{text}" in {label} may be so many minutes: {readings}. Set length_format for the hospital'
        )
    if form != "minutes":
        findings.settings["length_format"] = form
        findings.note(
            "planned_minutes", f"Read the plain numbers in {label} as {_SAID[form]} (see length_format)."
        )
    return form


def _possible(header: str, numbers: Numbers, *, has_units: bool) -> list[LengthFormat]:
    unit = _unit(header)
    # 1,080 among minutes has no fraction.
    values = [float(f"{whole or 0}{'.' * ((whole, len(part)) != ('1', 3))}{part}") for whole, part in numbers]
    has_fractions = any(value % 1 for value in values)
    is_small, is_packed = median(values) < 5, not has_fractions and all(value % 100 < 60 for value in values)
    if unit == "clock" and is_packed and max(values) > 12:
        return ["hhmm"]
    if unit == "clock" and median(values) <= 12 and not are_surely_decimal(hundredths(p for _, p in numbers)):
        return ["hours.minutes"]
    if unit == "seconds":
        return ["seconds"]
    if unit == "hours":
        return (
            ["hhmm"] if is_packed and median(values) > 24 and max(values) >= 100 else _kinds_of_hours(numbers)
        )
    if max(values) < 1 and all(abs(1440 * value - round(1440 * value)) < 0.1 for value in values):
        return ["days"] if any(len(part) > 3 for _, part in numbers) else ["days", "hours"]
    if is_small and unit != "minutes" and (has_fractions or has_units):
        return _kinds_of_hours(numbers)
    if is_small and len(values) > 1:
        return ["minutes", "hours"]
    if unit != "minutes" and median(values) > 1440 and not any(value % 60 for value in values):
        return ["seconds"]
    return _packed_or_minutes(numbers) if is_packed and unit != "minutes" else ["minutes"]


def _unit(header: str) -> str | None:
    text, words, said = plain(header), set(words_of(header)), concepts(header_key(header))
    if _CLOCK_HEADER.search(text):
        return "clock"
    if "minutes" in said or "min" in text or words & set(WORDS["minutes"].split()):
        return "minutes"
    if "hours" in said or "hours" in text or words & set(WORDS["hours"].split()):
        return "hours"
    return "seconds" if re.search(r"seconds|sekunden|(?<![a-z])se[ck]s?\b", text) else None


def _kinds_of_hours(numbers: Numbers) -> list[LengthFormat]:
    seen = hundredths(part for _, part in numbers)
    if are_surely_decimal(seen) or seen.keys() <= ROUND_DECIMALS:
        return ["hours"]
    if any(fraction % 5 for fraction in seen):
        return ["hours"] if seen.total() < 10 else ["hours", "hours.minutes"]
    # Tenths of an hour never end in 5, and seldom are all .3.
    has_quarters = any(fraction % 10 and fraction != 25 for fraction in seen)
    is_all_halves = seen.keys() == {30} and seen.total() > 2
    return ["hours.minutes"] if has_quarters or is_all_halves else ["hours", "hours.minutes"]


def _packed_or_minutes(numbers: Numbers) -> list[LengthFormat]:
    """Lengths are booked in quarters of an hour more often than not, and that shows the reading."""
    large = [int(whole) for whole, part in numbers if not part and int(whole) >= 100]
    is_padded = any(whole.startswith("0") and len(whole) > 2 for whole, _ in numbers)
    as_clock, as_minutes = sum(n % 100 % 15 == 0 for n in large), sum(n % 15 == 0 for n in large)
    if is_padded and large and as_clock != as_minutes:
        return ["hhmm"] if as_clock > as_minutes else ["minutes"]
    # Among minutes, some would lie from 60 to 99, or from 160 to 199.
    is_suspect = (as_clock == len(large) >= 3 and 2 * as_minutes < len(large)) or len(large) >= 12
    return ["minutes", "hhmm"] if large and (is_padded or is_suspect) else ["minutes"]
