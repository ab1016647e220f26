"""What every stage of the intake shares."""
