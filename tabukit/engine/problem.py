"""What the engine needs to know about any problem."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Self

import attrs

from tabukit.engine.errors import InputError


@attrs.frozen(kw_only=True)
class Assessment:
    """A solution's worth, recomputed from the input by code that the search does not use."""

    cost: float
    surcharge: float = 0.0  # what the search adds to the cost, as a recipe's own terms do
    rank: float = 0.0  # outranks the cost in a comparison, where a surcharge stood in for it
    faults: tuple[str, ...] = ()  # one sentence for each broken rule
    figures: Mapping[str, Any] = attrs.Factory(dict)  # headline numbers besides the cost
    details: Mapping[str, Any] = attrs.Factory(dict)  # the solution, as the JSON file holds it
    lines: tuple[str, ...] = ()  # the solution, as the terminal shows it

    @property
    def feasible(self) -> bool:
        return not self.faults


class Problem(ABC):
    """An instance to solve. It never changes, so searches and their copies share it."""

    kind: ClassVar[str]
    default_recipe: ClassVar[str] = "default"
    name: str
    maximizes: bool = False  # if so, its cost is the negative of a value, which people are shown
    read_with: Mapping[str, Any] = MappingProxyType({})  # the options that its reader took
    notes: tuple[str, ...] = ()  # what its reader assumed or ignored, for the user to see
    # The fields that a checkpoint of the first release knew this class by: see saving/digest.py.
    _released_fields: ClassVar[Mapping[str, str]] = MappingProxyType({})

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of things to arrange. Strategies derive their parameters from it."""

    @abstractmethod
    def assess(self, solution: Any) -> Assessment:
        """Recompute a solution in plain code."""

    @abstractmethod
    def decode(self, document: Mapping[str, Any]) -> Any:
        """The solution in a result file: the reverse of `Assessment.details`."""

    def parse_solution(self, text: str) -> Any:
        """The solution in a file of the field's own formats."""
        raise InputError("this is not a tabukit result file")

    def carry_over(self, solution: Any, origin: "Problem") -> Any:
        """A `solution` of `origin`, another version of this problem, in this one's terms."""
        return solution

    def own_start(self) -> Any:
        """The solution that its file says to start from, if any. `solve` takes it by default."""
        return None

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        """Small generated problems of this kind, on which `tabukit.testing` tries parts."""
        return iter(())

    def configure(self, **options: Any) -> Self:
        """A copy with options changed, as the command line changes them."""
        if options:
            raise InputError(f"a {self.kind} problem has no option {next(iter(options))!r}")
        return self

    def options(self) -> dict[str, Any]:
        """The options that a result must record for the run to be repeated."""
        return {}

    def validate(self) -> None:  # noqa: B027
        """Raise InputError if it is plain, without a search, that no solution exists."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self
