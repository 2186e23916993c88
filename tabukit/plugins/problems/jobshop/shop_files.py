"""The layout that job shop and flow shop files share.

The first row has the numbers of jobs and machines. Then each job has a row of `machine duration`
pairs. Lines that begin with # are comments.
"""

from tabukit import InputError
from tabukit.parsing import Row, is_number, rows_of

MAX_OPERATIONS = 100_000
_MAX_CHARACTERS = 5_000_000

Jobs = list[list[tuple[int, int]]]


def recognizes(text: str) -> bool:
    rows = _rows(text[:100_000])[:2]
    if len(rows) < 2 or not all(is_number(word) for row in rows for word in row.words):
        return False
    return len(rows[0].words) == 2 and len(rows[1].words) == 2 * float(rows[0].words[1])


def read_jobs(text: str) -> Jobs:
    """For each job, its operations as pairs of a machine and a duration."""
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"a shop's file may have {_MAX_CHARACTERS:,} characters at most")
    if not (rows := _rows(text)):
        raise InputError("the file has no jobs")
    header = rows.pop(0)
    header.numbers("jobs", "machines")
    count = header.whole(0, "the number of jobs", 1)
    machines = header.whole(1, "the number of machines", 1)
    if count * machines > MAX_OPERATIONS:
        raise header.error(f"there may be {MAX_OPERATIONS:,} operations at most")
    if len(rows) != count:
        raise (rows or [header])[-1].error(f"the file has {len(rows)} jobs, and states {count}")
    jobs = [_operations(row, machines) for row in rows]
    # Some files count machines from 1.
    counts_from_one = min(machine for job in jobs for machine, _ in job) > 0
    for row, job in zip(rows, jobs):
        if (last := max(machine for machine, _ in job)) >= machines + counts_from_one:
            raise row.error(f"there is no machine {last}; the file states {machines} machines")
    return jobs


def is_flow_shop(jobs: Jobs) -> bool:
    """Whether every job visits each machine once, and all in the same order."""
    routes = {tuple(machine for machine, _ in job) for job in jobs}
    return len(routes) == 1 and len(set(*routes)) == len(jobs[0])


def _rows(text: str) -> list[Row]:
    return [row for row in rows_of(text) if not row.words[0].startswith("#")]


def _operations(row: Row, machines: int) -> list[tuple[int, int]]:
    if len(row.words) != 2 * machines:
        raise row.error(
            f"a job must have {machines} pairs of a machine and a duration, and this has "
            f"{len(row.words)} values"
        )
    return [
        (row.whole(at, "a machine"), row.whole(at + 1, "a duration"))
        for at in range(0, 2 * machines, 2)
    ]
