"""Packs rooms that must be nearly full, by fixing the relaxation's patterns one after another."""

from typing import NamedTuple

import numpy as np

from solver_core.bounds.patterns import Items, Relaxation, group_items, relax
from solver_core.construction.packing import pack
from solver_core.kernels import Ints, Rng
from solver_core.model.budget import MILLISECOND, Budget
from solver_core.model.instance import Instance, Mix

_NODE_WORK = MILLISECOND // 5
_BRANCHES = 3


class _Node(NamedTuple):
    fixed: Ints
    """The patterns of the rooms that are settled."""
    hints: Ints
    detours: int


def dive(instance: Instance, sizes: Ints, mix: Mix, budget: Budget, work: int) -> Ints | None:
    """Each item's room, or None. After a dead end, the search resumes where it has the fewest detours."""
    capacities = instance.capacities(mix)
    items, row_of = group_items(sizes, int(capacities[-1]), int(capacities[0]), round_up=True)
    if sizes.max() > capacities[0]:
        return None
    # The relaxation minimises long rooms, so rooms of one kind must count as long.
    kinds = mix if mix.longs else Mix(0, mix.shorts)
    nothing = np.zeros((0, len(items.size) + 1), dtype=np.int64)
    waiting = [_Node(nothing, nothing, 0)]
    node: _Node | None = None
    while work > 0 and (node or waiting) and not budget.out_of_time():
        node = node or waiting.pop(min(range(len(waiting)), key=lambda at: (waiting[at].detours, at)))
        left = items.demand - node.fixed[:, :-1].sum(axis=0)
        shorts = int(node.fixed[:, -1].sum())
        rest = Mix(kinds.shorts - shorts, kinds.longs - len(node.fixed) + shorts)
        if not left.any() and min(rest) >= 0:
            return _complete(sizes, row_of, capacities, node.fixed, budget.rng, 0)
        children = []
        if min(rest) >= 0 and any(rest):
            relaxation = _relax_rest(items, left, rest, node.hints, work)
            work -= relaxation.work + _NODE_WORK
            if not relaxation.cut.excludes(rest):
                room = _complete(sizes, row_of, capacities, node.fixed, budget.rng, relaxation.work // 4)
                if room is not None:
                    return room
                work -= relaxation.work // 4
                children = _branch(node, left, relaxation)
        node = children[0] if children else None
        waiting += children[1:]
    return None


def _relax_rest(items: Items, left: Ints, rest: Mix, hints: Ints, work: int) -> Relaxation:
    """Relaxes the items that are left, and states the patterns in terms of all sizes."""
    wanted = np.append(left, 1)
    rows = np.flatnonzero(wanted)
    hints = np.ascontiguousarray(np.minimum(hints, wanted)[:, rows])
    relaxation = relax(items._replace(size=items.size[rows[:-1]], demand=left[rows[:-1]]), rest, work, hints)
    patterns = np.zeros((len(relaxation.patterns), len(wanted)), dtype=np.int64)
    patterns[:, rows] = relaxation.patterns
    return relaxation._replace(patterns=patterns)


def _branch(node: _Node, left: Ints, relaxation: Relaxation) -> list[_Node]:
    """First the patterns that are used whole, all at once; then each of the most used alone."""
    patterns, usage = relaxation.patterns, relaxation.usage
    choices = [[place] for place in np.argsort(-usage, kind="stable")[:_BRANCHES]]
    whole = np.repeat(np.arange(len(usage)), (usage + 1e-4).astype(np.int64)).tolist()
    if len(whole) > 1:
        choices[0] = whole
    children = []
    for detours, places in enumerate(choices):
        chosen = patterns[places]
        chosen[:, :-1] = np.diff(np.minimum(chosen[:, :-1].cumsum(axis=0), left), axis=0, prepend=0)
        children.append(_Node(np.vstack([node.fixed, chosen]), patterns, node.detours + detours))
    return children


def _complete(sizes: Ints, row_of: Ints, capacities: Ints, fixed: Ints, rng: Rng, work: int) -> Ints | None:
    """Deals items to the fixed patterns, and packs the rest by local search."""
    waiting: dict[int, list[int]] = {}
    for item, row in enumerate(row_of.tolist()):
        waiting.setdefault(row, []).append(item)
    # Long rooms are taken from the front, and short ones from the back.
    is_short = fixed[:, -1]
    numbers = np.where(is_short, len(capacities) - is_short.cumsum(), (1 - is_short).cumsum() - 1)
    room = np.full(len(sizes), -1, dtype=np.int64)
    for place, row in zip(*np.nonzero(fixed[:, :-1]), strict=True):
        for _ in range(fixed[place, row]):
            room[waiting[row].pop()] = numbers[place]
    return room if pack(sizes, capacities, room, rng, work) else None
