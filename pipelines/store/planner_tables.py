"""The store's tables of what managers decided in the planner."""

SCHEMA = ""
MIGRATIONS: dict[int, str] = {}
