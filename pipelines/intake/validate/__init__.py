"""Checks typed rows with Great Expectations, and says why a row fails."""
