"""Days with optional rules: their common form, the `auto` engine for them, conflicts and repairs."""
