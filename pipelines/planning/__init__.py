"""Turns each day's non-urgent cases into a stored plan."""
