"""Sorting a batch into the queries that can share their work."""

import numpy as np


def equal_rows(rows: np.ndarray) -> list[np.ndarray]:
    """The indices of each set of equal rows."""
    if not len(rows):
        return []
    # One key sorts much faster than several. Should unequal rows share a key, a set is only split in two.
    order = np.argsort(rows @ np.exp(np.arange(rows.shape[1]) / 3), kind="stable")
    ordered = rows.take(order, axis=0)
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in ordered.T])
    return np.split(order, 1 + np.flatnonzero(changes))
