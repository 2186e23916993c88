"""The job shop: order the operations on each machine, so that the last one ends early."""

from tabukit import Part, Problem, Reader, Result, Writer, hookimpl
from tabukit.plugins.problems.jobshop.problem import JobShopProblem


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.jobshop.attributes import Precedences
    from tabukit.plugins.problems.jobshop.construction import Dispatch
    from tabukit.plugins.problems.jobshop.evaluator import Makespan
    from tabukit.plugins.problems.jobshop.moves import BlockShift
    from tabukit.plugins.problems.jobshop.representation import MachineOrders

    return [MachineOrders, Makespan, Dispatch, BlockShift, Precedences]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.jobshop import flowshop, reader

    return [
        Reader("flowshop", flowshop.recognizes, flowshop.parse),
        Reader("jobshop", reader.recognizes, reader.parse, options=("format",)),
    ]


@hookimpl
def tabukit_writers() -> list[Writer]:
    return [
        _writer("gantt", ".html", "page"),
        _writer("gantt for notebooks", ".notebook.html", "fragment"),
        _writer("operations", ".csv", "table"),
    ]


def _writer(name: str, suffix: str, function: str) -> Writer:
    """A writer that calls the function of `gantt` with this name, and imports it only then."""

    def render(result: Result) -> bytes:
        from tabukit.plugins.problems.jobshop import gantt

        return getattr(gantt, function)(result).encode()

    def objection(problem: Problem) -> str | None:
        # An empty objection leaves the file to another problem's writer, with no message.
        return None if isinstance(problem, JobShopProblem) else ""

    return Writer(name, suffix, render, objection)
