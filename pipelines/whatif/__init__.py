"""Prices other settings over the history, on a copy of the data in memory."""
