"""Tables and routes from a server, and all that a server can do wrong."""

import pickle
import sqlite3
from contextlib import closing
from itertools import pairwise

import numpy as np
import pytest

from tabukit import InputError
from tabukit.plugins.roads import client, store
from tabukit.roads import Server
from tabukit.tools import Findings
from tests.plugins.roads import mock as town
from tests.plugins.roads.mock import Mock, reply

IDS, POINTS = list(town.POINTS), list(town.POINTS.values())


def scattered(count):
    points = np.random.default_rng(count).uniform((7.4, 43.7), (7.5, 43.8), (count, 2))
    return list(map(tuple, points.round(5).tolist()))


def assert_true_table(table, points):
    for given, measure in ((table.distances, town.meters), (table.durations, town.seconds)):
        assert given.tolist() == [[measure(a, b) for b in points] for a in points]


@pytest.mark.parametrize(("count", "limit"), [(1, 100), (4, 1), (23, 5), (101, 100), (130, 40)])
def test_a_table_is_split_to_the_limit_of_the_server(mock, count, limit):
    mock.limit, points = limit, scattered(count)
    points += points[:2]
    mock.snapped = {point: float(at) for at, point in enumerate(points[:count])}
    table = Server(mock.url).table(points)
    assert_true_table(table, points)
    assert table.snap_distances.tolist() == [mock.snapped[point] for point in points]
    assert len(mock.requests) <= (2 * count / limit + 1) ** 2 + 7


def test_a_request_that_is_too_long_for_a_proxy_is_split(mock):
    mock.longest_url = 500
    assert_true_table(Server(mock.url).table(scattered(30)), scattered(30))


def test_a_second_run_asks_nothing_even_with_the_rows_sorted(mock):
    points = scattered(120)
    Server(mock.url).table(points)
    Server(mock.url).legs(points)
    mock.requests.clear()
    assert_true_table(Server(mock.url + "/").table(points[::-1]), points[::-1])
    assert len(Server(mock.url).legs(points[5:9])) == 3
    assert mock.requests == []


def test_another_server_or_profile_is_asked_anew(mock):
    for path in ("", "/bikes", "/table/v1/foot"):
        Server(mock.url + path).table(POINTS)
    starts = [request.rpartition("/")[0] for request in mock.requests]
    assert starts == ["/table/v1/driving", "/bikes/table/v1/driving", "/table/v1/foot"]


def test_a_table_that_broke_off_is_continued(mock):
    mock.faults = [None, None, reply(404)]
    with pytest.raises(InputError):
        Server(mock.url).table(scattered(120))
    mock.requests.clear()
    assert_true_table(Server(mock.url).table(scattered(120)), scattered(120))
    assert len(mock.requests) == 2


@pytest.mark.parametrize("damage", ["file", "entry", "age"])
def test_what_is_damaged_or_old_is_asked_again(mock, kept, damage):
    Server(mock.url).table(POINTS)
    (path,) = kept.iterdir()
    if damage == "file":
        path.write_bytes(b"not a database" * 100)
    else:
        change = "numbers = x'00'" if damage == "entry" else "asked = asked - 31 * 86400"
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(f"UPDATE answers SET {change}")
    for _ in range(2):
        assert_true_table(Server(mock.url).table(POINTS), POINTS)
    assert len(mock.requests) == 2


def test_a_cache_that_cannot_be_written_costs_one_warning(mock, tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setattr(store, "folder", lambda: tmp_path / "file" / "roads")
    assert_true_table(Server(mock.url).table(POINTS), POINTS)
    assert caplog.text.count("set TABUKIT_CACHE_DIR") == 1


@pytest.mark.parametrize(
    "fault",
    [
        *(reply(status, b"<html>later</html>") for status in (429, 500, 502, 503, 504)),
        reply(200, b'{"code": "Ok", "dura', Content_Length=999),
        town.hang_up,
    ],
)
def test_a_temporary_fault_is_retried(mock, pauses, fault):
    mock.faults = [fault, fault]
    assert_true_table(Server(mock.url).table(POINTS), POINTS)
    assert pauses == [0.5, 1]


def test_the_pause_that_a_server_asks_for_is_kept_unless_it_is_too_long(mock, pauses):
    mock.faults = [reply(429, Retry_After=7), reply(503, Retry_After=3600)]
    with pytest.raises(InputError, match="left alone for 3,600 s"):
        Server(mock.url).table(POINTS)
    assert pauses == [7]


def test_a_server_that_keeps_failing_is_given_up(mock):
    mock.faults = [reply(503)] * 20
    server = Server(mock.url)
    for ask in (server.table, server.legs):
        with pytest.raises(InputError, match=f"{mock.url}: it answered HTTP 503 .* 5 attempts"):
            ask(POINTS)
    assert len(mock.requests) == 5


@pytest.mark.parametrize("fault", [town.stall, town.trickle])
def test_a_request_times_out(mock, fault):
    mock.faults = [fault] * 5
    with pytest.raises(InputError, match=r"no answer within 0\.1 s, after 2 attempts"):
        Server(mock.url, timeout=0.1).table(POINTS)


def test_a_server_that_has_stopped_is_named(pauses):
    with Mock() as mock:
        pass
    with pytest.raises(InputError, match=f"{mock.url}: the connection failed"):
        Server(mock.url).table(POINTS)


def table_with(**changes):
    zeros = [[0] * 4] * 4
    return reply(200, {"code": "Ok", "distances": zeros, "durations": zeros} | changes)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (reply(400, {"code": "NoSegment", "message": "no\x1b[2J"}), r"NoSegment \(no\\x1b.*lat"),
        (reply(401), "HTTP 401.*login"),
        (reply(404, b"<html>"), "HTTP 404.*address of an OSRM server"),
        (reply(200, b"<html>welcome</html>"), "nothing of OSRM's"),
        (reply(200, [1]), "nothing of OSRM's"),
        (reply(200, {"code": "Ok", "durations": []}), "it has no distances"),
        (table_with(durations=[[0] * 4] * 3), "durations are not 4 by 4"),
        (table_with(durations=[[0, 0, 0, -99]] * 4), "durations below zero"),
        (table_with(distances=[[0, 0, 0, "far"]] * 4), "not an OSRM table"),
        (table_with(distances=7), "not an OSRM table"),
        (table_with(sources=[{}]), "1 sources, not 4"),
    ],
)
def test_a_lasting_fault_is_explained_and_neither_retried_nor_kept(mock, fault, message):
    mock.faults = [fault]
    with pytest.raises(InputError, match=message):
        Server(mock.url).table(POINTS)
    assert len(mock.requests) == 1
    assert_true_table(Server(mock.url).table(POINTS), POINTS)


