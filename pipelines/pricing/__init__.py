"""Judges a placement of a day: its problems, figures, moves and proposals, and what it banked."""
