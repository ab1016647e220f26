"""The rooms whose names set them apart from their fellows, and so suggest equipment that cannot move."""

import re
from collections import Counter
from collections.abc import Sequence

_PURPOSE = re.compile(
    r"robot|davinci|vinci$|hybrid|imaging|radiol|angio|fluoro|interventional|cath(lab|eter|$)|electrophys"
    r"|obstet|matern|caesar|cesar|csection|deliver|labou?r$|endoscop|cysto|bronch|litho|laser|burns?$"
    r"|cardiac|cardio(th|vasc)|(i?mri?|i?o?ct|ir|ep|ob|obs|obgyn|ld|hyb|endo|cvor)$"
)
_NO_PURPOSE = {
    *("north", "south", "east", "west", "upper", "lower", "left", "right", "main", "new", "old", "annex"),
    *("annexe", "wing", "floor", "level", "site", "room", "theatre", "theater", "suite", "or", "ot"),
    *("am", "pm", "bis", "extra", "spare"),
}


def special_rooms(rooms: Sequence[str]) -> list[str]:
    """Those with a rare word that names a purpose, or that is added to the name which most rooms share."""
    words = {room: _words(room) for room in rooms}
    counts = Counter(word for found in words.values() for word in found)
    usual = {word for word, count in counts.items() if 2 * count > len(rooms)}
    has_plain_name = 2 * sum(found == usual for found in words.values()) > len(rooms)

    def is_apart(found: frozenset[str]) -> bool:
        rare = found - usual - _NO_PURPOSE
        # A word that many rooms add is more likely a building's.
        is_added = has_plain_name and usual <= found and any(4 * counts[word] <= len(rooms) for word in rare)
        return is_added or any(map(_PURPOSE.match, rare))

    return sorted(room for room in rooms if is_apart(words[room]))


def _words(room: str) -> frozenset[str]:
    """An initial is joined to what follows, as in "L&D" and "C-Section". A denied word is left out."""
    name = re.sub(r"\b(non|not|no)[- ]+\w+", "", room.casefold())
    name = re.sub(r"\b(l|c)\s*[&/ -]\s*(d|section)\b", r"\1\2", name)
    return frozenset(re.findall(r"[^\W\d_]{2,}", name))
