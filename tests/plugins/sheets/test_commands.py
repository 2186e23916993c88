"""From a spreadsheet to a plan and back, on the command line."""

import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import tabukit
from tabukit.cli import main
from tests.plugins.sheets.samples import BASE, MATRIX, content, extended
from tests.support import ROOT

FLEET = "name,capacity,fixed cost\nVan,4,0\nBike,2,1\n"


@pytest.fixture
def run(save, capsys):
    return lambda command: (main(command.split()), *capsys.readouterr())


def test_the_demo_is_the_same_in_both_forms_and_can_be_served(run):
    shutil.copytree(ROOT / "examples", "examples")
    as_text = tabukit.read("examples/stops.csv", fleet="examples/fleet.csv")
    assert content(tabukit.read("examples/stops.xlsx")) == content(as_text)
    assert run("solve examples/stops.xlsx --iterations 3000 --out plan.json")[0] == 0
    status, _, err = run("check examples/stops.xlsx plan.json")
    assert (status, "note: vehicles drive 30 km/h" in err) == (0, True)


def test_a_plan_records_what_it_takes_to_read_the_problem_again(run, save, monkeypatch):
    save("stops.csv", BASE), save("vans.csv", FLEET), save("km.csv", MATRIX.replace("3", "3.5"))
    options = "--fleet vans.csv --distances km.csv --speed 50"
    assert run(f"solve stops.csv {options} --iterations 200 --out plan.json")[0] == 0
    recorded = json.loads(Path("plan.json").read_text())["options"]
    assert recorded.items() >= {"fleet": "vans.csv", "distances": "km.csv", "speed": 50}.items()
    assert run("check stops.csv plan.json")[0] == 0
    assert "overloaded" in run("check stops.csv plan.json --capacity 3")[1]
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert run("check ../stops.csv ../plan.json")[0] == 0


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize(
    "stops",
    [BASE.replace("a,3", "=1+1,3").replace("b,", "007,"), extended(days=["", "1 2", "2", "1|2"])],
    ids=["odd ids", "days"],
)
def test_a_written_schedule_reads_back(read, stops, plan):
    problem = read(stops, fleet=FLEET)
    result = tabukit.solve(problem, iterations=200)
    result.write(plan)
    assessment = tabukit.check(problem, plan)
    assert (assessment.feasible, assessment.cost) == (True, result.cost)


def test_an_edited_schedule_is_checked_and_repaired(run, save):
    save("stops.csv", BASE), save("vans.csv", FLEET)
    run("solve stops.csv --fleet vans.csv --iterations 200 --out plan.csv --out plan.xlsx")
    with open("plan.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    bike = next(row["route"] for row in rows if row["vehicle"] == "Bike")
    lines = [
        f"{bike if row['stop'] else row['route']};{row['vehicle']};{row['id']}" for row in rows
    ]
    save("edited.csv", "\n".join(["Route;Vehicle;ID", *lines]))
    status, out, _ = run("check stops.csv edited.csv --fleet vans.csv")
    assert (status, "carries 6, with a capacity of 2" in out) == (1, True)
    assert run("solve stops.csv --fleet vans.csv --iterations 200 --start edited.csv")[0] == 0
    book = openpyxl.load_workbook("plan.xlsx")
    book["Schedule"].delete_rows(3)
    book.save("plan.xlsx")
    assert "is not visited" in run("check stops.csv plan.xlsx --fleet vans.csv")[1]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve stops.csv --fleet absent.csv", "absent.csv: cannot be read"),
        ("solve stops.csv --speed 0", "the speed must be a number above 0"),
        ("solve stops.csv --sheet Mon", "this is not a workbook"),
        ("solve stops.csv --encoding klingon", "there is no encoding 'klingon'"),
        ("solve stops.csv --vehicles 1 --capacity 5", "6 is needed, and 5 is available"),
        ("check stops.csv stops.csv", "this is not a plan"),
    ],
)
def test_a_mistake_is_bad_input(run, save, command, message):
    save("stops.csv", BASE)
    status, out, err = run(command)
    assert (status, out, message in err) == (2, "", True)


def test_check_repeats_how_a_planners_file_was_read(run, save):
    save("orders.csv", "Nr,Ost,Nord,Bis,profit\n1,3,0,900,0\n2,3,4,930,0\n")
    save("yard.csv", "name,x,y,opens\nyard,0,0,800\n")
    columns = "--column Ost=x --column Nord=y --column Bis=latest --column profit=ignore"
    options = f"{columns} --depots yard.csv --time-unit hhmm"
    assert run(f"solve orders.csv {options} --iterations 50 --out plan.json")[0] == 0
    status, out, _ = run("check orders.csv plan.json")
    assert (status, "cost 12" in out) == (0, True)
    assert "'Bis' are taken as" in run("check orders.csv plan.json --column Bis=service")[2]
    assert run(f"solve orders.csv {options} --out yard.csv")[0] == 2
