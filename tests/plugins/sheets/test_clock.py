"""Several windows, breaks, rests, setups, traffic and travel by vehicle, from sheets."""

import datetime
import signal

import numpy as np
import pandas
import pytest

import tabukit
from tabukit import InputError
from tabukit.cli import main
from tabukit.routing import Break, Constraint, Route, VehicleType, by_vehicle
from tests.engine.runs import ending, signaling
from tests.plugins.sheets.samples import asked_for
from tests.support import ROOT

STOPS = "id,x,y,earliest\nyard,0,0,6:00\na,10,0,\nb,30,0,\n"
SPLIT = ((480, 600), (840, 960))


def stops(headings, a, yard=""):
    return f"id,x,y,{headings}\nyard,0,0,{yard}\na,10,0,{a}\nb,30,0,\n"


def rows(text):
    return [line.split(",") for line in text.splitlines()]


def noted(problem, text):
    return any(text in note for note in problem.notes)


def breaks(problem, vehicle=0):
    return [(one.length, one.windows) for one in problem.clock_rules.breaks[vehicle]]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("windows", "08:00-10:00; 14:00-16:00"),
        ("time window", "14:00-16:00 | 8:00-10:00"),
        ("opening hours", '"8-10 am, 2-4 pm"'),
        ("opening times", '"8:00 - 10:00\n14:00 - 16:00"'),
        ("window", "8:00 to 10:00 and 14:00 to 16:00"),
        ("window", "8:00-10:00/14:00-16:00"),
        ("window (h)", "8-10; 14-16;"),
        ("window", '"[(480, 600), (840, 960)]"'),
        ("earliest", "8:00-10:00 & 14:00-16:00"),
        ("window,window 2", "8:00-10:00,14:00-16:00"),
        ("Opening Hours 1,Opening Hours 2", "8:00-10:00,14:00-16:00"),
        ("earliest,latest,earliest 2,latest 2", "8:00,10:00,14:00,16:00"),
        ("tw1_start,tw1_end,tw2_start,tw2_end", "8:00,10:00,14:00,16:00"),
        ("from,to,second window,third window", "8:00,9:00,9:00-10:00,14:00-16:00"),
        ("window,windows", "8:00-16:00,7:00-10:00; 14:00-18:00"),
        ("window,windows", "8:00-11:00; 14:00-17:00,7:00-10:00; 13:00-16:00"),
        ("window", "2031-03-04 08:00-10:00; 2031-03-04 14:00-16:00"),
    ],
)
def test_the_ways_to_write_several_windows(read, headings, cells):
    problem = read(stops(headings, cells))
    assert problem.clock_rules.windows == {1: SPLIT}
    assert not noted(problem, "ignored")


def test_one_window_needs_no_constraint_wherever_it_stands(read):
    problem = read(stops("time windows,window 2", ",14:00-16:00", yard="6:00-18:00"))
    assert not problem.constraints
    assert problem.earliest.tolist() == [360, 840, 0]


def test_two_instants_in_a_cell_are_still_one_window(read):
    problem = read(stops("window", "2031-03-04T08:00:00-05:00; 2031-03-04T12:00:00-05:00"))
    assert (problem.constraints, problem.earliest[1], problem.latest[1]) == ((), 480, 720)


def test_windows_on_several_dates_and_from_a_data_frame():
    day = [datetime.datetime(2031, 3, d, hour) for d in (4, 5) for hour in (8, 10)]
    frame = pandas.DataFrame({"x": [0, 1], "y": [0, 0], "windows": [None, [day[:2], day[2:]]]})
    assert tabukit.read(frame).clock_rules.windows == {1: ((480, 600), (1920, 2040))}


def test_each_end_of_a_shipment_has_its_own_further_windows(read):
    text = "id,type,pickup x,pickup y,delivery x,delivery y,"
    text += "pickup window,pickup window 2,window,window 2\n"
    text += "hub,depot,,,0,0\ns,,1,0,2,0,8:00-10:00,14:00-16:00,9:00-11:00,17:00-18:00\n"
    assert read(text).clock_rules.windows == {1: SPLIT, 2: ((540, 660), (1020, 1080))}


