import openpyxl
import pytest

import tabukit


@pytest.fixture(scope="session")
def registry():
    return tabukit.Registry.discover()


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Save text, bytes, or a dict of sheets, each a list of rows. A cell may be (value, format)."""
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row, cells in enumerate(rows, 1):
                    for column, cell in enumerate(cells, 1):
                        value, form = cell if isinstance(cell, tuple) else (cell, None)
                        written = sheet.cell(row, column, value)
                        written.number_format = form or written.number_format
            book.save(name)
        else:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save


@pytest.fixture
def read(save, registry):
    """Read stops. A fleet, depots or a matrix may be given as what its file holds."""

    def read(stops, **options):
        for name in ("fleet", "depots", "distances", "durations"):
            if isinstance(options.get(name), str):
                options[name] = save(f"{name}.csv", options[name])
        name = "stops.xlsx" if isinstance(stops, dict) else "stops.csv"
        return tabukit.read(save(name, stops), registry=registry, **options)

    return read
