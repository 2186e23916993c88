"""Plans for people: schedules, maps and reports.

`view` turns a result into one `PlanView`, from which every writer works. `summary`, `tables`,
`wording` and `drawing` hold what several writers share. Each other module writes one format.
"""

from collections.abc import Callable
from typing import Any

from tabukit import InputError, Problem, Result, Writer, hookimpl, tools
from tabukit.plugins.reports import csv_file, geojson, notebook, page, png, workbook
from tabukit.plugins.reports.page import tiles
from tabukit.plugins.reports.view.building import Routed, view_of
from tabukit.plugins.reports.view.model import PlanView
from tabukit.plugins.reports.view.streets import along_streets


@hookimpl
def tabukit_writers() -> list[Writer]:
    return [
        _route_writer("csv", ".csv", csv_file.render),
        _route_writer("excel", ".xlsx", workbook.render, library=("openpyxl", "excel")),
        _route_writer("geojson", ".geojson", geojson.render, needs_coordinates=True, is_map=True),
        _route_writer("png", ".png", png.render, library=("matplotlib", "plots"), is_map=True),
        _html_writer(),
        Writer("notebook", ".notebook.html", _for_notebook, _notebook_objection),
    ]


def _route_writer(
    name: str,
    suffix: str,
    write: Callable[[Result, PlanView], bytes],
    library: tuple[str, str] | None = None,
    needs_coordinates: bool = False,
    is_map: bool = False,
) -> Writer:
    """A writer for problems with routes. `library` is the module that it needs, and its extra."""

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


def _html_writer() -> Writer:
    def render(result: Result, **options: Any) -> bytes:
        base_map = tiles.Tiles.of(result.problem, **options)
        return page.render(result, _view(result, is_map=True), base_map)

    def objection(problem: Problem, **options: Any) -> str | None:
        if not isinstance(problem, Routed):
            return _no_routes(".html", problem)
        tiles.Tiles.of(problem, **options)  # bad options raise: no other format would help
        return None

    return Writer("html", ".html", render, objection, options=tiles.OPTIONS)


def _no_routes(suffix: str, problem: Problem) -> str:
    return f"a {suffix} file shows routes, and a {problem.kind} problem has none"


def _view(result: Result, is_map: bool) -> PlanView:
    """The result's view. Only a map gets the streets, since they may need requests to a server."""
    assert isinstance(result.problem, Routed)
    view = view_of(result.problem, result.assessment)
    return along_streets(result.problem, view) if is_map else view


def _notebook_objection(problem: Problem) -> str | None:
    """Decline a problem with `draws_itself` set, which has its own writer for notebooks."""
    return "" if getattr(problem, "draws_itself", False) else None


def _for_notebook(result: Result) -> bytes:
    view = _view(result, is_map=True) if isinstance(result.problem, Routed) else None
    return notebook.render(result, view)
