"""Moves, broken rules and advice in words, for every page and spreadsheet."""
