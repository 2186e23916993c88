"""What the columns of a table of stops mean."""

import datetime
import math

import numpy as np
import pandas as pd
import pytest

import tabukit
from tabukit import InputError
from tabukit.routing import VehicleType
from tests.plugins.sheets.samples import BASE, ROWS, TOWN, content, extended, noted
from tests.support import rectangle, solve

INF = math.inf


def test_a_table_gives_the_same_problem_as_arrays(read):
    problem = read(BASE, vehicles=2, capacity=10)
    assert content(problem) == content(rectangle())
    assert problem.notes == (
        "no row has the type depot, so the first is the depot: 'depot' in row 2",
    )


def test_a_type_column_marks_depots_anywhere(read):
    problem = read(extended(type=["customer", "Depot", "pickup", "warehouse"]), capacity=10)
    assert (problem.depots, problem.demands.tolist()) == ((1, 3), [0, 0, 2, 0])
    assert noted(problem, "ordinary customers: 'pickup'")
    assert noted(problem, "start or end at 'a', so its load is not delivered")
    assert not noted(problem, "the first is the depot")


def test_a_depot_column_counts_only_if_it_says_yes_and_no(read):
    assert read(extended(depot=["no", "no", "yes", ""])).depots == (2,)
    assert noted(read(extended(depot=["", "north", "north", "south"])), "ignored columns: 'depot'")


def test_synonyms_and_units_are_understood_and_the_rest_is_reported(read):
    problem = read(
        "Order No.,Customer,Latitude,LNG,Qty,Service Time (h),Ready_Time,dueTime,Phone,\n"
        "0,Base,52,-1,,,,,1,\n7,Inn,52.1,-1,4,0.25,8:00,9:00,2,ring twice\n"
    )
    assert (problem.ids, problem.labels, problem.geographic) == (("0", "7"), ("Base", "Inn"), True)
    assert problem.coordinates[1].tolist() == [-1, 52.1]
    assert (problem.demands[1], problem.service[1], problem.latest[1]) == (4, 15, 540)
    assert noted(problem, "ignored columns: 'Phone', column 10 (no heading)")


def test_without_ids_names_serve_or_else_row_numbers(read):
    assert read("name,x,y\nBase,0,0\nInn,1,1\n").ids == ("Base", "Inn")
    problem = read("name,x,y\nInn,0,0\nInn,1,1\n")
    assert (problem.ids, problem.labels) == (("2", "3"), ("Inn", "Inn"))


def test_all_errors_of_all_tables_come_at_once_by_row(read):
    stops = "id,x,y,demand,latest\nd,0,0,,\na,1,,-2,\na,one,1,2,soon\n"
    with pytest.raises(InputError) as caught:
        read(stops, fleet="name,count,capacity\nVan,1.5,10\n")
    assert str(caught.value).split("\n  ") == [
        "stops.csv: there are 6 errors.",
        "row 3, y: a value is needed",
        "row 3, demand: '-2' must be at least 0",
        "row 4, id: 'a' is already used in row 3",
        "row 4, x: 'one' is not a number",
        "row 4, latest: 'soon' is not a number or a time such as 8:30",
        "fleet.csv, row 2, count: '1.5' must be a whole number",
    ]


def test_a_flood_of_errors_ends_in_a_summary_that_still_names_the_rows(read):
    with pytest.raises(InputError, match=r"(?s)300 errors.*y: 200 more, in rows 102-301"):
        read("x,y\n" + "1,?\n" * 300)


@pytest.mark.parametrize(
    ("stops", "message"),
    [
        (TOWN + "c,139.7,35.7\n", "row 5: latitude 139.7, longitude 35.7 .* are the two swapped"),
        (TOWN + "c,52,-1.1\nd,-1.05,52.05\n", "row 6: .* far from the other stops; .* swapped"),
        (TOWN + "c,0,0\n", "row 5: .* was the address not found"),
        ("id,lat\nd,1\n", "there is a column 'lat', but none for lon"),
        ("id,address\nd,1 High St\n", "addresses are not looked up. This row has: 'id', 'address'"),
        ("id,x,y\n", "row 1: there are no stops below the header"),
        (extended(qty=[0, 1, 1, 1]), "the columns 'demand' and 'qty' mean the same"),
        (extended(due=[9] * 4, deadline=[9] * 4), "the columns 'due' and 'deadline' mean the same"),
    ],
)
def test_a_mistake_is_named(read, stops, message):
    with pytest.raises(InputError, match=message):
        read(stops)


def test_prizes_and_soft_windows_may_differ_by_stop(read):
    problem = read(
        extended(
            prize=["", "", 1.5, ""],
            latest=[100, "", 4, 50],
            late_cost_per_hour=["", "", 60, ""],
            max_late=["", "", "", "10%"],
        )
    )
    assert problem.prizes.tolist() == [INF, INF, 1.5, INF]
    assert problem.soft.late_cost.tolist() == [0, 0, 1, 0]
    assert problem.soft.max_late.tolist() == [0, 0, INF, 10]


