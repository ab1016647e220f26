"""Thin Dagster definitions over the pipeline's steps. The command and the web UI run the same ones."""

import warnings

# Dagster marks backfill policies as beta, which is no concern of a user's.
warnings.filterwarnings("ignore", message="Parameter `backfill_policy`")
