"""A rule of a routing problem, with its data, in one class."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import attrs
import numpy as np

from tabukit import TOLERANCE, BaseConstraint, InputError
from tabukit.plugins.problems.routing.constraints import binding
from tabukit.plugins.problems.routing.constraints.columns import Column
from tabukit.plugins.problems.routing.model.clock_rules import Break, Rest, Setups, Speeds
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.locks import Lock
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.model.structure import Group, Pair, Station
from tabukit.plugins.problems.routing.rules import building, interpreter
from tabukit.plugins.problems.routing.rules.assignment import AssignmentRule
from tabukit.tools import suggest

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem
    from tabukit.plugins.problems.routing.search.network import Network

_OF_PLANS = (
    "pairs",
    "groups",
    "stations",
    "release_times",
    "returned_loads",
    "locks",
    "present_time",
)
_DECLARING = (*_OF_PLANS, "time_windows", "breaks", "setups", "speeds")


class Constraint(BaseConstraint):
    """Something that every route must meet. A subclass declares its data with `by_stop`,
    `by_vehicle` and `setting`, and names its compiled `rule`. All else has a default.

    Create it with a keyword for each column: one value for all, a dict by stop id or vehicle name,
    or a list with a value for each place or each type of vehicle. In `problem.constraints`, a
    column of stops is indexed by place, and one of vehicles by position in `problem.fleet`.
    """

    rule: ClassVar[Any] = None  # a class derived from `AssignmentRule`, `SegmentRule` or `Term`
    # If True, the rule's amount is no violation but a part of the route's cost.
    is_cost: ClassVar[bool] = False
    columns: ClassVar[Mapping[str, Column]] = {}  # what the class declares, by name
    # For sheets: whether numbered headings, such as `break 2`, give further instances.
    repeatable: ClassVar[bool] = False
    # For sheets: whether a table of speeds by hour is for it, as the keywords `shares` and `daily`.
    takes_speeds: ClassVar[bool] = False
    # For VRPLIB files: by section, without `_SECTION`, the columns that follow each row's number.
    # Such a name may also be an argument of `RoutingProblem`, or empty to pass over a number.
    vrplib_sections: ClassVar[Mapping[str, Sequence[str]]] = {}
    # For VRPLIB files: by `TYPE`, the values that it implies.
    vrplib_types: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        own = {name: one for name, one in vars(cls).items() if isinstance(one, Column)}
        cls.columns = {**cls.columns, **{n: attrs.evolve(one, name=n) for n, one in own.items()}}

    def __init__(self, **values: Any) -> None:
        for name in values.keys() - self.columns.keys():
            hint = suggest(name, self.columns)
            raise InputError(f"the constraint {self.name} has no column {name!r}. {hint}")
        vars(self).update({name: values.get(name) for name in self.columns})

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a constraint never changes; use replace({name}=...)")

    def __repr__(self) -> str:
        return f"<Constraint {self.name}>"

    @classmethod
    def options(cls) -> dict[str, str]:
        return {name: one.help or one.label for name, one in cls.columns.items() if one.option}

    @classmethod
    def switches(cls) -> set[str]:
        columns = cls.columns.items()
        return {name for name, one in columns if (one.owner, one.kind) == ("problem", "flag")}

    @classmethod
    def inputs(cls) -> dict[str, str]:
        return {name: column.summary for name, column in cls.columns.items()}

    @property
    def bars_vehicles(self) -> bool:
        """Whether all that it does is keep some vehicles from some stops."""
        assigns = isinstance(self.rule, type) and issubclass(self.rule, AssignmentRule)
        return assigns and not self.is_cost

    def replace(self, **values: Any) -> Self:
        """A copy with other values in some columns."""
        changed = copy.copy(self)
        vars(changed).update(values)
        return changed

    def bound(self, problem: "RoutingProblem", origins: Sequence[int]) -> Self:
        """The copy that a problem holds, with every column checked and spelled out. `origins` has
        the position of each of the problem's vehicle types in the fleet as it was given."""
        values = {
            name: binding.bound(column, getattr(self, name), problem, origins)
            for name, column in self.columns.items()
        }
        return self.replace(**values)

    def add_to(self, arguments: dict[str, Any]) -> None:
        """Add itself to the arguments that a reader will pass to `RoutingProblem`."""
        arguments.setdefault("constraints", []).append(self)

    # What it changes about a plan. Most constraints change nothing.

    def pairs(self, problem: "RoutingProblem") -> Iterable[Pair]:
        """Customers that one vehicle must serve, one after the other."""
        return ()

    def groups(self, problem: "RoutingProblem") -> Iterable[Group]:
        """Customers of which one is to be served."""
        return ()

    def stations(self, problem: "RoutingProblem") -> Iterable[Station]:
        """Depots that routes may call at on their way."""
        return ()

    def release_times(self, problem: "RoutingProblem") -> Array | None:
        """By place, the time before which its trip may not start."""
        return None

    def returned_loads(self, problem: "RoutingProblem") -> Mapping[str, Array]:
        """By load and place, what is collected for the depot. The demand's name is empty."""
        return {}

    def locks(self, problem: "RoutingProblem") -> Iterable[Lock]:
        """What vehicles have done already. It is asked before the problem has a `structure`."""
        return ()

    # What it changes about the clock.

    def present_time(self, problem: "RoutingProblem") -> float:
        """The time before which nothing more can happen."""
        return 0.0

    def time_windows(self, problem: "RoutingProblem") -> Mapping[int, Iterable[Sequence[float]]]:
        """By place, pairs of times within one of which service must start. The stop's own window
        holds too."""
        return {}

    def breaks(self, problem: "RoutingProblem", vehicle: int) -> Iterable[Break | Rest]:
        """Those of a type of vehicle, by its position in the fleet."""
        return ()

    def setups(self, problem: "RoutingProblem") -> Setups | None:
        """Times before service that are skipped where the vehicle already is."""
        return None

    def speeds(self, problem: "RoutingProblem") -> Speeds | None:
        """How travel slows with the time of day."""
        return None

    def needs_rule(self, problem: "RoutingProblem") -> bool:
        """Whether the search must price the `rule`. One that only declares the above has none."""
        declares = any(
            getattr(type(self), one) is not getattr(Constraint, one) for one in _DECLARING
        )
        return self.rule is not None or not declares

    # What the check, the explanations and the reports ask.

    def validate(self, problem: "RoutingProblem") -> None:
        """Raise InputError if the data make no sense, such as a name that nothing has."""

    def notes(self, problem: "RoutingProblem") -> Iterable[str]:
        """What the user should know about the data, such as that they have no effect."""
        limits = [one for one in self.columns.values() if one.owner == "vehicle"]
        unset = all(one.default == math.inf == min(getattr(self, one.name)) for one in limits)
        if limits and unset and len(limits) < len(self.columns):
            limit = limits[0].label
            yield f"the constraint {self.name} limits nothing, since no vehicle has a {limit}"

    def faults(self, problem: "RoutingProblem", route: Route) -> Iterable[str]:
        """How a route breaks the constraint. Each continues a sentence that begins "route 3".

        The default runs the rule in the interpreter. Write this apart from the rule, and
        `tabukit.testing.check_constraint` holds the two against each other.
        """
        amount = 0.0 if self.is_cost else self._amount(problem, route)
        if not amount <= TOLERANCE:
            yield f"breaks the constraint {self.name} by {amount:.10g}"

    def cost(self, problem: "RoutingProblem", route: Route) -> float:
        """What a route pays, if the constraint `is_cost`. The default is as for `faults`."""
        return self._amount(problem, route) if self.is_cost else 0.0

    def _amount(self, problem: "RoutingProblem", route: Route) -> float:
        return interpreter.of(self, problem).amount(route) if self.needs_rule(problem) else 0.0

    def obstacle(self, problem: "RoutingProblem", vehicle: int, place: int) -> str | None:
        """Why no route of a type of vehicle could serve a customer, as a clause that can follow
        "because"; None unless that is certain. `vehicle` is a position in `problem.fleet`.

        The default knows this only of an `AssignmentRule`.
        """
        if self.bars_vehicles:
            admitted = interpreter.of(self, problem).admits(vehicle, place)
            return None if admitted else f"the constraint {self.name} keeps the vehicles from it"
        return None

    def shortage(self, problem: "RoutingProblem", places: Sequence[int]) -> str | None:
        """Why the whole fleet could not serve all these customers; None unless that is certain."""
        return None

    def describe(self, problem: "RoutingProblem", route: Route) -> str:
        """A route's line in reports; empty for none. The default sums up each column."""
        places = route.customers(problem)
        words = []
        for name, column in self.columns.items():
            values = getattr(self, name)
            if column.owner != "problem":
                rows = places if column.owner == "stop" else [route.vehicle_type or 0]
                text = _summed(column, [values[row] for row in rows], problem)
                words += [f"{column.label} {text}"] if text else []
        return ", ".join(words)

    def subset(self, places: Sequence[int], vehicles: Sequence[int]) -> Self:
        """The constraint of a subproblem, which has these places and types of vehicle."""
        rows = {"stop": places, "vehicle": vehicles}
        values = {
            name: column.packed([getattr(self, name)[row] for row in rows[column.owner]])
            for name, column in self.columns.items()
            if column.owner in rows
        }
        return self.replace(**values)

    # What the search asks.

    def rule_fields(self, network: "Network") -> dict[str, Any]:
        """Values for the rule's fields. By default a field gets the column of its name, by node for
        stops and by route for vehicles. A name comes as a number in `Ints`, and a set of names as
        a row of a `BoolMatrix`. All columns number their names alike, and a blank is -1."""
        return building.columns_as_fields(self, network)

    def scale(self, network: "Network") -> float:
        """A rough price for a unit of violation, in units of cost. The search adjusts it.

        By default, what one stop too many adds to the rule's amount costs half a trip.

        For one that `is_cost`, it is roughly the most that a stop adds. Skipping one costs more.
        """
        if self.is_cost:
            return interpreter.Interpreter(self, network).amount_per_stop()
        trip = network.typical_trip()
        if self.bars_vehicles:
            return 10 * trip
        return trip / 2 / interpreter.Interpreter(self, network).amount_per_stop()

    @classmethod
    def contract_problems(cls) -> list[Any]:
        from tabukit.plugins.problems.routing.constraints import contract

        return list(contract.problems_with(cls))

    @classmethod
    def check_contract(cls, problems: list[Any], trials: int) -> None:
        from tabukit.plugins.problems.routing.constraints import contract

        contract.check(cls, problems, trials)

    @classmethod
    def example(cls, problem: "RoutingProblem", random: np.random.Generator) -> Any:
        """An instance for the contract tests, or a list with the other constraints that it needs.
        The problem is small, and some of its routes of up to seven stops should break it. The
        default draws small numbers and names."""
        sizes = {"stop": len(problem.ids), "vehicle": len(problem.fleet), "problem": 1}
        values: dict[str, Any] = {}
        for name, column in cls.columns.items():
            drawn = [_drawn(column, random) for _ in range(sizes[column.owner])]
            values[name] = drawn[0] if column.owner == "problem" else drawn
        return cls(**values)


def _summed(column: Column, values: list[Any], problem: "RoutingProblem") -> str:
    if column.kind == "spans":
        return ""
    if column.kind == "name":
        return " ".join(sorted(set(values) - {""}))
    if column.kind == "names":
        return " ".join(sorted({name for names in values for name in names or ()}))
    total = math.fsum(values)
    if total == math.inf or all(value == column.default for value in values):
        return ""
    if column.kind == "flag" and column.owner == "vehicle":
        return "yes" if total else "no"
    return problem.show_span(total) if column.holds == "duration" else f"{total:.10g}"


def _drawn(column: Column, random: np.random.Generator) -> Any:
    """Vehicles get more than stops, since they usually have the limit or the supply."""
    plenty = column.owner != "stop"
    if column.kind == "names":
        return {name for name in "abc" if random.random() < (0.8 if plenty else 0.2)}
    if column.kind == "name":
        return "abc"[random.integers(3)]
    if column.kind == "spans":
        return [(opens, opens + 30) for opens in range(random.integers(20), 300, 50)]
    if column.kind == "flag":
        return random.random() < (0.6 if plenty else 0.3)
    return random.integers(6, 12) if plenty else random.integers(0, 5)
