"""The built-in constraints, to pass to `RoutingProblem(constraints=...)`."""

from tabukit.plugins import constraints as _plugin
from tabukit.plugins.constraints import *  # noqa: F403

__all__ = [cls.__name__ for cls in _plugin.tabukit_constraints()]
