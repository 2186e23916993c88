"""Sheets, formulas and formats, and the limits on size."""

import io
import re
import struct
import sys
import tracemalloc
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

import tabukit
from tabukit import InputError
from tests.plugins.sheets.samples import BASE, MATRIX, ROWS, content, noted, repacked
from tests.support import rectangle

FLEET = [["count", "capacity"], [2, 10]]


def test_sheets_are_known_by_their_headers(read):
    offset = [["Tuesday"], [], *([None, *row] for row in ROWS)]
    problem = read({"Notes": [["Call Inn"]], "Blatt 2": FLEET, "Blatt 3": offset, "Empty": []})
    assert content(problem) == content(rectangle())
    assert noted(problem, "ignored sheets: 'Notes'")


def test_a_sheet_may_hold_a_matrix_and_a_second_workbook_the_fleet(read, save):
    table = [line.split(",") for line in MATRIX.replace("3", "30").split()]
    fleet = Path(save("vans.xlsx", {"Sheet": FLEET}))
    problem = read({"Stops": ROWS, "Distances": table, "Fleet": [["count"], [9]]}, fleet=fleet)
    assert (problem.distance(0, 1), problem.fleet[0].count) == (30, 2)
    assert noted(problem, "sheet 'Fleet': ignored, since --fleet is given")


def test_several_sheets_of_stops_need_a_choice(read):
    week = {"Mon": ROWS, "Tue": ROWS[:3]}
    with pytest.raises(InputError, match="'Mon', 'Tue'; choose one with --sheet"):
        read(week)
    assert read(week, sheet="tue").size == 1


def test_an_id_keeps_the_zeros_that_its_format_shows(read):
    rows = [ROWS[0], [1.0, 0, 0], [(7, "000"), 1, 1], ["07", 2, 2]]
    assert read({"Stops": rows}).ids == ("1", "007", "07")


