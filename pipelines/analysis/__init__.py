"""The parts of the evaluation that SQL cannot express. Each imports its libraries only when it runs."""

from pipelines.analysis import roster_trial
from pipelines.analysis.replayed import replay_days
from pipelines.analysis.sequence_model import fit_hospitals
from pipelines.analysis.t_tests import margins, paired_tests
from pipelines.analysis.urgent_rooms import fill_urgent_rooms
from pipelines.planning.costs import COST_STEPS
from pipelines.store.sql_models import Computed

COMPUTED: tuple[Computed, ...] = (
    *COST_STEPS,
    Computed("int_replay", frozenset({"int_replay_input"}), replay_days),
    Computed("int_urgent_fill", frozenset({"int_urgent_cases"}), fill_urgent_rooms),
    Computed("int_roster_trial", roster_trial.READS, roster_trial.try_rosters),
    Computed("int_margins", frozenset({"day_plans"}), margins),
    Computed("int_paired_tests", frozenset({"int_metric_moments"}), paired_tests),
    Computed("int_sequence_fits", frozenset({"int_sequence_sample"}), fit_hospitals),
)
