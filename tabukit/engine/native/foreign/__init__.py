"""Ordinary functions, which may allocate and have no annotations, called from compiled parts."""

from tabukit.engine.native.foreign.callback import Callback
from tabukit.engine.native.foreign.contents import content_digest

__all__ = ["Callback", "content_digest"]
