"""The business case's bars, and the committee's workbook."""

from typing import NamedTuple

from pipelines.reports.rows import Row, Tables
from pipelines.reports.workbook import Cell, Sheet, workbook_of
from pipelines.wording.formatting import count, money, short_date

ROTA_FILE, WORKBOOK = "proposed_rota.csv", "rota_changes.xlsx"
_LAST_ROTA_STEP = 4


class Bar(NamedTuple):
    """A step, or with no width a total. Its ends are shares of the chart's width."""

    label: str
    amount: float
    left: float
    right: float
    kind: str


def bridge(steps: list[Row]) -> list[Bar]:
    """The axis spans only the costs that the bridge passes, so a total is a mark and never a bar."""
    costs = [cost for step in steps for cost in (step.cost_before, step.cost_after)]
    low, span = min(costs), max(costs) - min(costs)

    def at(cost: float) -> float:
        return (cost - low) / span if span else 1

    def total(label: str, cost: float) -> Bar:
        return Bar(label, cost, at(cost), at(cost), "total")

    bars = [total("Today's rota", steps[0].cost_before)]
    for step in steps:
        kind = "further" if step.step > _LAST_ROTA_STEP else "saved" if step.yearly_savings >= 0 else "added"
        left, right = sorted(map(at, (step.cost_before, step.cost_after)))
        bars.append(Bar(step.name, -step.yearly_savings, left, right, kind))
        if step.step == _LAST_ROTA_STEP:
            bars.append(total("The proposed rota", step.cost_after))
    return [*bars, total("If staffing follows each day", steps[-1].cost_after)]


def how_it_held(change: Row) -> str:
    weeks = f"{change.judged_weeks} past weeks in which it was tried"
    if change.kind == "lengthen":
        return f"It would have cut the overtime of the {weeks}."
    if not change.overrun_weeks:
        return f"It would have added no overtime in any of the {weeks}."
    others = []
    if change.overrun_weeks == 1:
        did = (
            "needed an extra room"
            if change.extra_room_weeks
            else f"run {change.overrun_minutes:,.0f} minutes over"
        )
        others.append(f"{did} in the other")
    elif late := change.overrun_weeks - change.extra_room_weeks:
        others.append(
            f"run {'about ' * (late > 1)}{change.overrun_minutes:,.0f} minutes over in {late} of them"
        )
    if change.extra_room_weeks and change.overrun_weeks > 1:
        others.append(f"needed an extra room in {change.extra_room_weeks}")
    fitted = f"fitted in {change.judged_weeks - change.overrun_weeks} of the {weeks}"
    return f"It would have {', '.join([fitted, *others[:-1]])}, and {others[-1]}."


def if_refilled(change: Row) -> str:
    if not change.refill_hours:
        return ""
    cases = f", for up to {count(change.refill_cases, 'typical case')}" if change.refill_cases else ""
    takers = f" Most often short of time: {'; '.join(change.refill_owners)}." * bool(change.refill_owners)
    return f"Or refill it: {count(round(change.refill_hours), 'hour')} a year{cases}.{takers}"


def basis(review: Row, hospital: Row) -> list[str]:
    """What the figures rest on."""
    currency, share = hospital.currency, review.avoidable_cost_share
    avoidable = f"Of that, {share:.0%} counts as avoidable"
    if share == 1:
        avoidable = "All of that counts as avoidable, which finance should confirm (avoidable_cost_share)"
    overtime = max(hospital.overtime_minute_cost, hospital.staffed_minute_cost)
    earlier = count(review.weeks - review.judged_weeks, "earlier week")
    judged = f"{short_date(review.first_judged_date)} to {short_date(review.last_judged_date)}"
    return [
        f"Changes were chosen on {earlier}. Every figure comes from the {review.judged_weeks} later ones, "
        f"{judged}, replayed with the lengths and the urgent cases that came, and scaled to 52 weeks.",
        f"A staffed minute costs {money(hospital.staffed_minute_cost, currency, 2)}. {avoidable}. A minute "
        f"of overtime, of an extra room or of urgent cover costs {money(overtime, currency, 2)}.",
        f"No change adds overtime in over {review.max_overrun_share:.0%} of its weeks (max_overrun_share).",
        "The range allows for the differences between weeks, and not for a change in demand. Nothing is "
        "saved until the freed hours are no longer paid for.",
    ]


def committee_workbook(tables: Tables) -> bytes:
    [hospital], [review] = tables["totals"], tables["review"]
    yearly = f"{hospital.currency} a year"
    changes: list[list[Cell]] = [
        [
            *(own.change, own.description, "; ".join(own.must_agree)),
            *(round(own.yearly_savings), round(own.yearly_low), round(own.yearly_high)),
            *(how_it_held(own), if_refilled(own), None),
        ]
        for own in tables["changes"]
    ]
    figures = (round(own) for own in (review.yearly_savings, review.yearly_low, review.yearly_high))
    changes.append([None, "All together", None, *figures, None, None, None])
    steps: list[list[Cell]] = [
        [own.name, *map(round, (own.cost_before, own.yearly_savings, own.cost_after)), own.banked_savings]
        for own in tables["steps"]
    ]
    sessions: list[list[Cell]] = [
        [
            *(own.weekday, own.room, own.weeks, own.first_date and str(own.first_date)),
            *(f"{own.start:%H:%M}", f"{own.end:%H:%M}", own.owner, own.change),
        ]
        for own in tables["proposed_rota"]
    ]
    notes = [*review.cautions, *basis(review, hospital), *(row.note for row in tables["review_notes"])]
    asked = ["Number", "Change", "Who must agree", f"Saves, {yearly}", "Low", "High"]
    sheets = [
        Sheet("Changes", [*asked, "How it held", "The other choice", "Decision"], changes),
        Sheet("Business case", ["Step", "Cost before", f"Saves, {yearly}", "Cost after", "Banked"], steps),
        Sheet(
            "Proposed rota", ["Weekday", "Room", "Weeks", "From", "Start", "End", "Owner", "Change"], sessions
        ),
        Sheet("Basis", ["What the figures rest on"], [[note] for note in notes]),
    ]
    return workbook_of(f"{hospital.hospital}: next quarter's rota", sheets)
