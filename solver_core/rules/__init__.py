"""The `auto` engine on days with optional rules."""
