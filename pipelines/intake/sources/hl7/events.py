"""What each SIU event does to its case's status."""

from pipelines.intake.common.findings import Note
from pipelines.intake.values.words import STATUS, word_key
from pipelines.settings.extract import ExtractSettings

BOOKS = "SIU^S12"
# In the order in which messages of the same moment apply. None leaves the status as it was.
EVENTS = {
    BOOKS: "booked",
    "SIU^S13": "booked",
    "SIU^S14": None,
    "SIU^S15": "cancelled",
    "SIU^S16": "cancelled",
    "SIU^S17": "cancelled",
    "SIU^S26": "cancelled_on_day",
}
CANCELLED = ("cancelled", "cancelled_on_day")
CANCELS = {event for event, status in EVENTS.items() if status in CANCELLED}

# HL7's own codes, beside the usual words.
_CODES = {"pending": "booked", "started": "booked", "overbook": "booked"} | dict.fromkeys(
    ("dc", "discontinued"), "cancelled"
)
# Neither is surely a case, so the user is asked.
_DOUBTFUL = ("blocked", "waitlist")
_UNKNOWN = "Where SCH-25 has a status that is not known, the event alone decided (see status_words)."


class Statuses:
    def __init__(self, settings: ExtractSettings) -> None:
        usual = {word_key(word): meaning for meaning, words in STATUS.items() for word in words.split(", ")}
        own = {word_key(word): meaning for meaning, words in settings.status_words for word in words}
        self._meanings, self._is_mapped = usual | _CODES | own, "status" in settings.hl7

    def after(self, event: str, stated: str, notes: set[Note]) -> str | None:
        """An event that cancels always does. A word that is left as it is gets its row rejected."""
        meaning = self._meanings.get(word_key(stated))
        if event in CANCELS:
            return meaning if meaning == "cancelled_on_day" else EVENTS[event]
        if stated and not meaning:
            if self._is_mapped or word_key(stated) in _DOUBTFUL:
                return stated
            notes.add(("status", _UNKNOWN))
        return meaning or EVENTS[event]
