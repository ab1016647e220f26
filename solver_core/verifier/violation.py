"""What the verifier finds."""

from typing import Self


class Violation(str):
    """A sentence that says what is wrong. It also carries the ids of the cases at fault, if any are."""

    cases: tuple[str, ...]

    def __new__(cls, text: str, *cases: str) -> Self:
        violation = super().__new__(cls, text)
        violation.cases = cases
        return violation
