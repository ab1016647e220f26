"""The terms of the objective in the search, a file for each."""
