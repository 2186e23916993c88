"""Numbers, clock times, dates and Excel's times."""

import datetime as dt
import math

import pytest

from tabukit import InputError
from tests.plugins.sheets.samples import BASE, TOWN, extended, noted

DATE = dt.date(2031, 3, 14)


def windows(opens, closes, table=TOWN):
    blanks = [""] * (table.count("\n") - 2)
    return extended(table, earliest=[*blanks, opens], latest=[*blanks, closes])


@pytest.mark.parametrize(
    ("opens", "closes", "minutes", "epoch"),
    [
        ("8:30", "13:00:30", (510, 780.5), None),
        ("12:30 AM", "1 p.m.", (30, 780), None),
        ("8h30", "13h", (510, 780), None),
        ("8.30am", "noon", (510, 720), None),
        ("22:00", "26:00", (1320, 1560), None),
        ("22:00", "00:00", (1320, 1440), None),
        ("0.3541667", "0.5", (510, 720), None),
        ("2031-03-14T08:30+01:00", "2031-03-15 01:00", (510, 1500), DATE),
        ("14/03/2031 8:30", "13:00", (510, 780), DATE),
        ("3/14/31 8:30 AM", "14 Mar 2031 13:00", (510, 780), DATE),
        ("14.03.2031", "14.03.2031", (0, 1440), DATE),
        ("09:00-10:00", "", (540, 600), None),
        ("", "09:00:00 - 10:00:00", (540, 600), None),
        ("1:00-3:00pm", "15:00", (780, 900), None),
        ("21:00-05:00", "", (1260, 1740), None),
        ("22:00", "2:00", (1320, 1560), None),
        ("2031-03-14 22:00 to 02:00", "", (1320, 1560), DATE),
        ("2031-03-14 14:00-16:00", "", (840, 960), DATE),
        ("2031-03-14 03:00-05:00", "2031-03-14 04:00-05:00", (180, 240), DATE),
        ("2031-03-14 8:00Z", "2031-03-14 12:00+02:00", (480, 600), DATE),
        ("47921.25", "47922.5", (360, 2160), DATE),
    ],
)
def test_clock_times_become_minutes(read, opens, closes, minutes, epoch):
    problem = read(windows(opens, closes))
    assert (problem.earliest[-1], problem.latest[-1]) == minutes
    assert (problem.clock, problem.epoch, problem.latest[0]) == (True, epoch, math.inf)


def test_plain_numbers_stay_plain(read):
    problem = read(windows(0.25, 0.75, BASE))
    assert (problem.clock, problem.latest[-1], problem.speed) == (False, 0.75, 1)
    assert noted(read(windows(480, 600)), "plain numbers are taken as minutes")


def test_a_window_may_be_one_column_or_have_a_unit(read):
    problem = read(extended(TOWN, time_window=["", "8:00-9:00", "1pm to 2pm"]))
    assert (problem.earliest[1:].tolist(), problem.latest[1:].tolist()) == ([480, 780], [540, 840])
    problem = read(extended(TOWN, **{"latest (h)": ["", 8.5, 9]}))
    assert (problem.clock, problem.latest[1]) == (True, 510)


@pytest.mark.parametrize("cell", ["90", "1:30", "01:30:00", "1h30", "1.5 h", "90 min", "1h 30m"])
def test_a_length_of_time(read, cell):
    assert read(extended(TOWN, service=["", "", cell])).service[-1] == 90


@pytest.mark.parametrize(
    ("opens", "closes", "message"),
    [
        ("9:00", "5:00", "row 4, latest: '5:00' is before the start, '9:00'; .* as 26:00"),
        ("14:00", "13:00", "'13:00' is before the start"),
        (9, 6, "'6' is before the start, '9'"),
        ("8.30", "12:00", "'8.30' is a plain number among clock times"),
        (8, 17, "'8' may be in hours or in minutes"),
        ("0830", "1200", "'0830' may be a number or a time; write 08:30"),
        ("8:75", "", "'8:75' is not a number or a time"),
        ("03/04/2031 8:00", "", "may be 2031-04-03 or 2031-03-04"),
        ("14/03/2031 8:00", "03/15/2031 8:00", "day and month in another order"),
        ("2031-02-30 8:00", "", "is not a date and time"),
        ("8:00-10:00", "14:00-16:00", "row 4, latest: '14:00' disagrees with 'earliest'"),
        ("2031-03-14 09:00-10:00", "", "may be a span, or a time with an offset"),
        ("8:00-10:00 then 14:00-16:00", "", "seems to hold 2 windows; write them as"),
        (1931241600, 1931245200, "looks like a Unix time, .* --time-unit unix"),
    ],
)
def test_an_unclear_time_is_refused(read, opens, closes, message):
    with pytest.raises(InputError, match=message):
        read(windows(opens, closes))


def test_a_time_without_a_date_is_refused_among_several_dates(read):
    with pytest.raises(InputError, match="row 2, latest: '9:00' needs a date"):
        read(extended(TOWN, latest=["9:00", "2031-03-14 9:00", "2031-03-15 9:00"]))


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        (dt.time(13, 30), 810),
        (dt.timedelta(hours=26), 1560),
        ((26 / 24, "h:mm"), 1560),
        (0.5625, 810),
        (dt.datetime(2031, 3, 14, 13, 30), 810),
        (DATE, 1440),
    ],
)
def test_excel_times(read, cell, minutes):
    header = ["x", "y", "earliest", "latest", "service"]
    problem = read({"Stops": [header, [0, 0], [1, 1, dt.time(8), cell, dt.time(0, 10)]]})
    assert (problem.earliest[1], problem.latest[1], problem.service[1]) == (480, minutes, 10)


