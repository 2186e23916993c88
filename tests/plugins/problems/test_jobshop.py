import re
from itertools import combinations, permutations, product

import numpy as np
import pytest

import tabukit
from tabukit import InputError, Memory, Random, native
from tabukit.jobshop import JobShopProblem, MachineOrders

FILE = "# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n"
FLOW = "2 2\n0 3 1 2\n0 1 1 4\n"


def timed(problem, sequences):
    """The oracle: each operation's end under orders by machine, or None if they hold a cycle."""
    durations = [duration for job in problem.jobs for _, duration in job]
    firsts = set(np.cumsum([0, *map(len, problem.jobs)]).tolist())
    before = [[] if one in firsts else [one - 1] for one in range(problem.size)]
    for sequence in sequences:
        for at in range(1, len(sequence)):
            before[sequence[at]].append(sequence[at - 1])
    ends = {}
    for _ in durations:
        for one, earlier in enumerate(before):
            if all(other in ends for other in earlier):
                ends[one] = max((ends[other] for other in earlier), default=0) + durations[one]
    return [ends[one] for one in range(problem.size)] if len(ends) == problem.size else None


def by_machine(problem, order):
    machines = [machine for job in problem.jobs for machine, _ in job]
    return [[one for one in order if machines[one] == machine] for machine in sorted(set(machines))]


def started(problem, **changes):
    recipe = tabukit.Recipe.load("peng2015").replace(iterations=40, phases="search", **changes)
    search = tabukit.Search(problem, recipe, check_moves=True)
    search.step()
    return search


@native
class Witness(Memory):
    """Notes each move that is offered, and forbids most, so that all kinds get made."""

    orders: MachineOrders
    random: Random
    offers: tabukit.IntMatrix
    count: int

    def setup(self, search):
        self.offers = np.zeros((1000, 4), np.int64)

    def forbids(self) -> bool:
        row = self.offers[self.count]
        row[0], row[1], row[2] = self.orders.first, self.orders.last, self.orders.forward
        row[3] = int(self.state.cost + self.change.cost)
        self.count += 1
        return self.random.below(4) > 0


@pytest.mark.parametrize("problem", [*JobShopProblem.examples(1), *JobShopProblem.examples(2)])
def test_times_stay_true_and_no_offered_move_makes_a_cycle(problem):
    search = started(problem, memory=Witness, aspiration="never")
    orders, witness = search.representation, search.kernel.moves.choice.memory
    offered = exact = 0
    while search.stage:
        sequences = by_machine(problem, orders.order.tolist())
        assert orders.end[:-1].tolist() == timed(problem, sequences)
        tails = orders.tail.tolist()
        orders.rebuild()
        assert orders.tail.tolist() == tails
        assert max(tails) == search.state.cost
        witness.count = 0
        search.step()
        for first, last, forward, estimate in witness.offers[: witness.count].tolist():
            moved = [list(sequence) for sequence in sequences]
            [own] = [sequence for sequence in moved if first in sequence]
            low, high = own.index(first), own.index(last)
            own.insert(high, own.pop(low)) if forward else own.insert(low, own.pop(high))
            ends = timed(problem, moved)
            assert ends is not None
            if high == low + 1:  # for neighbors, the estimate is a bound (Taillard, 1994)
                assert estimate <= max(ends)
            offered += 1
            exact += estimate == max(ends)
    assert exact > offered / 4 > 0


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_found(seed):
    random = np.random.default_rng(seed)
    routes = random.integers(0, 3, (3, 3)) if seed % 2 else [random.permutation(3) for _ in "abc"]
    problem = JobShopProblem([zip(route, random.integers(0, 9, 3)) for route in routes])
    choices = product(*map(permutations, by_machine(problem, range(9))))
    optimum = min(max(ends) for choice in choices if (ends := timed(problem, choice)))
    result = tabukit.solve(problem, iterations=500, set={"phases.patience": 30})
    assert (result.feasible, result.cost) == (True, optimum)