def test_a_formula_gives_its_saved_value_and_never_a_silent_blank(read, save):
    sheets = {"Stops": [*ROWS[:2], ["a", 3, 0, "=1+1"], ["b", 3, 4, "#N/A"]]}
    with pytest.raises(InputError, match=r"(?s)row 3, demand: a formula has no saved.*row 4.*#N/A"):
        read(sheets)
    path = save("saved.xlsx", {"Stops": sheets["Stops"][:3]})
    computed = repacked(path, lambda xml: re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>2</v>", xml))
    assert read(computed).demands[1] == 2


def edited(save, sheets, change):
    book = openpyxl.load_workbook(save("edited.xlsx", sheets))
    change(book)
    book.save("edited.xlsx")
    return Path("edited.xlsx").read_bytes()


def test_a_merged_amount_is_refused_and_other_merged_cells_are_named(read, save):
    def merged(cells):
        rows = [[*row, cell] for row, cell in zip(ROWS, ["latest", None, 50, None, 60])]
        return edited(save, {"Stops": rows}, lambda book: book.active.merge_cells(cells))

    with pytest.raises(InputError, match="row 3, demand: the cells D3:D5 are merged"):
        read(merged("D3:D5"))
    problem = read(merged("E3:E4"))
    assert problem.latest[1:].tolist() == [50, 50, 60]
    assert noted(problem, "merged cells count for each of their rows: E3:E4")
    assert noted(read(merged("D5:E5")), "the rest are blank: D5:E5")


def test_whatever_is_hidden_is_named(read, save):
    def hide(book):
        book["Fleet"].sheet_state = "veryHidden"
        book.active.row_dimensions[4].hidden = True
        book.active.column_dimensions["D"].hidden = True

    data = edited(save, {"Stops": ROWS, "Fleet": FLEET}, hide)
    problem = read(data)
    assert (problem.size, problem.fleet[0].count) == (3, None)
    assert noted(problem, "hidden sheets are ignored: 'Fleet'")
    assert noted(problem, "hidden rows are planned like the others: 4")
    assert noted(problem, "hidden columns are used: 'demand'")
    assert read(data, fleet=Path("edited.xlsx")).fleet[0].count == 2


def test_text_is_as_excel_shows_it(read):
    names = ["Smith_x000D_\nHigh St", "A_x005F_x0042_", "_xD83D__xDE9A_"]
    rows = [["name", "x", "y"], *([name, 0, 0] for name in names)]
    assert read({"Stops": rows}).ids == ("Smith High St", "A_x0042_", "\U0001f69a")


def test_strict_open_xml_is_read(read, save):
    packed = io.BytesIO()
    with ZipFile(save("plain.xlsx", {"Stops": ROWS})) as old, ZipFile(packed, "w") as new:
        for name in old.namelist():
            usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
            new.writestr(name, re.sub(usual, rb"purl.oclc.org/ooxml/\1", old.read(name)))
    assert content(read(packed.getvalue())) == content(read(BASE))


def test_a_sheet_may_hold_the_depots_and_its_name_a_unit(read):
    table = [line.split(",") for line in MATRIX.split()]
    problem = read({"Stops": [ROWS[0], *ROWS[2:]], "Depots": ROWS[:2], "Durations (h)": table})
    assert (problem.ids, problem.duration(0, 1)) == (("depot", "a", "b", "c"), 180)


@pytest.mark.parametrize("stated", [b"A1:XFD1048576", b"A1:A1"])
def test_stated_dimensions_are_not_believed(read, save, stated):
    path = save("plain.xlsx", {"Stops": ROWS})
    assert read(repacked(path, lambda xml: xml.replace(b"A1:D5", stated))).size == 3


def lying(data):
    """With the last member's size stated as 1,000 bytes."""
    at = data.rindex(b"PK\x01\x02") + 24
    return data[:at] + struct.pack("<I", 1000) + data[at + 4 :]


@pytest.mark.parametrize(
    ("change", "then", "message"),
    [
        (lambda xml: xml + b" " * 20_000_000, bytes, "unpacks to 20 MB. The limit is"),
        (lambda xml: xml + b" " * 20_000_000, lying, "unpacks to more than it states"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY a "a">]>' + xml, bytes, "declares XML entities"),
        (lambda xml: xml[:-200], bytes, "damaged or cut short"),
        (bytes, lambda data: data[:-200], "damaged or cut short"),
    ],
    ids=["bomb", "lying bomb", "entities", "cut sheet", "cut file"],
)
def test_an_outsize_or_damaged_workbook_is_refused_in_little_memory(
    read, save, change, then, message
):
    data = then(repacked(save("plain.xlsx", {"Stops": ROWS}), change))
    tracemalloc.start()
    with pytest.raises(InputError, match=message):
        read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8_000_000


def test_a_sheet_past_a_limit_is_refused(read, save):
    path = save("plain.xlsx", {"Stops": ROWS})
    with pytest.raises(InputError, match="past the limit of 1,048,576 rows"):
        read(repacked(path, lambda xml: xml.replace(b'<row r="5"', b'<row r="2000000000"')))
    rows = b"<row><c><v>1</v></c></row>" * 201_000
    with pytest.raises(InputError, match="the limit of 200,000 rows"):
        read(repacked(path, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")))


def test_text_past_a_limit_is_refused(read, save, registry):
    with pytest.raises(InputError, match="row 6: the limit is 16,384 columns"):
        read(BASE + "," * 20_000)
    with pytest.raises(InputError, match="the limit of 200,000 rows"):
        read("x,y\n" + "1,1\n" * 201_000)
    with open(save("huge.csv", BASE), "ab") as file:
        file.truncate(600 * 10**6)
    with pytest.raises(InputError, match="larger than the limit of 500 MB"):
        tabukit.read("huge.csv", registry=registry)


def test_without_openpyxl_the_error_says_what_to_install(read, save, monkeypatch):
    data = Path(save("plain.xlsx", {"Stops": ROWS})).read_bytes()
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"pip install 'tabukit\[excel\]'"):
        read(data)
