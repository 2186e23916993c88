"""Shipments as one row or as two, and the columns of reloads, groups and release times."""

import datetime
import math

import openpyxl
import pytest

import tabukit
from tabukit import InputError
from tabukit.routing import Route
from tests.plugins.sheets.samples import asked_for

ONE_ROW = """\
id,type,Pickup X,Pickup Y,Pickup window,Pickup service,Drop-off X,Drop-off Y,Deliver by,\
Delivery service (h),weight,volume,prize,max ride
hub,depot,,,,,0,0,18:00,,,,,
S1,shipment,3,0,8:00-9:00,5,3,4,12:00,0.5,7,2,90,45
c,,,,,,0,4,11:00,0.1,2,1,,
"""
TWO_ROWS = """\
id,type,x,y,earliest,latest,service,weight,volume,prize,max ride
hub,depot,0,0,,18:00,,,,,
S1,Pick-up,3,0,8:00,9:00,5,7,2,90,
S1,Dropoff,3,4,,12:00,30,-7,,,45
c,,0,4,,11:00,6,2,1,,
"""
FLEET = "name,max weight,max volume\nvan,10,5\n"
MATRIX = ",hub,shop,inn\nhub,0,3,5\nshop,4,0,6\ninn,7,8,0\n"


def pairs(problem):
    return [(problem.ids[one.first], problem.ids[one.second]) for one in problem.structure.pairs]


def noted(problem, text):
    return any(text in note for note in problem.notes)


def cells(text):
    return [[cell or None for cell in line.split(",")] for line in text.splitlines()]


def as_frame(text):
    header, *rows = cells(text)
    return dict(zip(header, map(list, zip(*rows))))


@pytest.mark.parametrize("form", ["csv", "workbook", "frame"])
@pytest.mark.parametrize("text", [ONE_ROW, TWO_ROWS], ids=["one row", "two rows"])
def test_both_forms_give_the_same_shipment_among_ordinary_stops(read, save, text, form):
    if form == "frame":
        problem = tabukit.read(as_frame(text), fleet=save("fleet.csv", FLEET))
    else:
        problem = read(text if form == "csv" else {"Shipments": cells(text)}, fleet=FLEET)
    assert problem.ids == ("hub", "S1-pickup", "S1-delivery", "c")
    assert problem.coordinates.tolist() == [[0, 0], [3, 0], [3, 4], [0, 4]]
    assert problem.earliest.tolist() == [0, 480, 0, 0]
    assert problem.latest.tolist() == [1080, 540, 720, 660]
    assert problem.service.tolist() == [0, 5, 30, 6]
    assert [(one.first, one.second, one.max_ride) for one in problem.structure.pairs] == [
        (1, 2, 45)
    ]
    assert problem.structure.request(2).prize == 90
    route = Route(problem.ids[1:])
    assert problem.on_board(route) == [2, 9, 2, 0]
    assert problem.on_board(route, "volume") == [1, 3, 1, 0]
    assert not noted(problem, "ignored")
    assert not noted(problem, "ordinary customers")


@pytest.mark.parametrize(
    "header",
    [
        "pickup_lat,pickup_lng,delivery_lat,delivery_lng",
        "Origin Latitude,Origin Longitude,Destination Latitude,Destination Longitude",
        "from lat,from lon,to lat,to lon",
        "latPickup,lonPickup,latDropoff,lonDropoff",
        "Collection address lat,Collection address lon,Recipient lat,Recipient lon",
    ],
)
def test_the_headings_that_couriers_write(read, header):
    problem = read(f"Shipment no,{header}\n7,48.1,16.1,48.2,16.2\n", depots="lat,lon\n48,16\n")
    assert pairs(problem) == [("7-pickup", "7-delivery")]
    assert problem.coordinates.tolist() == [[16, 48], [16.1, 48.1], [16.2, 48.2]]


def test_any_heading_can_be_given_to_an_end(read):
    meanings = {"a": "pickup x", "b": "pickup y", "c": "delivery service (s)"}
    problem = read("id,type,a,b,x,y,c\n,depot,,,0,0,\nS,,1,2,3,4,90\n", column=meanings)
    assert problem.ids == ("depot", "S-pickup", "S-delivery")
    assert problem.coordinates.tolist() == [[0, 0], [1, 2], [3, 4]]
    assert problem.service.tolist() == [0, 0, 1.5]


def test_a_column_for_neither_end_holds_where_an_end_has_none_of_its_own(read):
    problem = read(
        "name,x,y,pickup x,pickup y,delivery x,delivery y,service,pickup service,window,pickup by\n"
        "hub,0,0,,,,,,,,\nS,,,1,0,2,0,5,9,8:00-12:00,10:00\nT,,,1,1,2,1,4,,9:00-11:00,\n"
    )
    assert problem.service.tolist() == [0, 9, 5, 4, 4]
    assert problem.earliest.tolist() == [0, 0, 480, 540, 540]
    assert problem.latest.tolist() == [math.inf, 600, 720, 660, 660]
    assert noted(problem, "hold at both ends of a shipment")


