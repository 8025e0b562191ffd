"""The dips in a profile of energies."""

import numpy as np

from ..validation import Array


def dip_depths(profile: Array) -> Array:
    """The depth to which water would stand at each point, if it could run off at both ends."""
    rim = np.minimum(np.maximum.accumulate(profile), np.maximum.accumulate(profile[::-1])[::-1])
    return np.asarray(rim - profile)
