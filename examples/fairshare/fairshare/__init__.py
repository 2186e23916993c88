"""Routes of equal workload. The entry point in pyproject.toml names this module."""

from pathlib import Path

import tabukit
from fairshare.busiest import Busiest
from fairshare.eject import Eject
from fairshare.late_acceptance import LateAcceptance
from fairshare.stairs import Stairs
from fairshare.workload import Workload


@tabukit.hookimpl
def tabukit_parts() -> list[type[tabukit.Part]]:
    return [Busiest, Eject, LateAcceptance, Workload]


@tabukit.hookimpl
def tabukit_constraints() -> list[type[tabukit.BaseConstraint]]:
    return [Stairs]


@tabukit.hookimpl
def tabukit_recipes() -> list[Path]:
    return [Path(__file__).parent / "fair.toml"]