@pytest.mark.parametrize(
    "cell",
    [
        '"08:00-10:00, 14:00-16:00"',
        "8h-10h / 14h-16h",
        "8am-10am and 2pm-4pm",
        "8:00-9:00 10:00-11:00",
    ],
)
def test_a_cell_may_hold_several_windows(read, cell):
    first, second = read(extended(TOWN, window=["", "", cell])).clock_rules.windows[2]
    assert 480 == first[0] < first[1] < second[0] < second[1] <= 960


def test_a_time_without_an_offset_beside_one_with_an_offset_is_noted(read):
    problem = read(extended(TOWN, latest=["17:00", "", 1931259600]), time_unit="unix")
    assert noted(problem, "'17:00' has no offset from UTC")


def test_a_span_is_no_length_of_time(read):
    with pytest.raises(InputError, match="row 4, service: '00:10-00:30' is not a number"):
        read(extended(TOWN, service=["", "", "00:10-00:30"]))


def test_times_with_offsets_are_instants(read):
    opens = ["2027-03-28T01:30:00+01:00", "2027-03-28T03:00:00+02:00", ""]
    problem = read(extended(TOWN, earliest=opens))
    assert problem.earliest.tolist() == [90, 120, 0]
    assert noted(problem, "taken as instants")
    with pytest.raises(InputError, match=r"row 4, earliest: .* needs an offset"):
        read(extended(TOWN, earliest=[*opens[:2], "2027-03-28 04:00"]))


@pytest.mark.parametrize(
    ("opens", "closes", "unit", "minutes"),
    [
        (32400, 33000, "s", (540, 550)),
        (3600, 7200, "s", (60, 120)),
        (850, 1700, "hhmm", (530, 1020)),
        (800, 1130, "hhmm", (480, 690)),
    ],
)
def test_numbers_that_are_implausible_as_minutes_name_their_unit(
    read, opens, closes, unit, minutes
):
    assert noted(read(windows(opens, closes)), f"--time-unit {unit} or")
    assert not noted(read(windows(opens, closes), time_unit="min"), "warning")
    problem = read(windows(opens, closes), time_unit=unit)
    assert (problem.earliest[-1], problem.latest[-1], problem.clock) == (*minutes, True)


@pytest.mark.parametrize("times", [(480, 1020), (600, 720), (0, 1000), (1920, 3900)], ids=str)
def test_plausible_minutes_get_no_warning(read, times):
    assert not noted(read(windows(*times)), "warning")


@pytest.mark.parametrize(
    ("unit", "opens", "closes", "service", "epoch"),
    [
        ("s", 30600, 46800, 900, None),
        ("h", 8.5, 13, 0.25, None),
        ("hhmm", "0830", 1300, 15, None),
        ("unix", 1931243400, 1931259600000, 900, DATE),
    ],
)
def test_the_time_unit_holds_for_stops_and_vehicles(read, unit, opens, closes, service, epoch):
    stops = extended(windows(opens, closes), service=["", "", service])
    fleet = f"name,shift start,max duration (min)\nVan,{opens},300\n"
    problem = read(stops, fleet=fleet, time_unit=unit)
    assert (problem.earliest[-1], problem.latest[-1], problem.service[-1]) == (510, 780, 15)
    assert (problem.fleet[0].earliest, problem.fleet[0].max_duration) == (510, 300)
    assert problem.epoch == epoch


def test_lengths_of_time_in_another_unit_are_warned_of(read):
    problem = read(extended(TOWN, service=["", 600, 900]), fleet="name,max duration\nVan,8\n")
    assert noted(problem, "'service' are taken as minutes, but look like seconds")
    assert noted(problem, "give --column 'max duration=max duration (h)'")
    assert noted(read(extended(TOWN, service=["", 0.25, 0.5])), "look like hours")
    assert read(extended(TOWN, **{"service (ms)": ["", "", 60000]})).service[-1] == 1


@pytest.mark.parametrize(
    ("depot", "shift", "stop", "minutes", "note"),
    [
        ("21:00-29:00", "", "01:00-02:00", (1500, 1560), "only the next morning"),
        ("21:00-05:00", "", "-02:00", (0, 1560), "only the next morning"),
        ("21:00-05:00", "", "01:00-", (1500, math.inf), "only the next morning"),
        ("21:00-", "", "01:00-02:00", (1500, 1560), "only the next morning"),
        ("", "21:00-05:00", "01:00-02:00", (1500, 1560), "only the next morning"),
        ("", "", "00:30-02:00", (1470, 1560), "on the next morning"),
        ("21:00-05:00", "", "04:00-22:00", (240, 1320), "either side of midnight"),
        ("", "", "06:00-08:00", (360, 480), "taken as the morning before"),
        ("8:00-48:00", "", "07:00-", (420, math.inf), None),
        ("0:00-", "", "00:30-02:00", (30, 120), None),
        ("8:00-", "", "06:00-07:00", (360, 420), None),
        ("6:00-24:00", "", "01:00-02:00", (60, 120), None),
    ],
)
def test_a_window_that_fits_only_the_next_morning(read, depot, shift, stop, minutes, note):
    stops = extended(TOWN, window=[depot, "22:00-23:30", stop])
    problem = read(stops, fleet=f"name,count,shift\nVan,1,{shift}\n")
    assert (problem.earliest[-1], problem.latest[-1]) == minutes
    assert noted(problem, note) if note else not noted(problem, "morning")


def test_a_shift_that_fits_its_depot_only_the_next_morning(read):
    stops = extended(TOWN, window=["21:00-06:00", "", "02:00-03:00"])
    problem = read(stops, fleet="name,shift\nVan,01:00-05:00\n")
    assert (problem.shift(problem.fleet[0]), problem.latest[-1]) == ((1500, 1740), 1620)
