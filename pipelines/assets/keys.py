"""The assets that several modules refer to."""

import dagster as dg

DAY_PLANS = "day_plans"

acceptances = dg.AssetSpec(
    "acceptances",
    description="The plans that a manager has accepted. No run makes them.",
    group_name="planning",
)
