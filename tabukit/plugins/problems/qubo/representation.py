"""Bits, with the change in cost of each flip kept up to date."""

from typing import Any, cast

import numpy as np

from tabukit import (
    Bools,
    FloatMatrix,
    Floats,
    Ints,
    Search,
    inline,
    native,
    plain,
)
from tabukit.parts import Relinkable
from tabukit.plugins.problems.qubo.problem import MaxCutProblem, QuboProblem

_DENSE = 0.25  # the share of couplings from which adding a whole row is the quicker way
_FRESH = 1000  # flips for each bit, after which rounding errors are cleared away


@native
class QuboBits(Relinkable):
    """A bit for each variable. A move flips the bit `drafted`.

    A flip takes time in proportion to the variable's couplings.
    """

    problem_type = QuboProblem

    problem: QuboProblem  # the one being solved
    mirrored: bool  # whether flipping every bit leaves the cost as it is
    linear: Floats  # the coefficients of the cost, which is always minimized
    # The couplings of the variable v are those from `starts[v]` up to `starts[v + 1]`.
    starts: Ints
    partners: Ints  # by coupling, the other variable
    couplings: Floats  # by coupling, its coefficient
    table: FloatMatrix  # the same as a full matrix; empty if it is sparse

    bits: Ints  # the current solution
    best: Ints
    direction: Floats  # by variable, what a flip adds to its bit: 1 or -1
    slope: Floats  # by variable, the cost with its bit set less the cost with it clear
    cost: float  # of the current solution
    flips: Ints  # by variable, how many moves have flipped it
    stale: int  # flips since the slopes were computed afresh
    given: bool  # whether the run has a start
    drafted: int  # the variable that the drafted move flips
    held: int

    cluster: Ints  # scratch for `borrow`, as is the next
    seen: Bools

    def setup(self, search: Search) -> None:
        from scipy import sparse

        self.problem = cast(QuboProblem, search.problem)
        self.mirrored = isinstance(self.problem, MaxCutProblem)
        size = self.problem.size
        rows, columns, values = self.problem.terms()
        values = -values if self.problem.maximizes else values
        own = rows == columns
        self.linear = np.bincount(rows[own], values[own], size).astype(np.float64)
        half = sparse.csr_array((values[~own], (rows[~own], columns[~own])), shape=(size, size))
        matrix = sparse.csr_array(half + half.T)
        self.starts = matrix.indptr.astype(np.int64)
        self.partners = matrix.indices.astype(np.int64)
        self.couplings = matrix.data.astype(np.float64)
        self.table = matrix.toarray() if matrix.nnz > _DENSE * size**2 else np.zeros((0, 0))
        for name in ("bits", "best", "flips", "cluster"):
            setattr(self, name, np.zeros(size, np.int64))
        self.direction = np.zeros(size)
        self.slope = np.zeros(size)
        self.seen = np.zeros(size, np.bool_)
        self.rebuild()

    @inline
    def delta(self, variable: int) -> float:
        """What flipping a variable would add to the cost."""
        return self.direction[variable] * self.slope[variable]

    def check_draft(self) -> None:
        if not 0 <= self.drafted < len(self.bits):
            raise IndexError("`drafted` must be a variable, counted from 0")

    def hold(self) -> None:
        self.held = self.drafted

    def recall(self) -> None:
        self.drafted = self.held

    def apply(self) -> None:
        self._flip(self.drafted)
        self.flips[self.drafted] += 1
        self.stale += 1
        if self.stale > _FRESH * len(self.bits):
            self.rebuild()

    @inline
    def _flip(self, variable: int) -> None:
        direction = self.direction[variable]
        slope = self.slope
        self.cost += direction * slope[variable]
        self.bits[variable] ^= 1
        self.direction[variable] = -direction
        if len(self.table):
            row = self.table[variable]
            for other in range(len(row)):
                slope[other] += direction * row[other]
        else:
            for entry in range(self.starts[variable], self.starts[variable + 1]):
                slope[self.partners[entry]] += direction * self.couplings[entry]

    def rebuild(self) -> None:
        """Compute the cost and the slopes from the bits."""
        self.cost = 0.0
        self.stale = 0
        for variable in range(len(self.bits)):
            coupled = 0.0
            for entry in range(self.starts[variable], self.starts[variable + 1]):
                coupled += self.couplings[entry] * self.bits[self.partners[entry]]
            self.slope[variable] = self.linear[variable] + coupled
            self.direction[variable] = 1 - 2 * self.bits[variable]
            self.cost += self.bits[variable] * (self.linear[variable] + coupled / 2)

    def save(self) -> None:
        for variable in range(len(self.bits)):
            self.best[variable] = self.bits[variable]

    def restore(self) -> None:
        for variable in range(len(self.bits)):
            self.bits[variable] = self.best[variable]
        self.rebuild()

    def load(self, solution: Any) -> None:
        self.adopt(self.problem.bits(solution))
        self.given = True

    def clear(self) -> None:
        self.given = False

    def export(self, best: bool) -> list[int]:
        return (self.best if best else self.bits).tolist()

    def code(self) -> Ints:
        return self.bits

    def random_code(self, random: np.random.Generator) -> Ints:
        return random.integers(0, 2, len(self.bits))

    def adopt(self, code: Ints) -> None:
        self.bits[:] = code
        self.rebuild()

    @plain
    def facing(self, code: Ints, other: Ints) -> Ints:
        """`code`, or its mirror image if that is the same solution and nearer to `other`."""
        return 1 - code if self.mirrored and 2 * (code != other).sum() > len(code) else code

    def distance(self, one: Ints, other: Ints) -> int:
        return super().distance(one, self.facing(other, one))

    def between(self, start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
        return super().between(start, self.facing(guide, start), steps, random)

    def borrow(self, code: Ints) -> None:
        """The bits that differ fall into clusters with no coupling between them. Take over each
        cluster that lowers the cost (Möbius, Freisleben, Merz and Schreiber, 1999)."""
        for target in (code, 1 - code) if self.mirrored else (code,):
            self.seen[:] = self.bits == target
            self._flip_good_clusters()

    def _flip_good_clusters(self) -> None:
        for seed in range(len(self.bits)):
            if not self.seen[seed]:
                before = self.cost
                members = self.cluster[: self._gather(seed)]
                for variable in members:
                    self._flip(variable)
                if self.cost >= before:
                    for variable in members:
                        self._flip(variable)

    def _gather(self, seed: int) -> int:
        """List in `cluster` the unseen variables that are connected to one. Returns how many."""
        self.cluster[0] = seed
        self.seen[seed] = True
        count = 1
        done = 0
        while done < count:
            variable = self.cluster[done]
            done += 1
            for entry in range(self.starts[variable], self.starts[variable + 1]):
                partner = self.partners[entry]
                if not self.seen[partner]:
                    self.seen[partner] = True
                    self.cluster[count] = partner
                    count += 1
        return count
