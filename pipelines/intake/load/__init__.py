"""Decides which files to read, and saves, replaces and withdraws their rows."""
