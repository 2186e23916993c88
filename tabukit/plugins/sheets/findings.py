"""What reading finds."""

from tabukit.tools import Findings, listed, ranges

__all__ = ["Findings", "listed", "ranges"]
