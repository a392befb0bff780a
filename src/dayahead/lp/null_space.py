"""The directions that keep sparse equalities true."""

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.lp.sparse import Entries

# Variables. Dense algebra costs the cube of this, so larger systems are taken in clusters.
_CLUSTER = 150
_NEGLIGIBLE = 1e-10


def null_space(equalities: Entries, size: int) -> Floats:
    """An orthonormal basis, as columns.

    Most rows tie the variables of one period, and a few tie periods together. Solving the first
    kind cluster by cluster leaves a small system for the second.
    """
    if size <= _CLUSTER:
        return _dense_null_space(_scaled(equalities, size))
    cluster = _clusters(equalities, size)
    spanning = np.unique(equalities.row[cluster[equalities.col] != _of_row(equalities, cluster)])
    is_spanning = np.isin(equalities.row, spanning)
    local, parts = equalities.take(~is_spanning), []
    for label in np.unique(cluster):
        members, own = np.flatnonzero(cluster == label), local.take(cluster[local.col] == label)
        rows = _scaled(Entries(own.row, np.searchsorted(members, own.col), own.value), len(members))
        directions = _dense_null_space(rows)
        parts.append(np.zeros((size, directions.shape[1])))
        parts[-1][members] = directions
    basis = np.hstack(parts)
    return basis @ _dense_null_space(_scaled(equalities.take(is_spanning), size) @ basis)


def _clusters(rows: Entries, size: int) -> Ints:
    """Join the variables of each row in turn, unless that makes a cluster too large."""
    cluster = np.arange(size)
    order = np.argsort(rows.row, kind="stable")
    for variables in np.split(rows.col[order], np.flatnonzero(np.diff(rows.row[order])) + 1):
        touched = np.zeros(size, bool)
        touched[cluster[variables]] = True
        joined = np.flatnonzero(touched[cluster])
        if 0 < len(joined) <= _CLUSTER:
            cluster[joined] = joined[0]
    return cluster


def _of_row(rows: Entries, cluster: Ints) -> Ints:
    """Per entry, the cluster of one variable of its row."""
    some = np.zeros(rows.row.max(initial=0) + 1, int)
    some[rows.row] = cluster[rows.col]
    return some[rows.row]


def _scaled(rows: Entries, size: int) -> Floats:
    used, row = np.unique(rows.row, return_inverse=True)
    dense = Entries(row, rows.col, rows.value).dense(len(used), size)
    return dense / np.abs(dense).max(axis=1, keepdims=True, initial=0)


def _dense_null_space(rows: Floats) -> Floats:
    if not rows.size:
        return np.eye(rows.shape[1])
    _, singular, directions = np.linalg.svd(rows)
    return directions[(singular > _NEGLIGIBLE * max(singular[0], 1)).sum() :].T
