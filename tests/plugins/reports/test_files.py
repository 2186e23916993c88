"""Schedules, GeoJSON, pictures and notebooks."""

import csv
import datetime
import io
import json
import sys
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from PIL import Image, ImageColor

import tabukit
from tabukit.cli import main
from tabukit.plugins.reports.drawing.layout import Layout
from tabukit.plugins.reports.drawing.palette import BAD, SERIES_COLORS
from tabukit.plugins.reports.view.building import view_of
from tabukit.qap import AssignmentProblem
from tabukit.routing import RoutingProblem
from tests.plugins.reports import plans
from tests.plugins.reports.plans import HOSTILE, morning, result_of
from tests.support import RECTANGLE_FILE


def rows(result):
    return list(csv.DictReader(io.StringIO(result.render(".csv").decode("utf-8-sig"))))


def pick(result, *columns):
    return [tuple(row[column] for column in columns) for row in rows(result)]


def book(result):
    return openpyxl.load_workbook(io.BytesIO(result.render(".xlsx")))


def column(sheet, name):
    return next(
        [cell.value for cell in cells[1:]] for cells in sheet.columns if cells[0].value == name
    )


def features(result, type):
    found = json.loads(result.render(".geojson"))["features"]
    return [one for one in found if one["properties"]["type"] == type]


def pixels(result, *colors):
    image = Image.open(io.BytesIO(result.render(".png"))).convert("RGB")
    counts = {color: count for count, color in image.getcolors(2**24)}
    return [counts.get(ImageColor.getrgb(color), 0) for color in colors]


def test_a_schedule_runs_from_depot_to_depot_in_clock_times():
    wanted = ("route", "stop", "name", "arrival", "wait", "start", "departure", "demand on board")
    assert pick(morning(), *wanted, "distance")[:4] == [
        ("1", "", "Yard", "", "", "", "08:00", "4", ""),
        ("1", "1", "Café Ana", "08:30", "", "08:30", "08:35", "2", "3"),
        ("1", "2", "Bo's", "09:15", "15", "09:30", "09:35", "0", "4"),
        ("1", "", "Yard", "10:25", "", "", "", "0", "5"),
    ]


@pytest.mark.parametrize(
    ("changes", "text", "cell"),
    [
        ({}, "08:30", datetime.time(8, 30)),
        ({"clock": False}, "510", 510),
        ({"earliest": 1500, "latest": 2000}, "25:30", datetime.timedelta(hours=25.5)),
        (
            {"epoch": datetime.date(2027, 3, 1)},
            "2027-03-01 08:30",
            datetime.datetime(2027, 3, 1, 8, 30),
        ),
    ],
)
def test_times_come_back_in_the_form_they_were_given(changes, text, cell):
    result = morning(**changes)
    assert rows(result)[1]["arrival"] == text
    assert column(book(result)["Schedule"], "arrival")[1] == cell


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("make", [plans.infeasible, plans.periodic, plans.hostile])
def test_a_schedule_reads_back_as_the_same_plan(make, suffix, tmp_path):
    result, path = make(), tmp_path / f"plan{suffix}"
    result.write(path)
    assert tabukit.check(result.problem, path).details == result.assessment.details


@pytest.mark.parametrize("length", [np.inf, 1e300])
def test_times_are_blank_past_a_missing_arc(length):
    assert dict(pick(plans.missing_arc(length), "id", "arrival")).items() >= {
        ("a", "00:03"),
        ("b", ""),
    }


def test_each_driver_has_a_sheet():
    sheets = book(morning())
    assert sheets.sheetnames == ["Summary", "Schedule", "Route 1, Van", "Route 2, Van"]
    assert [row[3] for row in sheets["Route 2, Van"].values][2:] == ["name", "Yard", "Cy", "Yard"]


def test_a_route_that_does_not_return_ends_at_its_last_stop():
    assert pick(morning([["c"]], vehicle={"returns": False}, skip_unservable=True), "id", "type")[
        :3
    ] == [
        ("depot", "depot"),
        ("c", "customer"),
        ("a", "left out"),
    ]


def test_whoever_is_left_out_is_listed_with_the_reason():
    result = morning([["a", "b"]], demands=[0, 2, 2, 11], skip_unservable=True)
    reason = result.assessment.details["reasons"]["c"]
    assert result.feasible
    assert pick(result, "type", "id", "note")[-1] == ("left out", "c", reason)
    assert column(book(result)["Left out"], "note") == [reason]
    assert features(result, "left out")[0]["properties"]["note"] == reason
    assert f"Cy, because {reason}" in "".join(fragment(result).itertext())


def test_an_infeasible_plan_is_marked_in_every_file():
    result, sheets = plans.infeasible(), book(plans.infeasible())
    faults = list(result.assessment.faults)
    assert pick(result, "type", "note")[:3] == [("INFEASIBLE", fault) for fault in faults]
    assert ("a", "105") in pick(result, "id", "late")
    lines = [str(row[0]).lower() for row in sheets["Summary"].values]
    assert lines[1:5] == ["infeasible", *faults]
    assert all(
        "INFEASIBLE" in str(list(sheet.values)[:2]) for sheet in sheets if sheet.title != "Left out"
    )
    assert json.loads(result.render(".geojson"))["violations"] == faults
    assert "overloaded" in features(result, "route")[0]["properties"]["faults"]
    assert "INFEASIBLE" in result._repr_html_()


