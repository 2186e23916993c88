"""For a writer that draws a solution: HTML and SVG elements, and the report around a picture."""

from tabukit.plugins.reports.drawing.markup import Markup, tag
from tabukit.plugins.reports.drawing.palette import GRID_COLOR, MUTED_COLOR, SERIES_COLORS
from tabukit.plugins.reports.simple_report import axis_labels, report_fragment, report_page

__all__ = [
    "GRID_COLOR",
    "MUTED_COLOR",
    "SERIES_COLORS",
    "Markup",
    "axis_labels",
    "report_fragment",
    "report_page",
    "tag",
]
