"""The colors of a plan. Red is kept for what is wrong."""

from itertools import cycle

from tabukit.plugins.reports.view.model import Itinerary, PlanView

TEXT_COLOR = "#1e293b"
MUTED_COLOR = "#64748b"
"""The gray of labels and other secondary text, as a CSS color."""
GRID_COLOR = "#e2e8f0"
"""The light gray of grid lines, as a CSS color."""
BACKGROUND_COLOR = "#f8fafc"
BAD = "#dc2626"
GOOD = "#15803d"
SERIES_COLORS = (
    *("#2563eb", "#d97706", "#059669", "#9333ea", "#db2777", "#0891b2", "#65900d"),
    *("#92400e", "#3730a3", "#c026d3", "#115e59", "#a08400", "#5b7ba6", "#831843"),
)
"""Fourteen CSS colors that tell routes or jobs apart. Each is dark enough for white text."""


def colors(view: PlanView) -> dict[Itinerary, str]:
    """The color of each route. Each day starts again with the first color."""
    return {
        r: color for routes in view.days.values() for r, color in zip(routes, cycle(SERIES_COLORS))
    }
