from itertools import product

import numpy as np
import pytest
from scipy import sparse

import tabukit
from tabukit import InputError
from tabukit.qubo import MaxCutProblem, QuboProblem

QUBO = "c three bits\np qubo 0 3 2 2\n0 0 2\n2 2 -1\n0 1 3\n1 2 -4\n"
GRAPH = "3 3\n1 2 5\n2 3 4\n3 1 1\n"
EVERY = np.array(list(product((0, 1), repeat=10)))


def matrix(seed, density):
    random = np.random.default_rng(seed)
    return random.uniform(-5, 5, (10, 10)) * (random.random((10, 10)) < density)


def started(problem):
    recipe = tabukit.Recipe.load("glover2010").replace(iterations=15)
    search = tabukit.Search(problem, recipe, check_moves=True)
    search.step()
    return search


@pytest.mark.parametrize("density", [0.08, 1.0])
@pytest.mark.parametrize("maximize", [False, True])
def test_the_value_of_every_flip_is_kept_up_to_date(density, maximize):
    values = matrix(1, density)
    search = started(QuboProblem(values, maximize=maximize))
    assert len(search.representation.dense_couplings) == (10 if density == 1 else 0)
    while search.step():
        bits = search.representation.bits
        for variable, flipped in enumerate(bits ^ np.eye(10, dtype=int)):
            change = flipped @ values @ flipped - bits @ values @ bits
            delta = (
                search.representation.direction[variable] * search.representation.slope[variable]
            )
            assert delta == pytest.approx(-change if maximize else change)


@pytest.mark.parametrize("recipe", ["glover2010", "maxcut"])
@pytest.mark.parametrize("density", [0.0, 0.2, 1.0])
def test_the_optimum_is_found(recipe, density):
    values = matrix(2, density)
    sums = np.einsum("si,ij,sj->s", EVERY, values, EVERY)
    upper = np.triu(values, 1)
    cuts = np.einsum("si,ij,sj->s", EVERY, upper + upper.T, 1 - EVERY)
    for problem, cost in (
        (QuboProblem(values), sums.min()),
        (QuboProblem(sparse.csc_matrix(values), maximize=True), -sums.max()),
        (MaxCutProblem(upper + upper.T), -cuts.max()),
        (MaxCutProblem(sparse.coo_array(upper.T)), -cuts.max()),
    ):
        assert tabukit.solve(problem, recipe, iterations=3000).cost == pytest.approx(cost)


def test_borrowing_takes_the_better_of_each_cluster_and_mirror_images_are_one_cut():
    two_paths = sparse.coo_array(([1.0] * 4, ([0, 1, 3, 4], [1, 2, 4, 5])), shape=(6, 6))
    bits = started(MaxCutProblem(two_paths)).representation
    bits.adopt(np.array([0, 1, 0, 0, 0, 0]))
    bits.borrow(np.array([0, 0, 0, 0, 1, 0]))
    assert (bits.bits.tolist(), bits.cost) == ([0, 1, 0, 0, 1, 0], -4)
    assert bits.distance(bits.bits, 1 - bits.bits) == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: QuboProblem([[1, 2, 3]]), "must be square"),
        (lambda: QuboProblem([[1, np.nan], [0, 0]]), r"entry \[0, 1\] is nan"),
        (lambda: QuboProblem([[1j]]), "real numbers"),
        (lambda: QuboProblem(sparse.coo_array((10**9, 10**9))), "1 to 100,000 rows"),
        (lambda: MaxCutProblem([[0, 1], [2, 0]]), "symmetric or triangular"),
        (lambda: tabukit.check(QuboProblem([[1]]), [2]), "each 0 or 1"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("text", "options", "cost"),
    [(QUBO, {}, -5), (QUBO, {"objective": "minimize"}, -5), (GRAPH, {}, -9)],
)
def test_files_go_in_and_out(tmp_path, text, options, cost):
    (tmp_path / "in").write_text(text)
    result = tabukit.solve(tabukit.read(tmp_path / "in", **options), iterations=50)
    result.write(tmp_path / "out.json")
    document = result.to_dict()
    assert (document["cost"], document.get("value")) == (cost, None if options else -cost)
    again = tabukit.read(tmp_path / "in", **document["options"])
    assert tabukit.check(again, tmp_path / "out.json").faults == ()
    (tmp_path / "bits").write_text("".join(map(str, document["bits"])))
    assert tabukit.check(again, tmp_path / "bits").cost == cost


def test_loops_and_repeated_edges_get_a_note(tmp_path):
    (tmp_path / "in").write_text("2 3\n1 2 5\n2 1 4\n2 2 7\n")
    problem = tabukit.read(tmp_path / "in")
    assert (len(problem.notes), problem.assess([0, 1]).cost) == (2, -9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (QUBO[:-7], "line 5: the file ends after 3 of 4 entries"),
        (QUBO + "0 2 1\n", "line 7: the file states 4 entries, and has more"),
        (QUBO.replace("1 2 -4", "1 3 -4"), "line 6: an index must be a whole number from 0 to 2"),
        (GRAPH.replace("3 1 1", "0 1 1"), "line 4: an index must be a whole number from 1 to 3"),
        (GRAPH.replace("3 3", "3000000 3"), "100,000 variables"),
        (GRAPH.replace("5", "inf"), "line 2: a weight must be within"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, text, message):
    (tmp_path / "in").write_text(text)
    with pytest.raises(InputError, match=message):
        tabukit.read(tmp_path / "in")


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_the_sampler_finds_the_ground_state_under_any_labels(vartype):
    dimod = pytest.importorskip("dimod")
    from tabukit.sampler import TabukitSampler

    sampler = TabukitSampler()
    dimod.testing.assert_sampler_api(sampler)
    model = dimod.BQM(matrix(3, 0.5), vartype)
    model.relabel_variables({0: "a", 1: ("b", 2), 2: 0})
    model.offset = 7
    samples = sampler.sample(model, num_reads=2, iterations=300, seed=1)
    dimod.testing.assert_sampleset_energies(samples, model)
    lowest = dimod.ExactSolver().sample(model).first.energy
    assert samples.record.energy.tolist() == pytest.approx([lowest] * 2)
    kept = sampler.sample(model, iterations=0, initial_states=samples)
    assert kept.record.energy.tolist() == pytest.approx([lowest] * 2)
    assert sampler.sample_qubo({(0, 0): -1, (0, 1): 2}, iterations=9).first.sample == {0: 1, 1: 0}
    assert sampler.sample(dimod.BQM({}, {}, 3, vartype)).first.energy == 3


def test_a_public_instance_is_solved(data):
    assert tabukit.solve(tabukit.read(data / "qubo/bqp250_1.qubo"), iterations=9000).cost == -45607
