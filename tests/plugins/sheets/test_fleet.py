"""The table of vehicles, and how loads find their capacities."""

import pytest

from tabukit import InputError
from tabukit.routing import VehicleType
from tests.plugins.sheets.samples import BASE, extended, noted
from tests.support import solve

TWO_LOADS = "id,x,y,Weight (kg),Volume m3\nd,0,0,,\na,3,0,2,0.5\nb,3,4,2,0.75\n"


def test_every_field_of_a_vehicle(read):
    problem = read(
        extended(type=["depot", "", "", "depot"]),
        fleet="Vehicle,Qty,Capacity,Start,End,Shift,Max duration (h),Fixed cost,Cost per km,Plate\n"
        "Van,2,10,DEPOT,c,8:00-16:00,7.5,$50,0.5,AB1\n"
        "Bike,,3,c,open,,,,1,\n"
        "Truck,0,99,c,c,,,,2,\n",
    )
    van = {"earliest": 480, "latest": 960, "max_duration": 450, "fixed_cost": 50}
    assert problem.fleet == (
        VehicleType(
            name="Van", count=2, capacity=10, depot="depot", end="c", distance_cost=0.5, **van
        ),
        VehicleType(name="Bike", count=1, capacity=3, depot="c", end="c", returns=False),
    )
    assert noted(problem, "fleet.csv: ignored columns: 'Plate'")


def test_start_and_end_may_be_times(read):
    (van,) = read(BASE, fleet="name,start,end\nVan,8:00,16:00\n").fleet
    assert (van.depot, van.earliest, van.latest) == ("depot", 480, 960)


def test_the_fleet_may_name_the_depot_and_an_end_elsewhere(read):
    assert read(BASE, fleet="name,depot\nVan,b\n").depots == (2,)
    stops = extended(type=["depot", "", "", "end"])
    (van,) = read(stops, fleet="name,end depot\nVan,c\n").fleet
    assert (van.depot, van.end) == ("depot", "c")


def test_routes_may_be_open(read):
    assert solve(read(BASE, open_routes=True), "default").cost == 10
    assert not read(BASE, fleet="count,returns\n2,no\n").fleet[0].returns


def test_a_pinned_stop_goes_on_its_vehicle(read):
    fleet = "name,capacity,fixed cost\nVan,10,0\nCooler,2,100\n"
    result = solve(read(extended(vehicle=["", "", "cooler", ""]), fleet=fleet), "default")
    assert {route.vehicle_type: route.stops for route in result.solution}[1] == ("b",)
    with pytest.raises(InputError, match="row 4, vehicle: there is no available vehicle 'Bus'"):
        read(extended(vehicle=["", "", "Bus", ""]), fleet=fleet)


@pytest.mark.parametrize(
    "header", ["capacity (kg),capacity (m3)", "max weight,volume capacity", "capacity,volume"]
)
def test_each_load_finds_its_capacity(read, header):
    problem = read(TWO_LOADS, fleet=f"count,{header}\n2,10,1\n")
    assert (problem.demands[1], problem.loads["volume"][1]) == (2, 0.5)
    assert (problem.fleet[0].capacity, problem.fleet[0].capacities) == (10, {"volume": 1})


def test_a_load_may_have_any_name(read):
    stops = extended(kegs=[0, 1, 2, 3])
    assert read(stops, fleet="capacity,capacity kegs\n10,4\n").loads["kegs"][3] == 3
    van = VehicleType(capacity=10, capacities={"kegs": 4})
    assert read(stops, fleet=van).loads["kegs"][3] == 3


def test_a_load_that_nothing_limits_is_reported(read):
    assert noted(read(TWO_LOADS, capacity=10), "ignored columns: 'Volume m3'")
    assert noted(read(BASE, fleet="name,count\nVan,2\n"), "no capacity limits 'demand'")
    assert noted(read(BASE), "as many vehicles as needed")


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ("name,capacity\nVan,10\n", "row 1, capacity: this may be weight or volume"),
        ("name,capacity (t)\nVan,1\n", "this is in t, and the stops are in kg"),
        ("name,depot\nVan,z\n", "row 2, depot: there is no stop 'z'"),
        ("name,count\nVan,2\nAs of May,\n", "row 3: this row has one value only"),
        ("name,count\nVan,0\n", "there is no vehicle"),
        ("a,b\n1,2\n", "fleet.csv: no row has headings such as"),
    ],
)
def test_a_bad_fleet_is_refused(read, fleet, message):
    with pytest.raises(InputError, match=message):
        read(TWO_LOADS, fleet=fleet)


def test_ids_match_though_pandas_gave_them_a_fraction(read):
    stops = "id,x,y,vehicle,depot,days\n100,0,0,,1.0,\n101,1,0,7.0,,2.0\n"
    problem = read(stops, fleet="name,capacity,depot\n7,1,100.0\n8,1,\n")
    assert (problem.pins, problem.fleet[0].depot, problem.days) == ({"101": "7"}, "100", 2)
    with pytest.raises(InputError, match=r"there is no available vehicle '7\.0'"):
        read(stops, fleet="name\n7\n07\n")


def test_a_shared_name_is_noted_unless_the_depots_differ(read):
    assert noted(read(BASE, fleet="name,capacity\nvan,1\nVan,5\n"), "'van' in rows 2-3")
    assert not noted(read(BASE, fleet="name,depot\nvan,depot\nvan,c\n"), "share a name")
