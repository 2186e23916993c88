"""The three ways in: CSV text, a workbook's bytes, and a table in memory."""

import re
from itertools import dropwhile
from typing import Any

from tabukit import InputError, Problem
from tabukit.plugins.sheets import delimited, frames, schedules, sources, workbook
from tabukit.plugins.sheets.choices import Choices
from tabukit.plugins.sheets.constraints import Fields
from tabukit.plugins.sheets.fields import STOPS, TABLES
from tabukit.plugins.sheets.grid import Grid
from tabukit.plugins.sheets.options import Options
from tabukit.plugins.sheets.problem import Reading
from tabukit.plugins.sheets.sources import Source
from tabukit.tools import Findings

_JSON_OR_XML = re.compile(r"[{<]|(//|```).*\n\s*\{")  # also below a comment or a fence


def is_csv(text: str) -> bool:
    """A header that we know, or a shape so plainly a table's that its errors are worth naming."""
    if _JSON_OR_XML.match(text[: delimited.SAMPLE].lstrip()):
        return False
    grid = delimited.grid_of(text[: delimited.SAMPLE], STOPS.merit, lenient=True)
    if grid.separator == " ":
        return STOPS.merit(grid) > 2
    widths = {len(cells) for _, cells in grid.head}
    regular = len(grid.head) > 1 and len(widths) == 1 and widths != {1}
    return regular or STOPS.merit(grid) > 0 or _is_table_below_a_title(grid)


def _is_table_below_a_title(grid: Grid) -> bool:
    """Whether a row of words, which `column` may explain, heads rows as long as itself."""
    rows = [cells for _, cells in grid.head]
    body = list(dropwhile(lambda cells: len(cells) != len(rows[-1]), rows))
    if len(body) < 2 or len(body[0]) < 2 or any(len(cells) != len(body[0]) for cells in body):
        return False
    return all(cell is None or cell[0].isalpha() for cell in body[0])


def read_csv(text: str, name: str, **options: Any) -> Problem:
    settings, choices, fields = _settings(options)
    grid = delimited.grid_of(text, choices.vocabularies["stops"].merit)
    return _read_grid(grid, name, settings, choices, fields)


def read_frame(frame: Any, name: str, **options: Any) -> Problem:
    return _read_grid(frames.grid_of(frame), name, *_settings(options))


def read_workbook(data: bytes, name: str, **options: Any) -> Problem:
    settings, choices, fields = _settings(options)
    sheets = workbook.grids_of(data, hidden=True)
    findings = Findings()
    roles = sources.sort_sheets(sheets, settings.sheet, choices.vocabularies, findings)
    return Reading(roles, settings, choices, findings).problem(name, fields)


def _settings(options: dict[str, Any]) -> tuple[Options, Choices, Fields]:
    """The options, and with them the fields that each table may have in this reading."""
    fields = Fields(options.pop("constraints", ()), TABLES)
    settings = Options(**options)
    return settings, Choices(settings.column, fields.vocabularies), fields


def _read_grid(
    grid: Grid, name: str, options: Options, choices: Choices, fields: Fields
) -> Problem:
    if options.sheet is not None:
        raise InputError("this is not a workbook, so it has no sheet to choose")
    return Reading({"stops": Source(grid, "")}, options, choices, Findings()).problem(name, fields)


def plan_in_csv(problem: Problem, text: str) -> Any:
    merit = schedules.SCHEDULE.merit
    sample = delimited.grid_of(text[: delimited.SAMPLE], merit, lenient=True)
    if sample.separator == " " or merit(sample) < 2:
        return None
    return schedules.plan_in(problem, [delimited.grid_of(text, merit)])


def plan_in_workbook(problem: Problem, data: bytes) -> Any:
    if not workbook.recognizes(data):
        return None
    if (plan := schedules.plan_in(problem, workbook.grids_of(data))) is None:
        raise InputError("no sheet holds a schedule of this problem, with the columns route and id")
    return plan
