"""Turns the text of cells into dates, times, lengths and words."""