def test_sizes_have_limits(mock, monkeypatch):
    with pytest.raises(InputError, match="5,001 places"):
        Server(mock.url).table(scattered(5001))
    monkeypatch.setattr(client, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        Server(mock.url).table(POINTS)


def test_the_stops_go_to_no_other_server_by_a_redirect_or_a_proxy(mock, monkeypatch):
    with Mock() as other:
        monkeypatch.setenv("http_proxy", other.url)
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        mock.faults = [reply(302, Location=f"{other.url}/table/v1/driving/1,1;2,2")]
        with pytest.raises(InputError, match=f"It points to {other.url};"):
            Server(mock.url).table(POINTS)
    assert other.requests == []


def test_a_login_and_a_key_are_sent_and_not_recorded(mock):
    server = Server(mock.url.replace("//", "//me:p%40ss@") + "?key=secret")
    server.table(POINTS)
    assert mock.logins == ["Basic bWU6cEBzcw=="]
    assert mock.requests[0].endswith("&key=secret")
    assert server.options() == {"osrm": mock.url}


@pytest.mark.parametrize("url", ["", "localhost:5000", "stops.csv", "http://", "http://a:b", 5])
def test_an_address_must_be_one(url):
    with pytest.raises(InputError, match="needs the address of a server"):
        Server(url)


@pytest.mark.parametrize("points", [[], [1, 2], [(7, 91)], [(7, np.nan)], [(1, 2), (3,)], "x"])
def test_points_must_be_degrees(mock, points):
    with pytest.raises(InputError, match="a longitude and a latitude"):
        Server(mock.url).table(points)


def checked(mock):
    findings = Findings()
    return Server(mock.url).checked_table(POINTS, IDS, findings), " ".join(findings.notes)


def test_null_is_a_missing_trip(mock):
    mock.islands = {town.POINTS["b"]}
    table, notes = checked(mock)
    assert np.isinf(table.durations).sum(axis=0).tolist() == [1, 1, 3, 1]
    assert (np.isinf(table.distances) == np.isinf(table.durations)).all()
    assert "no road for 6 of the 12 trips, such as most of those to or from 'b';" in notes


def test_a_stop_far_from_a_road_gets_a_warning_and_one_off_the_map_no_trips(mock):
    mock.snapped = dict(zip(POINTS, (400, 900, 0, 80_000)))
    table, notes = checked(mock)
    assert "trips start: 'a' (0.9 km);" in notes
    assert "no trip leads to them: 'c' (80.0 km);" in notes
    assert np.isinf(table.distances).sum(axis=1).tolist() == [1, 1, 1, 3]


def test_the_wrong_map_is_refused_and_its_table_is_not_kept(mock):
    mock.snapped = dict.fromkeys(POINTS, 1e6)
    with pytest.raises(InputError, match="lat and lon are not swapped"):
        checked(mock)
    mock.snapped = {}
    assert checked(mock)[1] == ""


def test_a_long_route_is_split_and_a_leg_without_a_road_is_none(mock):
    points = scattered(12)
    mock.limit, mock.islands = 5, {points[6]}
    legs = Server(mock.url).legs(points)
    assert [at for at, leg in enumerate(legs) if leg is None] == [5, 6]
    for leg, (a, b) in zip(legs, pairwise(points)):
        if leg is not None:
            assert list(map(tuple, leg.points.tolist())) == [a, town.corner(a, b), b]
            assert (leg.distance, leg.duration) == (town.meters(a, b), town.seconds(a, b))
    line = pickle.loads(pickle.dumps(Server(mock.url))).geometry(points[4:8])
    assert list(map(tuple, line.tolist())) == [points[4], town.corner(*points[4:6]), *points[5:8]]
