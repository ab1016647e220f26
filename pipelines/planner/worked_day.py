"""A day as the manager is working it: what was published, the draft, and the surgeons' answers.

It touches no file, so whatever can happen to a day can be tried in memory.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from pipelines.common.fingerprint import fingerprint
from pipelines.days.record import DayRecord, Stage
from pipelines.days.requests import Places
from pipelines.decisions.answers import Answers, with_refusals
from pipelines.planner.changes import changes_since
from pipelines.planner.drafts import Basis, Draft, Mark, Replan, Step
from pipelines.pricing.judging import Judgement, judge
from pipelines.solving.published import PublishedDay


@dataclass
class WorkedDay:
    published: PublishedDay
    draft: Draft
    answers: Answers
    changes: Collection[str] = ()
    """How the day has changed under an edited draft. The manager must decide about them before going on."""

    @classmethod
    def opened(
        cls, published: PublishedDay, draft: Draft | None, answers: Answers, unsaved: Collection[str] = ()
    ) -> "WorkedDay":
        """`unsaved` has the waiting submissions. A draft with work of its own is never replaced unasked."""
        work = cls(published, draft.model_copy() if draft else _new_draft(published), answers)
        for id_, step in work.draft.sent.items():
            if id_ in published.submissions or id_ not in unsaved:
                work._after_saving(id_, step)
        news = changes_since(work.draft.basis, work.day)
        if work.day.stage is Stage.CARRIED_OUT:
            work.start_afresh()
        elif work.draft.is_edited or work.draft.sent:
            work.changes = news
        elif news or not work.has_published_plan:
            work.start_afresh(news)
        work.mark()
        return work

    def copy(self) -> "WorkedDay":
        return replace(self, draft=self.draft.model_copy())

    @property
    def day(self) -> DayRecord:
        return self.published.day

    @property
    def step(self) -> Step:
        """A draft of other bookings cannot be drawn, so the published plan stands in until it is settled."""
        return published_step(self.published) if self.changes else self.draft.step

    @property
    def in_force(self) -> Step:
        return self.under_answers(self.step)

    def under_answers(self, step: Step) -> Step:
        """The step with the refusals among its requests, and with all that must stay put in its place."""
        day = self.day
        if day.stage is Stage.CARRIED_OUT:
            return step
        requests = with_refusals(day, step.requests, self.answers)
        places = {id_: step.places.get(id_, place) for id_, place in day.standing.items()}
        places |= {**requests.cases, **day.staying(requests)}
        return step.model_copy(update={"places": places, "requests": requests})

    def judged(self, step: Step | None = None) -> Judgement:
        step = self.under_answers(step or self.step)
        return judge(self.day, step.places, step.requests)

    @property
    def has_published_plan(self) -> bool:
        return self.in_force.has_plan_of(self.under_answers(published_step(self.published)))

    @property
    def is_accepted(self) -> bool:
        """Whether the plan that is shown is the one that was last accepted, saved or not."""
        day, step = self.day, self.in_force
        if sent := next(reversed(self.draft.sent.values()), None):
            return sent.places == step.places and day.bearing(sent.requests) == step.requests
        if not day.acceptance:
            return False
        is_unchanged = not day.changed_since_accepted and step.requests == day.requests
        return day.stage is Stage.CARRIED_OUT or (is_unchanged and step.places == day.acceptance.places)

    def add(self, label: str, replan: Replan | None = None, **changes: object) -> str:
        """Makes the draft's next step, and returns its label."""
        if not self.changes:
            self.draft.add(self.step.then(label, **{"places": self.in_force.places, **changes}), replan)
        return label

    def start_afresh(self, news: Collection[str] = ()) -> None:
        kept = {"marks": self.draft.marks, "sent": self.draft.sent, "news": list(news)}
        self.draft, self.changes = _new_draft(self.published).model_copy(update=kept), ()

    def carry_over(self) -> None:
        """The manager's plan and requests on the day as it now is. A new or rebooked case goes as booked."""
        day, step, before = self.day, self.draft.step, self.draft.basis.bookings

        def follows_booking(id_: str) -> bool:
            return id_ not in before or (
                step.places[id_] == before[id_].place and id_ not in step.requests.cases
            )

        places = {id_: day.current[id_] if follows_booking(id_) else step.places[id_] for id_ in day.cases}
        requests, by_hand = day.bearing(step.requests), step.by_hand.intersection(day.cases)
        self.start_afresh()
        self.draft.steps = [step.then("", places=places, requests=requests, by_hand=by_hand, replan="")]

    def note_edit(self, done: str) -> None:
        """An answer to the advised plan is work too, as new advice could undo it."""
        has_answers = bool(self.answers) and not self.day.acceptance
        self.draft.is_edited = bool(self.changes) or has_answers or not self.has_published_plan
        self.draft.news, self.draft.last_change = [], done
        self.mark()

    def mark(self) -> None:
        """Gives the draft's next revision to each thing that has changed."""
        marks, revision = self.draft.marks, self.draft.revision + 1
        self.draft.marks = marks | {
            name: Mark(digest, revision)
            for name, state in self._states()
            if (digest := fingerprint(state)) != (marks[name].digest if name in marks else None)
        }

    def _states(self) -> Iterator[tuple[str, object]]:
        day, draft, step = self.day, self.draft, self.in_force
        decided = day.acceptance and day.acceptance.number, [*draft.sent]
        yield "plan", (_sorted(step.places), [*step.requests.asked()], day.digest, decided, [*self.changes])
        yield "steps", (draft.at, len(draft.steps), draft.step.label, draft.step.replan)
        for name, ids in day.lists.items():
            places, hours = day.list_of(name, step.places), step.requests.hours.get(name, (None, None))
            yield f"list {name}", (_sorted(places), [day.cases[id_].minutes for id_ in ids])
            yield f"answer {name}", name in self.answers and self.answers[name].model_dump_json()
            yield f"pins {name}", [id_ for id_ in ids if id_ in step.requests.cases]
            yield f"earliest {name}", hours[0]
            yield f"latest {name}", hours[1]

    def _after_saving(self, id_: str, step: Step | None) -> None:
        """The draft's own acceptance is no news to it."""
        draft, acceptance = self.draft, self.day.acceptance
        draft.sent = {key: sent for key, sent in draft.sent.items() if key != id_}
        if step is None and not acceptance:
            self.start_afresh()
        elif step and acceptance and self.published.submissions[-1:] == (id_,):
            draft.basis = draft.basis.model_copy(update={"acceptance": acceptance.number})
            if self.in_force.has_plan_of(self.under_answers(step)):
                first = draft.step.then("", places=step.places, by_hand=frozenset(), replan="")
                draft.steps, draft.at, draft.is_edited = [first], 0, False


def published_step(published: PublishedDay) -> Step:
    """The advice, which on a day that is best left alone is the day as booked."""
    return Step(label="", places=dict(published.advice.places), requests=published.advice.requests)


def _new_draft(published: PublishedDay) -> Draft:
    return Draft(basis=Basis.of(published.day), steps=[published_step(published)])


def _sorted(places: Places) -> object:
    return sorted(places.items())