def test_at_night_later_windows_and_breaks_are_the_next_mornings(read):
    fleet = "name,shift,break,break window\nOwl,21:00-06:00,30,01:00-02:00\n"
    problem = read(stops("window", "22:00-23:00; 03:00-04:00"), fleet=fleet)
    assert problem.clock_rules.windows == {1: ((1320, 1380), (1620, 1680))}
    assert breaks(problem) == [(30, ((1500, 1560),))]
    assert noted(problem, "only the next morning are read so: rows 2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stops("window", "8:00-10:00; lunch"), "row 3, window: '8:00-10:00; lunch' must be"),
        (stops("window", "8:00-10:00; 16:00-14:00"), "row 3, window: '14:00' is before the start"),
        (stops("window", "8:00-10:00; 14-16"), "row 3, window: '14' is a plain number among"),
        (stops("window", "", yard="6:00-9:00; 10:00-12:00"), "row 2: a depot has one window"),
        (stops("window,windows", "8:00-9:00,10:00-11:00"), "row 3: .* no time in common"),
        (stops("window,windows", "1-2; 3-4,5-6"), "row 3, windows: .* no time in common"),
        (stops("window,from 2,to 2", "1-2,,4"), "row 3, to 2: '4' has no start"),
        (stops("window 2,tw2", "1-2,3-4"), "'window 2' and 'tw2' mean the same"),
        (stops("window", "; ".join(["1-2"] * 101)), "row 3, window: .* more than 100 windows"),
    ],
)
def test_bad_windows_are_refused_by_row(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, column=asked_for(*text.splitlines()[0].split(",")[3:]))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("break,break window", "30,11:30-13:00"),
        ("Lunch (h),Lunch window", "0.5,11:30 am - 1 pm"),
        ("break_duration,break_earliest,break_latest", "0:30,11:30,13:00"),
        ("driver break,break window start,break window end", "30 min,11:30,13:00"),
        ("break 1,break 1 start", "30,11:30-13:00"),
    ],
)
def test_the_ways_to_write_a_break(read, headings, cells):
    problem = read(STOPS, fleet=f"name,count,{headings}\nVan,1,{cells}\nBike,1\n")
    assert (breaks(problem, 0), breaks(problem, 1)) == ([(30, ((690, 780),))], [])
    assert not noted(problem, "warning")


def test_a_second_break_a_rest_and_a_setup(read):
    fleet = "name,break,break start,break end,second break,break 2 window,rest after (h),rest\n"
    fleet += "Van,30,11:30,13:00,15,9:00-9:30; 10:00-10:30,4.5,45\n"
    problem = read(stops("setup,latest", "5,17:00"), fleet=fleet)
    assert breaks(problem) == [(15, ((540, 570), (600, 630))), (30, ((690, 780),))]
    rules = problem.clock_rules
    assert (rules.rests[0].after, rules.rests[0].length, rules.setups[1]) == (270, 45, 5)
    assert noted(problem, "'break end' is read as the end of the spans of time within one of")


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("break", "30", "row 2: a break has a length and no window"),
        ("break,break start", "30,12:00", "row 2, break start: '12:00' has no end"),
        ("break,break window", "30,noonish", "row 2, break window: 'noonish' must be one span"),
        ("break,break window", "long,12:00-13:00", "row 2, break: 'long' is not a number"),
        ("speed factor", "80", "row 2, speed factor: '80' must be from 0.001 to 10"),
        ("cost per hour", "-1", "row 2, cost per hour: '-1' must be at least 0"),
    ],
)
def test_a_bad_vehicle_is_refused_by_row(read, headings, cells, message):
    with pytest.raises(InputError, match=message):
        read(STOPS, fleet=f"name,{headings}\nVan,{cells}\n", column=asked_for(*headings.split(",")))


