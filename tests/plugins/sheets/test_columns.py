"""A planner's file works as it is: prefixes, `column`, `depots`, and what is ignored."""

import math

import pandas as pd
import pytest

from tabukit import InputError
from tests.plugins.sheets.samples import BASE, MATRIX, TOWN, TRIPS, content, extended, noted

ORDERS = "id,x,y,demand\na,3,0,2\nb,3,4,2\nc,0,4,2\n"


def test_headings_are_recognized_through_a_prefix(read):
    problem = read(
        "delivery_id,delivery_lat,delivery_lng,order_wt,order_start_time,order_end_time\n"
        "d,52,-1,,,\na,52.1,-1,4,8:00,9:00\n",
        fleet="vehicle_number,truck_capacity,vehicle_start,vehicle_end,startup_cost,van_max_hours\n"
        "7,10,6:00,18:00,50,8\n",
    )
    assert (problem.ids, problem.demands[1], problem.latest[1]) == (("d", "a"), 4, 540)
    (van,) = problem.fleet
    assert (van.name, van.count, van.capacity, van.fixed_cost) == ("7", 1, 10, 50)
    assert (van.earliest, van.latest, van.max_duration) == (360, 1080, 480)
    assert noted(problem, "'vehicle_end' as latest")


@pytest.mark.parametrize(
    "columns",
    [
        {"billing_lat": [1] * 4, "billing_lon": [2] * 4},
        {"order_start": [1] * 4, "delivery_start": [2] * 4},
        {"customer_type": ["hub"] * 4},
        {"customer_demand": [9] * 4},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_a_prefix_does_not_displace_a_known_name_or_force_a_meaning(read, columns):
    problem = read(extended(**columns))
    assert content(problem) == content(read(BASE))
    assert noted(problem, f"ignored columns: '{next(iter(columns))}'")


@pytest.mark.parametrize(
    ("heading", "cell", "nearest"),
    [
        ("tw_start_2", 5, "tw start"),
        ("lattest", 5, "latest"),
        ("max lag", 5, "max la"),
        ("lateness fee", 5, "lateness"),
        ("Anlieferung", "8:00", ""),
        ("backhaul quantity kg", 5, ""),
    ],
)
def test_an_ignored_column_that_looks_like_a_rule_is_warned_of(read, heading, cell, nearest):
    stops = extended(**{heading: [cell] * 4})
    warnings = [note for note in read(stops).notes if note.startswith("warning: ")]
    assert len(warnings) == 1
    assert f"'{heading}' is ignored" in warnings[0]
    assert f"the nearest field is '{nearest}" in warnings[0]
    assert read(stops, column={heading: "ignore"}).notes == read(BASE).notes


def test_an_ignored_limit_or_cost_of_a_vehicle_is_warned_of(read):
    problem = read(BASE, fleet="name,capacity,max height,cost per stop\nVan,9,3,1\n")
    assert noted(problem, "warning: fleet.csv: the column 'max height' is ignored")
    assert noted(problem, "warning: fleet.csv: the column 'cost per stop' is ignored")


def test_remarks_get_no_warning(read):
    remarks = ("address", "zip", "phone", "notes", "contact", "country", "volume", "email")
    assert not noted(read(extended(**{name: [1] * 4 for name in remarks})), "warning")


def test_column_says_what_any_heading_means(read):
    problem = read(
        "Tour am Montag\nKunde;Ost;Nord;Menge;qty;Dauer\nd;0;0;;;\na;3;4;2;9;120\n",
        fleet="Wagen,Platz\nVan,10\n",
        column={"kunde": "id", "Ost": "x", "Nord": "y", "Menge": "demand", "Dauer": "service (s)"}
        | {"Wagen": "name", "Platz": "capacity"},
    )
    assert (problem.ids, problem.demands[1], problem.service[1]) == (("d", "a"), 2, 2)
    assert (problem.fleet[0].name, problem.fleet[0].capacity) == ("Van", 10)
    assert problem.read_with["column"]["Menge"] == "demand"


def test_column_settles_a_clash_and_may_name_its_table(read):
    stops = extended(due=[9] * 4, deadline=[7] * 4)
    assert read(stops, column="deadline=latest").latest[1] == 7
    assert read(stops, column="deadline=ignore").latest[1] == 9
    problem = read(BASE, fleet="id,count\nVan,2\n", column="fleet:id=ignore")
    assert (problem.ids[1], problem.fleet[0].name) == ("a", "")
    trips = TRIPS.replace("distance", "Weg")
    assert read(BASE, distances=trips, column="Weg=distance (m)").distance(0, 1) == 0.003


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("demand", "must have the form HEADING=FIELD"),
        ("demand=lattest", "there is no field 'lattest'. Did you mean 'latest'"),
        ("demnad=latest", "has a column 'demnad'; the headings are 'id', 'x'"),
        (["x=latest", "y=latest"], "the stops need the columns"),
    ],
)
def test_a_bad_choice_of_column_is_refused(read, column, message):
    with pytest.raises(InputError, match=message):
        read(BASE, column=column)


def test_depots_may_have_a_table_of_their_own(read):
    depot = pd.DataFrame({"depot_x": [0], "depot_y": [0]})
    assert content(read(ORDERS, depots=depot, distances=MATRIX)) == content(
        read(BASE, distances=MATRIX)
    )
    stops = extended(ORDERS, prize=[1, 2, 3], days=[1, 2, 2], late_cost=[1, 1, 1])
    problem = read(stops, depots="Depot,x,y,opening hours\nN,0,9,6:00-18:00\nS,0,0,\n")
    assert (problem.ids[:3], problem.depots, problem.latest[0]) == (("N", "S", "a"), (0, 1), 1080)
    assert (problem.prizes[1:3].tolist(), problem.patterns[3]) == ([math.inf, 1], ((2,),))


def test_a_depot_that_is_among_the_stops_too_is_one_place(read):
    assert read(BASE, depots=["b", "c"]).depots == (2, 3)
    for depots in ("id,closes\nb,90\n", "id,x,y,closes\nb,3,4,90\n"):
        problem = read(BASE, depots=depots)
        assert (problem.size, problem.depots, problem.latest[2]) == (3, (2,), 90)


def test_a_depot_and_a_stop_may_be_numbered_alike(read):
    problem = read("id,x,y\n1,3,0\n2,3,4\n", depots="id,x,y\n1,0,0\n", fleet="name,depot\nVan,1\n")
    assert (problem.ids, problem.fleet[0].depot) == (("depot 1", "1", "2"), "depot 1")
    assert noted(problem, "these depots are called 'depot 1'")


@pytest.mark.parametrize(
    ("depots", "message"),
    [
        ("id,x,y\nyard,0,0\n", "depots.csv, row 1: the stops have lat and lon"),
        ("id\nyard\n", "depots.csv, row 2: 'yard' is not among the stops, and has no position"),
        ("id,lat,lon\n", "there are no depots below the header"),
    ],
)
def test_bad_depots_are_refused(read, depots, message):
    with pytest.raises(InputError, match=message):
        read(TOWN, depots=depots)
