"""No input crashes a reader of tables. TABUKIT_FUZZ multiplies the number of inputs."""

import datetime as dt
import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tabukit
from tabukit.plugins.sheets.cells import numbers
from tests.damage import VALUES, WORDS, damaged_document, damaged_text, survives
from tests.plugins.sheets.samples import BASE, MATRIX, ROWS, TOWN, TRIPS, osrm, repacked

STOPS = """id,name,type,lat,lon,kg,volume,service,earliest,latest,prize,vehicle,days,visits,max_late
d,Base,depot,52,-1,,,,6:00,18:00,,,,,
a,Inn,stop,52.1,-1,2,0.5,10,8:00,12:00,5,Van,Mon Tue,1,10%
b,Deli,stop,52.1,-0.9,3,1,0:05,2031-03-14 9:00,2031-03-14 13:00,,,1|2,,15
"""
FLEET = """name,count,capacity_kg,volume,start,end,returns,shift,max_duration,fixed_cost,cost_per_km
Van,2,10,2,d,d,yes,7:00-16:00,8h,50,0.5
Bike,1,3,1,d,open,no,8:00-12:00,240,0,0.1
"""
NIGHT = """order_no,drop_lat,drop_lon,kg,delivery_window,range
a,52.1,-1,2,22:00-23:30,5
b,52.1,-0.9,3,01:00-02:00,6
"""
DEPOTS = "id,lat,lon,opens,closes\nd,52,-1,21:00,05:00\na,52.2,-1,,\n"
CELLS = [*WORDS, *VALUES, dt.time(8), dt.timedelta(-1), dt.date.max, dt.datetime.min, b"x"]


@pytest.mark.parametrize(
    ("files", "victim"),
    [
        ({"stops": BASE}, "stops"),
        ({"stops": STOPS, "fleet": FLEET}, "stops"),
        ({"stops": STOPS, "fleet": FLEET}, "fleet"),
        ({"stops": NIGHT, "depots": DEPOTS}, "stops"),
        ({"stops": NIGHT, "depots": DEPOTS, "fleet": FLEET}, "depots"),
        ({"stops": BASE, "distances": MATRIX}, "distances"),
        ({"stops": BASE, "durations": MATRIX}, "durations"),
        ({"stops": BASE, "distances": TRIPS}, "distances"),
    ],
    ids=range(8),
)
def test_damaged_text(read, files, victim):
    survives(lambda random: read(**files | {victim: damaged_text(files[victim], random)}), 60)


def test_a_damaged_osrm_response(read):
    good = json.loads(osrm())
    survives(lambda random: read(TOWN, durations=json.dumps(damaged_document(good, random))), 60)


def with_another_value(xml, random):
    """In an attribute or in a cell, so that the XML stays well formed."""
    values = list(re.finditer(r'(?<=")[\w:]+(?=")|(?<=>)[^<]+', xml))
    start, end = random.choice(values).span()
    return (xml[:start] + random.choice(WORDS) + xml[end:]).encode()


def test_a_damaged_workbook(read, save):
    rows = [[*row, cell] for row, cell in zip(ROWS, ["latest", *[dt.time(9)] * 4])]
    path = save("good.xlsx", {"Stops": rows})

    def attempt(random):
        if random.random() < 0.8:
            return read(repacked(path, lambda xml: with_another_value(xml.decode(), random)))
        data = bytearray(Path(path).read_bytes())
        data[random.randrange(len(data))] ^= 1 << random.randrange(8)
        return read(bytes(data))

    survives(attempt, 40)


def test_any_cells_in_a_frame(registry):
    def frame(text, random):
        header, *rows = (line.split(",") for line in text.splitlines())
        if random.random() < 0.7:
            random.choice(rows)[random.randrange(len(header))] = random.choice(CELLS)
        return [dict(zip(header, row)) for row in rows]

    survives(lambda r: tabukit.read(frame(STOPS, r), fleet=frame(FLEET, r), registry=registry), 80)


def test_a_damaged_schedule(read, save):
    problem = read(STOPS, fleet=FLEET)
    plan = "route,vehicle,day,stop,id\n1,Van,1,,d\n1,Van,1,1,a\n1,Van,1,2,b\n"
    survives(
        lambda random: tabukit.check(problem, save("plan.csv", damaged_text(plan, random))), 30
    )


@given(st.integers(0, 10**12), st.integers(1, 4), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_reads_back_in_each_national_form(digits, decimals, marks):
    value = digits / 10**decimals
    text = f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks))
    assert numbers.number(text, marks[1]) == value
