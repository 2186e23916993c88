"""What the engine needs to know about a constraint that a plugin adds to a kind of problem."""

import re
from typing import Any, ClassVar, Self

from tabukit.engine.problem import Problem


class BaseConstraint:
    """Plain data that a problem owns. Each kind of problem has a subclass to derive from.

    The hook `tabukit_constraints` registers the class, so that readers can fill it from a file.
    """

    kind: ClassVar[str] = "constraint"  # as the registry lists it, beside the kinds of part
    supports: ClassVar[tuple[str, ...]] = ()  # empty, as for a part that fits any representation
    name: ClassVar[str]  # the class name in snake case, unless the class sets it

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()

    @classmethod
    def options(cls) -> dict[str, str]:
        """The options that it adds to `Problem.configure` and to the command line, with a line of
        help for each. The command line passes their values as text."""
        return {}

    @classmethod
    def switches(cls) -> set[str]:
        """Those of its `options` that are on or off, and so take no value on the command line."""
        return set()

    @classmethod
    def inputs(cls) -> dict[str, str]:
        """Each piece of its data, with a line on what it means and where it comes from."""
        return cls.options()

    @classmethod
    def contract_problems(cls) -> list[Problem]:
        """Small problems that have the constraint, on which `tabukit.testing` tries it."""
        return []

    @classmethod
    def check_contract(cls, problems: list[Any], trials: int) -> None:
        """Raise AssertionError if its compiled rule and its faults disagree on random solutions."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self
