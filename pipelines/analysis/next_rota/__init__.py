"""Proposes changes to a hospital's rota, by replaying them on its past weeks, as docs/next-rota.md says."""
