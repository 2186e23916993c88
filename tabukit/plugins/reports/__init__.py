"""Plans for people: schedules, maps and reports.

`sources` turns a result into the one `view` that every writer works from.
"""

from collections.abc import Callable

from tabukit import InputError, Problem, Result, Writer, hookimpl, tools
from tabukit.plugins.reports import csv_file, geojson, notebook, page, picture, workbook
from tabukit.plugins.reports.sources import Routed, view_of
from tabukit.plugins.reports.view import PlanView


@hookimpl
def tabukit_writers() -> list[Writer]:
    return [
        _of_routes("csv", ".csv", csv_file.render),
        _of_routes("excel", ".xlsx", workbook.render, library=("openpyxl", "excel")),
        _of_routes("geojson", ".geojson", geojson.render, needs_coordinates=True),
        _of_routes("png", ".png", picture.render, library=("matplotlib", "plots")),
        _of_routes("html", ".html", page.render),
        Writer("notebook", ".notebook.html", _for_notebook, _unless_self_drawn),
    ]


def _of_routes(
    name: str,
    suffix: str,
    write: Callable[[Result, PlanView], bytes],
    library: tuple[str, str] | None = None,
    needs_coordinates: bool = False,
) -> Writer:
    def render(result: Result) -> bytes:
        assert isinstance(result.problem, Routed)
        return write(result, view_of(result.problem, result.assessment))

    def objection(problem: Problem) -> str | None:
        if not isinstance(problem, Routed):
            return f"a {suffix} file shows routes, and a {problem.kind} problem has none"
        if needs_coordinates and problem.coordinates is None:
            return f"a {suffix} file needs coordinates, and this problem has only distances"
        try:
            if library:
                tools.optional(*library)
        except InputError as error:
            return str(error)
        return None

    return Writer(name, suffix, render, objection)


def _unless_self_drawn(problem: Problem) -> str | None:
    """A problem with `draws_itself` set has a writer of its own for notebooks."""
    return "" if getattr(problem, "draws_itself", False) else None


def _for_notebook(result: Result) -> bytes:
    problem = result.problem
    view = view_of(problem, result.assessment) if isinstance(problem, Routed) else None
    return notebook.render(result, view)
