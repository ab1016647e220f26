"""Whether the 30 in 8.30 is minutes or hundredths of an hour."""

from collections import Counter
from collections.abc import Iterable

# Five-minute marks, in hundredths of an hour.
ROUND_DECIMALS = frozenset((8, 17, 25, 33, 42, 50, 58, 67, 75, 83, 92))


def hundredths(fractions: Iterable[str]) -> Counter[int]:
    """How many values have each two-digit fraction, apart from 0. One with more digits counts as 100."""
    trimmed = (fraction.rstrip("0") for fraction in fractions)
    return Counter(100 if len(digits) > 2 else int(digits.ljust(2, "0")) for digits in trimmed if digits)


def are_surely_decimal(seen: Counter[int]) -> bool:
    """No hour has 75 minutes, though a long list may have a slip."""
    impossible = sum(count for fraction, count in seen.items() if fraction >= 60)
    fitting = sum(count for fraction, count in seen.items() if fraction in ROUND_DECIMALS or fraction >= 60)
    return impossible > 0 and (4 * impossible > seen.total() or 10 * fitting >= 9 * seen.total())
