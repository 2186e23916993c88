"""Shipments, reloads and groups in every output, and read back from those that are plans."""

import csv
import io
import json

import openpyxl
import pytest

import tabukit
from tabukit.cli import main
from tabukit.constraints import Groups, Pickups, ReleaseTimes, Reloads, Shipments
from tabukit.routing import Route, RoutingProblem, VehicleType
from tests.plugins.reports.plans import result_of
from tests.support import ROOT

PLAN = [["shop", "a", "inn", "hub", "locker", "b"]]


@pytest.fixture(scope="module")
def result():
    problem = RoutingProblem(
        ids=["hub", "shop", "inn", "a", "b", "home", "locker"],
        coordinates=[(0, 0), (3, 0), (0, 4), (3, 4), (-4, 0), (-9, -9), (-4, 3)],
        demands=[0, 0, 5, 3, 0, 2, 2],
        fleet=VehicleType(count=1, capacity=10),
        constraints=[
            Shipments(delivers_to={"shop": "inn"}),
            Groups(one_of={"home": "parcel", "locker": "parcel"}),
            Reloads(reload_time=6),
            ReleaseTimes(release={"locker": 20}),
            Pickups(pickup={"b": 4}),
        ],
    )
    return result_of(problem, [Route(PLAN[0], "hub", vehicle_type=0)])


def rows_of(result):
    return list(csv.DictReader(io.StringIO(result.render(".csv").decode("utf-8-sig"))))


def stops_in(problem, path):
    assessment = tabukit.check(problem, path)
    assert assessment.faults == ()
    return [[stop["id"] for stop in route["stops"]] for route in assessment.details["routes"]]


def saved(path, rows):
    with path.open("w", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def test_the_terminal_names_each_kind_of_stop(result):
    assert result.assessment.lines == (
        "route 1: shop[pickup] a inn[delivery] hub[reload] locker b",
        "not chosen: home",
    )


def test_a_schedule_has_the_true_load_after_each_stop(result):
    rows = rows_of(result)
    columns = "stop", "type", "id", "paired with", "demand", "demand collected", "demand on board"
    assert [",".join(row[name] for name in columns) for row in rows] == [
        ",depot,hub,,,,3",
        "1,pickup,shop,inn,5,,8",
        "2,customer,a,,3,,5",
        "3,delivery,inn,shop,5,,0",
        "4,reload,hub,,,,2",
        "5,customer,locker,,2,,0",
        "6,pickup,b,,0,4,4",
        ",depot,hub,,,,0",
        ",not chosen,home,,2,,",
    ]
    assert (rows[4]["start"], rows[4]["departure"]) == ("20", "26")
    assert rows[-1]["note"] == "locker is served instead"


def test_the_workbook_counts_orders_and_the_peak_of_each_trip(result):
    book = openpyxl.load_workbook(io.BytesIO(result.render(".xlsx")))
    lines = [row[0] for row in book["Summary"].values if row]
    assert {"Orders served: 4", "Capacity used: 60%"} <= set(lines)  # 8 and 4, of twice 10
    assert [row[0] for row in book["Not chosen"].values] == ["id", "home"]


def test_a_shipment_that_is_left_out_counts_once(result):
    page = result_of(result.problem, [["a", "b", "locker"]]).render(".html").decode()
    assert "1 order left out" in page
    assert "<dd>3 of 4</dd>" in page


def test_the_maps_know_each_kind_of_stop(result):
    features = json.loads(result.render(".geojson"))["features"]
    kinds = {(one["properties"]["type"], one["properties"].get("id")) for one in features}
    assert {
        ("pickup", "shop"),
        ("delivery", "inn"),
        ("reload", "hub"),
        ("not chosen", "home"),
    } < kinds
    for suffix in (".html", ".notebook.html"):
        page = result.render(suffix).decode()
        assert "locker instead of home" in page
        assert "2 trips" in page
        assert all(
            f"</svg>{kind}" in page for kind in ("pickup", "delivery", "reload", "not chosen")
        )
    assert result.render(".png").startswith(b"\x89PNG")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "sol"])
def test_a_plan_reads_back(result, tmp_path, suffix):
    result.write(tmp_path / f"plan.{suffix}")
    assert stops_in(result.problem, tmp_path / f"plan.{suffix}") == PLAN


def test_a_reload_survives_a_planner_s_edits(result, tmp_path):
    rows = rows_of(result)
    edits = {
        "sorted": sorted(rows, key=lambda row: row["id"]),
        "bare": [{name: row[name] for name in ("route", "id")} for row in rows],
        "copied depot": [*rows[:4], rows[0], *rows[5:]],
        "stop below the end": [*rows[:6], rows[7], rows[6]],
    }
    for name, edited in edits.items():
        assert stops_in(result.problem, saved(tmp_path / "plan.csv", edited)) == PLAN, name


def test_shipments_without_ids_are_found_again_in_a_sorted_sheet(tmp_path):
    head, first, second = "pickup x,pickup y,drop x,drop y\n,,0,0\n", "1,0,2,0\n", "0,5,0,9\n"
    (tmp_path / "stops.csv").write_text(head + first + second)
    plan = [["3-pickup", "3-delivery"], ["4-pickup", "4-delivery"]]
    result_of(tabukit.read(tmp_path / "stops.csv"), plan).write(tmp_path / "plan.csv")
    (tmp_path / "stops.csv").write_text(head + second + first)
    assert stops_in(tabukit.read(tmp_path / "stops.csv"), tmp_path / "plan.csv") == plan[::-1]


def test_a_courier_s_day_goes_from_a_sheet_to_a_report(tmp_path):
    folder = ROOT / "examples" / "courier"
    problem = [str(folder / "orders.csv"), "--fleet", str(folder / "vans.csv")]
    paths = {suffix: tmp_path / f"plan.{suffix}" for suffix in ("json", "xlsx", "html")}
    outputs = [word for path in paths.values() for word in ("--out", str(path))]
    assert main(["solve", *problem, "--iterations", "2000", *outputs]) == 0
    plan = json.loads(paths["json"].read_text())
    kinds = [stop.get("kind") for route in plan["routes"] for stop in route["stops"]]
    assert kinds.count("pickup") == kinds.count("delivery") == 6
    assert "reload" in kinds
    assert len(plan["not_chosen"]) == 2
    assert "pickup for County Laboratory" in paths["html"].read_text("utf-8")
    again = ["--start", str(paths["xlsx"]), "--iterations", "0", "--out", str(paths["json"])]
    assert main(["solve", *problem, *again]) == 0
    assert json.loads(paths["json"].read_text())["cost"] == pytest.approx(plan["cost"])
