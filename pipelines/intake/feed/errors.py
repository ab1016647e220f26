"""Why one message is rejected."""


class BadMessage(Exception):
    """It names fields and never quotes them, as a damaged message may have the patient's details anywhere."""
