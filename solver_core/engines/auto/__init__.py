"""The default engine: exact bounds, construction, the local search, and CP-SAT for what they leave open."""