@pytest.mark.parametrize(
    ("headings", "cells", "warning"),
    [
        ("break window", "12:00-13:00", "a break has a window and no length"),
        ("break,break window", "0.5,12:00-13:00", "look like hours"),
        ("break,break window", "1800,12:00-13:00", "look like seconds"),
        ("rest after,rest", "4.5,45", "look like hours"),
        ("profile", "bike", "row 2: 'bike' has no matrix; add a sheet 'Durations bike'"),
    ],
)
def test_a_doubtful_vehicle_is_warned_of(read, headings, cells, warning):
    notes = read(STOPS, fleet=f"name,{headings}\nVan,{cells}\n").notes
    assert [note for note in notes if note.startswith("warning: ") and warning in note]


def test_a_plugins_spans_are_read_like_the_built_in_ones(save):
    class Charging(Constraint):
        charge_window = by_vehicle((), "when charging starts", holds="time")

        def breaks(self, problem, vehicle):
            yield Break(length=20, windows=self.charge_window[vehicle])

    fleet = save("fleet.csv", "name,charge from,charge to,charge window 2\nVan,8:00,10:00,2-4 pm")
    reader = next(one for one in tabukit.Registry.discover().items("reader") if one.name == "CSV")
    problem = reader.parse(STOPS, "stops", fleet=fleet, constraints=[Charging])
    assert breaks(problem) == [(20, SPLIT)]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("cost per hour,speed factor", "30,0.5"),
        ("cost per minute,speed factor (%)", "0.5,50"),
        ("time cost,relative speed", "$30,50%"),
    ],
)
def test_a_speed_factor_and_a_cost_by_the_hour(read, headings, cells):
    problem = read(STOPS, fleet=f"name,{headings}\nVan,{cells}\n", speed=60)
    assert problem.assess([["a", "b"]]).cost == pytest.approx(60 + 2 * 30)


def share_at(problem, *hours):
    rules = problem.clock_rules
    periods = np.searchsorted(rules.period_ends, np.multiply(hours, 60), side="right")
    return rules.shares[0, 0, periods].tolist()


@pytest.mark.parametrize(
    "table",
    [
        "from,to,speed\n07:00,09:00,50%\n22:00,01:00,80%\n",
        "period,speed (%)\n22:00-01:00,80\n7:00-9:00,50\n",
        "hour;share\n1;1\n7;0,5\n9;1\n22;0,8\n",
        "time,km/h\n1:00,60\n7:00,30\n9:00,60\n22:00,48\n",
        "from,speed\n1 am,50 mph\n7 am,25 mph\n9 am,50 mph\n10 pm,40 mph\n",
        {"1:00": 1, datetime.time(7): 0.5, "9:00": "100%", "22:00": 0.8},
        pandas.DataFrame({"from": ["7:00", "22:00"], "to": ["9:00", "1:00"], "factor": [0.5, 0.8]}),
    ],
    ids=range(7),
)
def test_speeds_by_hour_repeat_each_day(read, save, table):
    problem = read(STOPS, traffic=save("traffic.csv", table) if isinstance(table, str) else table)
    for day in (0, 24, 72):
        shares = share_at(problem, *(day + hour for hour in (0.5, 3, 8, 12, 23)))
        assert shares == pytest.approx([0.8, 1, 0.5, 1, 0.8])


