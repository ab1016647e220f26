"""The rules in the search. Each file fills its fields, measures its violation, and narrows timing."""
