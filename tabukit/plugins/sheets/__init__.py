"""Routing problems from planners' spreadsheets.

A file is read in four steps, each with a folder. `files` turns CSV text, a workbook or a data frame
into a grid of cells. `cells` parses single cells: numbers, times and ids. `columns` decides what
each column means. `problem` builds the routing problem from those columns.
"""

import attrs

from tabukit import Reader, hookimpl
from tabukit.plugins.sheets import readers
from tabukit.plugins.sheets.files import data_frames, workbook
from tabukit.plugins.sheets.options import Options


@hookimpl
def tabukit_readers() -> list[Reader]:
    options = tuple(attrs.fields_dict(Options))
    return [
        Reader(
            "CSV",
            readers.is_csv,
            readers.read_csv,
            options=options,
            takes_constraints=True,
            parse_solution=readers.plan_in_csv,
        ),
        Reader(
            "Excel",
            workbook.recognizes,
            readers.read_workbook,
            takes=bytes,
            options=options,
            takes_constraints=True,
            parse_solution=readers.plan_in_workbook,
        ),
        Reader(
            "data frame",
            data_frames.recognizes,
            readers.read_frame,
            takes=object,
            options=options,
            takes_constraints=True,
        ),
    ]
