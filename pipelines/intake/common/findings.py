"""What the stages of reading decide about a file, for the user to see."""

from dataclasses import dataclass, field

Note = tuple[str, str]  # a topic, and a sentence for the user

WARNING = "warning"  # the topic of a note that calls for action


@dataclass
class Findings:
    notes: list[Note] = field(default_factory=list)
    # What the file settled, for `init` to write down, as a later and smaller file may leave it open.
    settings: dict[str, str | list[str]] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)

    def note(self, topic: str, sentence: str) -> None:
        if (topic, sentence) not in self.notes:
            self.notes.append((topic, sentence))

    def add(self, other: "Findings") -> None:
        for note in other.notes:
            self.note(*note)
        self.settings |= other.settings
        self.columns |= other.columns
