"""A tabu-search engine in which every decision is a plugin, at compiled speed."""

from tabukit.engine.accounts import Account
from tabukit.engine.choice import Choice, Moves, Neighborhood, Selection
from tabukit.engine.constraints import BaseConstraint
from tabukit.engine.errors import InputError, PluginError, RecipeError, TabukitError
from tabukit.engine.formats import Reader, Writer
from tabukit.engine.history import Sample
from tabukit.engine.hooks import (
    Aspiration,
    Attributes,
    Diversification,
    Evaluator,
    Intensification,
    Memory,
    Penalty,
    Representation,
    Stop,
)
from tabukit.engine.hookspecs import hookimpl
from tabukit.engine.kernel import Kernel
from tabukit.engine.native import (
    CHECKING,
    BoolMatrix,
    Bools,
    FloatMatrix,
    Floats,
    IntMatrix,
    Ints,
    Native,
    compiled,
    inline,
    interface,
    native,
    plain,
    unchecked,
)
from tabukit.engine.parts import Part, Shared, parameter
from tabukit.engine.problem import Assessment, Problem
from tabukit.engine.random import Random
from tabukit.engine.reading import check, read
from tabukit.engine.recipe import Recipe
from tabukit.engine.regions import Region
from tabukit.engine.registry import Registry
from tabukit.engine.result import Result
from tabukit.engine.scorekeeper import Scorekeeper
from tabukit.engine.search import Search
from tabukit.engine.solving import solve
from tabukit.engine.stages import Construction, Observer, Phase, Polish
from tabukit.engine.state import TOLERANCE, Change, State, improves

__all__ = [
    "CHECKING",
    "TOLERANCE",
    "Account",
    "Aspiration",
    "Assessment",
    "Attributes",
    "BaseConstraint",
    "BoolMatrix",
    "Bools",
    "Change",
    "Choice",
    "Construction",
    "Diversification",
    "Evaluator",
    "FloatMatrix",
    "Floats",
    "InputError",
    "IntMatrix",
    "Intensification",
    "Ints",
    "Kernel",
    "Memory",
    "Moves",
    "Native",
    "Neighborhood",
    "Observer",
    "Part",
    "Penalty",
    "Phase",
    "PluginError",
    "Polish",
    "Problem",
    "Random",
    "Reader",
    "Recipe",
    "RecipeError",
    "Region",
    "Registry",
    "Representation",
    "Result",
    "Sample",
    "Scorekeeper",
    "Search",
    "Selection",
    "Shared",
    "State",
    "Stop",
    "TabukitError",
    "Writer",
    "check",
    "compiled",
    "hookimpl",
    "improves",
    "inline",
    "interface",
    "native",
    "parameter",
    "plain",
    "read",
    "solve",
    "unchecked",
]
