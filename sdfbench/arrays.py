"""The array type used throughout."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def frozen(values: ArrayLike) -> Array:
    """Return a read-only, C-ordered copy, so that no model can change another's inputs."""
    array = np.array(values, dtype=np.float64, order="C")
    array.flags.writeable = False
    return array
