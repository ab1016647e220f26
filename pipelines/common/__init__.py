"""Small helpers that every layer uses. They know nothing of hospitals."""
