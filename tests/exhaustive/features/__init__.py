"""Every feature that the oracle knows. To add one, write its class and list it here."""

from tests.exhaustive.features import (
    clock,
    day,
    fleet,
    limits,
    loads,
    options,
    structure,
    travel,
    visits,
)

# In the order of drawing: what adds places or vehicles comes before what describes them.
FEATURES = (
    fleet.Depots,
    fleet.Types,
    fleet.OtherEnd,
    fleet.OpenRoutes,
    fleet.Costs,
    fleet.Pins,
    structure.Shipments,
    structure.Groups,
    structure.Reloads,
    structure.ReloadDepots,
    day.SharedSpots,
    travel.Plane,
    travel.Globe,
    travel.Asymmetric,
    travel.Durations,
    travel.MissingArcs,
    travel.Speed,
    loads.Capacity,
    loads.FurtherLoads,
    loads.Pickups,
    loads.Backhauls,
    clock.Service,
    clock.Loading,
    clock.Windows,
    clock.SoftWindows,
    clock.DepotHours,
    clock.Shifts,
    clock.LongestRoute,
    structure.MaxRide,
    structure.ReleaseTimes,
    day.SeveralWindows,
    day.Breaks,
    day.SecondBreak,
    day.Rests,
    day.SetupTimes,
    day.Traffic,
    day.SecondTraffic,
    day.Profiles,
    day.SpeedFactors,
    day.DrivingCost,
    day.TimeCost,
    day.WorkCost,
    limits.Skills,
    limits.AllowedVehicles,
    limits.MaxDistance,
    limits.MaxDriving,
    limits.MaxStops,
    limits.IncompatibleGoods,
    visits.Days,
    visits.Prizes,
    options.FewestVehicles,
    options.SkipUnservable,
    options.VehiclesOption,
    options.CapacityOption,
    options.RoundingOption,
    options.LateOptions,
    options.EarlyOptions,
    options.Workers,
)
ALWAYS = (travel.Plane,)
# Those that tabukit has as constraints. Each brings a compiled rule of its own.
CONSTRAINTS = tuple(
    one
    for one in FEATURES
    if one.__module__ in (limits.__name__, structure.__name__)
    or one in (loads.Pickups, loads.Backhauls)
)
# The clock rules, and what else shapes a driver's day.
DAY = tuple(one for one in FEATURES if one.__module__ == day.__name__)
OPTIONAL = tuple(one for one in FEATURES if one not in ALWAYS + CONSTRAINTS + DAY)


def completed(chosen):
    """Some features and all that they need, in the order of drawing."""
    wanted = {*ALWAYS, *chosen}
    for feature in reversed(FEATURES):
        if feature in wanted:
            wanted.update(feature.needs)
    return [feature for feature in FEATURES if feature in wanted]