@pytest.mark.parametrize("problem", list(JobShopProblem.examples(1)))
def test_a_path_holds_schedules_at_the_distances_asked_for(problem):
    orders, random = started(problem).representation, np.random.default_rng(1)
    start, guide = orders.random_code(random), orders.random_code(random)
    pairs = [pair for own in by_machine(problem, start.tolist()) for pair in combinations(own, 2)]
    whole = sum(list(guide).index(one) > list(guide).index(other) for one, other in pairs)
    assert orders.distance(start, guide) == whole > 5
    for steps in range(whole + 1):
        code = orders.between(start, guide, steps, random)
        assert (orders.distance(start, code), orders.distance(code, guide)) == (
            steps,
            whole - steps,
        )
        assert timed(problem, by_machine(problem, code.tolist()))


def test_a_start_is_kept_and_a_broken_one_is_mended():
    for problem in JobShopProblem.examples(3):
        result = tabukit.solve(problem, iterations=200)
        assert tabukit.solve(problem, iterations=0, start=result, seed=5).cost == result.cost
        backward = [list(range(len(job), 0, -1)) for job in problem.jobs]
        assert tabukit.solve(problem, iterations=0, start=backward).feasible


def test_each_broken_rule_is_named():
    problem = JobShopProblem([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
    assert tabukit.check(problem, [[0, 4], [0, 4]]).faults == ()
    assert tabukit.check(problem, [[0, 2], [0, 4]]).faults == (
        "operation 2 of job 1 starts at 2, and cannot before 3",
        "jobs 2 and 1 overlap on machine 1, at 2",
    )
    with pytest.raises(InputError, match="job 2 must have 2 start times"):
        tabukit.check(problem, [[0, 4], [0, float("nan")]])
    with pytest.raises(InputError, match="operation 1 of job 1: the duration must be a whole"):
        JobShopProblem([[(0, 1.5)]])


def test_files_go_in_and_out(tmp_path):
    (tmp_path / "<b>.txt").write_text(FILE)
    result = tabukit.solve(tabukit.read(tmp_path / "<b>.txt"), iterations=20)
    result.write(tmp_path / "out.json")
    assert result.to_dict()["starts"] == [[0, 4], [0, 4]]
    assert tabukit.check(result.problem, tmp_path / "out.json").cost == 6
    assert result.render(".csv").decode().splitlines()[1:3] == ["1,1,0,0,3", "1,2,1,4,6"]
    for chart in (result.render(".html").decode(), result._repr_html_()):
        assert "&lt;b&gt;" in chart
        tips = re.findall(r"<title>(Job [^<]*)", chart)
        assert (len(tips), tips[1]) == (4, "Job 1, operation 2: machine 1, from 4 to 6")


def test_a_file_that_may_be_a_flow_shop_needs_its_format(tmp_path):
    path = tmp_path / "shop.txt"
    path.write_text(FLOW)
    with pytest.raises(InputError, match=r"--format flowshop .* or --format jobshop"):
        tabukit.read(path)
    problem = tabukit.read(path, format="Job-Shop")
    assert (problem.kind, problem.read_with) == ("job shop", {"format": "jobshop"})
    path.write_text(FILE)
    with pytest.raises(InputError, match="try --format jobshop"):
        tabukit.read(path, format="flowshop")
    with pytest.raises(InputError, match=r"no format 'jobshp'. Did you mean 'jobshop'"):
        tabukit.read(path, format="jobshp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILE[:-8], "line 3: the file has 1 jobs, and states 2"),
        (FILE[:-3], "line 4: a job must have 2 pairs"),
        (FILE.replace("1 4", "2 4"), "line 4: there is no machine 2"),
        (FILE.replace("1 4", "1 -4"), "line 4: a duration must be a whole number"),
        (FILE.replace("2 2", "900000 2"), "100,000 operations at most"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, text, message):
    (tmp_path / "in.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        tabukit.read(tmp_path / "in.txt")


def test_a_public_instance_is_solved(data):
    assert tabukit.solve(tabukit.read(data / "jobshop/ft06.txt"), iterations=3000).cost == 55
