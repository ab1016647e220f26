"""The `orsched` command."""
