"""The keys, sections and types of a VRPLIB file that feed constraints."""

from collections.abc import Sequence
from typing import Any

from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.constraints.columns import Column
from tabukit.plugins.problems.routing.formats.ids import require_distinct
from tabukit.plugins.problems.routing.formats.vrplib.keywords import Keywords
from tabukit.plugins.problems.routing.formats.vrplib.sections import Sections


class ConstraintSections:
    """Reads the parts of a file that classes of constraint claim with `vrplib_sections`.

    Attributes:
        arguments: The arguments of `RoutingProblem` that those sections also hold, as `demands`.
        by_vehicle: By class and column, the value of each vehicle of the file.
    """

    def __init__(self, file: Sections, classes: Sequence[type[Any]]) -> None:
        self._file = file
        self._classes = [cls for cls in classes if issubclass(cls, Constraint)]
        self._values: dict[type[Constraint], dict[str, Any]] = {}
        self.arguments: dict[str, Any] = {}
        self.by_vehicle: dict[tuple[type[Constraint], str], list[Any]] = {}

    def keywords(self, known: Keywords) -> Keywords:
        """The `known` keywords, and those that the constraints claim.

        A section with one number for each vehicle may also be a key, with one number for all.
        """
        sections = [(cls, *one) for cls in self._classes for one in cls.vrplib_sections.items()]
        keys = [
            section
            for cls, section, (first, *_) in sections
            if (one := cls.columns.get(first)) and (one.owner, one.kind) == ("vehicle", "number")
        ]
        types = [problem_type for cls in self._classes for problem_type in cls.vrplib_types]
        return known.extended(keys, [section for _, section, _ in sections], types)

    def read(self) -> None:
        file = self._file
        for cls in self._classes:
            if implied := cls.vrplib_types.get(file.word("TYPE")):
                self._values[cls] = dict(implied)
            for section, names in cls.vrplib_sections.items():
                if f"{section}_SECTION" in file.rows:
                    self._read_section(cls, f"{section}_SECTION", names)
                elif section in file.keys:
                    self._values.setdefault(cls, {})[names[0]] = file.number(section, 0.0)

    def _read_section(self, cls: type[Constraint], section: str, names: Sequence[str]) -> None:
        values = self._values.setdefault(cls, {})
        first = cls.columns.get(names[0])
        count_key = "VEHICLES" if first and first.owner == "vehicle" else "DIMENSION"
        if first and first.kind in ("name", "names"):
            columns = [self._read_node_lists(section, first)]
        else:
            titles = (name or "a number" for name in names)
            columns = self._file.table(section, count_key, *titles).T.tolist()
        for name, column in zip(names, columns):
            if count_key == "VEHICLES":
                self.by_vehicle[cls, name] = column
            elif name:
                (values if name in cls.columns else self.arguments)[name] = column

    def _read_node_lists(self, section: str, column: Column) -> list[Any]:
        """A column from rows that each have a number and then some nodes.

        For a column of vehicles the number is a vehicle. For one of stops it is the name that those
        nodes get.
        """
        file, rows = self._file, self._file.rows[section]
        size = file.keys["DIMENSION"].whole(0, "the value", 1)
        if column.owner == "vehicle" and "VEHICLES" not in file.keys:
            raise file.headings[section].error("this section needs the key VEHICLES")
        count = size if column.owner == "stop" else file.keys["VEHICLES"].whole(0, "the value", 1)
        if column.owner == "vehicle" and count > 10**6:
            raise file.keys["VEHICLES"].error("with a row for each, the limit is 1,000,000")
        values: list[Any] = [None] * count
        for number, row in zip(require_distinct(rows), rows):
            nodes = [row.whole(index, "a node", 1) for index in range(1, len(row.words))]
            if max(nodes, default=1) > size:
                raise row.error(f"a node must be from 1 to {size}, not {max(nodes)}")
            if column.owner == "vehicle":
                if not 1 <= number <= count:
                    raise row.error(f"the vehicle must be from 1 to {count}, not {number}")
                values[number - 1] = frozenset(map(str, nodes))
                continue
            for node in nodes:
                if values[node - 1] not in (None, str(number)):
                    raise row.error(f"node {node} is in {column.label} {values[node - 1]} already")
                values[node - 1] = str(number)
        return values

    def constraints(self, first_vehicles: Sequence[int]) -> list[Constraint]:
        """The constraints that were read. `first_vehicles` has the position in the file of each
        type's first vehicle."""
        for (cls, name), column in self.by_vehicle.items():
            self._values[cls][name] = [column[first] for first in first_vehicles]
        return [cls(**values) for cls, values in self._values.items()]
