"""The planner: a local web page on which a manager reworks a day's plan and accepts it."""
