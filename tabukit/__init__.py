"""A tabu-search engine in which every decision is a plugin, at compiled speed."""

from tabukit.engine.checking import check
from tabukit.engine.core.choice import Choice, Moves, Neighborhood, Selection
from tabukit.engine.core.constraints import BaseConstraint
from tabukit.engine.core.formats import Reader, Writer
from tabukit.engine.core.hooks import (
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
from tabukit.engine.core.hookspecs import hookimpl
from tabukit.engine.core.kernel import Kernel
from tabukit.engine.core.parts import Part, Shared, parameter
from tabukit.engine.core.problem import Assessment, Problem
from tabukit.engine.core.random import Random
from tabukit.engine.core.regions import Region
from tabukit.engine.core.scorekeeper import Scorekeeper
from tabukit.engine.core.stages import Construction, Observer, Phase, Polish
from tabukit.engine.core.state import TOLERANCE, Change, State, improves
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
from tabukit.engine.reading import read
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.running.accounts import Account
from tabukit.engine.running.history import Sample
from tabukit.engine.running.result import Result
from tabukit.engine.running.search import Search
from tabukit.engine.solving import solve
from tabukit.engine.support.errors import InputError, PluginError, RecipeError, TabukitError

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
