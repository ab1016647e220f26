"""The day itself: what is known of it by now, how the rest is likely to go, and what would help."""
