"""What the verifier finds."""

from typing import Any, Self


class Violation(str):
    """A sentence that says what is wrong. Its fields say the same to a program."""

    rule: str
    """An optional rule's key, or a name for a part of the base model, such as `turnover`."""
    cases: tuple[str, ...]
    """The ids of the cases at fault."""
    subject: str
    """The case, surgeon, room, equipment or anaesthetist that the rule is for; empty for the whole day."""
    limit: Any
    """What the rule allows, in its own unit."""

    def __new__(cls, text: str, rule: str = "", *cases: str, subject: str = "", limit: Any = None) -> Self:
        violation = super().__new__(cls, text)
        violation.rule, violation.cases, violation.subject, violation.limit = rule, cases, subject, limit
        return violation


def broken(rule: str, text: str, *cases: str, subject: str = "", limit: Any = None) -> Violation:
    """An optional rule's violation, which opens with the rule's key."""
    return Violation(f"{rule}: {text}", rule, *cases, subject=subject, limit=limit)


def broken_by_case(rule: str, case_id: str, text: str, limit: Any) -> Violation:
    return broken(rule, f"case {case_id} {text}", case_id, subject=case_id, limit=limit)
