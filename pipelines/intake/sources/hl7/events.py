"""What each SIU event, and each word for a status, does to a case."""

from collections.abc import Sequence

from pipelines.intake.common.findings import Note
from pipelines.intake.values.words import PROGRESS, STATUS, UNKNOWN, cancelled_with_a_reason, word_key
from pipelines.settings.extract import ExtractSettings

BOOKS, MODIFIES, DELETES = "SIU^S12", "SIU^S14", "SIU^S17"
DELETED = "deleted"  # the status of a case that was entered in error, and so keeps no slot
# The events that change only some resources, each with the action that it implies.
RESOURCE_EVENTS = {"SIU^S18": "A", "SIU^S19": "U", "SIU^S20": "D", "SIU^S21": "D", "SIU^S22": "D"}
# The status that each event gives. None leaves it as it was.
EVENTS: dict[str, str | None] = {
    BOOKS: "booked",
    "SIU^S13": "booked",
    MODIFIES: None,
    "SIU^S15": "cancelled",
    "SIU^S16": "cancelled",
    DELETES: DELETED,
    **dict.fromkeys(RESOURCE_EVENTS),
    "SIU^S26": "cancelled_on_day",
}
CANCELLED = ("cancelled", "cancelled_on_day", DELETED)

# HL7's own codes, beside the usual words.
_CODES = {
    **dict.fromkeys(("pending", "overbook"), "booked"),
    **dict.fromkeys(("dc", "discontinued"), "cancelled"),
    "deleted": DELETED,
}
# Neither is surely a case, so the user is asked.
_DOUBTFUL = ("blocked", "waitlist")
_NOT_KNOWN = "Where SCH-25 has a status that is not known, the event alone decided (see status_words)."


class Statuses:
    def __init__(self, settings: ExtractSettings) -> None:
        lists = (STATUS | PROGRESS).items()
        usual = {word_key(word): meaning for meaning, words in lists for word in words.split(", ")}
        self._own = {word_key(word): meaning for meaning, words in settings.status_words for word in words}
        self._usual, self._is_mapped = usual | _CODES, "status" in settings.hl7

    def meaning(self, words: Sequence[str]) -> str | None:
        """`words` are a status's code and its text. Returns None if neither is known."""
        meanings = [known.get(word_key(word)) for known in (self._own, self._usual) for word in words]
        meanings += map(cancelled_with_a_reason, words)
        return next((meaning for meaning in meanings if meaning not in (None, UNKNOWN)), None)

    def after(self, event: str, words: Sequence[str], notes: set[Note]) -> str | None:
        """The case's new status, if any. An unknown word that is returned gets its row rejected."""
        meaning = self.meaning(words)
        if EVENTS[event] in CANCELLED:
            return meaning if meaning == "cancelled_on_day" and event != DELETES else EVENTS[event]
        if words and not meaning:
            doubtful = [word for word in words if self._is_mapped or word_key(word) in _DOUBTFUL]
            if doubtful:
                return doubtful[0]
            notes.add(("status", _NOT_KNOWN))
        return meaning or EVENTS[event]
