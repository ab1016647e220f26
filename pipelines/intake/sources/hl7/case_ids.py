"""Decides which case a message is about, from its filler id, its placer id and their namespaces."""

from dataclasses import dataclass, field
from itertools import count

from pipelines.intake.common.errors import BadMessage

_FILLER, _PLACER = "filler", "placer"


@dataclass(eq=False)
class _Case:
    case_id: str
    # For each role, the namespace of each id, or "" while no message has given one.
    ids: dict[str, dict[str, str]] = field(default_factory=lambda: {_FILLER: {}, _PLACER: {}})


class CaseIds:
    """A case keeps the id that it first got. Ids are written as "7", or with a namespace as "7^THEATRE"."""

    def __init__(self) -> None:
        self._cases: dict[str, _Case] = {}  # oldest first
        self._holders: dict[tuple[str, str], dict[str, _Case]] = {}  # by role and id, then by case id
        self._without_filler: dict[str, list[_Case]] = {}  # by placer id
        self._without_roles: set[str] = set()  # stored before format 3, with one id that may be either
        self.joined: dict[str, str] = {}  # for a case that proved to be an older one, that one's id

    def add(self, case_id: str, filler: str | None, placer: str | None) -> None:
        """Records that a message with these ids belongs to this case."""
        case = self._cases.setdefault(case_id, _Case(case_id))
        self._without_roles.discard(case_id)
        if not (filler or placer):
            filler = case_id
            self._without_roles.add(case_id)
        for role, written in ((_FILLER, filler), (_PLACER, placer)):
            if written:
                number, _, namespace = written.partition("^")
                if role == _PLACER and not case.ids[_FILLER] and number not in case.ids[role]:
                    self._without_filler.setdefault(number, []).append(case)
                case.ids[role][number] = case.ids[role].get(number) or namespace
                self._holders.setdefault((role, number), {})[case_id] = case

    def assign(self, filler: str | None, placer: str | None, *, is_booking: bool = False) -> str:
        """The id of the message's case. Raises BadMessage if its ids fit several cases."""
        role, other_role, own = (_FILLER, _PLACER, filler) if filler else (_PLACER, _FILLER, placer or "")
        found = self._find(role, own)
        if not found and not (filler and placer):
            # Some senders give their one id now in SCH-1 and now in SCH-2.
            found = [case for case in self._find(other_role, own) if not case.ids[role]]
        if len(found) > 1:
            raise BadMessage(f"its {role} id fits several cases, which have other ids or namespaces")
        if filler and placer:
            # Cases may share a placer id, so it leads only to a case that has no filler id yet.
            number = placer.partition("^")[0]
            waiting = self._without_filler.get(number, [])
            waiting = [case for case in waiting if not case.ids[_FILLER] and case.case_id not in self.joined]
            found += [case for case in _fitting(waiting, _PLACER, placer)[:1] if case not in found]
            if not (found or is_booking) and number in self._without_roles:
                found = [self._cases[number]]
        case_id = self._join(*found) if len(found) > 1 else found[0].case_id if found else self._new_id(own)
        self.add(case_id, filler, placer)
        return case_id

    def _find(self, role: str, written: str) -> list[_Case]:
        holders = self._holders.get((role, written.partition("^")[0]), {}).values()
        return _fitting([case for case in holders if case.case_id not in self.joined], role, written)

    def _join(self, *cases: _Case) -> str:
        older, newer = (case for case in self._cases.values() if case in cases)
        self.joined = {
            old: older.case_id if new == newer.case_id else new for old, new in self.joined.items()
        }
        self.joined[newer.case_id] = older.case_id
        for role, ids in newer.ids.items():
            for written in map("^".join, ids.items()):
                self.add(older.case_id, *((written, None) if role == _FILLER else (None, written)))
        return older.case_id

    def _new_id(self, written: str) -> str:
        """The bare id if it is free, so that it matches an extract's."""
        free = [name for name in (written.partition("^")[0], written) if name not in self._cases]
        return (
            free[0] if free else next(name for n in count(2) if (name := f"{written}^{n}") not in self._cases)
        )


def _fitting(cases: list[_Case], role: str, written: str) -> list[_Case]:
    """The cases whose id has the same namespace, or else those where either namespace is missing."""
    number, _, namespace = written.partition("^")
    same = [case for case in cases if case.ids[role][number] == namespace]
    return same or [case for case in cases if not (namespace and case.ids[role][number])]
