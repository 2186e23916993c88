"""Both options against OSRM itself, which needs Python 3.12. `make test-roads` runs these."""

import json
import pickle
import socket
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import tabukit
from tabukit.cli import main
from tabukit.plugins.roads import preparation
from tabukit.roads import Extract, Server
from tests.support import ROOT, python

osrm = pytest.importorskip("osrm", reason="osrm-bindings needs Python 3.12; see make test-roads")
SHEET = str(ROOT / "examples" / "monaco.csv")
# A square of one-way streets on the equator, with sides of about 1,110 m, and a street apart.
CORNERS = [(0, 0), (0.01, 0), (0.01, 0.01), (0, 0.01)]
APART = [(0.03, 0), (0.03, 0.01)]
TOWN = """<osm version="0.6">{}
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/>{street}<tag k="oneway" v="yes"/></way>
<way id="2"><nd ref="3"/><nd ref="4"/><nd ref="1"/>{street}<tag k="oneway" v="yes"/></way>
<way id="3"><nd ref="5"/><nd ref="6"/>{street}</way>
</osm>""".format(
    "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(CORNERS + APART, 1)),
    street='<tag k="highway" v="residential"/>',
)
SOUTH, EAST, ISLAND = (0.005, 0), (0.01, 0.005), (0.03, 0.005)


@pytest.fixture
def town(tmp_path):
    path = tmp_path / "maps" / "our town.osm"
    path.parent.mkdir()
    path.write_text(TOWN)
    return path


@pytest.fixture(scope="module")
def monaco(data):
    return data / "roads" / "monaco.osm.pbf"


@pytest.fixture(scope="module")
def url(monaco, tmp_path_factory):
    """A server whose limits are far below the size of the example."""
    base = tmp_path_factory.mktemp("served") / "monaco.osrm"
    profile = Path(osrm.__path__[0], "share", "profiles", "car.lua")
    for step in (["extract", monaco, "-p", profile, "-o", base], ["contract", base]):
        outcome = python("-m", "osrm", *step)
        assert outcome.returncode == 0, outcome.stderr
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    limits = ["--max-table-size", "7", "--max-viaroute-size", "5"]
    address = ["--ip", "127.0.0.1", "--port", str(port)]
    with open(base.with_name("log"), "w") as log:
        command = [sys.executable, "-m", "osrm", "routed", base, *address, *limits]
        server = subprocess.Popen(command, stdout=log, start_new_session=True)
    try:
        while "waiting for requests" not in Path(log.name).read_text():
            assert server.poll() is None
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
    finally:
        preparation._stop(server)


def test_trips_keep_to_one_way_streets(town):
    roads = Extract(town)
    table = roads.table([SOUTH, EAST, ISLAND])
    assert table.distances[0, 1] == pytest.approx(1110, rel=0.01)
    assert table.distances[1, 0] == pytest.approx(3330, rel=0.01)
    assert np.isinf(table.durations[2, :2]).all()
    back, none = pickle.loads(pickle.dumps(roads)).legs([EAST, SOUTH, ISLAND])
    around = [EAST, *CORNERS[2:], CORNERS[0], SOUTH]
    assert back.points == pytest.approx(np.array(around), abs=2e-6)
    assert none is None
    walked = Extract(town, "foot").table([SOUTH, EAST]).distances
    assert walked[1, 0] == pytest.approx(1110, rel=0.01)


def test_a_map_is_prepared_once_for_each_content(town, kept, caplog):
    def preparations(path, point):
        caplog.clear()
        Extract(path).table([SOUTH, point])
        return caplog.text.count("Preparing")

    assert preparations(town, EAST) == 1
    assert "Step 2 of 2" in caplog.text
    assert list(town.parent.iterdir()) == [town]
    moved = town.rename(town.with_name("moved.osm"))
    assert preparations(moved, ISLAND) == 0
    next(kept.glob("map-*/*.hsgr")).write_bytes(b"damaged")
    assert preparations(moved, CORNERS[2]) == 1
    moved.write_text(TOWN.replace("yes", "no"))
    assert preparations(moved, EAST) == 1


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("page.osm.pbf", "<html>not found</html>", "extract failed: .*PBF"),
        ("sea.osm", '<osm version="0.6"></osm>', "extract failed: .*no edges"),
        ("stops.csv", "id", r"named \*\.osm\.pbf"),
        ("absent.osm.pbf", None, "no such file"),
    ],
)
def test_a_bad_map_is_refused_and_leaves_nothing(tmp_path, kept, name, content, message):
    if content:
        (tmp_path / name).write_text(content)
    with pytest.raises(tabukit.InputError, match=message):
        Extract(tmp_path / name).table([SOUTH, EAST])
    assert not [path for path in kept.glob("*") if path.is_dir()]


def test_an_interrupted_preparation_leaves_nothing(town, kept, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(preparation.Progress, "show", interrupt)
    with pytest.raises(KeyboardInterrupt):
        Extract(town).table([SOUTH, EAST])
    assert not [path for path in kept.glob("*") if path.is_dir()]


def test_a_split_table_is_the_whole_one_and_legs_agree_with_it(monaco, url):
    points = tabukit.read(SHEET).coordinates
    whole, server = Extract(monaco).table(points), Server(url)
    split = server.table(points)
    assert whole.snap_distances.max() < 100
    for kind in ("distances", "durations", "snap_distances"):
        assert getattr(split, kind) == pytest.approx(getattr(whole, kind), abs=1e-3)
    legs = server.legs(points)
    assert [leg.distance for leg in legs] == pytest.approx(whole.distances.diagonal(1), abs=2)
    assert [leg.duration for leg in legs] == pytest.approx(whole.durations.diagonal(1), abs=1)
    many = np.random.default_rng(0).uniform(points.min(axis=0), points.max(axis=0), (105, 2))
    assert server.table(many).durations == pytest.approx(Extract(monaco).table(many).durations)


@pytest.mark.parametrize("option", ["--map", "--osrm"])
def test_one_command_turns_the_example_into_routes_on_streets(monaco, url, tmp_path, option):
    roads = [option, str(monaco) if option == "--map" else url]
    paths = [tmp_path / f"plan.{suffix}" for suffix in ("json", "geojson", "html")]
    outputs = [word for path in paths for word in ("--out", str(path))]
    assert main(["solve", SHEET, *roads, "--capacity", "50", "--iterations", "20", *outputs]) == 0
    assert main(["check", SHEET, str(paths[0]), *roads]) == 0
    assert main(["check", SHEET, str(paths[0])]) == 0
    plan, collection = (json.loads(path.read_text()) for path in paths[:2])
    shapes = [feature["geometry"] for feature in collection["features"]]
    lines = [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"]
    assert len(lines) == len(plan["routes"]) >= 3
    extras = []
    for line, route in zip(lines, plan["routes"]):
        steps = (np.subtract(*ends) * (80.4, 111.1) for ends in pairwise(line))  # in km
        extras.append(sum(np.hypot(*step) for step in steps) - route["distance"])
    # The lines also lead from the road to each door, and back. Some doors are farther than others.
    assert min(extras) > -0.02
    assert sum(extras) < 0.05 * sum(len(route["stops"]) for route in plan["routes"])
    assert "Roads © OpenStreetMap contributors" in paths[2].read_text("utf-8")


def test_a_stop_in_another_country_is_off_the_map(url):
    table = Server(url).checked_table([(7.42, 43.735), (7.43, 43.745), (2.35, 48.85)])
    assert np.isfinite(table.durations[0]).tolist() == [True, True, False]