def test_speeds_in_km_an_hour_are_driven(read):
    book = {"Stops": rows(STOPS), "Traffic": rows("from,km/h\n0:00,60\n6:10,20\n9:00,60")}
    problem = read(book, fleet=VehicleType(latest=520))
    route = problem.assess([["a", "b"]]).details["routes"][0]
    assert [stop["arrival"] for stop in route["stops"]] == pytest.approx([370, 430])
    assert noted(problem, "the fastest row, 60 km/h, is taken as the speed on clear roads")


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("from,speed\n7:00,40\n9:00,60\n", {}, "row 1, speed: these may be km/h or percentages"),
        ("from,to,km/h\n7:00,9:00,20\n", {}, "the speed outside these periods is not known"),
        ("from,km/h\n7:00,20\n9:00,50\n", {"speed": 40}, "row 3, km/h: '50' is above --speed"),
        ("from,factor\n7:00,1.5\n", {}, "row 2, factor: '1.5' is above 100%"),
        ("from,speed\n7:00,0\n", {}, "row 2, speed: '0' must be at least 0.1%"),
        ("from,speed\n7:00,\n8:00,1\n", {}, "row 2, speed: a value is needed"),
        ("from,speed\n7:00,50%\n9:00,30 km/h\n", {}, "row 3, speed: .* both speeds and shares"),
        ("from,to,share\n7:00,9:00,.5\n8:00,10:00,.6\n", {}, "row 3, from: .* overlaps .* row 2"),
        ("from,share\n7:00,.5\n7:00,.6\n", {}, "row 3, from: .* overlaps"),
        ("from,to,share\n9:00,7:30,.5\n7:00,8:00,.6\n", {}, "overlaps"),
        ("from,share\n2031-03-04 7:00,.5\n", {}, "row 2, from: .* speeds repeat each day"),
        ("from,share\n420,.5\n", {}, "row 2, from: '420' must be a time from 0:00 to 24:00"),
        ("when,what\n7:00,.5\n", {}, "traffic.csv: .* need the columns from and speed"),
    ],
)
def test_bad_speeds_are_refused_by_row(read, save, table, options, message):
    with pytest.raises(InputError, match=message):
        read(STOPS, traffic=save("traffic.csv", table), **options)


def test_a_rush_hour_that_never_ends_is_noted(read):
    assert noted(read(STOPS, traffic={"7:00": 0.5, "8:00": 0.6}), "six hours later for rows 2")


FLEET = "name,count,profile\nVan,1,\nBike,1,bike\nTrike,1,Bike\n"
BY_BIKE = ",yard,a,b\nyard,0,7,9\na,7,0,4\nb,9,4,0\n"


def trips(problem):
    """Each vehicle's distance and time from the yard to a."""
    return [(way.distance(0, 1), way.duration(0, 1)) for way in map(problem.travel, problem.fleet)]


@pytest.mark.parametrize("name", ["Durations bike", "Bike travel times (min)", "durations (Bike)"])
def test_vehicles_share_the_sheet_of_their_profile(read, name):
    own = rows(BY_BIKE.replace("7", "2"))
    book = {"Stops": rows(STOPS), name: rows(BY_BIKE), "Fleet": rows(FLEET), "Durations": own}
    problem = read(book | {"Distances truck": own})
    assert trips(problem) == [(10, 2), (10, 7), (10, 7)]
    assert list(problem.profiles) == ["bike"]
    assert noted(problem, "'Distances truck': ignored, since no vehicle has the profile 'truck'")


def test_a_profile_with_distances_alone_goes_at_the_speed(read, save):
    options = {"profile_distances": {"bike": save("bike.csv", BY_BIKE)}, "speed": 15}
    problem = read(STOPS, fleet=FLEET, durations=BY_BIKE, **options)
    assert trips(problem) == [(10, 7), (7, 28), (7, 28)]


def test_profiles_may_be_all_that_there_is(read):
    matrices = {"car": np.full((3, 3), 2.0), "bike": np.full((3, 3), 5.0)}
    fleet = "name,profile\nVan,car\nBike,bike\n"
    problem = read("id,demand\nyard,\na,1\nb,1\n", fleet=fleet, profile_durations=matrices)
    assert trips(problem) == [(2, 2), (5, 5)]
    with pytest.raises(InputError, match="a vehicle without a profile needs --distances"):
        read("id,demand\nyard,\na,1\nb,1\n", fleet=FLEET, profile_durations=matrices)


def test_a_profile_without_a_matrix_is_refused_by_row(read, save):
    with pytest.raises(InputError, match="row 3, profile: 'bike' has no matrix, as 'car' has"):
        read(STOPS, fleet=FLEET, profile_durations=f"car={save('car.csv', BY_BIKE)}")


