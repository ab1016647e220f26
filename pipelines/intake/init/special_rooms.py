"""The rooms whose names set them apart from their fellows, and so suggest equipment that cannot move."""

import re
from collections import Counter
from collections.abc import Sequence

_PURPOSE = re.compile(
    r"robot|davinci|vinci$|hybrid|imaging|radiol|angio|fluoro|interventional|cath(lab|eter|$)|electrophys"
    r"|obstet|matern|caesar|cesar|csection|deliver|labou?r$|endoscop|cysto|bronch|litho|laser|burns?$"
    r"|(i?mri?|i?o?ct|ir|ep|ob)$"
)
_NO_PURPOSE = {
    *("north", "south", "east", "west", "upper", "lower", "left", "right", "main", "new", "old", "annex"),
    *("annexe", "wing", "floor", "level", "site", "room", "theatre", "theater", "suite", "or", "ot"),
    *("am", "pm", "bis", "extra", "spare"),
}


def special_rooms(rooms: Sequence[str]) -> list[str]:
    """Those with a rare word that names a purpose, or that is added to the name which most rooms share."""
    words = {room: frozenset(re.findall(r"[^\W\d_]{2,}", room.casefold())) for room in rooms}
    counts = Counter(word for found in words.values() for word in found)
    usual = {word for word, count in counts.items() if 2 * count > len(rooms)}
    has_plain_name = 2 * sum(found == usual for found in words.values()) > len(rooms)

    def is_apart(found: frozenset[str]) -> bool:
        rare = found - usual - _NO_PURPOSE
        # A word that many rooms add is more likely a building's.
        is_added = has_plain_name and usual <= found and any(4 * counts[word] <= len(rooms) for word in rare)
        return is_added or any(map(_PURPOSE.match, rare))

    return sorted(room for room in rooms if is_apart(words[room]))
