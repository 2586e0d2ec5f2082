"""The polynomial of each span that has given values and derivatives at both its ends."""

import numpy as np


class Hermite:
    """Cubics from (N, D) values and slopes at (N,) knots, or quintics if there are bends too."""

    def __init__(
        self, knots: np.ndarray, values: np.ndarray, slopes: np.ndarray, bends: np.ndarray | None
    ) -> None:
        self.knots = knots
        widths = np.diff(knots)[:, None]
        start_slope = slopes[:-1] * widths
        # What the higher powers of the span's share must still add at its end, to the value and to the slope.
        rise = np.diff(values, axis=0) - start_slope
        gain = slopes[1:] * widths - start_slope
        if bends is None:
            higher = [3 * rise - gain, gain - 2 * rise]
        else:
            start_bend = bends[:-1] * widths**2
            rise = rise - start_bend / 2
            gain = gain - start_bend
            curl = bends[1:] * widths**2 - start_bend
            higher = [
                start_bend / 2,
                10 * rise - 4 * gain + curl / 2,
                -15 * rise + 7 * gain - curl,
                6 * rise - 3 * gain + curl / 2,
            ]
        self._coefficients = np.array([values[:-1], start_slope, *higher])

    def at(self, places: np.ndarray, near: np.ndarray | None = None, orders: int = 3) -> np.ndarray:
        """(orders, M, D) values and derivatives. At a knot they are those of the span that holds `near`."""
        spans, shares = spans_of(self.knots, places, places if near is None else near)
        widths = np.diff(self.knots)[spans, None]
        coefficients = self._coefficients[:, spans]
        found = []
        for order in range(orders):
            value = np.zeros_like(coefficients[0])
            for coefficient in coefficients[::-1]:
                value = value * shares[:, None] + coefficient
            found.append(value / widths**order)
            coefficients = coefficients[1:] * np.arange(1, len(coefficients))[:, None, None]
        return np.array(found)


def spans_of(knots: np.ndarray, places: np.ndarray, near: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(M,) the span between two knots that holds each of `near`, and the share of it at which each place is."""
    spans = np.clip(np.searchsorted(knots, near, side="right") - 1, 0, len(knots) - 2)
    return spans, (places - knots[spans]) / (knots[spans + 1] - knots[spans])


def nearest(knots: np.ndarray, places: np.ndarray) -> np.ndarray:
    """(M,) the index of the knot that is nearest to each place."""
    return np.searchsorted((knots[:-1] + knots[1:]) / 2, places)
