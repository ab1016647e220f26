"""Tells rows of headers from rows of data, and joins headers that are written over two rows."""

import re
from collections import Counter
from itertools import zip_longest

from pipelines.intake.table import DATE_OR_TIME, Head
from pipelines.intake.values.header_words import concepts
from pipelines.intake.values.headers import neutral_meaning, recognise
from pipelines.intake.vocabulary.keys import header_key

_NO_HEADER = re.compile(r"(?i)[\W\d]*|tb[acd]|null|n/?a|none|unknown|pending|cancell?ed")
_CLOCK = re.compile(r"(?<![\d:])(?!00:00)\d\d?:\d\d")
_UNIT = re.compile(r"(?i)[(\[].*[)\]]")


def usual_width(head: Head) -> int:
    widths = Counter(len(cells) for _, cells in head)
    return max(widths, key=lambda width: (width > 1, widths[width], width))


def is_data(cells: list[str]) -> bool:
    return any(DATE_OR_TIME.search(cell) for cell in cells)


def has_times(head: Head) -> bool:
    return any(sum(map(bool, cells)) > 2 and any(map(_CLOCK.search, cells)) for _, cells in head)


def may_be_headers(cells: list[str]) -> bool:
    return not is_data(cells) and not any(_NO_HEADER.fullmatch(cell.strip()) for cell in cells)


def stacked(upper: list[str], lower: list[str]) -> list[str] | None:
    """The headers that two rows make together, as "Planned" does above "Start" and "End". Else None."""
    is_title = not "".join(upper[1:]).strip()
    if is_title or len(lower) < 3 or is_data(lower) or sum(map(is_data, ([cell] for cell in upper))) > 1:
        return None
    headers, group, joins, is_unclear = [], "", 0, False
    for top, own in zip_longest(map(str.strip, upper), map(str.strip, lower), fillvalue=""):
        # A time before the first group shows that groups do not begin at their names, so none is carried on.
        is_unclear = is_unclear or (
            not group and not top and _is_time(own) and "start" in concepts(header_key(own))
        )
        group = top or ("" if is_unclear else group)
        joined = next((text for text in (f"{group} {own}", f"{own} {group}") if _is_known(text)), None)
        is_qualified = (_is_qualifier(group) and _is_time(own)) or (_is_qualifier(own) and _is_time(group))
        is_wrapped = top and own and (_UNIT.fullmatch(own) or not _is_known(own) or _is_time(own))
        if joined and (is_qualified or is_wrapped):
            headers.append(joined)
            joins += 1
        else:
            # An unknown group, such as "Anaesthesia" above "Start", still says that these are other times.
            is_other = joins and own and _is_time(own) and not _is_known(group)
            headers.append(f"{group} {own}" if is_other else own or top)
    return headers if joins else None


def _is_known(header: str) -> bool:
    key = header_key(header[:200])
    return bool(recognise(key) or neutral_meaning(key))


def _is_qualifier(header: str) -> bool:
    return concepts(header_key(header[:200])) - {"time", "surgery"} in ({"planned"}, {"actual"})


def _is_time(header: str) -> bool:
    return bool(neutral_meaning(header_key(header[:200])))
