"""The parts of the evaluation that SQL cannot express. Each imports its libraries only when it runs."""

from pipelines.analysis import roster_trial
from pipelines.analysis.sequence_model import fit_hospitals
from pipelines.analysis.t_tests import margins, paired_tests
from pipelines.analysis.urgent_rooms import fill_urgent_rooms, price_urgent_rooms
from pipelines.store.sql_models import Computed

COMPUTED: tuple[Computed, ...] = (
    Computed("int_urgent_fill", frozenset({"int_urgent_cases"}), fill_urgent_rooms),
    Computed("int_urgent_costs", frozenset({"int_urgent_minutes", "stg_hospitals"}), price_urgent_rooms),
    Computed("int_roster_trial", roster_trial.READS, roster_trial.try_rosters),
    Computed("int_margins", frozenset({"day_plans"}), margins),
    Computed("int_paired_tests", frozenset({"int_metric_moments"}), paired_tests),
    Computed("int_sequence_fits", frozenset({"int_sequence_sample"}), fit_hospitals),
)
