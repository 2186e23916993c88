"""Routing problems from planners' spreadsheets."""

import attrs

from tabukit import Reader, hookimpl
from tabukit.plugins.sheets import frames, readers, workbook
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
            frames.recognizes,
            readers.read_frame,
            takes=object,
            options=options,
            takes_constraints=True,
        ),
    ]
