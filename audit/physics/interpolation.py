"""A smooth curve through points that never overshoots them.

This is the PCHIP of Fritsch and Butland. SciPy has it too and is the tests' oracle, but importing it would
take a quarter of the time allowed for a whole audit.
"""

import numpy as np

from audit.arrays import Floats, Numbers, floats


class Monotone:
    """Cubic between the points, and a straight line along the end chord beyond them."""

    def __init__(self, x: Floats, y: Floats) -> None:
        given = np.isfinite(y)
        self.x, self.y = x[given], y[given]
        width = np.diff(self.x)
        self._chord = np.diff(self.y) / width
        slope = _slopes(width, self._chord)
        self._left, right = slope[:-1], slope[1:]
        self._square = (3 * self._chord - 2 * self._left - right) / width
        self._cube = (self._left + right - 2 * self._chord) / width**2

    def __call__(self, at: Numbers) -> Floats:
        inside = np.minimum(np.maximum(at, self.x[0]), self.x[-1])
        piece = self.x[1:-1].searchsorted(inside)
        run = inside - self.x[piece]
        rise = run * (self._left[piece] + run * (self._square[piece] + run * self._cube[piece]))
        return floats(self.y[piece] + rise + (at - inside) * self._chord[piece])


def _slopes(width: Floats, chord: Floats) -> Floats:
    if len(chord) == 1:
        return np.repeat(chord, 2)
    before, after = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        harmonic = (before + after) / (before / chord[:-1] + after / chord[1:])
    inner = np.where(chord[:-1] * chord[1:] > 0, harmonic, 0.0)
    return np.concatenate(([_end_slope(width, chord)], inner, [_end_slope(width[::-1], chord[::-1])]))


def _end_slope(width: Floats, chord: Floats) -> float:
    slope = float(((2 * width[0] + width[1]) * chord[0] - width[0] * chord[1]) / (width[0] + width[1]))
    if slope * chord[0] <= 0:
        return 0.0
    return float(3 * chord[0]) if chord[0] * chord[1] <= 0 and abs(slope) > 3 * abs(chord[0]) else slope
