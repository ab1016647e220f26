"""Builds the search's tables from a problem."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from solver_core.model.budget import Deadline
from solver_core.model.naming import fresh_names, known_rooms
from solver_core.model.plan import Placement
from solver_core.rules.problem import Problem
from solver_core.rules.search import state as tables
from solver_core.rules.search.state import NO_LIMIT, NOWHERE


class Blueprint:
    """What every trial on one problem shares. Rooms are numbered as in `names`."""

    def __init__(self, problem: Problem, deadline: Deadline, more_rooms: Iterable[str]) -> None:
        self.problem, self.deadline = problem, deadline
        self.names = known_rooms(problem.day)
        if problem.day.rooms is None:
            self.names = list(dict.fromkeys([*self.names, *more_rooms]))
            self.names += fresh_names(self.names, len(problem.jobs))
        self.number = {name: number for number, name in enumerate(self.names)}
        self.trials_made = self.change_price = 0
        self.blocks = [(name, block) for name in problem.kept for block in problem.kept_blocks(name)]
        self.jobs = np.zeros(len(problem.jobs) + len(self.blocks), tables.JOB)
        self.surgeons = np.zeros(len(problem.lists) + len(self.blocks), tables.SURGEON)
        self.admits = np.ones((len(self.jobs), len(self.names)), np.bool_)
        self._add_equipment()
        self._add_lists()
        self._add_blocks()
        restricted = ~self.admits.all(axis=1)
        wanted = np.flatnonzero(self.admits[restricted].any(axis=0)).tolist()
        self.useful = {*wanted, *self.jobs["booked_room"].tolist()} - {NOWHERE}
        """The rooms that some job is booked in or limited to."""

    def wish_for(self, placement: Placement, change_price: int) -> None:
        """Measures disruption from the placement: the minutes moved, plus a price for each case changed."""
        self.change_price = change_price
        self.surgeons["booked_spread"] = NO_LIMIT
        for row, job in zip(self.jobs, self.problem.jobs, strict=False):
            row["has_booking"] = job.case.id in placement
            if job.case.id in placement:
                name, start = placement[job.case.id]
                _fill(row, booked_start=start, booked_room=self.number.get(name, NOWHERE))
        self.useful |= set(self.jobs["booked_room"].tolist()) - {NOWHERE}

    def _add_equipment(self) -> None:
        jobs = self.problem.jobs
        users: list[int] = []
        rows: list[tuple[int, ...]] = []
        for name, copies in self.problem.day.equipment.items():
            needing = [index for index, job in enumerate(jobs) if name in job.case.equipment]
            if len(needing) > copies:
                self.jobs["equipment"][needing] |= 1 << len(rows) % 62
                rows.append((copies, len(users), len(users) + len(needing), 0, 0))
                users += needing
        self.equipment, self.users = np.array(rows, tables.EQUIPMENT), np.array(users, np.int64)

    def _add_lists(self) -> None:
        index = 0
        for number, own in enumerate(self.problem.lists):
            _fill(
                self.surgeons[number],
                first=index,
                stop=index + len(own.jobs),
                booked_spread=NO_LIMIT if own.booked_spread is None else own.booked_spread,
                max_spread=NO_LIMIT if own.max_spread is None else own.max_spread,
                half_day=own.half_day,
                ordered=own.ordered,
                one_room=own.one_room,
                kept=own.kept,
            )
            for job in own.jobs:
                _fill(
                    self.jobs[index],
                    minutes=job.case.minutes,
                    turnover=job.turnover,
                    earliest=job.earliest,
                    latest=job.latest,
                    surgeon=number,
                    booked_start=job.case.start or 0,
                    has_booking=job.case.start is not None,
                    booked_room=self.number.get(job.case.room or "", NOWHERE),
                    start=job.earliest,
                    room=NOWHERE,
                )
                if job.rooms is not None:
                    self.admits[index] = [name in job.rooms for name in self.names]
                index += 1

    def _add_blocks(self) -> None:
        for offset, (name, block) in enumerate(self.blocks):
            index, number = len(self.problem.jobs) + offset, len(self.problem.lists) + offset
            _fill(
                self.surgeons[number],
                first=index,
                stop=index + 1,
                booked_spread=NO_LIMIT,
                max_spread=NO_LIMIT,
            )
            _fill(
                self.jobs[index],
                minutes=block.end - block.start,
                turnover=block.free - block.end,
                earliest=block.start,
                latest=block.start,
                surgeon=number,
                booked_start=block.start,
                booked_room=self.number[name],
                is_block=True,
                start=block.start,
            )
            self.admits[index] = [other == name for other in self.names]


def _fill(row: Any, **values: float) -> None:
    for field, value in values.items():
        row[field] = value
