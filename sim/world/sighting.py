"""When two things that move in straight lines first come within a distance of each other."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def minutes_to_sight(offset: ArrayLike, velocity: ArrayLike, radius: float) -> NDArray[np.float64]:
    """The least τ ≥ 0 with |offset + velocity·τ| ≤ radius, along the last axis; infinite where there is none."""
    d, v = np.asarray(offset, float), np.asarray(velocity, float)
    a, b, c = (v * v).sum(-1), (d * v).sum(-1), (d * d).sum(-1) - radius * radius
    discriminant = b * b - a * c
    closes = (b < 0) & (discriminant >= -1e-12 * b * b)
    divisor = np.where(closes, np.sqrt(np.abs(discriminant)) - b, 1.0)
    return np.where(c <= 1e-12, 0.0, np.where(closes, c / divisor, np.inf))
