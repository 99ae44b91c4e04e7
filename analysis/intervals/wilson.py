"""Wilson's interval for a proportion, which stays between 0 and 1 and has width at both ends."""

import numpy as np

from lenite.analysis.arrays import Floats

Z = 1.959964


def wilson(p: Floats, sites: Floats, errors: Floats | float = Z) -> tuple[Floats, Floats]:
    """The rates that lie within so many standard errors of `p`, seen at this many independent sites."""
    middle = (p * sites + errors**2 / 2) / (sites + errors**2)
    half = errors * np.sqrt(p * (1 - p) * sites + errors**2 / 4) / (sites + errors**2)
    return np.clip(middle - half, 0, p), np.clip(middle + half, p, 1)
