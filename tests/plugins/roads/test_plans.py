"""Roads from a sheet to the files of a plan, with a mock for the server."""

import json
import shutil
import sys
from itertools import pairwise
from pathlib import Path

import pytest

import tabukit
from tabukit.cli import main, parser
from tabukit.roads import Extract, Server
from tabukit.routing import RoutingProblem
from tabukit.studies import digests
from tests.plugins.roads import mock as town
from tests.support import EXAMPLE


@pytest.fixture(autouse=True)
def sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text(town.STOPS)


def solve(*options):
    return main(["solve", "stops.csv", "--iterations", "50", *map(str, options)])


def load(name):
    return json.loads(Path(name).read_text())


def visited():
    (route,) = load("plan.json")["routes"]
    return [town.POINTS[id] for id in ("yard", *(stop["id"] for stop in route["stops"]), "yard")]


def line():
    return list(map(tuple, load("plan.geojson")["features"][0]["geometry"]["coordinates"]))


def test_a_plan_is_priced_timed_and_drawn_along_the_streets(mock, capsys):
    assert solve("--osrm", mock.url, "--out", "plan.json", "--out", "plan.geojson") == 0
    legs, plan = list(pairwise(visited())), load("plan.json")
    assert plan["cost"] == pytest.approx(16)  # the rectangle around the stops is 5 by 3 km
    minutes = sum(town.seconds(*leg) for leg in legs) / 60
    assert plan["routes"][0]["duration"] == pytest.approx(minutes)
    turns = [point for point, after in pairwise([*line(), None]) if point != after]
    assert turns == [legs[0][0], *(p for leg in legs for p in (town.corner(*leg), leg[1]))]
    assert "OpenStreetMap" in load("plan.geojson")["attribution"]
    assert "straight line" not in capsys.readouterr().err


def test_geojson_keeps_its_fields(mock):
    solve("--out", "straight.geojson")
    solve("--osrm", mock.url, "--out", "plan.geojson")
    old, new = load("straight.geojson"), load("plan.geojson")
    assert (new["format"], set(new) - set(old)) == (old["format"], {"attribution"})
    assert set(new["features"][0]["properties"]) >= set(old["features"][0]["properties"])


def test_only_a_map_asks_for_streets_and_a_second_run_asks_nothing(mock):
    solve("--osrm", mock.url, "--out", "plan.csv")
    assert len(mock.requests) == 1
    for _ in range(2):
        solve("--osrm", mock.url, "--out", "plan.html", "--out", "plan.geojson")
    assert len(mock.requests) == 2


def test_a_server_that_fails_after_the_search_costs_only_the_streets(mock, caplog):
    mock.faults = [None, *[town.reply(503)] * 20]
    outputs = ("--out", "plan.json", "--out", "plan.geojson", "--out", "plan.html")
    assert solve("--osrm", mock.url, *outputs) == 0
    assert line() == visited()
    assert "Straight lines stand in" in Path("plan.html").read_text("utf-8")
    assert "Straight lines stand in for the streets of 1 route" in caplog.text


def test_check_asks_no_server_that_only_the_plan_names(mock, kept, capsys):
    solve("--osrm", mock.url, "--out", "plan.json")
    assert main(["check", "stops.csv", "plan.json"]) == 0
    shutil.rmtree(kept)
    assert main(["check", "stops.csv", "plan.json"]) == 2
    assert f"give --osrm {mock.url}" in capsys.readouterr().err
    assert len(mock.requests) == 1
    assert main(["check", "stops.csv", "plan.json", "--osrm", mock.url]) == 0


def test_roads_that_are_given_replace_those_of_the_plan(mock):
    solve("--osrm", mock.url, "--out", "plan.json")
    plan = load("plan.json")
    plan["options"] = {"map": "gone.osm.pbf"}
    Path("plan.json").write_text(json.dumps(plan))
    assert main(["check", "stops.csv", "plan.json", "--osrm", mock.url]) == 0


