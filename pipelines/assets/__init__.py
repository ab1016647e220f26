"""Thin Dagster definitions over the pipeline's steps. The command and the web UI run the same ones."""

import warnings

from dagster import BetaWarning

# Backfill policies are marked as beta, which is no concern of a user's.
warnings.filterwarnings("ignore", category=BetaWarning)
