"""Job shop files, as in the OR-Library."""

from tabukit import InputError
from tabukit.plugins.problems.jobshop import shop_files
from tabukit.plugins.problems.jobshop.problem import JobShopProblem

recognizes = shop_files.recognizes


def parse(text: str, name: str, format: str | None = None) -> JobShopProblem:
    jobs = shop_files.read_jobs(text)
    if format not in (None, "jobshop"):
        raise InputError(f"a job shop is not in the format {format!r}")
    if format is None and shop_files.is_flow_shop(jobs):
        raise InputError(
            "every job visits the machines in one order, so this may be a flow shop. Give --format "
            "flowshop for one order of jobs on all machines, or --format jobshop to let it differ."
        )
    return JobShopProblem(jobs, name)
