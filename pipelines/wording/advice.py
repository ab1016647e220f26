"""A piece of advice in words: why a day is best left alone, and what a request has cost."""

from pipelines.pricing.comparison import Comparison
from pipelines.pricing.judging import Judgement
from pipelines.wording.formatting import count, duration, listed, money


def why_left_alone(best: Comparison) -> str:
    """For a day whose best plan is not recommended."""
    if not best.plan.asks.moved:
        return "No change is worth making."
    if best.only_allows_for_turnover:
        return (
            "The new plan frees no staffed time, and only allows for turnovers that are slower than booked. "
            "Booking cases further apart would do that with no calls."
        )
    if best.headline_savings < 0 and not best.plan.expected:
        return "The best plan that obeys every rule costs more than the booked day, which breaks some."
    return "The new plan gains too little for the changes that it needs."


def savings_in_words(plan: Judgement) -> str:
    saved, currency = round(plan.savings), plan.day.prices.currency
    if saved < 0:
        return f"It costs {money(-saved, currency)} more than the booked day."
    return f"It saves {money(saved, currency)}."


def cost_of_request(before: Judgement, after: Judgement) -> str:
    lost, was, now = round(before.savings - after.savings), before.plan, after.plan
    text = f"Your request costs {money(lost, after.day.prices.currency) if lost else 'no money'}"

    def change(by: int, noun: str, ending: str = "") -> list[str]:
        return [f"{count(abs(by), ('more ' if by > 0 else 'fewer ') + noun)}{ending}"] if by else []

    effects = change(len(now.rooms) - len(was.rooms), "room")
    if (
        was.expected
        and now.expected
        and (delay := round(now.expected.delay_minutes - was.expected.delay_minutes))
    ):
        effects.append(f"{duration(delay)} {'more' if delay > 0 else 'less'} expected delay")
    effects += change(now.asks.retimed - was.asks.retimed, "case", " to retime")
    effects += change(now.asks.calls - was.asks.calls, "surgeon", " to call")
    return f"{text}, with {listed(effects)}." if effects else f"{text}."
