"""The private DuckDB store: its tables, its format, its lock, and the SQL models that run on it."""
