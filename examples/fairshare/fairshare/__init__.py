"""Routes of equal workload. The entry point in pyproject.toml names this module."""

from pathlib import Path

import tabukit
from fairshare.eject import Eject
from fairshare.late_acceptance import LateAcceptance
from fairshare.workload import Workload


@tabukit.hookimpl
def tabukit_parts() -> list[type[tabukit.Part]]:
    return [Eject, LateAcceptance, Workload]


@tabukit.hookimpl
def tabukit_recipes() -> list[Path]:
    return [Path(__file__).parent / "fair.toml"]
