"""Cutting large tables into blocks that stay in the processor's cache."""

from collections.abc import Iterator

import numpy as np

from ..validation import Array


def chunks(rows: int, row_size: int, budget: int = 2**14) -> list[slice]:
    """Slices that cover `rows` in blocks of about `budget` elements."""
    step = max(1, budget // max(row_size, 1))
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]


def within_reach(
    speed: Array, time: Array, reach: float, budget: int = 2**13
) -> Iterator[tuple[slice, slice]]:
    """Blocks of ascending speeds, each with the ascending times at which vτ may be within reach.

    A block has about `budget` elements. Speeds that are beyond the reach at all of these times are
    left out.
    """
    counts, start = np.searchsorted(time, reach / speed, "right"), 0
    while start < speed.size and (count := int(counts[start])):
        stop = start + max(1, budget // count)
        yield slice(start, stop), slice(count)
        start = stop
