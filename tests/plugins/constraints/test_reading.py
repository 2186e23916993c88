"""Sheets, benchmark files and options feed the constraints, and reports show them."""

import json
import math

import openpyxl
import pytest

import tabukit
from tabukit.cli import main
from tests.support import RECTANGLE_FILE

STOPS = """id,x,y,demand,Skills,Allowed vehicles,Pickup,Goods,Not with
depot,0,0,,,,,,
a,3,0,2,"Lift, cold",,1,food,
b,3,4,2,,van 1 | Bike,,soap,food
c,0,4,2,,,5,,
"""
FLEET = """name,count,capacity,skills,max distance,max driving time,max stops
van 1,1,10,lift; cold,80,1:30,
spare,0,10,lift,5,5,5
bike,2,6,,,,2
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(**texts):
        for name, text in texts.items():
            (tmp_path / name.replace("_", ".")).write_text(text)

    save(stops_csv=STOPS, fleet_csv=FLEET)
    return save


def by_name(problem):
    return {constraint.name: constraint for constraint in problem.constraints}


def test_each_constraint_finds_its_columns(files):
    problem = tabukit.read("stops.csv", fleet="fleet.csv")
    found = by_name(problem)
    assert not [note for note in problem.notes if "ignored" in note]
    assert found["skills"].needs[1] == {"Lift", "cold"}
    assert found["skills"].skills == ({"lift", "cold"}, set())
    assert found["allowed_vehicles"].allowed_vehicles == (None, None, {"van 1", "bike"}, None)
    assert found["pickups"].pickup.tolist() == [0, 1, 0, 5]
    assert found["max_distance"].max_distance.tolist() == [80, math.inf]
    assert found["max_driving"].max_driving.tolist() == [90, math.inf]
    assert found["max_stops"].max_stops.tolist() == [math.inf, 2]
    assert found["incompatible_goods"].not_with[2] == {"food"}


def test_a_plan_keeps_them_through_its_files_and_its_reports(files, tmp_path, capsys):
    problem = ["stops.csv", "--fleet", "fleet.csv"]
    outputs = [word for suffix in ("json", "html", "xlsx") for word in ("--out", f"plan.{suffix}")]
    assert main(["solve", *problem, "--iterations", "300", *outputs]) == 0
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["cost"] == 18
    assert "distance 6 of 80" in (tmp_path / "plan.html").read_text("utf-8")
    cells = [cell for row in openpyxl.load_workbook("plan.xlsx")["Summary"].values for cell in row]
    assert any("2 of 2 stops" in str(cell) for cell in cells)
    assert main(["check", *problem, "plan.xlsx"]) == 0
    capsys.readouterr()
    assert main(["check", *problem, "plan.json", "--max-stops", "1"]) == 1
    assert "makes 2 stops, over the limit of 1" in capsys.readouterr().out


def test_a_range_is_converted_to_the_unit_of_the_distances(files):
    files(
        stops_csv="id,lat,lon\ndepot,48,16\na,48.1,16\n",
        fleet_csv="name,count,Reichweite (mi)\nvan,1,100\n",
    )
    problem = tabukit.read(
        "stops.csv", fleet="fleet.csv", column={"Reichweite (mi)": "max distance"}
    )
    assert by_name(problem)["max_distance"].max_distance[0] == pytest.approx(160.9344)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("van 1 | Bike", "van 2", "row 4, Allowed vehicles: there is no vehicle 'van 2'"),
        (",5,,", ",yes,,", "row 5, Pickup: 'yes' is not a number .the column is what is collected"),
        ("demand,Skills,Allowed vehicles,Pickup", "demand (kg),S,A,Pickup (t)", "use one unit"),
    ],
)
def test_a_bad_cell_is_refused_by_row(files, old, new, message):
    files(stops_csv=STOPS.replace(old, new))
    header = STOPS.replace(old, new).splitlines()[0].split(",")
    asked_for = {name: name for name in header if name.startswith(("Allowed", "Pickup"))}
    with pytest.raises(tabukit.InputError, match=message):
        tabukit.read("stops.csv", fleet="fleet.csv", column=asked_for)


def test_goods_that_nothing_avoids_get_a_note_until_an_option_gives_them_meaning(files):
    files(stops_csv="id,x,y,goods\ndepot,0,0,\na,3,0,food\nb,3,4,soap\n")
    assert any("have no effect" in note for note in tabukit.read("stops.csv").notes)
    problem = tabukit.read("stops.csv", incompatible="food:soap")
    assert not any("have no effect" in note for note in problem.notes)
    assert not tabukit.check(problem, [["a", "b"]]).feasible


def with_sections(files, header, sections):
    text = RECTANGLE_FILE.replace("TYPE : CVRP", header, 1)
    files(in_vrp=text.replace("DEPOT_SECTION", f"{sections}DEPOT_SECTION"))
    return tabukit.read("in.vrp")


def test_vehicles_of_a_vrplib_file_differ_by_their_allowed_clients(files):
    sections = "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 2 3\n3 4\n"
    problem = with_sections(files, "TYPE : SDVRP\nVEHICLES : 3", sections)
    assert [vehicle.count for vehicle in problem.fleet] == [2, 1]
    assert by_name(problem)["allowed_vehicles"].allowed_stops == ({"2", "3"}, {"4"})
    with pytest.raises(tabukit.InputError, match=r"line \d+.*a node must be from 1 to 4, not 5"):
        with_sections(files, "VEHICLES : 3", sections.replace("3 4", "3 5"))


def test_a_key_gives_every_vehicle_its_range(files):
    problem = with_sections(files, "VEHICLES_MAX_DISTANCE : 13", "")
    assert tabukit.solve(problem, iterations=200).cost == 18


def test_a_section_of_pickups_and_deliveries_gives_the_windows_and_demands_too(files):
    rows = "".join(f"{node} 0 0 {90 + node} {node - 1} {2 * node - 2} 3\n" for node in range(1, 5))
    text = RECTANGLE_FILE.split("DEMAND_SECTION")[0].replace("CVRP", "VRPSPD")
    files(in_vrp=f"{text}PICKUP_AND_DELIVERY_SECTION\n{rows}")
    problem = tabukit.read("in.vrp")
    assert by_name(problem)["pickups"].pickup.tolist() == [0, 2, 4, 6]
    assert (problem.latest[3], problem.service[3], problem.demands[3]) == (94, 3, 3)


def test_the_published_site_dependent_plans_are_feasible_at_their_cost(data):
    problem = tabukit.read(data / "site-dependent" / "PR01.vrp", rounding="exact")
    assessment = tabukit.check(problem, data / "site-dependent" / "PR01.sol")
    assert (assessment.faults, round(assessment.cost, 2)) == ((), 1655.42)
