"""Under `expected_cost`, the cap on overtime holds unless the room ends with an overlong list's case."""

from solver_core.exact.staffing import Staffing


def add(room: Staffing) -> None:
    model, instance = room.timing.model, room.timing.instance
    if not instance.has_uncapped_rooms:
        return
    last_start, exemptions = room.edge("last"), []
    for job, chosen in room.members:
        if job.overlong:
            exemptions.append(model.new_bool_var(""))
            model.add_implication(exemptions[-1], chosen)
            model.add(room.timing.start[job.case.id] == last_start).only_enforce_if(exemptions[-1])
    model.add(room.overtime <= instance.max_overtime).only_enforce_if([~each for each in exemptions])
