"""Short names for the types that run through the project."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]

Offer: TypeAlias = frozenset[str]
"""The names of the fares that are open."""

CLOSED: Offer = frozenset()
