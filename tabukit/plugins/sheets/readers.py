"""The readers of CSV text, of a workbook's bytes and of a table in memory."""

import re
from itertools import dropwhile
from typing import Any

from tabukit import InputError, Problem
from tabukit.plugins.sheets import edited_plans, sources
from tabukit.plugins.sheets.columns.choices import Choices
from tabukit.plugins.sheets.columns.constraint_fields import ConstraintFields
from tabukit.plugins.sheets.columns.fields import STOPS, TABLES
from tabukit.plugins.sheets.files import csv_text, data_frames, workbook
from tabukit.plugins.sheets.files.grid import Grid
from tabukit.plugins.sheets.options import Options
from tabukit.plugins.sheets.problem import fallback
from tabukit.plugins.sheets.problem.inputs import Inputs
from tabukit.plugins.sheets.sources import Source
from tabukit.tools import Findings

_JSON_OR_XML = re.compile(r"[{<]|(//|```).*\n\s*\{")  # also below a comment or a fence


def is_csv(text: str) -> bool:
    """Whether the text has a known header, or is so clearly a table that its errors will help."""
    if _JSON_OR_XML.match(text[: csv_text.SAMPLE_SIZE].lstrip()):
        return False
    grid = csv_text.grid_of(text[: csv_text.SAMPLE_SIZE], STOPS.score, lenient=True)
    if grid.separator == " ":
        return STOPS.score(grid) > 2
    widths = {len(cells) for _, cells in grid.head}
    regular = len(grid.head) > 1 and len(widths) == 1 and widths != {1}
    return regular or STOPS.score(grid) > 0 or _is_table_below_a_title(grid)


def _is_table_below_a_title(grid: Grid) -> bool:
    """Whether a row of words is followed only by rows of its own length.

    The option `column` may give those words a meaning.
    """
    rows = [cells for _, cells in grid.head]
    body = list(dropwhile(lambda cells: len(cells) != len(rows[-1]), rows))
    if len(body) < 2 or len(body[0]) < 2 or any(len(cells) != len(body[0]) for cells in body):
        return False
    return all(cell is None or cell[0].isalpha() for cell in body[0])


def read_csv(text: str, name: str, **options: Any) -> Problem:
    settings, choices, fields = _settings(options)
    grid = csv_text.grid_of(text, choices.vocabularies["stops"].score)
    return _read_grid(grid, name, settings, choices, fields)


def read_frame(frame: Any, name: str, **options: Any) -> Problem:
    return _read_grid(data_frames.grid_of(frame), name, *_settings(options))


def read_workbook(data: bytes, name: str, **options: Any) -> Problem:
    settings, choices, fields = _settings(options)
    sheets = workbook.grids_of(data, hidden=True)
    findings = Findings()
    roles = sources.sort_sheets(sheets, settings.sheet, choices.vocabularies, findings)
    return fallback.read(Inputs(roles, settings, choices, findings), name, fields, findings)


def _settings(options: dict[str, Any]) -> tuple[Options, Choices, ConstraintFields]:
    """The options, and with them the fields that each table may have in this reading."""
    fields = ConstraintFields(options.pop("constraints", ()), TABLES)
    settings = Options(**options)
    return settings, Choices(settings.column, fields.vocabularies), fields


def _read_grid(
    grid: Grid, name: str, options: Options, choices: Choices, fields: ConstraintFields
) -> Problem:
    if options.sheet is not None:
        raise InputError("this is not a workbook, so it has no sheet to choose")
    findings = Findings()
    inputs = Inputs({"stops": Source(grid, "")}, options, choices, findings)
    return fallback.read(inputs, name, fields, findings)


def plan_in_csv(problem: Problem, text: str) -> Any:
    """The plan in a schedule; None if the text is no schedule."""
    score = edited_plans.SCHEDULE.score
    sample = csv_text.grid_of(text[: csv_text.SAMPLE_SIZE], score, lenient=True)
    if sample.separator == " " or score(sample) < 2:
        return None
    return edited_plans.plan_in(problem, [csv_text.grid_of(text, score)])


def plan_in_workbook(problem: Problem, data: bytes) -> Any:
    if not workbook.recognizes(data):
        return None
    if (plan := edited_plans.plan_in(problem, workbook.grids_of(data))) is None:
        raise InputError("no sheet holds a schedule of this problem, with the columns route and id")
    return plan
