"""A knapsack problem as plugins: the least that the engine needs, and nothing about routes."""

import attrs
import numpy as np

import tabukit
from tabukit import Choice, Floats, Ints, native


@attrs.frozen
class Knapsack(tabukit.Problem):
    values: tuple
    weights: tuple
    capacity: float
    kind = name = "knapsack"

    @classmethod
    def example(cls):
        return cls((10, 9, 8, 7, 6, 6, 5, 3), (9, 5, 5, 4, 3, 4, 2, 1), 15)

    @property
    def size(self):
        return len(self.values)

    def assess(self, solution):
        heavy = sum(self.weights[item] for item in solution) > self.capacity
        cost = -sum(self.values[item] for item in solution)
        return tabukit.Assessment(
            cost=cost, faults=("too heavy",) * heavy, details={"items": solution}
        )

    def decode(self, document):
        return document["items"]


@native
class Bag(tabukit.Representation):
    problem_type = Knapsack
    packed: Ints
    best: Ints
    drafted: int
    held: int

    def setup(self, search):
        self.packed, self.best = np.zeros((2, search.problem.size), np.int64)

    def hold(self) -> None:
        self.held = self.drafted

    def recall(self) -> None:
        self.drafted = self.held

    def apply(self) -> None:
        self.packed[self.drafted] ^= 1

    def save(self) -> None:
        for item in range(len(self.best)):
            self.best[item] = self.packed[item]

    def restore(self) -> None:
        for item in range(len(self.best)):
            self.packed[item] = self.best[item]

    def load(self, solution):
        self.packed[:] = np.isin(range(len(self.packed)), solution)

    def export(self, best):
        return np.flatnonzero(self.best if best else self.packed).tolist()


@native
class Scale(tabukit.Evaluator):
    bag: Bag
    values: Floats
    weights: Floats
    capacity: float
    load: float

    def setup(self, search):
        problem = search.problem
        self.values, self.weights = np.array([problem.values, problem.weights], float)
        self.capacity = problem.capacity
        search.add_constraint("weight")

    def measure(self) -> None:
        self.state.cost = self.load = 0.0
        for item in range(len(self.values)):
            self.state.cost -= self.values[item] * self.bag.packed[item]
            self.load += self.weights[item] * self.bag.packed[item]
        self.state.violations[0] = max(0.0, self.load - self.capacity)

    def price(self) -> None:
        item = self.bag.drafted
        sign = 1 - 2 * self.bag.packed[item]
        self.change.cost = -sign * self.values[item]
        excess = max(0.0, self.load + sign * self.weights[item] - self.capacity)
        self.change.violations[0] = excess - self.state.violations[0]


@native
class Flip(tabukit.Neighborhood):
    bag: Bag
    scale: Scale

    def scan(self, choice: Choice) -> None:
        for item in range(len(self.bag.packed)):
            self.bag.drafted = item
            self.scale.price()
            choice.offer()


@native
class Packed(tabukit.Attributes):
    bag: Bag

    def setup(self, search):
        self.reserve(2 * search.problem.size, search.problem.size)

    def describe_move(self) -> None:
        present = 2 * self.bag.drafted + self.bag.packed[self.bag.drafted]
        self.drop(present)
        self.add(present ^ 1)

    def describe_solution(self) -> None:
        for item in range(len(self.bag.packed)):
            self.add(2 * item + self.bag.packed[item])


@native
class Empty(tabukit.Construction):
    def step(self, search):
        return True


def toy_recipe(**parts):
    own = {"representation": Bag, "evaluator": Scale, "attributes": Packed, "construction": Empty}
    memory = {"use": "recency", "tenure": 3}
    return tabukit.Recipe(**own | {"moves": Flip, "memory": memory} | parts)
