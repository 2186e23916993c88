"""The distance matrices of TSPLIB: those that a file lists, and those that it gives a rule for."""

from collections.abc import Callable
from functools import partial

import numpy as np

from tabukit.plugins.problems.routing.formats.vrplib.sections import Sections
from tabukit.plugins.problems.routing.model.arguments.arrays import LARGEST
from tabukit.plugins.problems.routing.model.geometry import Array, euclidean, rounded
from tabukit.tools import suggest

_MOST_COMPUTED = 10_000  # places
# By the first word of a rule: the order of its norm, and how that is rounded.
_NORMS: dict[str, tuple[float, Callable[[Array], Array]]] = {
    "EUC": (2, partial(rounded, rounding="nearest")),
    "MAN": (1, partial(rounded, rounding="nearest")),
    "MAX": (np.inf, partial(rounded, rounding="nearest")),
    "CEIL": (2, np.ceil),
    "FLOOR": (2, np.floor),
}
RULES = ("ATT", "GEO", *(f"{norm}_{axes}D" for norm in _NORMS for axes in (2, 3)))
# Whether the listed triangle is the lower one when read by rows, and whether it has the diagonal.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


def listed(file: Sections, size: int) -> Array:
    """The matrix that the file lists, in full or as a triangle."""
    rows = file.require("EDGE_WEIGHT_SECTION")
    layout = file.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        hint = suggest("", ["FULL_MATRIX", *_TRIANGLES])
        raise file.keys["EDGE_WEIGHT_FORMAT"].error(f"{layout[:40]!r} is not supported. {hint}")
    values = [row.number(index, "a distance") for row in rows for index in range(len(row.words))]
    lower, diagonal = _TRIANGLES.get(layout, (True, True))
    needed = size * size if layout == "FULL_MATRIX" else size * (size - 1) // 2 + size * diagonal
    if len(values) != needed:
        raise (rows or [file.headings["EDGE_WEIGHT_SECTION"]])[-1].error(
            f"the section ends after {len(values)} distances, and a {layout} with DIMENSION "
            f"{size} has {needed}"
        )
    if layout == "FULL_MATRIX":
        return np.reshape(values, (size, size))
    matrix = np.zeros((size, size))
    cells = np.tril_indices(size, diagonal - 1) if lower else np.triu_indices(size, 1 - diagonal)
    matrix[cells] = matrix[cells[::-1]] = values
    return matrix


def computed(file: Sections, points: Array) -> Array:
    """The matrix for one of the `RULES`, with the constants that TSPLIB prescribes."""
    rule = file.word("EDGE_WEIGHT_TYPE")
    if len(points) > _MOST_COMPUTED:
        raise file.keys["DIMENSION"].error(
            f"{rule} distances allow {_MOST_COMPUTED} places at most"
        )
    for row in np.flatnonzero(~(np.abs(points) <= LARGEST).all(axis=1))[:1]:
        raise file.headings["NODE_COORD_SECTION"].error(
            f"the coordinates of {row + 1} must be within {LARGEST:g} of 0"
        )
    if norm := _NORMS.get(rule.partition("_")[0]):
        order, rounding = norm
        return np.array([rounding(np.linalg.norm(points - one, order, axis=1)) for one in points])
    if rule == "ATT":
        return np.ceil(np.sqrt(np.round(euclidean(points, points, "exact") ** 2, 6) / 10))
    degrees = np.trunc(points)  # the rule is GEO, whose decimals are minutes of arc
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    around = np.cos(longitude[:, None] - longitude)
    apart = np.cos(latitude[:, None] - latitude)
    summed = np.cos(latitude[:, None] + latitude)
    cosine = np.clip(((1 + around) * apart - (1 - around) * summed) / 2, -1, 1)
    return np.floor(6378.388 * np.arccos(cosine) + 1)
