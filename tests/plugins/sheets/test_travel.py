"""Great circles, matrices and OSRM's tables."""

import json
import math
import re

import pandas as pd
import pytest

from tabukit import InputError
from tests.plugins.sheets.samples import (
    BASE,
    IDS,
    MATRIX,
    ONE_WAY,
    SQUARE,
    TOWN,
    TRIPS,
    noted,
    osrm,
)
from tests.support import solve


def test_travel_on_the_earth_has_a_stated_speed(read):
    problem, tenth_of_a_degree = read(TOWN), 2 * math.pi * 6371 / 3600
    assert problem.distance(0, 1) == pytest.approx(tenth_of_a_degree, rel=1e-4)
    assert problem.duration(0, 1) == pytest.approx(2 * problem.distance(0, 1))
    assert noted(problem, "30 km/h")
    faster = read(TOWN, speed=60)
    assert (faster.duration(0, 1), noted(faster, "km/h")) == (problem.distance(0, 1), False)


@pytest.mark.parametrize(
    "table",
    [
        SQUARE,
        "Road distances\n\n" + SQUARE.replace(",", "\t"),
        SQUARE[1:],
        "from/to,C,z,b,a,depot\nb,3,1,,4,5\nz,1,0,1,1,1\nc,-,1,3,5,4\na,5,1,inf,777,3\ndepot,4,1,5,3,0",
        "".join(line.split(",", 1)[1] + "\n" for line in SQUARE.splitlines()),
        "".join(line.split(",", 1)[1] + "\n" for line in SQUARE.splitlines()[1:]),
        SQUARE.replace(",", ";").replace("3", "3,0"),
        "meters" + SQUARE.replace("3", "3000").replace("4", "4000").replace("5", "5000"),
        TRIPS,
        ONE_WAY,
        pd.DataFrame(ONE_WAY, IDS.split()[1:], IDS.split()[1:]).iloc[::-1],
    ],
    ids=range(11),
)
def test_each_layout_of_a_matrix(read, table):
    assert read(IDS, distances=table).distances.tolist() == ONE_WAY.tolist()


def test_ids_match_though_a_spreadsheet_dropped_their_zeros(read):
    problem = read("id\n00\n07\n", distances=",7,0\n7,0,1\n0,2,0\n")
    assert problem.distances.tolist() == [[0, 2], [1, 0]]


def test_a_missing_arc_turns_the_route_around(read):
    for options in ({"distances": SQUARE}, {"durations": SQUARE}):
        result = solve(read(BASE, **options), "default")
        assert (result.cost, result.solution[0].stops) == (14, tuple("cba"))


@pytest.mark.parametrize(
    ("huge", "distance"), [(2**31 - 1, 2**31 - 1), (2**63 - 1, math.inf), (1e300, math.inf)]
)
def test_a_huge_arc_is_read_and_past_the_limit_it_is_missing(read, huge, distance):
    matrix = MATRIX.replace("4,5\nb", f"4,{huge}\nb")
    assert read(BASE, distances=matrix).distance(1, 3) == distance


def test_durations_may_be_clock_times(read):
    assert read("id\nd\na\n", durations=",d,a\nd,0,1:30\na,5,0\n").duration(0, 1) == 90


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (MATRIX.replace("0,4", "0,NaN"), "distances.csv, row 3: from 'a' to 'b': 'NaN' is not a"),
        (MATRIX.replace("0,4", "0,"), "from 'a' to 'b': the cell is empty; write inf"),
        (MATRIX.replace("0,4", "0,-4"), "from 'a' to 'b': '-4' must be at least 0"),
        (MATRIX.replace("\nb,", "\nz,"), "there is no row for 'b'"),
        (MATRIX.replace(",b,", ",z,"), "there is no column for 'b'"),
        (MATRIX + "a,1,1,1,1\n", "more than one row for 'a'"),
        ("0,1\n1,0\n", "the rows have 2 values, and there are 4 stops"),
        (TRIPS + "a,c,9\n", "the trip from 'a' to 'c' is repeated"),
    ],
)
def test_a_bad_matrix_is_refused(read, table, message):
    with pytest.raises(InputError, match=message):
        read(BASE, distances=table)


