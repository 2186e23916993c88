"""The parts of RNETS (Liu and Shen, 1999): construction and descent over route neighborhoods."""

from tabukit import Part, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.strategies.route_neighborhoods.end_effect import EndEffect
    from tabukit.plugins.strategies.route_neighborhoods.i1 import I1
    from tabukit.plugins.strategies.route_neighborhoods.interchange import Interchange
    from tabukit.plugins.strategies.route_neighborhoods.nested_regret import NestedRegret
    from tabukit.plugins.strategies.route_neighborhoods.perturbation import Perturbation
    from tabukit.plugins.strategies.route_neighborhoods.reorder import Reorder
    from tabukit.plugins.strategies.route_neighborhoods.settings_sweep import SettingsSweep

    return [EndEffect, I1, Interchange, NestedRegret, Perturbation, Reorder, SettingsSweep]
