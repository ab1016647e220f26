"""What a day, a plan and their cost are. Nothing here searches."""
