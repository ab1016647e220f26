"""The orsched pipeline. Its public surface is the command, the settings and the tables, not these modules."""

import os

__version__ = "0.2.0"

# Set before either library is imported, and inherited by every child process: this is hospital data.
os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
os.environ["GX_ANALYTICS_ENABLED"] = "false"
