"""The parts that steer a search on any problem."""

from tabukit import Part, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.strategies import (
        aspiration,
        best_or_descent,
        boundary,
        candidate_list,
        cooling,
        diversification,
        episodes,
        intensification,
        memory,
        penalty,
        phases,
        ratio,
        relinking,
        selection,
        solution_frequency,
        stop,
    )

    return [
        aspiration.Never,
        aspiration.Best,
        aspiration.Record,
        aspiration.PerAttribute,
        episodes.EpisodeBest,
        diversification.Unbiased,
        diversification.Frequency,
        diversification.Overdue,
        solution_frequency.SolutionFrequency,
        intensification.Idle,
        intensification.Descent,
        memory.NoMemory,
        memory.Recency,
        memory.Reactive,
        penalty.Fixed,
        penalty.Adaptive,
        penalty.Balanced,
        boundary.Boundary,
        phases.Plain,
        phases.Prelude,
        phases.Trials,
        phases.FromBest,
        relinking.PathRelinking,
        selection.BestOfAll,
        selection.Annealing,
        best_or_descent.BestOrDescent,
        candidate_list.CandidateList,
        cooling.Cooling,
        ratio.Ratio,
        stop.Stagnation,
        stop.Target,
    ]