@pytest.mark.parametrize(
    "stops",
    [
        "id,type,pickup location,delivery location\nD,depot,,hub\n1,,shop,inn\n2,,Shop,hub\n",
        "id,type,from,to\nD,depot,hub,\n1,,shop,inn\n2,,shop,hub\n",
        "order id,type,location\nD,depot,hub\n"
        "1,pickup,shop\n1,delivery,inn\n2,pickup,shop\n2,delivery,hub\n",
    ],
    ids=["places", "from and to", "two rows"],
)
@pytest.mark.parametrize(
    "matrix",
    [MATRIX, "from,to,km\nhub,shop,3\nhub,inn,5\nshop,hub,4\nshop,inn,6\ninn,hub,7\ninn,shop,8\n"],
    ids=["square", "trips"],
)
def test_stops_may_share_the_places_of_a_matrix(read, stops, matrix):
    problem = read(stops, distances=matrix)
    assert pairs(problem) == [("1-pickup", "1-delivery"), ("2-pickup", "2-delivery")]
    plan = [["1-pickup", "2-pickup", "1-delivery", "2-delivery"]]
    assert tabukit.check(problem, plan).cost == 3 + 0 + 6 + 7 + 0
    with pytest.raises(InputError, match=r"row [34], .*: the matrix has no 'mill'"):
        read(stops.replace("inn", "mill"), distances=matrix)


def test_the_places_of_a_matrix_may_be_numbers_from_zero(read):
    stops = "id,type,origin,destination\n9,depot,0,\n1,,2,1\n"
    problem = read(stops, distances=",0,1,2\n0,0,3,5\n1,4,0,6\n2,7,8,0\n")
    assert tabukit.check(problem, [["1-pickup", "1-delivery"]]).cost == 5 + 8 + 4


def test_the_stops_of_a_shipment_keep_ids_of_their_own(read):
    stops = "id,shipment,action,x,y\nhub,,,0,0\nb,S,unload,2,0\na,S,load,1,0\nc,,delivery,3,0\n"
    problem = read(stops)
    assert pairs(problem) == [("a", "b")]
    assert noted(problem, "--column 'shipment=ignore' makes them ordinary customers")
    assert pairs(read(stops, column="shipment=ignore")) == []


@pytest.mark.parametrize(
    ("stops", "note"),
    [
        ("id,x,y,pickup x,pickup y\nh,0,0,,\na,1,0,5,5\nb,2,0,5,5\n", "none is read as a shipment"),
        ("stop id,order id,type,x,y\nh,,,0,0\na,7,pickup,1,0\nb,7,drop,2,0\n", "order id=shipment"),
        ("id,shipment,type,x,y\nh,,,0,0\na,7,pickup,1,0\nb,8,delivery,2,0\n", "none is paired"),
        ("id,customer id,type,x,y\nh,,,0,0\na,7,pickup,1,0\nb,7,drop,2,0\n", "ordinary customers"),
        ("id,x,y,Delivery ID,Deliver to\nh,0,0,,\na,1,0,77,Inn\nb,2,0,78,a\n", "ignored columns"),
    ],
    ids=range(5),
)
def test_a_sheet_of_ordinary_stops_keeps_its_meaning(read, stops, note):
    problem = read(stops)
    assert (problem.ids, pairs(problem)) == (("h", "a", "b"), [])
    assert problem.coordinates[:, 0].tolist() == [0, 1, 2]
    assert noted(problem, note), problem.notes


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (ONE_ROW, "3,0,8:00", ",,8:00", "row 3, Pickup window: this is a shipment with no pickup"),
        (ONE_ROW, "5,3,4,", "5,,,", "row 3: this has a pickup and no delivery"),
        (ONE_ROW, "5,3,4,", "5,3,,", "^[^\n]*row 3, Drop-off Y: a value is needed$"),
        (ONE_ROW, "12:00", "7:30", "row 3: the delivery's window closes at 7:30, before .* 8:00"),
        (ONE_ROW, "0.5,7", "0.5,heavy", "^[^\n]*row 3, weight: 'heavy' is not a number$"),
        (ONE_ROW, "0.5,7", "0.5,-7", "row 3, weight: '-7' must be at least 0"),
        (ONE_ROW, "Drop-off Y", "Z", "row 1: there is no column for the delivery's y"),
        (ONE_ROW, "\nc,", "\nS1-pickup,", "row 4, id: 'S1-pickup' is already used in row 3"),
        (ONE_ROW, "hub,depot,,", "hub,depot,1,1", "row 2, Drop-off X: a depot has one place"),
        (ONE_ROW, "hub,depot,,,,,0,0,18:00,,,,,\n", "", "row 2: .* so it cannot be the depot"),
        (ONE_ROW, "volume", "pickup quantity", "row 3, pickup quantity: .*besides the shipment"),
        (TWO_ROWS, "c,,", "c,delivery,", "row 5, id: the delivery of 'c' has no pickup"),
        (TWO_ROWS, "c,,", "c,pickup,", "row 5, id: the pickup of 'c' has no delivery"),
        (TWO_ROWS, "c,,", "S1,pickup,", "^[^\n]*row 5, id: 'S1' has its pickup in row 3 already"),
        (TWO_ROWS, "c,,", "S1,,", "row 5, type: this row of the shipment 'S1' must say pickup"),
        (TWO_ROWS, "c,,", ",pickup,", "row 5, id: a pickup needs the id that it shares"),
        (TWO_ROWS, "-7,,", "6,,", "row 4, weight: this is 6, and 7 at its pickup in row 3"),
        (TWO_ROWS, "-7,,", "7,3,", "row 4, volume: this is 3, and 2 at its pickup in row 3"),
        (TWO_ROWS, "-7,,", "7,,80", "row 4, prize: this is 80, and 90 at its pickup in row 3"),
        (TWO_ROWS, "12:00", "7:30", "row 4: .* before that of its pickup in row 3 opens at 8:00"),
        (TWO_ROWS, "Pick-up", "Abholung", "row 4, id: .* need the types pickup and delivery"),
    ],
    ids=range(21),
)
def test_a_bad_shipment_is_refused_by_row(read, text, old, new, message):
    with pytest.raises(InputError, match=message):
        read(text.replace(old, new), fleet=FLEET, column=asked_for(*[new] * (old == "volume")))


