"""Names for the array types that every step shares."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BLOCK_CELLS = 1 << 16


def row_blocks(matrix: NDArray[Any]) -> Iterator[slice]:
    """Runs of rows whose temporary arrays stay in the processor's cache, and so add nothing to the peak memory."""
    step = max(BLOCK_CELLS // max(matrix.shape[1], 1), 1)
    return (slice(start, start + step) for start in range(0, len(matrix), step))


def in_blocks(rows: Ints, n_samples: int) -> Iterator[Ints]:
    size = max(1, BLOCK_CELLS // n_samples)
    return (rows[start : start + size] for start in range(0, len(rows), size))
