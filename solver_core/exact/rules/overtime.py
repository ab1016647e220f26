"""The cap on overtime, in rooms where some cases are exempt from it.

Those are tolerated cases that stay, and under `expected_cost` all of a room that ends with an overlong list.
"""

from solver_core.exact.staffing import Staffing


def add(room: Staffing) -> None:
    timing, model, instance = room.timing, room.timing.model, room.timing.instance
    tolerated = instance.tolerated.get(room.pool.names[0])
    if not (instance.has_uncapped_rooms or tolerated):
        return
    exemptions = []
    if instance.has_uncapped_rooms:
        last_start = room.edge("last")
        for job, chosen in room.members:
            if job.overlong:
                exemptions.append(model.new_bool_var(""))
                model.add_implication(exemptions[-1], chosen)
                model.add(timing.start[job.case.id] == last_start).only_enforce_if(exemptions[-1])
    is_capped = [~each for each in exemptions]
    if not tolerated:
        model.add(room.overtime <= instance.max_overtime).only_enforce_if(is_capped)
        return
    for job, chosen in room.candidates:
        if not (job.overlong and instance.has_uncapped_rooms):
            moves = [~timing.stays[job.case.id]] if job.tolerated else []
            within_cap = timing.end(job) <= room.staffed + instance.max_overtime
            model.add(within_cap).only_enforce_if([chosen, *is_capped, *moves])
    early = model.new_int_var(0, instance.tolerated_overtime(room.pool.names[0]), "")
    for job in tolerated:
        model.add(early >= -(job.case.start or 0) * timing.stays[job.case.id])
    room.overtime += early