@pytest.mark.parametrize("option", ["distances", "durations"])
def test_osrm_gives_km_and_minutes_and_null_is_a_missing_arc(read, option):
    problem = read(TOWN, **{option: osrm()})
    assert problem.distances[0].tolist() == [0, 12.5005, 15]
    assert problem.durations[1].tolist() == [11, 0, math.inf]
    assert solve(problem, "default").solution[0].stops == ("b", "a")


def test_osrm_without_distances_leaves_straight_lines(read):
    problem = read(TOWN, durations=osrm(distances=None))
    assert (problem.duration(0, 1), problem.distance(0, 1)) == (10, read(TOWN).distance(0, 1))
    assert noted(problem, "straight lines")


@pytest.mark.parametrize(
    ("response", "message"),
    [
        (osrm(code="TooBig", message="Too many"), "OSRM answered 'TooBig'"),
        (osrm(distances=None), "annotations=duration,distance"),
        (osrm(distances=[[0, 1, 2]]), "are 1 by 3, and there are 3 stops"),
        (osrm(distances=[[0, 1, "2"]] * 3), "must be numbers or null"),
        (osrm(sources=json.loads(osrm())["sources"][::-1]), "'depot' among the sources is 13.1 km"),
        (osrm()[:-9], "not valid JSON"),
    ],
    ids=range(6),
)
def test_a_wrong_osrm_response_is_refused(read, response, message):
    with pytest.raises(InputError, match=message):
        read(TOWN, distances=response)


def test_a_trip_slightly_below_zero_is_zero_and_a_large_one_is_refused(read):
    problem = read(TOWN, durations=osrm().replace("7500", "-1.4"))
    assert (problem.distance(2, 1), noted(problem, "read as 0: from 'b' to 'a'")) == (0, True)
    assert noted(read(BASE, distances=MATRIX.replace("0,4", "0,-0.0014")), "read as 0")
    with pytest.raises(InputError, match="from 'b' to 'a': -140 is not a number from 0"):
        read(TOWN, durations=osrm().replace("7500", "-140"))


@pytest.mark.parametrize(
    ("stops", "options", "warning"),
    [
        (TOWN, {"distances": "0,0,0\n" * 3}, "6 of the 6 distances between places are zero"),
        (TOWN, {"durations": [[0, 0, 9], [9, 0, 9], [9, 9, 0]]}, "from 'depot' to 'a', which lie"),
        ("id\nd\na\nb\n", {"distances": "0,1,2\n0,0,3\n0,0,0\n"}, "3 of the 6 distances"),
        (TOWN, {"durations": osrm().replace("4.2", "9000")}, "far away, .*'depot' by 9.0 km"),
        (TOWN, {"distances": "0,12000,15000\n12000,0,7500\n15000,7500,0"}, "look like meters"),
        (TOWN, {"durations": "0,900,1200\n900,0,600\n1200,600,0"}, "look like seconds"),
    ],
    ids=range(6),
)
def test_an_implausible_matrix_is_warned_of(read, stops, options, warning):
    assert re.search(f"warning: .*{warning}", "\n".join(read(stops, **options).notes))


def test_two_stops_at_one_place_may_be_no_distance_apart(read):
    problem = read(TOWN.replace("-0.9", "-1.0"), distances="0,12,12\n12,0,0\n12,0,0\n")
    assert not noted(problem, "warning")


def test_the_unit_of_durations_may_be_an_option_or_in_a_title(read):
    assert read(BASE, durations=MATRIX, time_unit="h").duration(0, 1) == 180
    assert read(BASE, durations="min" + MATRIX, time_unit="h").duration(0, 1) == 3
    assert read(BASE, durations="Travel in hours\n" + MATRIX).duration(0, 1) == 180
