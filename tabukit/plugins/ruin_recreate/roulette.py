"""A choice among options that favors those which have done well."""

from typing import Any, Self

import attrs
import numpy as np

from tabukit import Floats, Ints, Native, Random, RecipeError, native, parameter

_LEAST_WEIGHT = 1e-3  # so that an option which has long failed can come back


def scores_parameter() -> Any:
    return parameter(
        (33.0, 9.0, 13.0),
        "the scores for a new best plan, a better one, and another that is accepted",
        attrs.validators.deep_iterable(attrs.validators.ge(0)),
    )


def reaction_parameter() -> Any:
    return parameter(
        0.1,
        "r, the share of a weight that the last segment's mean score replaces",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )


def segment_parameter() -> Any:
    return parameter(100, "moves between adjustments of the weights", attrs.validators.ge(1))


@native
class Roulette(Native):
    """The adaptive weights of Ropke and Pisinger (2006)."""

    random: Random
    scores: Floats  # by outcome
    reaction: float
    segment: int

    # By option.
    weights: Floats
    earned: Floats  # in the present segment
    tries: Ints

    chosen: int = -1  # the option whose outcome is awaited
    moves: int

    @classmethod
    def of(cls, part: Any, options: int) -> Self:
        """For a part that has the three parameters of this module, and a `random`."""
        if options == 0 or len(part.scores) != 3:
            raise RecipeError(
                f"the {part.kind} {part.name} needs parts to choose among, and 3 scores"
            )
        return cls(
            random=part.random,
            scores=np.array([0.0, *part.scores[::-1]]),
            reaction=part.reaction,
            segment=part.segment,
            weights=np.ones(options),
            earned=np.zeros(options),
            tries=np.zeros(options, np.int64),
        )

    def draw(self) -> int:
        """Choose an option, each with a chance in proportion to its weight."""
        left = self.random.uniform() * self.weights.sum()
        self.chosen = 0
        while self.chosen < len(self.weights) - 1 and left >= self.weights[self.chosen]:
            left -= self.weights[self.chosen]
            self.chosen += 1
        return self.chosen

    def learn(self, outcome: int) -> None:
        """Score the option that was drawn last, once."""
        if self.chosen < 0:
            return
        self.tries[self.chosen] += 1

        self.earned[self.chosen] += self.scores[outcome]
        self.chosen = -1
        self.moves += 1
        if self.moves % self.segment == 0:
            self._adjust()

    def _adjust(self) -> None:
        for option in range(len(self.weights)):
            if self.tries[option]:
                mean = self.earned[option] / self.tries[option]
                weight = (1 - self.reaction) * self.weights[option] + self.reaction * mean
                self.weights[option] = max(weight, _LEAST_WEIGHT)
            self.earned[option] = 0.0
            self.tries[option] = 0