def test_a_picture_has_each_route_in_its_color_and_red_only_for_faults():
    first, second, third, red = pixels(morning(), *SERIES_COLORS[:3], BAD)
    assert min(first, second) > 100
    assert third == red == 0
    assert pixels(plans.infeasible(), BAD)[0] > 1000


def test_a_trip_carries_the_goods_of_its_own_zone():
    assert pick(plans.zones(), "type", "departure", "demand on board") == [
        ("depot", "-1", "0"),
        ("supply point", "4", "5"),
        ("customer", "9", "3"),
        ("customer", "13", "0"),
        ("waiting station", "46", "0"),
        ("supply point", "52", "4"),
        ("customer", "58", "0"),
        ("depot", "", "0"),
    ]


def test_a_periodic_schedule_names_the_days():
    assert [day for day, id in pick(plans.periodic(), "day", "id") if id == "a"] == ["1", "2"]
    assert len(fragment(plans.periodic()).findall(".//svg[@aria-label='Map of the routes']")) == 2


def test_names_stay_text_in_spreadsheets():
    result = plans.hostile()
    table = [[*row, *row.values()] for row in rows(result)]
    assert not [field for row in table for field in row if field.startswith(("=", "@"))]
    assert ("1", "'=1+1") in pick(result, "stop", "id")
    sheets = book(result)
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n"}
    assert column(sheets["Schedule"], "name")[-4:] == ["#N/A", *HOSTILE[:2], "#N/A"]


def fragment(result):
    return ElementTree.fromstring(result._repr_html_())


def test_names_stay_text_in_geojson_and_notebooks():
    result = plans.hostile()
    assert b"<" not in result.render(".geojson")
    assert [one["properties"]["id"] for one in features(result, "customer")] == HOSTILE[:2]
    assert not {"script", "img", "style"} & {element.tag for element in fragment(result).iter()}
    assert all(name in "".join(fragment(result).itertext()) for name in HOSTILE)


def test_a_notebook_shows_a_table_and_a_plot():
    shown = fragment(morning())
    cells = ["".join(cell.itertext()) for cell in shown.findall(".//table")[1].find("tbody/tr")]
    assert cells == ["● Route 1 · Van", "2", "12", "08:00\N{EN DASH}10:25", "4 of 10"]
    assert len(shown.findall(".//svg//g[@class='track']")) == 2


def test_a_problem_without_routes_shows_in_a_notebook_and_has_no_schedule(tmp_path):
    result = result_of(AssignmentProblem([[0, 2], [2, 0]], [[0, 3], [3, 0]]), [1, 2])
    assert fragment(result).find(".//td").text == "12"
    assert fragment(result).find(".//svg") is not None
    with pytest.raises(tabukit.InputError, match=r"shows routes, .* Use one of: \.json"):
        result.write(tmp_path / "plan.csv")


def test_geojson_puts_longitude_first_and_cuts_lines_at_the_antimeridian():
    problem = RoutingProblem(coordinates=[(179, -16), (-179, -18), (178, -17)], geographic=True)
    result = result_of(problem, [[1], [2]])
    across, near = (one["geometry"] for one in features(result, "route"))
    assert near == {"type": "LineString", "coordinates": [[179, -16], [178, -17], [179, -16]]}
    assert across["coordinates"] == [
        [[179, -16], [180, -17]],
        [[-180, -17], [-179, -18], [-180, -17]],
        [[180, -17], [179, -16]],
    ]
    assert pick(result, "lat", "lon")[0] == ("-16", "179")
    west, east, _ = (x for x, _ in Layout.of(view_of(problem, result.assessment)).points.values())
    assert east - west == pytest.approx(667, abs=1)


@pytest.mark.parametrize("places", [4, 300])
def test_places_without_coordinates_are_drawn_at_their_distances(places):
    def apart(points):
        return np.linalg.norm(points[:, None] - points, axis=2)

    distances = apart(np.random.default_rng(0).uniform(0, 50, (places, 2)))
    problem = RoutingProblem(distances=distances)
    result = result_of(problem, [range(1, places)])
    layout = Layout.of(view_of(problem, result.assessment))
    drawn = layout.scale * apart(np.array(list(layout.points.values())))
    assert np.abs(drawn - distances).max() < 0.01
    with pytest.raises(tabukit.InputError, match="needs coordinates"):
        result.render(".geojson")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", plans.AWKWARD)
def test_awkward_plans_are_written_whole(case):
    result = plans.AWKWARD[case]()
    visits = sum(len(route["stops"]) for route in result.assessment.details["routes"])
    calls = [row for row in rows(result) if row["route"] and row["type"] != "depot"]
    assert len(calls) == visits
    assert (
        sum(one not in ("depot", "INFEASIBLE") for one in column(book(result)["Schedule"], "type"))
        == visits
    )
    assert result.render(".png").startswith(b"\x89PNG")
    assert fragment(result).find(".//svg") is not None
    if result.problem.coordinates is not None:
        assert len(features(result, "route")) == len(result.solution)


@pytest.mark.parametrize(
    ("suffix", "library", "extra"),
    [(".xlsx", "openpyxl", "excel"), (".png", "matplotlib", "plots")],
)
def test_a_missing_extra_is_named_before_the_search(
    suffix, library, extra, tmp_path, monkeypatch, capsys
):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.setattr(tabukit, "solve", lambda *_, **__: pytest.fail("the search began"))
    (tmp_path / "r.vrp").write_text(RECTANGLE_FILE)
    assert main(["solve", str(tmp_path / "r.vrp"), "--out", str(tmp_path / f"plan{suffix}")]) == 2
    assert f"pip install 'tabukit[{extra}]'" in capsys.readouterr().err
