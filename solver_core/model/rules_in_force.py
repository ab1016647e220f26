"""Which optional rules a day uses."""

from dataclasses import fields

from solver_core.model.day import Day, SurgeonRules


def rules_in_force(day: Day) -> list[str]:
    """The keys of the day's optional rules; empty for a day of the base model.

    A rule about a surgeon with no case, or about equipment that no case needs, is not in force.
    `max_proposal_surgeons` is never listed, as it limits the advice and makes no placement invalid.
    """
    limits = ("rooms", "max_long_rooms", "max_move", "max_added_spread", "max_overtime", "not_before")
    keys = [key for key in limits if getattr(day, key) is not None]
    switches = ("keep_order", "one_room_per_surgeon", "surgeon_overlap", "tolerate_booked")
    keys += [key for key in switches if getattr(day, key)]
    if day.major_case_minutes is not None and any(c.minutes >= day.major_case_minutes for c in day.cases):
        keys.append("major_case_minutes")
    if day.latest_postponed_end is not None:
        keys.append("latest_postponed_end")
    if day.sessions is not None:
        keys.append("sessions")
    if day.keep_overlong and day.overlong_surgeons():
        keys.append("keep_overlong")
    for case in day.cases:
        if case.locked:
            keys.append("locked")
        if case.rooms is not None:
            keys.append("rooms")
        if case.equipment:
            keys.append("equipment")
        if case.max_move is not None:
            keys.append("max_move")
        if case.pinned_start is not None:
            keys.append("pinned_start")
        if case.position is not None:
            keys.append("position")
        if case.anaesthetist is not None:
            keys.append("anaesthetist")
        if case.recovery_minutes and day.recovery_beds is not None:
            keys.append("recovery_beds")
        if case.turnover is not None and case.turnover != day.turnover:
            keys.append("turnover")
    if day.surgeons:
        for surgeon in day.lists():
            keys += surgeon_keys(day.surgeons.get(surgeon, SurgeonRules()))
    return list(dict.fromkeys(keys))


def surgeon_keys(rules: SurgeonRules) -> list[str]:
    """The keys that one surgeon sets."""
    return [field.name for field in fields(rules) if getattr(rules, field.name) is not field.default]
