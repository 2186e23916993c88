"""The base class of routing constraints."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import attrs
import numpy as np

from tabukit import TOLERANCE, BaseConstraint, InputError
from tabukit.plugins.problems.routing.constraints import binding, defaults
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

# A constraint that overrides one of these methods may do without a rule.
_DECLARING_METHODS = (
    *("pairs", "groups", "stations", "release_times", "returned_loads", "locks"),
    *("present_time", "time_windows", "breaks", "setups", "speeds"),
)


class Constraint(BaseConstraint):
    """A rule that every route must meet, together with its data.

    A subclass declares its data as columns, with `by_stop`, `by_vehicle` and `setting`, and names
    its compiled `rule`. Everything else has a default. A constraint that only declares pairs,
    breaks or the like needs no rule. An instance never changes.

    In `problem.constraints`, a column of stops has a value for each place, and a column of vehicles
    one for each type in `problem.fleet`. Numbers and flags are then read-only arrays, and names are
    tuples. Wherever a method takes a `vehicle`, that is a position in `problem.fleet`.

    Args:
        **values: A keyword for each column to fill: one value for all, a dict or a series by stop
            id or vehicle name, or a list with a value for each place or each type of vehicle. What
            is not given has the column's default.

    Raises:
        InputError: If a keyword is not a column. The values are checked when a problem is made.
    """

    rule: ClassVar[Any] = None
    """The compiled rule: a `@native` subclass of `AssignmentRule`, `SegmentRule` or `Term`."""

    is_cost: ClassVar[bool] = False
    """Whether the rule's amount is a part of the route's cost, instead of a violation."""

    columns: ClassVar[Mapping[str, Column]] = {}
    """By name, the columns that the class and its bases declare. It is filled automatically."""

    repeatable: ClassVar[bool] = False
    """Whether numbered headings in a sheet, such as `break 2`, give further instances."""

    takes_speeds: ClassVar[bool] = False
    """Whether a sheet's table of speeds by hour is passed to it, as `shares` and `daily`."""

    vrplib_sections: ClassVar[Mapping[str, Sequence[str]]] = {}
    """By the name of a VRPLIB section, without `_SECTION`, the columns that follow each row's
    number. An entry may also be an argument of `RoutingProblem`, or empty to skip a value."""

    vrplib_types: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    """By the `TYPE` of a VRPLIB file, the values of the columns that this type implies."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        own = {
            name: attrs.evolve(column, name=name)
            for name, column in vars(cls).items()
            if isinstance(column, Column)
        }
        cls.columns = {**cls.columns, **own}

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
        """Whether the constraint does nothing but keep some vehicles from some stops."""
        assigns = isinstance(self.rule, type) and issubclass(self.rule, AssignmentRule)
        return assigns and not self.is_cost

    def replace(self, **values: Any) -> Self:
        """A copy with other `values` in some columns. They are not checked."""
        changed = copy.copy(self)
        vars(changed).update(values)
        return changed

    def bound(self, problem: "RoutingProblem", origins: Sequence[int]) -> Self:
        """The copy that a problem holds, with a checked value for each place or type of vehicle.

        `origins` has the position of each of the problem's types in the fleet as it was given.
        """
        values = {
            name: binding.bound(column, getattr(self, name), problem, origins)
            for name, column in self.columns.items()
        }
        return self.replace(**values)

    def add_to(self, arguments: dict[str, Any]) -> None:
        """Add the constraint to the `arguments` that a reader will pass to `RoutingProblem`."""
        arguments.setdefault("constraints", []).append(self)

    # What the constraint declares about a plan's structure. Most declare nothing.

    def pairs(self, problem: "RoutingProblem") -> Iterable[Pair]:
        """The pairs in `problem`: two customers that one vehicle must serve in order."""
        return ()

    def groups(self, problem: "RoutingProblem") -> Iterable[Group]:
        """The groups in `problem`: customers of which only one is to be served."""
        return ()

    def stations(self, problem: "RoutingProblem") -> Iterable[Station]:
        """The depots of `problem` that routes may call at on their way."""
        return ()

    def release_times(self, problem: "RoutingProblem") -> Array | None:
        """For each place of `problem`, the time before which the trip that serves it may not start;
        or None. Shape: (places,)."""
        return None

    def returned_loads(self, problem: "RoutingProblem") -> Mapping[str, Array]:
        """By the name of a load, what is collected for the depot at each place of `problem`. The
        demand's name is empty. Shape: (places,) each."""
        return {}

    def locks(self, problem: "RoutingProblem") -> Iterable[Lock]:
        """What vehicles have already done. This is called before `problem` has a `structure`."""
        return ()

    # What the constraint declares about the clock.

    def present_time(self, problem: "RoutingProblem") -> float:
        """The time in `problem` before which nothing more can happen, or 0 for none."""
        return 0.0

    def time_windows(self, problem: "RoutingProblem") -> Mapping[int, Iterable[Sequence[float]]]:
        """By place of `problem`, the pairs of times within one of which service must start. The
        place's own `earliest` and `latest` hold too."""
        return {}

    def breaks(self, problem: "RoutingProblem", vehicle: int) -> Iterable[Break | Rest]:
        """The breaks of the type `vehicle` in `problem`, with at most one `Rest`."""
        return ()

    def setups(self, problem: "RoutingProblem") -> Setups | None:
        """The setup times that come before the services of `problem`, or None."""
        return None

    def speeds(self, problem: "RoutingProblem") -> Speeds | None:
        """How travel in `problem` slows with the time of day, or None."""
        return None

    def needs_rule(self, problem: "RoutingProblem") -> bool:
        """Whether a search of `problem` must price the `rule`.

        By default it must, unless there is no rule and the class declares pairs, breaks or the
        like.
        """
        declares = any(
            getattr(type(self), name) is not getattr(Constraint, name)
            for name in _DECLARING_METHODS
        )
        return self.rule is not None or not declares

    # What the check, the explanations and the reports ask.

    def validate(self, problem: "RoutingProblem") -> None:
        """Raise `InputError` if the data do not fit `problem`, as with a name that nothing has."""

    def notes(self, problem: "RoutingProblem") -> Iterable[str]:
        """What the user should know about the data in `problem`, such as that they are unused."""
        limits = [column for column in self.columns.values() if column.owner == "vehicle"]
        unset = all(
            column.default == math.inf == min(getattr(self, column.name)) for column in limits
        )
        if limits and unset and len(limits) < len(self.columns):
            limit = limits[0].label
            yield f"the constraint {self.name} limits nothing, since no vehicle has a {limit}"

    def faults(self, problem: "RoutingProblem", route: Route) -> Iterable[str]:
        """How a `route` of `problem` breaks the constraint, as clauses that follow "route 3".

        The default runs the rule as plain Python. If you write this independently of the rule,
        `tabukit.testing.check_constraint` compares the two.
        """
        amount = 0.0 if self.is_cost else self._amount(problem, route)
        if not amount <= TOLERANCE:
            yield f"breaks the constraint {self.name} by {amount:.10g}"

    def cost(self, problem: "RoutingProblem", route: Route) -> float:
        """What a `route` of `problem` pays, if the constraint `is_cost`.

        The default runs the rule as plain Python.
        """
        return self._amount(problem, route) if self.is_cost else 0.0

    def _amount(self, problem: "RoutingProblem", route: Route) -> float:
        return interpreter.of(self, problem).amount(route) if self.needs_rule(problem) else 0.0

    def obstacle(self, problem: "RoutingProblem", vehicle: int, place: int) -> str | None:
        """Why no route of the type `vehicle` could serve the customer at a `place` of `problem`.

        Returns:
            A clause that can follow "because", or None unless that is certain. It may be an
            `Obstacle`. The default finds one only if the rule is an `AssignmentRule`.
        """
        if self.bars_vehicles:
            admitted = interpreter.of(self, problem).admits(vehicle, place)
            return None if admitted else f"the constraint {self.name} keeps the vehicles from it"
        return None

    def shortage(self, problem: "RoutingProblem", places: Sequence[int]) -> str | None:
        """Why the whole fleet of `problem` could not serve all the customers in `places`.

        Returns:
            A clause such as `RoutingProblem.shortage` gives, or None unless that is certain.
        """
        return None

    def describe(self, problem: "RoutingProblem", route: Route) -> str:
        """The line that reports show for a `route` of `problem`, or an empty string for none.

        The default adds up each column over the route.
        """
        places = route.customers(problem)
        words = []
        for name, column in self.columns.items():
            values = getattr(self, name)
            if column.owner != "problem":
                rows = places if column.owner == "stop" else [route.vehicle_type or 0]
                text = defaults.summary_of(column, [values[row] for row in rows], problem)
                words += [f"{column.label} {text}"] if text else []
        return ", ".join(words)

    def subset(self, places: Sequence[int], vehicles: Sequence[int]) -> Self:
        """The constraint for a smaller problem, which has these `places` and types of `vehicles`.

        Both are positions in the whole problem. Override this if there is data outside the columns.
        """
        rows = {"stop": places, "vehicle": vehicles}
        values = {
            name: column.packed([getattr(self, name)[row] for row in rows[column.owner]])
            for name, column in self.columns.items()
            if column.owner in rows
        }
        return self.replace(**values)

    # What the search asks.

    def rule_fields(self, network: "Network") -> dict[str, Any]:
        """By name, the values of the rule's fields for a search on `network`.

        By default a field gets the column of the same name: by node for stops, and by route for
        vehicles. Numbers come as `Floats` and flags as `Bools`. A name comes as a number in `Ints`,
        with -1 for a blank, and a set of names as a row of a `BoolMatrix`. All columns number their
        names alike.
        """
        return building.columns_as_fields(self, network)

    def scale(self, network: "Network") -> float:
        """A first price for a unit of violation on `network`, in units of cost and above 0.

        The search adjusts it. By default, one stop too many costs half of a typical trip, and a
        visit that an `AssignmentRule` refuses costs ten trips.

        If the constraint `is_cost`, return roughly the most that one stop adds. The price of
        skipping a required customer is set above that.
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
        """An instance with data for `tabukit.testing`. The default draws small numbers and names.

        Args:
            problem: A small problem. Of its routes with up to seven stops, some should meet the
                instance and some should break it.
            random: The generator to draw from.

        Returns:
            The instance, or a list of it and the other constraints that it needs.
        """
        sizes = {"stop": len(problem.ids), "vehicle": len(problem.fleet), "problem": 1}
        values: dict[str, Any] = {}
        for name, column in cls.columns.items():
            drawn = [defaults.random_value(column, random) for _ in range(sizes[column.owner])]
            values[name] = drawn[0] if column.owner == "problem" else drawn
        return cls(**values)
