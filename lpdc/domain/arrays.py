"""Short names for the array types that the domain uses, and when two numbers are the same."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-5  # relative; absorbs the rounding of solvers and of files
