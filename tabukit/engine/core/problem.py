"""What the engine needs to know about any problem."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Self

import attrs

from tabukit.engine.support.errors import InputError


@attrs.frozen(kw_only=True)
class Assessment:
    """A solution's cost and faults, recomputed from the input independently of the search."""

    cost: float
    """The cost that is reported. Lower is better."""
    surcharge: float = 0.0
    """What the search counts on top of `cost`, such as a recipe's own cost terms."""
    rank: float = 0.0
    """The value of an objective that comes before cost, if the search saw it only as a surcharge.
    Studies add it to the search's own rank. Lower is better.
    """
    faults: tuple[str, ...] = ()
    """One sentence for each rule that the solution breaks."""
    figures: Mapping[str, Any] = attrs.Factory(dict)
    """The main figures besides the cost, by name. They are shown and saved beside the cost."""
    details: Mapping[str, Any] = attrs.Factory(dict)
    """The solution as keys and values of the JSON result. `Problem.decode` reads them back."""
    lines: tuple[str, ...] = ()
    """The solution as lines of text for the terminal."""

    @property
    def feasible(self) -> bool:
        """Whether the solution has no faults."""
        return not self.faults


class Problem(ABC):
    """Base class of an instance to solve. It never changes, so searches can share it."""

    kind: ClassVar[str]
    """The name of this kind of problem in results and messages, such as "qap"."""
    default_recipe: ClassVar[str] = "default"
    """The name of the recipe that `solve` uses if it is given none."""
    name: str
    """The instance's name, usually that of its file."""
    maximizes: bool = False
    """Whether the aim is the highest value. The cost is then the negative of the value, and people
    are shown the value.
    """
    read_with: Mapping[str, Any] = MappingProxyType({})
    """The options that its reader was given, by name. Results record them."""
    notes: tuple[str, ...] = ()
    """What its reader assumed or ignored, in sentences for the user."""
    # The fields by which the first release's checkpoints identify a problem: see saving/digest.py.
    _released_fields: ClassVar[Mapping[str, str]] = MappingProxyType({})

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of things to arrange. Strategies derive their parameters from it."""

    @abstractmethod
    def assess(self, solution: Any) -> Assessment:
        """Recompute the cost and the faults of `solution`, in code that the search does not use."""

    @abstractmethod
    def decode(self, document: Mapping[str, Any]) -> Any:
        """Read the solution from `document`, a parsed JSON result with `Assessment.details`."""

    def parse_solution(self, text: str) -> Any:
        """Read a solution from `text` in a format that is usual for this problem. Optional.

        Raises `InputError` if the text is in no such format.
        """
        raise InputError("this is not a tabukit result file")

    def carry_over(self, solution: Any, origin: "Problem") -> Any:
        """Translate a `solution` of `origin`, another version of this problem, to this problem."""
        return solution

    def own_start(self) -> Any:
        """The starting solution that the problem's file gives, or None.

        `solve` uses it unless it is given a start or a checkpoint to resume.
        """
        return None

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        """Yield small problems of this kind, generated from `seed`, for `tabukit.testing`."""
        return iter(())

    def configure(self, **options: Any) -> Self:
        """Return the problem with `options` applied, such as those of the command line.

        The problem itself is not changed. Raises `InputError` for an option that it does not have.
        """
        if options:
            raise InputError(f"a {self.kind} problem has no option {next(iter(options))!r}")
        return self

    def options(self) -> dict[str, Any]:
        """The options that a result must record for the run to be repeated."""
        return {}

    def validate(self) -> None:  # noqa: B027
        """Raise `InputError` if it is evident, without a search, that no solution exists."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self
