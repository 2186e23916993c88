"""Plans for people: schedules, maps and reports.

`sources` turns a result into the one `view` that every writer works from.
"""

from collections.abc import Callable
from typing import Any

from tabukit import InputError, Problem, Result, Writer, hookimpl, tools
from tabukit.plugins.reports import csv_file, geojson, notebook, page, picture, workbook
from tabukit.plugins.reports.page import tiles
from tabukit.plugins.reports.sources import Routed, view_of
from tabukit.plugins.reports.streets import along_streets
from tabukit.plugins.reports.view import PlanView


@hookimpl
def tabukit_writers() -> list[Writer]:
    return [
        _of_routes("csv", ".csv", csv_file.render),
        _of_routes("excel", ".xlsx", workbook.render, library=("openpyxl", "excel")),
        _of_routes("geojson", ".geojson", geojson.render, needs_coordinates=True, is_map=True),
        _of_routes("png", ".png", picture.render, library=("matplotlib", "plots"), is_map=True),
        _report(),
        Writer("notebook", ".notebook.html", _for_notebook, _unless_self_drawn),
    ]


def _of_routes(
    name: str,
    suffix: str,
    write: Callable[[Result, PlanView], bytes],
    library: tuple[str, str] | None = None,
    needs_coordinates: bool = False,
    is_map: bool = False,
) -> Writer:
    def render(result: Result) -> bytes:
        return write(result, _view(result, is_map))

    def objection(problem: Problem) -> str | None:
        if not isinstance(problem, Routed):
            return _no_routes(suffix, problem)
        if needs_coordinates and problem.coordinates is None:
            return f"a {suffix} file needs coordinates, and this problem has only distances"
        try:
            if library:
                tools.optional(*library)
        except InputError as error:
            return str(error)
        return None

    return Writer(name, suffix, render, objection)


def _report() -> Writer:
    def render(result: Result, **options: Any) -> bytes:
        base_map = tiles.Tiles.of(result.problem, **options)
        return page.render(result, _view(result, is_map=True), base_map)

    def objection(problem: Problem, **options: Any) -> str | None:
        if not isinstance(problem, Routed):
            return _no_routes(".html", problem)
        tiles.Tiles.of(problem, **options)  # it raises, since another suffix would be no remedy
        return None

    return Writer("html", ".html", render, objection, options=tiles.OPTIONS)


def _no_routes(suffix: str, problem: Problem) -> str:
    return f"a {suffix} file shows routes, and a {problem.kind} problem has none"


def _view(result: Result, is_map: bool) -> PlanView:
    """Only a map needs the streets, which a server may have to be asked for."""
    assert isinstance(result.problem, Routed)
    view = view_of(result.problem, result.assessment)
    return along_streets(result.problem, view) if is_map else view


def _unless_self_drawn(problem: Problem) -> str | None:
    """A problem with `draws_itself` set has a writer of its own for notebooks."""
    return "" if getattr(problem, "draws_itself", False) else None


def _for_notebook(result: Result) -> bytes:
    view = _view(result, is_map=True) if isinstance(result.problem, Routed) else None
    return notebook.render(result, view)
