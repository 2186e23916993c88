"""The constraints that a user may add to a routing problem, one to a file.

Each file has a `Constraint` and, if that needs one, its compiled rule. They use only the public
names of `tabukit.routing`, as another package's would. An import below registers a constraint, and
`tabukit.constraints` exports it.
"""

from tabukit import BaseConstraint, hookimpl
from tabukit.plugins.constraints.allowed_vehicles import AllowedVehicles as AllowedVehicles
from tabukit.plugins.constraints.backhauls import Backhauls as Backhauls
from tabukit.plugins.constraints.breaks import Breaks as Breaks
from tabukit.plugins.constraints.fairness import Fairness as Fairness
from tabukit.plugins.constraints.groups import Groups as Groups
from tabukit.plugins.constraints.incompatible_goods import IncompatibleGoods as IncompatibleGoods
from tabukit.plugins.constraints.max_distance import MaxDistance as MaxDistance
from tabukit.plugins.constraints.max_driving import MaxDriving as MaxDriving
from tabukit.plugins.constraints.max_stops import MaxStops as MaxStops
from tabukit.plugins.constraints.pickups import Pickups as Pickups
from tabukit.plugins.constraints.release_times import ReleaseTimes as ReleaseTimes
from tabukit.plugins.constraints.reloads import Reloads as Reloads
from tabukit.plugins.constraints.rests import Rests as Rests
from tabukit.plugins.constraints.setup_times import SetupTimes as SetupTimes
from tabukit.plugins.constraints.shipments import Shipments as Shipments
from tabukit.plugins.constraints.skills import Skills as Skills
from tabukit.plugins.constraints.traffic import Traffic as Traffic
from tabukit.plugins.constraints.windows import Windows as Windows
from tabukit.routing import Done as Done


@hookimpl
def tabukit_constraints() -> list[type[BaseConstraint]]:
    classes = (one for one in globals().values() if isinstance(one, type))
    return [cls for cls in classes if BaseConstraint in cls.__mro__[1:]]