def test_a_checkpoint_resumes_and_a_password_is_in_no_file(mock):
    url = mock.url.replace("//", "//me:hush@")
    assert solve("--osrm", url, "--checkpoint", "run.json", "--out", "plan.html") == 0
    assert main(["solve", "stops.csv", "--resume", "run.json", "--out", "plan.json"]) == 0
    assert load("plan.json")["options"]["osrm"] == mock.url
    assert not [name for name in ("run.json", "plan.html") if b"hush" in Path(name).read_bytes()]


def test_a_study_knows_the_problem_again(mock):
    first, second = (tabukit.read("stops.csv", osrm=mock.url) for _ in range(2))
    assert digests.of_problem(first) == digests.of_problem(second)


@pytest.mark.parametrize("fault", ["islands", "snapped"])
def test_a_stop_that_no_road_leads_to_is_refused_or_left_out(mock, capsys, fault):
    setattr(mock, fault, {town.POINTS["b"]: 90_000})
    assert solve("--osrm", mock.url) == 2
    assert "'b'" in capsys.readouterr().err
    assert solve("--osrm", mock.url, "--skip-unservable", "--out", "plan.json") == 0
    assert load("plan.json")["unserved"] == ["b"]


def test_a_given_matrix_stands_and_roads_give_the_other(mock):
    problem = tabukit.read("stops.csv", osrm=Server(mock.url), durations=[[9] * 4] * 4)
    assert (problem.duration(0, 1), problem.distance(0, 1)) == (9, 3)


def test_a_problem_from_arrays_takes_roads(mock):
    points = list(town.POINTS.values())
    travel = Server(mock.url).travel(points)
    result = tabukit.solve(
        RoutingProblem(coordinates=points, geographic=True, **travel), iterations=50
    )
    assert result.cost == pytest.approx(16)
    assert "OpenStreetMap" in result._repr_html_()


def test_a_faulty_sheet_is_refused_before_a_server_is_asked(mock, capsys):
    for text in ("id,x,y\nyard,0,0\na,1,1\n", town.STOPS + "d,43.7,7.4,many\n"):
        Path("stops.csv").write_text(text)
        assert solve("--osrm", mock.url) == 2
    assert solve("--osrm", mock.url, "--map", "town.osm.pbf") == 2
    errors = capsys.readouterr().err
    assert "--osrm needs the columns lat and lon" in errors
    assert "either --map or --osrm" in errors
    assert mock.requests == []


@pytest.mark.parametrize(
    ("version", "message"),
    [
        ((3, 11, 7), r"needs Python 3\.12 .* this is Python 3\.11"),
        ((3, 12, 0), r"tabukit\[roads\]"),
    ],
)
def test_a_map_says_what_it_needs(monkeypatch, version, message):
    with monkeypatch.context() as patch, pytest.raises(tabukit.InputError, match=message):  # noqa: PT012
        patch.setitem(sys.modules, "osrm", None)
        patch.setattr(sys, "version_info", version)
        Extract("town.osm.pbf")


def test_ti_is_still_the_time_limit():
    assert parser().parse_args(["solve", "stops.csv", "--ti", "5"]).time_limit == 5


@pytest.mark.parametrize(
    ("file", "tiles", "message"),
    [
        ("stops.csv", "https://tiles.example.org/", "with {z}, {x} and {y}"),
        ("stops.csv", "https://a b/{z}/{x}/{y}", "with {z}, {x} and {y}"),
        ("stops.csv", "https://tiles.example.org/{z}/{x}/{y}?k={key}", "the value of {key}"),
        (EXAMPLE, "https://tiles.example.org/{z}/{x}/{y}", "a latitude and a longitude"),
    ],
)
def test_tiles_that_cannot_be_shown_are_refused_before_the_search(capsys, file, tiles, message):
    assert main(["solve", str(file), "--tiles", tiles, "--out", "plan.html"]) == 2
    shown = capsys.readouterr()
    assert message in shown.err
    assert shown.out == ""


def test_a_misspelled_option_of_a_writer_is_refused():
    result = tabukit.solve(tabukit.read("stops.csv"), iterations=1)
    with pytest.raises(tabukit.InputError, match="Did you mean 'tiles'"):
        result.write("plan.html", tile="x")
