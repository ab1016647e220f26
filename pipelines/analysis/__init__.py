"""The parts of the evaluation that SQL cannot express."""

from pipelines.analysis.replayed import replay_days
from pipelines.models import Computed

COMPUTED: tuple[Computed, ...] = (Computed("int_replay", frozenset({"int_replay_input"}), replay_days),)
