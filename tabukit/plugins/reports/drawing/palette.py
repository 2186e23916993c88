"""The colors of a plan. Red is kept for what is wrong."""

from itertools import cycle

from tabukit.plugins.reports.view import Itinerary, PlanView

INK = "#1e293b"
MUTED = "#64748b"
RULE = "#e2e8f0"
PAPER = "#f8fafc"
BAD = "#dc2626"
GOOD = "#15803d"
# Each is dark enough to carry a white number.
SERIES = (
    *("#2563eb", "#d97706", "#059669", "#9333ea", "#db2777", "#0891b2", "#65900d"),
    *("#92400e", "#3730a3", "#c026d3", "#115e59", "#a08400", "#5b7ba6", "#831843"),
)


def colors(view: PlanView) -> dict[Itinerary, str]:
    return {r: color for routes in view.days.values() for r, color in zip(routes, cycle(SERIES))}
