"""Invented procedures, some habitually booked too short and some too long."""

import math
from bisect import bisect
from random import Random

from pipelines.demo.hospitals import Surgeon

SIZE_LIMITS = (60, 150)
"""Booked minutes that part a service's minor, middling and major procedures."""
# In standard deviations of log(actual length / booked length), as is the surgeon's pace.
PROCEDURE_BIAS = {"A": -0.6, "B": -0.25, "C": 0.85}
SURGEON_PACE = (-0.25, 0.0, 0.25)
_UNEXPLAINED = math.sqrt(1 - sum(bias**2 for bias in (*PROCEDURE_BIAS.values(), *SURGEON_PACE)) / 3)


def draw_procedure(surgeon: Surgeon, minutes: int, random: Random) -> str:
    """A code such as URO-2C: the service, the size, and one of three procedures of that size."""
    size = bisect(SIZE_LIMITS, minutes) + 1
    return f"{surgeon.service[:3].upper()}-{size}{random.choice(list(PROCEDURE_BIAS))}"


def draw_overrun(procedure: str, surgeon: Surgeon, random: Random) -> float:
    """With mean 0 and standard deviation 1 over all cases. A forecast can learn part of it."""
    pace = Random(surgeon.code).choice(SURGEON_PACE)
    return random.gauss(PROCEDURE_BIAS[procedure[-1]] + pace, _UNEXPLAINED)