@pytest.mark.parametrize(
    ("columns", "fleet", "message"),
    [
        ("note,,", "reload at,mill", "fleet.csv, row 2, reload at: there is no stop 'mill'"),
        ("note,,", "reload at,a", "fleet.csv, row 2: vehicles reload at a, so it must be marked"),
        ("note,,", "max trips,1.5", "fleet.csv, row 2: the max trips of van must be a whole"),
        ("one of,g,g", "count,1", "row 4: a, b are served or left out as one"),
        ("delivers to,b,a", "count,1", "row 4: b cannot be in a shipment"),
        ("release time,soon,", "count,1", "row 3, release time: 'soon' is not a number or a time"),
    ],
    ids=range(6),
)
def test_bad_reloads_and_groups_are_refused_by_row(read, columns, fleet, message):
    stops = "id,x,y,prize,{}\nhub,0,0,,\na,1,0,5,{}\nb,2,0,6,{}\n".format(*columns.split(","))
    column = asked_for(*{columns.split(",")[0], fleet.split(",")[0]} - {"note"})
    with pytest.raises(InputError, match=message):
        read(stops, fleet="name,{}\nvan,{}\n".format(*fleet.split(",")), column=column)


def test_a_row_of_totals_is_no_shipment(read):
    assert len(read(ONE_ROW + "Total,,3,0,,5,3,8,,0.6,9,3,90,45\n").ids) == 4


def test_the_two_rows_of_a_shipment_may_share_merged_cells(save):
    save("stops.xlsx", {"Stops": cells(TWO_ROWS)})
    book = openpyxl.load_workbook("stops.xlsx")
    for merged in ("A3:A4", "H3:H4"):
        book.active.merge_cells(merged)
    book.save("stops.xlsx")
    assert pairs(tabukit.read("stops.xlsx")) == [("S1-pickup", "S1-delivery")]


@pytest.mark.parametrize(
    ("window", "release", "options", "minutes"),
    [
        ("8:00-17:00", "9:30", {}, 570),
        ("8:00-17:00", "7:00", {}, 420),
        ("800-1700", "930", {"time_unit": "hhmm"}, 570),
        ("8-17", "9.5", {"time_unit": "h"}, 570),
        ("0-500", "90", {}, 90),
        ("21:00-05:00", "1:30", {}, 1530),
        ("21:00-05:00", "19:00", {}, 1140),
        ("2031-03-04 20:00 to 2031-03-05 09:00", "2031-03-05 01:30", {}, 1530),
        ("2031-03-04 08:00 to 2031-03-04 17:00", "2031-02-27 15:00", {}, 0),
    ],
)
def test_a_release_time_is_on_the_scale_of_the_windows(read, window, release, options, minutes):
    problem = read(f"id,x,y,window,goods ready\nhub,0,0,{window},\na,1,0,,{release}\n", **options)
    assert problem.structure.release.tolist() == [0, minutes]
    assert problem.epoch in (None, datetime.date(2031, 3, 4))


def test_a_plain_release_time_among_clock_times_is_refused(read):
    with pytest.raises(InputError, match="row 3, release: '9' is a plain number among clock times"):
        read("id,x,y,latest,release\nhub,0,0,17:00,\na,1,0,,9\n", column=asked_for("release"))
