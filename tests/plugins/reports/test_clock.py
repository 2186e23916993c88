"""Breaks, rests, setups, windows and costs of time in what people read."""

import csv
import io
import json
import re

import openpyxl
import pytest

from tabukit.constraints import Breaks, Rests, SetupTimes, Traffic, Windows
from tabukit.routing import Profile, RoutingProblem, VehicleType
from tests.plugins.reports.plans import result_of


def day(*constraints, vehicle=None, **given):
    """The van leaves at 8:00 for a, which is 30 minutes away, and b, another 60."""
    problem = RoutingProblem(
        ids=["yard", "a", "b"],
        coordinates=[(0, 0), (30, 0), (90, 0)],
        fleet=VehicleType(name="Van", earliest=480, **vehicle or {}),
        constraints=constraints,
        **{"clock": True, "service": 10, "latest": [1440, 510, 1440]} | given,
    )
    return result_of(problem, [["a", "b"]])


def lunch(opens, closes, **more):
    return Breaks(break_length=30, break_window=(opens, closes), break_name="lunch", **more)


def schedule(result, *columns):
    rows = csv.DictReader(io.StringIO(result.render(".csv").decode("utf-8-sig")))
    return ["|".join(row[column] for column in columns) for row in rows]


def test_a_break_on_the_way_has_a_row_between_its_stops():
    result = day(lunch(540, 550))
    assert schedule(result, "stop", "type", "id", "name", "arrival", "start", "departure") == [
        "|depot|yard||||08:00",
        "1|customer|a||08:30|08:30|08:40",
        "|break||lunch||09:00|09:30",
        "2|customer|b||10:10|10:10|10:20",
        "|depot|yard||11:50||",
    ]
    assert schedule(result, "earliest", "latest", "note")[2] == "09:00|09:10|on the way to b"
    assert result.assessment.lines[0] == "route 1 (Van): a [lunch at 09:00] b"
    assert "lunch 09:00\N{EN DASH}09:30" in result._repr_html_()


def test_a_break_at_a_stop_is_not_waiting():
    result = day(lunch(590, 600), earliest=[0, 0, 630])
    assert schedule(result, "arrival", "start", "wait", "note")[2:4] == [
        "|09:50||at b",
        "09:40|10:30|20|",
    ]
    assert "waits 20 min" in result.render(".html").decode()


def test_nor_is_a_rest():
    result = day(Rests(rest_after=100, rest_length=40), earliest=[0, 0, 660])
    assert schedule(result, "type", "start", "wait")[2:4] == ["rest|09:40|", "customer|11:00|40"]


@pytest.mark.parametrize(
    ("returns", "last"),
    [(True, ["break||15:00|at yard", "depot|11:20|15:30|"]), (False, ["break||15:00|at b"])],
)
def test_a_break_that_ends_the_day(returns, last):
    result = day(lunch(900, 910, break_always=True), vehicle={"returns": returns})
    assert schedule(result, "type", "arrival", "start", "note")[3:] == last
    assert "08:00\N{EN DASH}15:30" in result._repr_html_()


def test_a_stop_shows_its_setup_and_the_window_that_it_uses():
    windows = Windows(windows={"b": [(480, 540), (600, 660), (900, 960)]})
    result = day(windows, SetupTimes(setup_time={"b": 5}))
    columns = "earliest", "latest", "windows", "start", "setup", "departure", "wait", "late"
    assert schedule(result, *columns)[2] == (
        "10:00|11:00|08:00-09:00; 10:00-11:00; 15:00-16:00|10:00|5|10:15|20|"
    )
    assert result.assessment.details["routes"][0]["stops"][1]["window"] == [600, 660]


def test_a_stop_is_late_for_the_last_of_its_windows():
    result = day(Windows(windows={"b": [(480, 490), (540, 570)]}))
    assert schedule(result, "earliest", "latest", "late")[-2] == "09:00|09:30|10"


def test_distances_are_those_of_the_vehicles_profile():
    profiles = {"bike": Profile(distances=[[0, 1, 2], [1, 0, 3], [2, 3, 0]])}
    result = day(vehicle={"profile": "bike"}, profiles=profiles)
    assert schedule(result, "distance") == ["", "1", "3", "2"]


def test_the_workbook_has_the_breaks_and_the_cost_of_time():
    result = day(lunch(540, 550), vehicle={"time_cost": 0.5})
    book = openpyxl.load_workbook(io.BytesIO(result.render(".xlsx")))
    *heading, header, route = book["Summary"].values
    figures = dict(zip(header, route))
    assert (figures["cost"], figures["cost of time"], figures["breaks"]) == (295, 115, 30)
    assert "Cost of time: 115" in [line[0] for line in heading]
    assert [row[1] for row in book["Route 1, Van"].values][-3:] == ["break", "customer", "depot"]


def test_a_break_is_no_point_in_geojson():
    features = json.loads(day(lunch(540, 550)).render(".geojson"))["features"]
    assert [one["properties"].get("id") for one in features] == [None, "a", "b", "yard"]


def test_the_timeline_has_a_line_for_each_row_of_the_schedule():
    result = day(lunch(540, 550), SetupTimes(setup_time=5), Traffic({600: 0.5, 660: 1}))
    page = result.render(".html").decode()
    body = re.search("<tbody>(.*?)</tbody>", page, re.S)[1]
    assert body.count("<tr") == 5
    assert 'viewBox="0 0 1000 5"' in page
    assert re.search(r'd="M[\d.]+ 2.5H[\d.]+" class="pause"', page)
    assert page.count("--share:0.50") == 1


def test_the_name_of_a_break_stays_text():
    result = day(Breaks(break_length=30, break_window=(540, 550), break_name="=1<script>"))
    assert schedule(result, "name")[2] == "'=1<script>"
    assert "1<script>" not in result.render(".html").decode() + result._repr_html_()
