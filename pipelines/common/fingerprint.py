"""Short digests that tell whether the inputs of a piece of work have changed."""

import hashlib


def fingerprint(*parts: object) -> str:
    """The parts' reprs must be the same in every process, so no sets."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
