"""The engines: recipes over the bounds, the search and the CP-SAT model."""