def test_a_result_records_its_traffic_and_profiles_and_protects_their_files(save, capsys):
    command = ["solve", save("stops.csv", STOPS), "--fleet", save("fleet.csv", FLEET)]
    command += ["--profile-durations", f"bike={save('bike.csv', BY_BIKE)}", "--iterations", "0"]
    command += ["--traffic", save("traffic.csv", "from,to,speed\n6:00,9:00,50%\n")]
    assert main([*command, "--out", "plan.json"]) == 0
    assert tabukit.tools.recorded_options("plan.json")["traffic"] == "traffic.csv"
    assert main(["check", "stops.csv", "plan.json"]) == 0
    assert "warning" not in capsys.readouterr().err
    assert [main([*command, "--out", name]) for name in ("bike.csv", "traffic.csv")] == [2, 2]


def example(**changes):
    folder = ROOT / "examples" / "day"
    options = {"fleet": folder / "fleet.csv", "traffic": folder / "traffic.csv"}
    return tabukit.read(folder / "stops.csv", **options | changes)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_schedule_with_breaks_reads_back(tmp_path, suffix):
    problem = example()
    result = tabukit.solve(problem, iterations=300)
    assert "[lunch at 1" in "".join(result.assessment.lines)
    result.write(path := tmp_path / f"plan{suffix}")
    checked = tabukit.check(problem, path)
    assert (checked.faults, checked.cost) == ((), result.cost)
    assert tabukit.solve(problem, start=path, iterations=0).cost == pytest.approx(result.cost)


def test_a_break_that_a_planner_wrote_in_is_no_stop(read, save):
    plan = save("plan.csv", "route,type,id\n1,customer,a\n1,Break,lunch\n1,customer,b\n")
    assert tabukit.check(read(STOPS), plan).faults == ()


def test_a_checkpoint_resumes_unless_a_clock_rule_or_a_profile_changed(tmp_path, interruptible):
    fleet = pandas.read_csv(ROOT / "examples" / "day" / "fleet.csv").assign(profile=[None, "big"])
    slow = example().duration_table(range(17), range(17)) * 1.1
    given = {"fleet": fleet, "profile_durations": {"big": slow}}
    path = tmp_path / "run.checkpoint"
    stop = [signaling(signal.SIGINT, 30)]
    assert ending(example(**given), None, stop, iterations=120, checkpoint=path)[2] == "interrupt"
    assert ending(example(**given), resume=path) == ending(example(**given), iterations=120)
    changes = [
        {"fleet": fleet.assign(**{"break": 20})},
        {"fleet": fleet.assign(**{"break window": "12:00-13:00"})},
        {"fleet": fleet.assign(**{"speed factor": 0.9})},
        {"fleet": fleet.assign(**{"cost per hour": 5})},
        {"rest_after": 120, "rest_length": 15},
        {"traffic": {"7:00": 0.5, "9:00": 1}},
        {"column": {"setup": "ignore"}},
        {"column": {"opening hours": "ignore"}},
        {"profile_durations": {"big": slow * 1.01}},
    ]
    for change in changes:
        with pytest.raises(InputError, match="is for another problem"):
            tabukit.solve(example(**given | change), resume=path)


def test_a_region_keeps_the_clock_rules_and_the_profiles():
    fleet = pandas.read_csv(ROOT / "examples" / "day" / "fleet.csv").assign(profile=[None, "big"])
    slow = example().duration_table(range(17), range(17)) * 1.3
    problem = example(fleet=fleet, profile_durations={"big": slow}, rest_after=60, rest_length=10)
    ids = ["14", "15", "03", "12", "11", "08"]
    part = problem.subset(map(problem.places.get, ids), problem.fleet[1:])
    whole = problem.assess([Route(ids, vehicle_type=1)]).details["routes"][0]
    own = part.assess([Route(ids)]).details["routes"][0]
    assert {"lunch", "rest"} <= {stop["id"] for stop in own["stops"]}
    assert own == whole | {"vehicle_type": 0}
