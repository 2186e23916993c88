"""What an author is told of code that cannot be compiled, or does not do what it seems to."""

import runpy
import textwrap

import numpy as np
import pytest

from tabukit import PluginError

HEAD = """
import math, random
import numpy as np
from numpy.random import randint
from typing import ClassVar
from tabukit import *
from tabukit.routing import Term

def helper(x):
    return x

@native
class Mine({base}):
    numbers: Ints
    count: int
"""


@pytest.fixture
def define(tmp_path):
    """Define a class with this body. The mistake is on the line that ends in `# here`."""

    def define(body, base="Native"):
        text = HEAD.format(base=base) + textwrap.indent(textwrap.dedent(body), "    ")
        (path := tmp_path / "mine.py").write_text(text)
        marked = [n for n, line in enumerate(text.splitlines(), 1) if line.endswith("# here")]
        define.place = f"{path}, line {marked[0]}" if marked else None
        return runpy.run_path(str(path))["Mine"]

    return define


def run(cls):
    return cls(numbers=np.arange(3)).run()


@pytest.mark.parametrize(
    ("body", "remedy"),
    [
        ("def run(self) -> int:\n x = 0\n return sum(x for x in self.numbers) # here", "for loop"),
        ("def run(self) -> bool:\n return any(x > 1 for x in self.numbers) # here", "for loop"),
        ("def run(self) -> int:\n return len([x for x in self.numbers]) # here", "a field"),
        ("def run(self) -> float:\n return np.zeros(3)[0] # here", "allocates memory"),
        ("def run(self) -> float:\n self.count += 1 # here", "must return a float"),
        ("def run(self) -> int:\n if self.count: # here\n  return 1", "must return an int"),
        ("def run(self):\n return 1.5 # here", "Annotate the result"),
        ("def run(self) -> int:\n return helper(1) # here", "@compiled"),
        ("def run(self) -> int:\n return self.numbers[self.count / 2] # here", "Divide with //"),
        ("limit = 3\ndef run(self) -> int:\n return self.limit # here", "`limit: int = 3`"),
        ("def run(self) -> None:\n self.total = 1 # here", "no field or method 'total'"),
        ("rate = parameter(0.5, 'how fast') # here", "`rate: float = ...`"),
    ],
)
def test_what_cannot_be_compiled_is_told_with_its_line_and_a_remedy(define, body, remedy):
    with pytest.raises(PluginError) as caught:
        run(define(body))
    assert remedy in str(caught.value)
    assert define.place in str(caught.value)


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("def run(self) -> None:\n self.count = 2.5 # here", "truncates"),
        ("def run(self) -> None:\n self.count += 0.5 # here", "truncates"),
        ("def run(self) -> None:\n self.numbers[self.count] /= 2 # here", "truncates"),
        ("def run(self) -> None:\n self.numbers[:] = math.pi # here", "truncates"),
        ("def run(self) -> int:\n return self.count / 2 # here", "truncates"),
        ("def run(self) -> tuple[int, int]:\n return 1, self.count / 2 # here", "truncates"),
        ("def run(self) -> float:\n return random.random() # here", "`random: Random`"),
        ("def run(self) -> int:\n return random.randint(0, 5) # here", "`random: Random`"),
        ("def run(self) -> float:\n return np.random.rand() # here", "`random: Random`"),
        ("def run(self) -> int:\n return randint(5) # here", "`random: Random`"),
    ],
)
def test_doubtful_code_runs_with_a_warning_that_names_its_line(define, caplog, body, advice):
    run(define(body))
    (warning,) = [one for one in caplog.messages if one.startswith("warning")]
    assert advice in warning
    assert define.place in warning


@pytest.mark.parametrize(
    ("body", "meant"),
    [
        ("is_contraint = True # here", "is_constraint"),
        ("isConstraint: ClassVar[bool] = True # here", "is_constraint"),
        ("constraint = True # here", "is_constraint"),
        ("support = ('routes',) # here", "supports"),
        ("nmae = 'mine' # here", "name"),
        ("def set_up(self, search): # here\n pass", "setup"),
        ("def combined(self, amounts: Floats) -> float: # here\n return 0.0", "combine"),
    ],
)
def test_a_near_miss_of_an_inherited_name_is_pointed_out(define, caplog, body, meant):
    define(body, base="Term")
    (warning,) = caplog.messages
    assert f"Did you mean {meant!r}?" in warning
    assert define.place in warning


def test_sound_code_gets_no_warning(define, caplog):
    body = """
    names: Ints
    weight: float = parameter(1.0, "what it costs")

    def run(self) -> float:
        self.count = int(2.5) + round(1.2) + math.floor(0.5)
        return self.count

    def measure(self, route: int, stops: Ints) -> float:
        return self.names[route]
    """
    define(body, base="Term")
    assert run(define(body.replace("names: Ints", ""))) == 3.0
    assert not [one for one in caplog.messages if one.startswith("warning")]
