"""Proposes the settings of a new data folder, from a sample."""