def test_a_late_cost_makes_an_impossible_window_possible(read):
    stops = extended(latest=["", "", 4, ""])
    with pytest.raises(InputError, match=r"customer b .* its window closes at 4"):
        solve(read(stops))
    assert solve(read(stops, late_cost=1), "default").cost == pytest.approx(17)


@pytest.mark.parametrize(
    ("days", "visits", "patterns"),
    [
        ("Mon Thu", "", ((1, 4),)),
        ("mon/thurs or Tue+Fri", "", ((1, 4), (2, 5))),
        ("1;3 | 2-4", "", ((1, 3), (2, 3, 4))),
        ("Mon - Wed", 2, ((1, 2), (1, 3), (2, 3))),
        ("", 2, ((1, 4), (2, 5), (3, 6))),
        ("", "", ((1,), (2,), (3,), (4,), (5,), (6,))),
    ],
)
def test_visit_days(read, days, visits, patterns):
    problem = read(extended(days=["", days, "Sat", "1"], visits=["", visits, "", ""]))
    assert (problem.days, problem.patterns[1]) == (6, patterns)


@pytest.mark.parametrize(
    ("columns", "days", "message"),
    [
        ({"days": "T"}, None, "row 3, days: 'T' must name weekdays"),
        ({"days": "Fri"}, 3, "day 5 is past the 3 days"),
        ({"visits": 2}, None, "say with --days N"),
        ({"days": "1-40", "visits": 20}, None, "over 256 ways"),
    ],
)
def test_bad_visit_days(read, columns, days, message):
    with pytest.raises(InputError, match=message):
        read(extended(**{name: ["", cell, "", ""] for name, cell in columns.items()}), days=days)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(ROWS[1:], columns=ROWS[0]),
        pd.DataFrame(ROWS[1:], columns=ROWS[0]).set_index("id").convert_dtypes(),
        dict(zip(ROWS[0], zip(*ROWS[1:]))),
        [dict(zip(ROWS[0], row)) for row in ROWS[1:]],
    ],
    ids=["frame", "indexed", "columns", "records"],
)
def test_a_table_in_memory_reads_as_its_file_does(frame, registry):
    for fleet in (
        pd.DataFrame({"count": [2], "capacity": [10]}),
        VehicleType(count=2, capacity=10),
    ):
        assert content(tabukit.read(frame, fleet=fleet, registry=registry)) == content(rectangle())


def test_the_gaps_and_times_of_pandas_are_understood(registry):
    frame = pd.DataFrame({"id": [1.0, 2.0], "x": [0, 1], "y": [0, 1]})
    frame["demand"] = pd.array([None, 3], "Int64")
    frame["latest"] = pd.to_datetime([None, "2031-03-04 09:30"])
    frame["service"] = pd.to_timedelta([None, "90s"])
    problem = tabukit.read(frame, registry=registry)
    assert (problem.ids, problem.epoch) == (("1", "2"), datetime.date(2031, 3, 4))
    assert (problem.demands[1], problem.latest.tolist(), problem.service[1]) == (3, [INF, 570], 1.5)
    with pytest.raises(InputError, match="the DataFrame: row 2, x: a value is needed"):
        tabukit.read(frame.assign(x=[0, math.nan]), registry=registry)


def test_the_labels_and_masks_of_a_table_in_memory_are_kept(registry):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0]).set_index(["id", "demand"])
    assert content(tabukit.read(frame, registry=registry))["demands"] == [0, 2, 2, 2]
    columns = {"x": [0, 1], "y": [0, 1], "latest": np.ma.array([1, 9], mask=[True, False])}
    assert tabukit.read(columns, registry=registry).latest.tolist() == [INF, 9]


@pytest.mark.parametrize("first", ["0", ""])
def test_the_column_whose_values_differ_is_the_id(read, first):
    problem = read(f"Customer ID,Order No,x,y\nY,{first},0,0\nM,1,1,1\nM,2,1,1\n")
    assert problem.ids == (first or "Y", "1", "2")
    assert noted(problem, "so 'Order No' is the id")


@pytest.mark.parametrize(
    ("heading", "value", "doubtful"),
    [("profit", 50, True), ("prize", 0, True), ("prize", 5, False)],
)
def test_a_column_that_may_not_mean_to_make_stops_optional(read, heading, value, doubtful):
    stops = extended(**{heading: [0, value, value, value]})
    assert noted(read(stops), f"give --column '{heading}=ignore'") == doubtful
    assert read(stops, column={heading: "ignore"}).prizes.tolist() == [INF] * 4


def test_degrees_as_x_and_y_are_noted(read):
    stops = "id,X,Y\nD,-71.1,42.5\na,-72.6,42.3\nb,-70.2,43.7\nc,-73.2,44.4\n"
    assert noted(read(stops), "--column 'X=lon' --column 'Y=lat'")
    assert read(stops, column=["X=lon", "Y=lat"]).geographic
    assert not noted(read("id,x,y\nd,50.5,50\na,10.2,80\nb,90,20.7\n"), "degrees")
