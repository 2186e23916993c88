"""The rectangle of tests.support as tables."""

import io
import json
import math
import zipfile

import numpy as np

from tests.support import rectangle_distances

BASE = "id,x,y,demand\ndepot,0,0,0\na,3,0,2\nb,3,4,2\nc,0,4,2\n"
ROWS = [
    ["id", "x", "y", "demand"],
    ["depot", 0, 0, 0],
    ["a", 3, 0, 2],
    ["b", 3, 4, 2],
    ["c", 0, 4, 2],
]
MATRIX = ",depot,a,b,c\ndepot,0,3,5,4\na,3,0,4,5\nb,5,4,0,3\nc,4,5,3,0\n"
TOWN = "id,lat,lon\ndepot,52.0,-1.0\na,52.1,-1.0\nb,52.1,-0.9\n"
IDS = "id\ndepot\na\nb\nc\n"
ONE_WAY = rectangle_distances()
ONE_WAY[1, 2] = math.inf
SQUARE = MATRIX.replace("a,3,0,4", "a,3,0,inf")
TRIPS = "from,to,distance\n" + "".join(
    f"{one},{other},{ONE_WAY[i, j]}\n"
    for i, one in enumerate(IDS.split()[1:])
    for j, other in enumerate(IDS.split()[1:])
    if ONE_WAY[i, j] < math.inf
)
SHEET = "xl/worksheets/sheet1.xml"


def extended(table=BASE, **columns):
    """With more columns. An underscore in a heading is as good as a space."""
    added = zip(*([name, *values] for name, values in columns.items()), strict=True)
    lines = zip(table.splitlines(), added, strict=True)
    return "".join(",".join([line, *map(str, cells)]) + "\n" for line, cells in lines)


def content(problem):
    """All that a plan depends on."""
    arrays = ("coordinates", "distances", "durations", "demands", "service", "earliest", "latest")
    values = {name: np.asarray(getattr(problem, name)).tolist() for name in arrays}
    return values | {name: getattr(problem, name) for name in ("ids", "labels", "fleet", "depots")}


def asked_for(*headings):
    """The option `column` that makes these columns strict, and leaves their meaning as it is."""
    return {heading: heading for heading in headings}


def noted(problem, text):
    return any(text in note for note in problem.notes)


def osrm(**changes):
    points = [[-1.0, 52.0], [-1.0, 52.1], [-0.9, 52.1]]
    waypoints = [{"location": point, "distance": 4.2, "name": ""} for point in points]
    response = {
        "code": "Ok",
        "durations": [[0, 600, 900], [660, 0, None], [930, 450, 0]],
        "distances": [[0, 12500.5, 15000], [12000, 0, None], [15500, 7500, 0]],
        "sources": waypoints,
        "destinations": waypoints,
    }
    return json.dumps({key: v for key, v in (response | changes).items() if v is not None})


def repacked(path, change):
    """The workbook with the XML of its first sheet changed."""
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in sorted(old.namelist(), key=SHEET.__eq__):
            new.writestr(name, change(old.read(name)) if name == SHEET else old.read(name))
    return packed.getvalue()
