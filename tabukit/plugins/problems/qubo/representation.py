"""Bits, with the change in cost of each flip kept up to date."""

from typing import Any, cast

import numpy as np

from tabukit import Bools, FloatMatrix, Floats, Ints, Search, inline, native, plain
from tabukit.parts import Relinkable
from tabukit.plugins.problems.qubo.problem import MaxCutProblem, QuboProblem

# When more than this share of all pairs are coupled, a flip is quicker with a dense matrix.
_DENSE_SHARE = 0.25
# After this many flips for each variable, the slopes are recomputed to clear rounding errors.
_FLIPS_BETWEEN_REBUILDS = 1000


@native
class QuboBits(Relinkable):
    """A bit for each variable of a QUBO. A move flips one bit.

    To draft a move, set `drafted`. The cost here is always minimized, so the coefficients of a
    problem that maximizes are negated. A coupling is the coefficient of a product of two different
    bits, and is stored under both variables. A flip takes time in proportion to the variable's
    number of couplings.
    """

    problem_type = QuboProblem

    problem: QuboProblem
    """The problem being solved."""
    complement_is_equal: bool  # whether flipping every bit leaves the cost as it is, as in max-cut
    linear: Floats
    """The coefficient of each bit on its own. Shape: (variables,)."""
    row_starts: Ints
    """The couplings of variable v are the entries of `partners` and `couplings` from
    `row_starts[v]` up to, but not including, `row_starts[v + 1]`. Shape: (variables + 1,)."""
    partners: Ints
    """The other variable of each coupling. Shape: (2 * coupled pairs,)."""
    couplings: Floats
    """The coefficient of each coupling. Shape: (2 * coupled pairs,)."""
    dense_couplings: FloatMatrix  # the couplings as a full matrix; empty if the problem is sparse

    bits: Ints
    """The current solution: 0 or 1 for each variable. Shape: (variables,)."""
    best: Ints
    direction: Floats  # by variable, what a flip adds to its bit: 1 or -1
    slope: Floats  # by variable, the cost with its bit at 1 minus the cost with its bit at 0
    cost: float
    """The cost of the current solution."""
    flip_counts: Ints
    """How many moves of this run have flipped each variable. Shape: (variables,)."""
    flips_since_rebuild: int
    has_start: bool  # whether the run was given a starting solution
    drafted: int
    """The variable that the drafted move flips, counted from 0."""
    held: int

    cluster: Ints  # scratch for `borrow`: the variables of one cluster
    seen: Bools  # scratch for `borrow`: by variable, whether no further cluster may include it

    def setup(self, search: Search) -> None:
        from scipy import sparse

        self.problem = cast(QuboProblem, search.problem)
        self.complement_is_equal = isinstance(self.problem, MaxCutProblem)
        size = self.problem.size
        rows, columns, values = self.problem.terms()
        values = -values if self.problem.maximizes else values
        diagonal = rows == columns
        coupled = ~diagonal
        self.linear = np.bincount(rows[diagonal], values[diagonal], size).astype(np.float64)
        pairs = rows[coupled], columns[coupled]
        half = sparse.csr_array((values[coupled], pairs), shape=(size, size))
        matrix = sparse.csr_array(half + half.T)
        self.row_starts = matrix.indptr.astype(np.int64)
        self.partners = matrix.indices.astype(np.int64)
        self.couplings = matrix.data.astype(np.float64)
        is_dense = matrix.nnz > _DENSE_SHARE * size**2
        self.dense_couplings = matrix.toarray() if is_dense else np.zeros((0, 0))
        self.bits = np.zeros(size, np.int64)
        self.best = np.zeros(size, np.int64)
        self.flip_counts = np.zeros(size, np.int64)
        self.cluster = np.zeros(size, np.int64)
        self.direction = np.zeros(size)
        self.slope = np.zeros(size)
        self.seen = np.zeros(size, np.bool_)
        self.rebuild()

    @inline
    def delta(self, variable: int) -> float:
        """What flipping `variable` would add to the cost. This takes constant time."""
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
        self.flip_counts[self.drafted] += 1
        self.flips_since_rebuild += 1
        if self.flips_since_rebuild > _FLIPS_BETWEEN_REBUILDS * len(self.bits):
            self.rebuild()

    @inline
    def _flip(self, variable: int) -> None:
        direction = self.direction[variable]
        slope = self.slope
        self.cost += direction * slope[variable]
        self.bits[variable] ^= 1
        self.direction[variable] = -direction
        if len(self.dense_couplings):
            row = self.dense_couplings[variable]
            for other in range(len(row)):
                slope[other] += direction * row[other]
        else:
            for entry in range(self.row_starts[variable], self.row_starts[variable + 1]):
                slope[self.partners[entry]] += direction * self.couplings[entry]

    def rebuild(self) -> None:
        """Recompute the cost and every flip's delta. Call it after writing to `bits`."""
        self.cost = 0.0
        self.flips_since_rebuild = 0
        for variable in range(len(self.bits)):
            coupled = 0.0
            for entry in range(self.row_starts[variable], self.row_starts[variable + 1]):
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
        self.has_start = True

    def clear(self) -> None:
        self.has_start = False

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
    def aligned_with(self, code: Ints, other: Ints) -> Ints:
        """`code`, or its complement if that is the same solution and nearer to `other`."""
        if self.complement_is_equal and 2 * (code != other).sum() > len(code):
            return 1 - code
        return code

    def distance(self, one: Ints, other: Ints) -> int:
        return super().distance(one, self.aligned_with(other, one))

    def between(self, start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
        return super().between(start, self.aligned_with(guide, start), steps, random)

    def borrow(self, code: Ints) -> None:
        """Copy from another solution whatever surely lowers the cost.

        The bits that differ from `code` fall into clusters with no coupling between them, so each
        cluster can be judged alone (Möbius, Freisleben, Merz and Schreiber, 1999).
        """
        for target in (code, 1 - code) if self.complement_is_equal else (code,):
            self.seen[:] = self.bits == target
            self._flip_good_clusters()

    def _flip_good_clusters(self) -> None:
        for seed in range(len(self.bits)):
            if not self.seen[seed]:
                before = self.cost
                members = self.cluster[: self._collect_cluster(seed)]
                for variable in members:
                    self._flip(variable)
                if self.cost >= before:
                    for variable in members:
                        self._flip(variable)

    def _collect_cluster(self, seed: int) -> int:
        """Fill `cluster` with `seed` and the unseen variables that couplings connect to it.
        Returns their number."""
        self.cluster[0] = seed
        self.seen[seed] = True
        count = 1
        done = 0
        while done < count:
            variable = self.cluster[done]
            done += 1
            for entry in range(self.row_starts[variable], self.row_starts[variable + 1]):
                partner = self.partners[entry]
                if not self.seen[partner]:
                    self.seen[partner] = True
                    self.cluster[count] = partner
                    count += 1
        return count
