"""Work on a long column's distinct values, of which there are usually few."""

from collections.abc import Callable
from typing import cast

import numpy as np
import polars as pl
from numpy.typing import NDArray


def distinct(hashes: pl.Series) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """One position of each distinct hash, and which of those each position has.

    Each hash takes a slot in a table, and the few that lose theirs to another are sorted. Grouping takes twice as long.
    """
    keys, size = hashes.to_numpy().view(np.int64), 1 << (4 * cast(int, hashes.approx_n_unique())).bit_length()
    slot, table = keys & (size - 1), np.full(size, -1, dtype=np.int32)
    table[slot] = np.arange(len(keys), dtype=np.int32)
    positions, which = table[table >= 0], (np.cumsum(table >= 0, dtype=np.int32) - 1).take(slot)
    lost = np.flatnonzero(keys[positions].take(which) != keys)
    _, first, among_lost = np.unique(keys[lost], return_index=True, return_inverse=True)
    which[lost] = len(positions) + among_lost
    return np.append(positions, lost[first]), which


def by_value(cells: pl.Series, read: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """`read` of each cell's trimmed text, worked out once for each distinct one."""
    positions, which = distinct(cells.hash())
    return read(cells.gather(positions).str.strip_chars()).gather(which.view(np.uint32))
