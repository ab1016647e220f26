"""Matches the names in a hospital's rules to those in its extracts."""

import difflib
from collections.abc import Iterable
from fnmatch import fnmatchcase

from pipelines.common.errors import UsageError
from pipelines.intake.common.names import name_key


class Names:
    """The known names of one kind. Each name asked for and not found leaves a warning."""

    def __init__(
        self, kind: str, known: Iterable[str], *, also: Iterable[str] = (), missing: str = "is in no extract"
    ) -> None:
        self._kind, self._missing = kind, missing
        self._spellings = {name_key(name): name for name in [*also, *sorted(known)]}
        self._unknown: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name_key(name) in self._spellings

    @property
    def spellings(self) -> list[str]:
        return list(self._spellings.values())

    def known(self, name: str) -> str:
        """The known spelling. Raises UsageError, which gives the nearest name."""
        if name not in self:
            raise UsageError(f'The {self._kind} "{name}" {self._missing}.{self._nearest(name_key(name))}')
        return self.spelling(name)

    def spelling(self, name: str) -> str:
        """The known spelling; for an unknown name, the first one asked for."""
        key = name_key(name)
        return self._spellings.get(key) or self._unknown.setdefault(key, name)

    def matching(self, patterns: Iterable[str]) -> frozenset[str]:
        """Patterns may hold `*` and `?`."""
        found = set()
        for pattern in patterns:
            wildcards = name_key(pattern).replace("[", "[[]")
            matches = {name for key, name in self._spellings.items() if fnmatchcase(key, wildcards)}
            found |= matches or {self.spelling(pattern)}
        return frozenset(found)

    def warnings(self) -> list[str]:
        return [
            f'A rule names the {self._kind} "{name}", which {self._missing}.{self._nearest(key)}'
            for key, name in sorted(self._unknown.items())
        ]

    def _nearest(self, key: str) -> str:
        nearest = difflib.get_close_matches(key, self._spellings, n=1, cutoff=0)
        return f' The nearest is "{self._spellings[nearest[0]]}".' if nearest else ""
