"""Every feature that the oracle knows. To add one, write its class and list it here."""

from tests.exhaustive.features import clock, fleet, loads, options, travel, visits

# In the order of drawing: what adds places or vehicles comes before what describes them.
FEATURES = (
    fleet.Depots,
    fleet.Types,
    fleet.OtherEnd,
    fleet.OpenRoutes,
    fleet.Costs,
    fleet.Pins,
    travel.Plane,
    travel.Globe,
    travel.Asymmetric,
    travel.Durations,
    travel.MissingArcs,
    travel.Speed,
    loads.Capacity,
    loads.FurtherLoads,
    clock.Service,
    clock.Windows,
    clock.SoftWindows,
    clock.DepotHours,
    clock.Shifts,
    clock.LongestRoute,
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
OPTIONAL = tuple(one for one in FEATURES if one not in ALWAYS)


def completed(chosen):
    """Some features and all that they need, in the order of drawing."""
    wanted = {*ALWAYS, *chosen}
    for feature in reversed(FEATURES):
        if feature in wanted:
            wanted.update(feature.needs)
    return [feature for feature in FEATURES if feature in wanted]
