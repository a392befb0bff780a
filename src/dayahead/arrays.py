"""Array types, and the operations on them that numpy lacks. scipy would slow every job's start."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]


def total_by(index: Ints, values: ArrayLike, size: int) -> Floats:
    """Sum `values` into `size` bins."""
    return np.bincount(index, np.asarray(values, float), size).astype(float, copy=False)


def positions(chosen: Bools) -> Ints:
    """For each element its position among the chosen ones, or -1."""
    return np.where(chosen, np.cumsum(chosen) - 1, -1)


def spans(starts: Ints, ends: Ints) -> Ints:
    """The ranges [start, end), one after another."""
    lengths = ends - starts
    return np.arange(lengths.sum()) + np.repeat(ends - np.cumsum(lengths), lengths)


def repeats(counts: Ints) -> tuple[Ints, Ints]:
    """Repeat row i counts[i] times: each copy's row, and its number from 0."""
    return np.repeat(np.arange(len(counts)), counts), spans(0 * counts, counts)


def components(size: int, left: Ints, right: Ints) -> Ints:
    """For each of `size` vertices, the lowest vertex joined to it by the edges (left, right)."""
    label = np.arange(size)
    while (apart := label[left] != label[right]).any():
        left, right = left[apart], right[apart]
        ends = label[left], label[right]
        np.minimum.at(label, np.maximum(*ends), np.minimum(*ends))
        while ((jumped := label[label]) != label).any():
            label = jumped
    return label
