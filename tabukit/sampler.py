"""tabukit as a dimod sampler. It needs the extra `dimod`."""

import secrets
from typing import TYPE_CHECKING, Any

import numpy as np

import tabukit
from tabukit import InputError, Recipe, tools
from tabukit.qubo import QuboProblem

if TYPE_CHECKING:
    import dimod
else:
    dimod = tools.optional("dimod", "dimod")

__all__ = ["TabukitSampler"]

_SPARSE_SHARE = 0.02  # annealing does better if less than this share of the pairs are coupled
_DEFAULT_TIME_LIMIT = 0.1  # seconds for each read
_PARAMETERS = (
    *("num_reads", "time_limit", "iterations", "seed"),
    *("recipe", "set", "workers", "initial_states"),
)


class TabukitSampler(dimod.Sampler):  # type: ignore[misc]
    """A dimod sampler. It minimizes a binary quadratic model over bits or spins with any labels."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample`, each with an empty list, as dimod's interface requires."""
        return {name: [] for name in _PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        """An empty dict. dimod's interface requires it, for samplers that run on hardware."""
        return {}

    def sample(
        self,
        bqm: Any,
        *,
        num_reads: int | None = None,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int | None = None,
        recipe: Recipe | str | None = None,
        set: dict[str, Any] | None = None,
        workers: int | None = None,
        initial_states: Any = None,
        **others: Any,
    ) -> Any:
        """Run independent searches, which dimod calls reads, and return the best solution of each.

        Args:
            bqm: A `dimod.BinaryQuadraticModel`.
            num_reads: The number of searches. By default 1, or one for each initial state.
            time_limit: Seconds for each read. It is 0.1 if neither limit is given.
            iterations: The most iterations of each read.
            seed: A seed from which each read's seed is derived. Without one, calls differ.
            recipe: A `Recipe` or its name. By default `maxcut` if under 2% of the pairs of
                variables are coupled, and otherwise `glover2010`.
            set: Changes to the recipe, as in `tabukit.solve`.
            workers: How many searches cooperate in each read, as in `tabukit.solve`.
            initial_states: Samples, in any form that dimod accepts. The reads start from them in
                turn.
            **others: Ignored with a warning, as dimod's samplers do with unknown keywords.

        Returns:
            A `dimod.SampleSet` with one sample for each read. After Ctrl-C it has fewer.
        """
        self.remove_unknown_kwargs(**others)
        labels = list(bqm.variables)
        starts = _starting_solutions(initial_states, labels)
        num_reads = len(starts) if num_reads is None else num_reads
        if not isinstance(num_reads, int | np.integer) or num_reads < 1:
            raise InputError(f"num_reads must be a whole number from 1, not {num_reads!r}")
        if not labels:
            return dimod.SampleSet.from_samples_bqm((np.zeros((num_reads, 0), np.int8), []), bqm)
        problem = _as_qubo(bqm, labels)
        if recipe is None:
            sparse = bqm.num_interactions < _SPARSE_SHARE * len(labels) ** 2 / 2
            recipe = "maxcut" if sparse else problem.default_recipe
        if time_limit is None and iterations is None:
            time_limit = _DEFAULT_TIME_LIMIT
        options: dict[str, Any] = {
            "time_limit": time_limit,
            "iterations": iterations,
            "set": set,
            "workers": workers,
        }
        loaded = recipe if isinstance(recipe, Recipe) else Recipe.load(recipe)
        seeds = np.random.SeedSequence(secrets.randbits(64) if seed is None else seed)
        solutions = []
        for read, own_seed in enumerate(seeds.generate_state(int(num_reads)).tolist()):
            start = starts[read % len(starts)]
            result = tabukit.solve(problem, loaded, seed=own_seed, start=start, **options)
            solutions.append(result.solution)
            if result.ended_by == "interrupt":
                break
        samples = np.array(solutions, np.int8)
        if bqm.vartype is dimod.SPIN:
            samples = 2 * samples - 1
        return dimod.SampleSet.from_samples_bqm((samples, labels), bqm)


def _as_qubo(bqm: Any, labels: list[Any]) -> QuboProblem:
    """The model over bits, with its variables in the order of `labels` and without its offset."""
    from scipy import sparse

    binary = bqm.change_vartype(dimod.BINARY, inplace=False)
    linear, (rows, columns, values), _ = binary.to_numpy_vectors(labels)
    diagonal = np.arange(len(labels))
    indexes = np.concatenate([diagonal, rows]), np.concatenate([diagonal, columns])
    entries = np.concatenate([linear, values]).astype(np.float64)
    return QuboProblem(sparse.coo_array((entries, indexes), shape=(len(labels), len(labels))))


def _starting_solutions(states: Any, labels: list[Any]) -> list[Any]:
    """Each initial state as bits in the order of `labels`, or `[None]` if there is no state."""
    if states is None:
        return [None]
    samples, given = dimod.as_samples(states)
    columns = {label: column for column, label in enumerate(given)}
    for label in labels:
        if label not in columns:
            raise InputError(f"the initial states have no value for the variable {label!r}")
    return list(samples[:, [columns[label] for label in labels]] > 0) or [None]
