"""What the solver raises."""


class InvalidDayError(ValueError):
    """The day is malformed or past a size limit. The message names the day and the cause."""


class UnsupportedRuleError(ValueError):
    """The chosen engine cannot honour a rule, which the message names."""


class VerificationError(RuntimeError):
    """An engine's plan failed the verifier. That is a fault in orsched, never in the input."""
