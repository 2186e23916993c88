"""One TOML file for each paper, and for each of our own solvers."""

from pathlib import Path

from tabukit import hookimpl


@hookimpl
def tabukit_recipes() -> list[Path]:
    return sorted(Path(__file__).parent.glob("*.toml"))
