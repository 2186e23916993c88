"""What the engine needs to know about a constraint that a plugin adds to a kind of problem."""

from typing import Any, ClassVar, Self

from tabukit.engine.core.problem import Problem
from tabukit.engine.support.text import snake_case


class BaseConstraint:
    """Base class of a constraint that a plugin adds to a kind of problem.

    A constraint is plain data that a problem owns. Derive from the subclass that the kind of
    problem offers. Return the class from the hook `tabukit_constraints`, so that readers can fill
    it from a file.
    """

    kind: ClassVar[str] = "constraint"
    """The heading under which the registry lists constraints, beside the kinds of part."""
    supports: ClassVar[tuple[str, ...]] = ()
    """Always empty. It lets code treat a constraint like a part that fits any representation."""
    name: ClassVar[str]
    """Its name in listings and results. It is the class name in snake case, unless it is set."""

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = snake_case(cls.__name__)

    @classmethod
    def options(cls) -> dict[str, str]:
        """The options that it adds to `Problem.configure` and to commands, each with its help.

        The command line passes their values as text.
        """
        return {}

    @classmethod
    def switches(cls) -> set[str]:
        """The names of its `options` that are on or off, and so take no value in a command."""
        return set()

    @classmethod
    def inputs(cls) -> dict[str, str]:
        """By name, what each of its inputs means and where it comes from, for `tabukit plugins`."""
        return cls.options()

    @classmethod
    def contract_problems(cls) -> list[Problem]:
        """Small problems that have the constraint, on which `tabukit.testing` tries it."""
        return []

    @classmethod
    def check_contract(cls, problems: list[Any], trials: int) -> None:
        """Raise AssertionError if its compiled rule and its faults disagree.

        Args:
            problems: problems that have the constraint.
            trials: how many random pieces of a solution to compare them on, for each problem.
        """

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self
