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

_SPARSE = 0.02  # the share of pairs that are coupled, under which annealing does better
_PARAMETERS = (
    *("num_reads", "time_limit", "iterations", "seed"),
    *("recipe", "set", "workers", "initial_states"),
)


class TabukitSampler(dimod.Sampler):  # type: ignore[misc]
    """Minimizes a binary quadratic model, over bits or spins with any labels."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample`, as dimod lists them."""
        return {name: [] for name in _PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        """Nothing: it is no device."""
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
        """A `SampleSet` with the best solution of each of `num_reads` independent searches.

        The limits are for each read: `time_limit` in seconds, and 0.1 if neither is given. Without
        a `seed`, calls differ. The reads start from the `initial_states`, in turn. The `recipe` is
        by default `maxcut` for a large sparse model, and otherwise `glover2010`. It, `set` and
        `workers` are as in `tabukit.solve`.
        """
        self.remove_unknown_kwargs(**others)
        labels = list(bqm.variables)
        starts = _starts(initial_states, labels)
        num_reads = len(starts) if num_reads is None else num_reads
        if not isinstance(num_reads, int | np.integer) or num_reads < 1:
            raise InputError(f"num_reads must be a whole number from 1, not {num_reads!r}")
        if not labels:
            return dimod.SampleSet.from_samples_bqm((np.zeros((num_reads, 0), np.int8), []), bqm)
        problem = _problem(bqm, labels)
        if recipe is None:
            sparse = bqm.num_interactions < _SPARSE * len(labels) ** 2 / 2
            recipe = "maxcut" if sparse else problem.default_recipe
        options: dict[str, Any] = {"iterations": iterations, "set": set, "workers": workers}
        options["time_limit"] = 0.1 if time_limit is None and iterations is None else time_limit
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


def _problem(bqm: Any, labels: list[Any]) -> QuboProblem:
    from scipy import sparse

    binary = bqm.change_vartype(dimod.BINARY, inplace=False)
    linear, (rows, columns, values), _ = binary.to_numpy_vectors(labels)
    diagonal = np.arange(len(labels))
    indexes = np.concatenate([diagonal, rows]), np.concatenate([diagonal, columns])
    entries = np.concatenate([linear, values]).astype(np.float64)
    return QuboProblem(sparse.coo_array((entries, indexes), shape=(len(labels), len(labels))))


def _starts(states: Any, labels: list[Any]) -> list[Any]:
    """Each state as bits in the order of the labels; one None if there is no state."""
    if states is None:
        return [None]
    samples, given = dimod.as_samples(states)
    columns = {label: column for column, label in enumerate(given)}
    for label in labels:
        if label not in columns:
            raise InputError(f"the initial states have no value for the variable {label!r}")
    return list(samples[:, [columns[label] for label in labels]] > 0) or [None]
