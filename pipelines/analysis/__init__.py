"""The parts of the evaluation that SQL cannot express."""

from pipelines.models import Computed

COMPUTED: tuple[Computed, ...] = ()
