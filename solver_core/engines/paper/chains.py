"""A surgeon's cases as a chain, and the surgeon types of Section 5.1."""

from collections.abc import Iterable, Sequence

from solver_core.model.day import Case

Chain = tuple[Case, ...]
Pieces = list[Chain]
"""What one room holds: whole chains and parts of chains."""


def minutes(cases: Iterable[Case]) -> int:
    return sum(case.minutes for case in cases)


def subset_sums(lengths: Iterable[int], limit: int) -> list[int]:
    """The knapsack table: bit m of entry k says whether some of the first k lengths add up to m <= limit."""
    mask, table = (2 << limit) - 1, [1]
    for length in lengths:
        table.append((table[-1] | table[-1] << length) & mask)
    return table


def split(chain: Sequence[Case], limit: int) -> tuple[Chain, Chain]:
    """The cases that come closest to `limit` minutes without passing it, and the rest."""
    table = subset_sums((case.minutes for case in chain), limit)
    target = table[-1].bit_length() - 1
    taken, rest = [], []
    for index in reversed(range(len(chain))):
        if table[index] >> target & 1:
            rest.append(chain[index])
        else:
            taken.append(chain[index])
            target -= chain[index].minutes
    return tuple(reversed(taken)), tuple(reversed(rest))


def halves(chain: Sequence[Case]) -> tuple[Chain, Chain]:
    """The optimum of P2||Cmax, the longer half first. An O-type's two halves in a row are an O-chain."""
    shorter, longer = split(chain, minutes(chain) // 2)
    return longer, shorter


def is_a_type(chain: Sequence[Case], shift: int) -> bool:
    """Whether one of the cases must be under way at the middle of `shift` (Lemma 2)."""
    return 2 * minutes(halves(chain)[0]) > shift


def is_b_type(chain: Sequence[Case], short: int, long: int) -> bool:
    """Whether one of the cases must be under way when the short shift ends."""
    return minutes(split(chain, short)[1]) > long - short
