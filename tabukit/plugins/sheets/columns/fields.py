"""The fields of each kind of table, and what their columns may be called."""

from tabukit.plugins.sheets.columns.headings import Vocabulary

_OPENS = (
    "earliest, earliest time, earliest start, window start, time window start, tw start, "
    "start time, time from, available from"
)
_CLOSES = (
    "latest, latest time, window end, time window end, tw end, end time, time to, "
    "available until, until, to"
)
TIMES = ("earliest", "latest", "window")
SEVERAL_WINDOWS = "windows"  # the constraint's field for a stop that has several windows
# A table often has two headings for one of these fields, and the likelier heading wins. Two
# headings for any other field are an error.
MAY_REPEAT = (
    *("id", "name", "type", "vehicle", "shipment"),
    *("pickup_name", "pickup_place", "delivery_name", "delivery_place"),
)
TEXT_FIELDS = (*MAY_REPEAT, "days", "depot", "end_depot")  # these hold no numbers

# These two vocabularies are the first release's, and never change. Add new headings further down.
_RELEASED_STOPS = Vocabulary(
    id="id, stop id, order id, customer id, location id, job id, node id, place id, site id, "
    "order no, order number, stop no, stop number, customer no, customer number, cust no, code, "
    "reference, ref, no, nr, number, #, node, index",
    name="name, stop name, customer name, location name, label, customer, client, company, "
    "business, stop, site, place, location, order, job, city",
    type="type, stop type, location type, node type, kind, role",
    is_depot="is depot, depot",
    x="x, x coord, x coordinate, coord x, easting",
    y="y, y coord, y coordinate, coord y, northing",
    lat="lat, latitude, gps lat, geo lat, breitengrad, latitud, latitudine",
    lon="lon, longitude, lng, long, gps lon, gps lng, geo lon, langengrad, longitud, longitudine",
    service="service, service time, service duration, duration, stop time, stop duration, "
    "dwell, dwell time, time on site, unloading time, unload time, handling time",
    earliest=f"{_OPENS}, earliest arrival, ready, ready time, open, opens, opening, open time, "
    "opening time, from, start, window from, window open, tw open, tw early, tw from, not before",
    latest=f"{_CLOSES}, latest start, latest arrival, due, due time, due date, deadline, close, "
    "closes, closing, close time, closing time, end, window to, window close, tw close, tw late, "
    "tw to, not after, deliver by",
    window="window, time window, delivery window, tw, opening hours, slot, time slot",
    prize="prize, profit, reward, skip cost, skip penalty, drop penalty",
    days="days, visit days, delivery days, service days, day, visit day, weekdays, pattern, "
    "patterns, visit pattern, visit patterns",
    visits="visits, frequency, visit frequency, visits per week, number of visits",
    early_cost="early cost, early penalty, earliness cost, earliness penalty",
    late_cost="late cost, late penalty, lateness cost, lateness penalty, tardiness cost",
    max_early="max early, max earliness, maximum early, maximum earliness",
    max_late="max late, max lateness, maximum late, maximum lateness, max delay",
    max_wait="max wait, max waiting, maximum wait, max waiting time, max wait time",
)
_RELEASED_FLEET = Vocabulary(
    name="name, vehicle, vehicle name, vehicle id, id, vehicle type, type, van, truck, driver",
    count="count, vehicles, number of vehicles, vehicle count, available, num available, number, "
    "quantity, qty",
    capacity="capacity, cap, max load, payload, vehicle capacity, load capacity",
    depot="depot, start depot, depot id, home depot, start location, start at, home, base",
    end_depot="end depot, end location, end at, ends at, finish at, destination",
    start="start, from",  # a place or a time, depending on the cells
    end="end, finish",
    returns="returns, return, return to depot, returns to depot, round trip",
    open="open route, open, one way",
    earliest=f"{_OPENS}, shift start, shift from",
    latest=f"{_CLOSES}, shift end, shift to, latest return, back by",
    window="shift, working hours, time window",
    max_duration="max duration, maximum duration, duration limit, max route duration, max time, "
    "max hours, max minutes, max shift, shift length, shift duration, max working time",
    fixed_cost="fixed cost, fixed, cost per day, daily cost, day rate, vehicle cost",
    distance_cost="distance cost, cost per km, cost per mile, cost km, km cost, per km, "
    "cost per distance, unit distance cost, variable cost",
)

STOPS = _RELEASED_STOPS.extended(
    shipment="shipment, shipment id, shipment no, shipment number, shipment ref, pair, pair id, "
    "request id, booking id, consignment, consignment id, consignment no, parcel id, tracking id, "
    "tracking no, tracking number",
)
STOPS = STOPS.with_numbers(TIMES).with_prefixes(
    "delivery order customer cust client stop job task visit location site node store shop "
    "drop dropoff off destination dest address point",
    but="type kind role depot isdepot day days visits frequency profit index",
)
FLEET = _RELEASED_FLEET.extended(
    name="vehicle no, vehicle number",
    max_duration="max total time, max route time",
    fixed_cost="startup cost, activation cost, usage cost",
    distance_cost="cost per unit distance",
    time_cost="time cost, cost per hour, cost per hr, cost per h, cost per minute, cost per min, "
    "cost hour, cost hr, cost h, hourly cost, hourly rate, hourly wage, rate per hour, "
    "wage per hour",
    speed_factor="speed factor, relative speed, speed multiplier",
    profile="profile, travel profile, routing profile",
).with_prefixes(
    "vehicle veh truck van car driver fleet route assigned",
    but="number available open from to until return",
)
_DEPOT_FIELDS = ("id", "name", "x", "y", "lat", "lon", "service", "earliest", "latest", "window")
DEPOTS = (
    Vocabulary(**{field: ", ".join(STOPS.fields[field]) for field in _DEPOT_FIELDS})
    .extended(id="depot id, depot no, depot code", name="depot name, depot, warehouse, hub")
    .with_prefixes("depot warehouse hub dc base site location facility")
)
TRIPS = Vocabulary(
    origin="from, origin, source, from id, origin id",
    target="to, destination, target, to id, destination id",
    distances="distance, distances, km, meters, metres, miles, length",
    durations="duration, durations, time, travel time, minutes, seconds",
)
TRAFFIC = Vocabulary(
    start="from, start, time, hour, hours, period, time from, from time, start time, starts, "
    "from hour, start hour, hour of day, time of day",
    end="to, end, until, time to, to time, end time, ends, to hour, end hour",
    speed="speed, share, factor, percent, percentage, %, speed factor, speed share, "
    "share of speed, speed percent, speed pct, of usual speed, relative speed, average speed, "
    "avg speed, kmh, kph, mph, speed kmh, speed kph, speed mph, speed in kmh, average speed kmh",
)
TABLES = {"stops": STOPS, "depots": DEPOTS, "fleet": FLEET, "trips": TRIPS, "traffic": TRAFFIC}
# By table, the headings whose columns are never optional: a bad cell in one refuses the table.
STRICT = {
    "stops": _RELEASED_STOPS.extended(
        vehicle="vehicle, pin, pinned, pinned to, pinned vehicle, assigned vehicle, "
        "required vehicle, vehicle type, vehicle name, vehicle id, van, truck"
    ),
    "fleet": _RELEASED_FLEET,
    "depots": DEPOTS,
}
