"""A CSV file gives the same problem however it was saved, or an error that names the cause."""

import pytest

from tabukit import InputError
from tests.plugins.sheets.samples import BASE, content, extended, noted

CLEAN = "id,name,x,y,demand\n00,Dépôt,0,0,0\n007,Café,-3.5,0,1250.5\n7,=1+1,3,4.125,2\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ", "   ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,,,\n")),
        CLEAN.rstrip(),
        CLEAN.replace("id,name,x,y,demand", " ID ,Name,X,Y,DEMAND"),
        "Tuesday's stops, north\nPlanner:,Name\n\n" + CLEAN,
        "sep=;\n" + GERMAN,
        GERMAN,
        GERMAN.replace("1250", "1.250"),
        GERMAN.replace("1250", "1\u00a0250").replace("-", "\u2212"),
        CLEAN.replace("1250.5", '"1,250.5"'),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("é", "e\u0301"),
        "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
        CLEAN + "# checked\nTotal,,,,1252.5\n",
        CLEAN + "Total,,-0.5,4.125,1252.5\n",
    ],
    ids=range(28),
)
def test_the_way_of_saving_does_not_matter(read, saved):
    clean = read(CLEAN)
    assert (clean.ids, clean.labels[2], clean.demands[1]) == (("00", "007", "7"), "=1+1", 1250.5)
    assert content(read(saved)) == content(clean)


def test_a_guessed_code_page_is_reported_and_can_be_given(read):
    saved = BASE.replace("depot", "Склад").encode("cp1251")
    assert noted(read(saved), "read as Windows-1252")
    problem = read(saved, encoding="cp1251")
    assert (problem.ids[0], noted(problem, "1252")) == ("Склад", False)
    assert problem.read_with == {"encoding": "cp1251"}


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_a_number_that_could_be_two_is_refused_until_the_mark_is_known(read, cell, point, comma):
    stops = f"id;x;y;demand\nd;0;0;0\na;3;4;{cell}\n"
    with pytest.raises(InputError, match=r"row 3, demand: .* may be 1250 or 1\.250; .* --decimal"):
        read(stops)
    assert read(stops, decimal="point").demands[1] == point
    assert read(stops, decimal="comma").demands[1] == comma
    assert read(stops.replace(";3;", ";3,5;")).demands[1] == comma


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (
            BASE.replace("a,3,0", "a,3,5,0"),
            "row 3: there are 5 values under 4 headings; put quotes",
        ),
        (BASE.replace("a,3", '"a,3'), "row 3: a quotation mark .* is opened and not closed"),
        (BASE.replace("a,3", '"a,3').replace("c,0", '"c,0'), "row 3: a quotation mark"),
        (BASE.replace("depot", ",km,km,kg\ndepot"), "row 2: this looks like a row of units"),
        (BASE.replace("depot", "depot\0"), "it holds NUL characters"),
        (BASE[:-3], "row 5: .* is the file cut short"),
        (BASE.split("\n", 1)[1], "the stops need the columns lat and lon, or x and y"),
        ("", "line 1: the file is empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(range(99)), "an .xls workbook, or has a password"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(read, saved, message):
    with pytest.raises(InputError, match=message):
        read(saved)


def test_names_that_look_like_something_else_stay_names(read):
    names = ["Dimension 5", "Total", "N/A", "<script>"]
    problem = read("name,x,y\n" + "".join(f"{name},1,2\n" for name in names))
    assert problem.ids == tuple(names)
    assert read(extended(name=["", '"Inn,\nback door"', "", ""])).labels[1] == "Inn, back door"
