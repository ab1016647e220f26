"""Bookings state no shifts, so a booked room's shift is inferred from its work, by this one rule."""

from typing import Any

import numpy as np


def inferred_shift(late_minutes: Any, short: Any, long: Any) -> Any:
    """Long when the case minutes between the two shift ends fill half of that stretch. Takes arrays too."""
    return np.where(2 * late_minutes >= long - short, long, short)
