"""No argument of `RoutingProblem` drops a label, a unit or a mask."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import tabukit
from tabukit import InputError
from tabukit.routing import RoutingProblem, VehicleType
from tests.support import RECTANGLE, rectangle

INF = np.inf
IDS = ["depot", "a", "b", "c"]
ONE_WAY = np.array([[0, 1, 9, 9], [9, 0, 2, 9], [9, 9, 0, 3], [4, 9, 9, 0]], float)


def pivoted(ids=IDS, matrix=ONE_WAY):
    """`pivot` sorts the labels."""
    trips = [(a, b, matrix[i, j]) for i, a in enumerate(ids) for j, b in enumerate(ids)]
    return pd.DataFrame(trips, columns=["from", "to", "km"]).pivot(
        index="from", columns="to", values="km"
    )


def scrambled(*values):
    return pd.Series(values, index=IDS).iloc[[2, 0, 3, 1]]


@pytest.mark.parametrize("name", ["distances", "durations"])
@pytest.mark.parametrize(
    ("ids", "frame"),
    [
        (IDS, pivoted()),
        (IDS, pivoted().iloc[::-1]),
        (IDS, pivoted().reset_index()),
        (IDS, pivoted().reset_index(drop=True)),
        (IDS, pivoted([*IDS, "other"], np.pad(ONE_WAY, (0, 1)))),
        (IDS, pd.DataFrame(ONE_WAY)),
        ([2, 0, 3, 1], pivoted([2, 0, 3, 1])),
        (pd.Series([2, 0, 3, 1]), pivoted([2, 0, 3, 1])),
        ([9, 7, 8, 5], pivoted([9.0, 7.0, 8.0, 5.0])),
    ],
)
def test_a_matrix_is_aligned_by_its_labels(name, ids, frame):
    problem = rectangle(ids=ids, **{name: frame})
    assert (getattr(problem, name).tolist(), problem.notes) == (ONE_WAY.tolist(), ())


def test_every_column_is_aligned_by_its_labels():
    numbers = scrambled(0, 1, 2, 3)
    problem = rectangle(
        **dict.fromkeys(["demands", "service", "earliest", "latest", "prizes"], numbers),
        **dict.fromkeys(["late_cost", "max_late"], numbers),
        coordinates=pd.DataFrame(RECTANGLE, index=IDS, columns=["x", "y"]).sort_index()[["y", "x"]],
        loads=pd.DataFrame({"volume": numbers}),
        labels=scrambled(*"DABC"),
        days=3,
        patterns=scrambled([], [[1]], [[2]], [[3]]),
    ).configure(early_cost=numbers)
    soft = problem.soft
    arrays = [problem.demands, problem.service, problem.earliest, problem.latest, problem.prizes]
    arrays += [problem.loads["volume"], soft.late_cost, soft.max_late, soft.early_cost]
    assert [array.tolist() for array in arrays] == [[0, 1, 2, 3]] * 9
    assert problem.coordinates.tolist() == RECTANGLE.tolist()
    assert problem.labels == tuple("DABC")
    assert problem.patterns == ((), ((1,),), ((2,),), ((3,),))


@pytest.mark.parametrize("ids", [list, pd.Series.copy])
def test_columns_of_a_filtered_frame_stay_in_their_order(ids):
    frame = pd.DataFrame({"id": IDS, "demand": [0, 1, 2, 3]}, index=[7, 3, 9, 1])
    problem = rectangle(ids=ids(frame.id), demands=frame.demand)
    assert (problem.demands.tolist(), problem.notes) == ([0, 1, 2, 3], ())


def test_a_column_that_was_sorted_apart_from_the_ids_follows_their_index():
    frame = pd.DataFrame({"id": IDS, "demand": [0, 3, 1, 2]})
    assert rectangle(ids=frame.id, demands=frame.demand.sort_values()).demands[1] == 3


def test_sums_by_id_go_by_id_though_the_ids_look_like_row_numbers():
    frame = pd.DataFrame({"id": [2, 0, 3, 1], "demand": [0, 1, 2, 3]})
    problem = rectangle(ids=frame.id, demands=frame.groupby("id").demand.sum())
    assert problem.demands.tolist() == [0, 1, 2, 3]


def test_without_ids_the_first_labels_order_the_rest():
    distances = pd.DataFrame(ONE_WAY, index=IDS, columns=IDS)
    problem = RoutingProblem(distances=distances[sorted(IDS)], demands=scrambled(0, 1, 2, 3))
    assert problem.distances.tolist() == ONE_WAY.tolist()
    assert (problem.demands.tolist(), problem.labels) == ([0, 1, 2, 3], tuple(IDS))
    assert tabukit.check(RoutingProblem(distances=pivoted(), depots=["depot"]), ["abc"]).cost == 10


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"distances": pivoted(["depot", "a", "b", "z"])}, "distances: there is no row for 'c'"),
        ({"demands": pd.Series(1, index=IDS[1:])}, "demands: there is no value for 'depot'"),
        ({"demands": pd.Series(1, index=[*IDS, "a"])}, "more than one value for 'a'"),
        ({"coordinates": np.ma.masked_equal(RECTANGLE, 4)}, "row 2 is masked"),
        ({"demands": np.arange(4).astype("m8[h]")}, "demands must be plain numbers"),
        ({"service": np.arange(4).astype("M8[h]")}, "service must be a length of time"),
        ({"service": np.arange(4).astype("m8")}, "no length in minutes"),
        ({"earliest": 480, "latest": np.datetime64("2025-03-01T09:00")}, "plain number among"),
        ({"service": np.ones(4).view(type("Quantity", (np.ndarray,), {}))}, "has a unit"),
        (
            {"earliest": dt.datetime(2025, 3, 1), "latest": dt.datetime(2025, 3, 2, tzinfo=dt.UTC)},
            "some times have an offset",
        ),
    ],
)
def test_what_cannot_be_honored_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        rectangle(**changes)


def test_labels_that_are_not_ids_are_noted():
    (note,) = rectangle(distances=pivoted(list("wxyz"))).notes
    assert "labels such as 'w' are not ids" in note


def test_latitude_and_longitude_go_by_their_names():
    frame = pd.DataFrame({"lat": [50, 50.1, 50.2, 50.3], "lon": [8.0] * 4})
    assert rectangle(coordinates=frame, geographic=True).coordinates[1].tolist() == [8, 50.1]
    assert "geographic=True" in rectangle(coordinates=frame).notes[0]


MOMENTS = ["2025-03-01T08:00", "2025-03-01T08:05", "NaT", "2025-03-02T01:00"]


@pytest.mark.parametrize(
    "latest",
    [
        *(np.array(MOMENTS, f"M8[{unit}]") for unit in ("m", "s", "ns")),
        list(np.array(MOMENTS, "M8[ns]")),
        np.array(MOMENTS, "M8[s]").tolist(),
        pd.to_datetime(MOMENTS),
        pd.Series(pd.to_datetime(MOMENTS)).dt.tz_localize("Europe/Vienna"),
        np.ma.array(np.array(MOMENTS, "M8[s]"), mask=[0, 0, 1, 0]),
    ],
)
def test_dates_and_times_become_minutes_from_the_first_midnight(latest):
    problem = rectangle(latest=latest)
    assert problem.latest.tolist() == [480, 485, INF, 1500]
    assert (problem.clock, problem.epoch) == (True, dt.date(2025, 3, 1))
    assert rectangle(latest=latest, epoch=dt.date(2025, 2, 28)).latest[0] == 1440 + 480


def test_an_impossible_plan_is_not_feasible_in_nanoseconds():
    eight = np.full(4, np.datetime64("2025-03-01T08:00", "ns"))
    latest = eight + np.array([600, 5, 5, 600], "m8[m]")
    problem = rectangle(earliest=eight, latest=latest, clock=True)
    assert "2 min too late" in tabukit.check(problem, ["abc"]).faults[0]


def test_times_with_offsets_are_instants_on_the_night_that_the_clocks_change():
    night = pd.to_datetime(["2025-03-30T00:30Z", "2025-03-30T01:30Z"] * 2)
    assert rectangle(latest=night.tz_convert("Europe/Vienna")).latest.tolist() == [90, 150] * 2


def test_times_of_day_and_whole_days_are_windows():
    problem = rectangle(earliest=dt.time(8, 30), latest=np.datetime64("2025-03-01"))
    assert (problem.earliest[1], problem.latest[1]) == (510, 1440)


def test_lengths_of_time_become_minutes():
    problem = rectangle(
        service=np.timedelta64(90, "s"),
        durations=pivoted().apply(pd.to_timedelta, unit="h"),
        max_wait=[None, dt.timedelta(hours=1), "50%", 5],
        latest=100,
        fleet=VehicleType(earliest=dt.time(0, 30), max_duration=np.timedelta64(2, "h")),
    ).configure(max_late=pd.Timedelta(seconds=30))
    assert problem.service.tolist() == [0, 1.5, 1.5, 1.5]
    assert problem.durations.tolist() == (60 * ONE_WAY).tolist()
    assert (problem.soft.max_wait.tolist(), problem.soft.max_late[1]) == ([INF, 60, 35, 5], 0.5)
    assert (problem.fleet[0].earliest, problem.fleet[0].max_duration) == (30, 120)


def test_a_masked_value_is_not_given():
    numbers = np.ma.array([9, 1, 2, 3], mask=[0, 0, 1, 0])
    arcs = np.ma.masked_equal(ONE_WAY, 9)
    problem = rectangle(demands=numbers, latest=numbers, prizes=numbers, distances=arcs)
    assert (problem.demands[2], problem.latest[2], problem.prizes[2]) == (0, INF, INF)
    assert problem.distances[0].tolist() == [0, 1, INF, INF]
    assert "distances: masked values, 8 in all, are taken as missing arcs" in problem.notes
    assert len(problem.notes) == 4
