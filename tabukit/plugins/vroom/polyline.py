"""The encoded polyline format, with five decimals, in which VROOM gives a route's streets."""

import numpy as np

from tabukit import FloatMatrix


def encoded(points: FloatMatrix) -> str:
    """`points` are longitudes and latitudes. The format has the latitude first."""
    whole = np.rint(points[:, ::-1] * 1e5).astype(np.int64)
    characters = []
    for change in np.diff(whole, axis=0, prepend=0).ravel().tolist():
        bits = -2 * change - 1 if change < 0 else 2 * change
        while bits >= 32:  # five bits at a time, and a sixth that says that more follow
            characters.append(chr(63 + 32 + bits % 32))
            bits //= 32
        characters.append(chr(63 + bits))
    return "".join(characters)
