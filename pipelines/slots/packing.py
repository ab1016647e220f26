"""Packs cases into free time with CP-SAT. The work is counted, so the same list gets the same places."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import gcd
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from pipelines.slots.open_time import OpenTime, Stay

_MOST_WEIGHT = 1 << 30
"""Aims are weighed together in one objective for as long as it stays below this."""


class Choice(NamedTuple):
    """A run of starts that a case could take, if no other waiting case did."""

    number: int
    open_time: OpenTime
    stay: Stay
    starts: range
    worth: Mapping[tuple, int]
    """What it adds to each aim. An aim that sorts first outweighs all those after it."""
    drawback: int


class Packing:
    def __init__(self, choices: Sequence[Choice], now: Mapping[int, tuple[OpenTime, Stay]]) -> None:
        """`now` has the cases' places so far, from which the search starts."""
        self._choices, self._model = choices, (model := cp_model.CpModel())
        self.work = 0.0
        """In CP-SAT's deterministic seconds."""
        self._taken = [model.new_bool_var("") for _ in choices]
        self._starts = [
            own.starts[0] + own.starts.step * model.new_int_var(0, len(own.starts) - 1, "") for own in choices
        ]
        self._values = [0] * (2 * len(choices))
        """The best so far: whether each choice is taken, and then how far into its run each starts."""
        of_case = defaultdict(list)
        for at, choice in enumerate(choices):
            of_case[choice.number].append(self._taken[at])
            open_time, (_, room, start) = now.get(choice.number, (None, choice.stay))
            if open_time is choice.open_time and room == choice.stay.room and start in choice.starts:
                self._values[at], self._values[len(choices) + at] = 1, choice.starts.index(start)
        for own in of_case.values():
            model.add_at_most_one(own)
        self._keep_apart()

    def _keep_apart(self) -> None:
        """In rooms, for surgeons and for what cases share. The caller checks the rarer rules."""
        model, users, gaps = self._model, defaultdict(list), defaultdict(list)
        for (_, open_time, (case, room, _), starts, *_), taken, start in zip(
            self._choices, self._taken, self._starts, strict=True
        ):
            needs = case.minutes + open_time.day.turnover_after(case)
            uses = [
                (("room", room), 1, 0, needs),
                (("surgeon", case.surgeon), 1, 0, open_time.day.busy_minutes(case)),
            ]
            for thing, copies, since, until in (*uses, *open_time.uses(case)):
                use = model.new_optional_fixed_size_interval_var(start + since, until - since, taken, "")
                users[open_time, thing, copies].append(use)
            before = sum(other.start < starts[0] for other in open_time.in_room[room])
            gaps[open_time, room, before].append((taken, needs, starts[0], starts[-1] + needs))
        for (open_time, thing, copies), own in users.items():
            if copies == 1:
                model.add_no_overlap(own)
                continue
            # Copy by copy, so that bookings which take too many still leave a packing.
            spans = (span for copy in range(copies) for span in open_time.taken(thing, copy + 1))
            booked = [model.new_fixed_size_interval_var(a, b - a, "") for a, b in spans]
            model.add_cumulative([*own, *booked], [1] * (len(own) + len(booked)), copies)
        # This follows from the above, and lets CP-SAT prove its bound.
        for gap in gaps.values():
            taken_there, lengths, firsts, ends = zip(*gap, strict=True)
            model.add(cp_model.LinearExpr.weighted_sum(taken_there, lengths) <= max(ends) - min(firsts))

    def improve(self, work: float) -> bool:
        """Takes the aims in turn, with so much work for each. Returns whether it gained anything."""
        has_gained = False
        for weights in self._objectives():
            has_gained |= self._maximise(weights, work)
        if has_gained:
            self._maximise([-choice.drawback for choice in self._choices], work / 10)
        return has_gained

    def places(self) -> list[tuple[int, Choice]]:
        """Each choice that is taken, with its start. The earliest comes first."""
        steps = self._values[len(self._taken) :]
        taken = zip(self._choices, self._values, steps, strict=False)
        return sorted(
            ((own.starts[step], own) for own, is_so, step in taken if is_so), key=lambda own: own[0]
        )

    def _objectives(self) -> Iterator[list[int]]:
        """Each has a weight for each choice."""
        aims: dict[tuple, dict[int, int]] = defaultdict(dict)
        for at, choice in enumerate(self._choices):
            for aim, worth in choice.worth.items():
                aims[aim][at] = worth
        weights, size = [0] * len(self._choices), 1
        for _, worths in sorted(aims.items()):
            unit = gcd(*worths.values())
            steps = 1 + sum(
                {self._choices[at].number: abs(own) // unit for at, own in worths.items()}.values()
            )
            if size * steps > _MOST_WEIGHT:
                yield weights
                weights, size = [0] * len(weights), 1
            weights = [steps * weight + worths.get(at, 0) // unit for at, weight in enumerate(weights)]
            size *= steps
        yield weights

    def _maximise(self, weights: Sequence[int], work: float) -> bool:
        model, solver = self._model, cp_model.CpSolver()
        objective: Any = cp_model.LinearExpr.weighted_sum(self._taken, weights)
        before = sum(weight * value for weight, value in zip(weights, self._values, strict=False))
        model.maximize(objective)
        model.clear_hints()
        model.proto.solution_hint.vars.extend(range(len(self._values)))
        model.proto.solution_hint.values.extend(self._values)
        solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, work
        solver.parameters.catch_sigint_signal = False
        # The models are small, and preparing one took longer than it saved.
        solver.parameters.cp_model_presolve = False
        solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
        status = solver.solve(model)
        self.work += solver.deterministic_time
        has_gained = status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and solver.value(objective) > before
        if has_gained:
            self._values = list(solver.response_proto.solution)
        model.add(objective >= (solver.value(objective) if has_gained else before))
        return has_gained
