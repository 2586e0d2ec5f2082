"""Sorting a batch into the queries that can share their work."""

import numpy as np


def equal_rows(rows: np.ndarray) -> list[np.ndarray]:
    """The indices of each set of equal rows."""
    order, starts = sorted_by_row(rows)
    return np.split(order, starts[1:-1]) if len(rows) else []


def sorted_by_row(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An order that puts equal rows together, and where in it each set starts, with the end as the last."""
    # One key sorts much faster than several. Should unequal rows share a key, a set is only split in two.
    order = np.argsort(rows @ np.exp(np.arange(rows.shape[1]) / 3), kind="stable")
    ordered = rows.take(order, axis=0)
    changes = np.logical_or.reduce([column[1:] != column[:-1] for column in ordered.T])
    return order, np.concatenate([[0], 1 + np.flatnonzero(changes), [len(rows)]])
