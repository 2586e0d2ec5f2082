"""How noisy a recorded signal is, judged from the signal itself."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# White noise shows alike in differences of every order, and true motion only ever adds to them. A low order sees
# least of a jump in the acceleration, and a high one least of a vibration.
_ORDERS = (3, 4, 6, 8)
_FEWEST = 20  # differences from which a median says something
_FEWEST_FAST = 40  # the same, for a median that can only raise the estimate
_MEDIAN_SIZE = 0.6745  # of normal noise, in standard deviations
# Decimals to which a file may have been rounded. Fewer are what a person types, and means exactly.
_DECIMALS = range(3, 10)
_ON_THE_GRID = 1e-4  # of the last decimal


def noise_of(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(C,) one standard deviation of each of (N, C) signals at (N,) rising times."""
    by_order = [_noise_in_differences(times, values, order) for order in _ORDERS]
    rounding = [_rounding_noise(signal) for signal in values.T]
    return np.maximum(np.min(by_order, axis=0), rounding)


def _noise_in_differences(times: np.ndarray, values: np.ndarray, order: int) -> np.ndarray:
    if len(times) < order + _FEWEST:
        return np.full(values.shape[1], 0.0 if order == _ORDERS[0] else np.inf)
    stamps = sliding_window_view(times, order + 1)
    weights = _difference_weights(stamps)
    found = []
    for signal in values.T:
        windows = sliding_window_view(signal, order + 1)
        moves = windows - windows[:, :1]
        sizes = np.abs(np.einsum("nk,nk->n", weights, moves))
        speeds = np.abs(moves[:, -1]) / (stamps[:, -1] - stamps[:, 0])
        # Odometry has no noise while it stands, and that says nothing of the rest.
        moving = moves.any(axis=1)
        found.append(_typical(sizes[moving], speeds[moving]))
    return np.array(found) / _MEDIAN_SIZE


def _difference_weights(stamps: np.ndarray) -> np.ndarray:
    """(N, K) the weights of a divided difference over each row of times, scaled to keep the size of white noise."""
    places = (stamps - stamps[:, :1]) / (stamps[:, -1:] - stamps[:, :1])
    weights = np.ones_like(places)
    for column in range(places.shape[1]):
        distances = places - places[:, column, None]
        distances[:, column] = 1.0
        weights /= distances
    return weights / np.linalg.norm(weights, axis=1, keepdims=True)


def _typical(sizes: np.ndarray, speeds: np.ndarray) -> float:
    """The median size, or that of the fastest samples: an error in a time stamp counts in proportion to the speed."""
    if len(sizes) < _FEWEST:
        return 0.0
    typical = np.median(sizes)
    fastest = sizes[np.argsort(-speeds, kind="stable")]
    while len(fastest := fastest[: len(fastest) // 2]) >= _FEWEST_FAST:
        typical = max(typical, np.median(fastest))
    return float(typical)


def _rounding_noise(signal: np.ndarray) -> float:
    """At a steady speed rounding may leave no trace, so it is read from the digits."""
    if not np.ptp(signal):
        return 0.0
    for decimals in range(_DECIMALS.stop):
        scaled = signal * 10**decimals
        if np.abs(scaled - scaled.round()).max() < _ON_THE_GRID:
            return 10.0**-decimals / np.sqrt(12) if decimals in _DECIMALS else 0.0
    return 0.0
