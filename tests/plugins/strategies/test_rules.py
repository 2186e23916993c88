"""The generic strategies, on a problem that is not routing."""

import math
from itertools import pairwise

import pytest

import tabukit
from tests.toy import Bag, Knapsack, Scale, toy_recipe


def trail(iterations=30, **parts):
    """The item that each iteration flips, and the state after it."""
    recipe = toy_recipe(iterations=iterations, **parts)
    search = tabukit.Search(Knapsack.example(), recipe, check_moves=True)
    search.step()
    while search.step():
        yield search.representation.held, search.state


def test_without_a_memory_the_search_cycles():
    assert len({item for item, _ in list(trail(memory="none"))[-10:]}) == 1


def test_a_dropped_attribute_stays_out_for_its_tenure():
    items = [item for item, _ in trail(memory={"use": "recency", "tenure": 4})]
    gaps = [
        items.index(item, at + 1) - at for at, item in enumerate(items) if item in items[at + 1 :]
    ]
    assert min(gaps) == 5


def packed(items, **parts):
    """A search whose knapsack holds these items, and a function that prices the flip of one."""
    search = tabukit.Search(Knapsack.example(), toy_recipe(iterations=9, **parts), start=items)

    def draft(item):
        search.representation.drafted = item
        search.evaluator.price()
        search.change.serial += 1

    return search, draft


@pytest.mark.parametrize(
    ("aspiration", "item", "lifted"),
    [
        ("best", 3, True),  # a value of 24 for 17
        ("best", 0, False),  # 27, but too heavy
        ("best", 1, False),  # 8
        ("per_attribute", 3, True),
        ("per_attribute", 0, False),
        ("per_attribute", 1, True),  # no solution without item 1 has been seen
    ],
)
def test_aspiration_lifts_a_tabu_only_for_a_feasible_record(aspiration, item, lifted):
    search, draft = packed([1, 2], aspiration=aspiration)
    part = search.kernel.moves.choice.aspiration
    part.observe()
    draft(item)
    assert part.aspires() == lifted


def test_the_printed_frequency_bias_counts_every_attribute_of_the_new_solution():
    search, draft = packed([], diversification={"use": "solution_frequency", "strength": 0.5})
    part = search.kernel.moves.choice.diversification
    for item in (1, 1, 1, 2):  # item 1 is packed twice and unpacked once, and item 2 packed once
        draft(item)
        part.remember()
        search.representation.apply()
        search.scorekeeper.update()
    draft(1)  # leaves a value of 8, with "1 is out" and "2 is in" each added once
    assert part.bias(9.0) == pytest.approx(0.5 * 8 * math.sqrt(16) * (1 + 1))
    assert part.bias(-1.0) == 0


@tabukit.plain
class RandomFlip(tabukit.Neighborhood):
    bag: Bag
    scale: Scale
    random: tabukit.Random
    offered: object

    def setup(self, search):
        self.offered = []

    def scan(self, choice):
        self.bag.drafted = self.random.below(8)
        self.scale.price()
        self.offered.append((choice.state.delta(choice.change), self.bag.drafted))
        choice.offer()


def test_a_candidate_list_takes_the_best_of_its_size_in_moves_of_random_types():
    selection = {"use": "candidate_list", "size": 40}
    search, _ = packed([1, 2], moves=[RandomFlip] * 2, selection=selection, memory="none")
    search.kernel.run(1, 1, 1.0)
    one, other = (move.offered for move in search.kernel.moves.neighborhoods)
    assert len(one) + len(other) == 40
    assert min(len(one), len(other)) >= 10
    assert search.representation.held == min(one + other)[1]


@pytest.mark.parametrize(("wrap", "last"), [(False, [4, 4]), (True, [0.25, 0.5])])
def test_a_weight_past_the_greatest_stays_there_or_wraps_to_the_least(wrap, last):
    penalty = {"use": "adaptive", "factor": 2, "lowest": 0.25, "highest": 4, "wrap": wrap}
    search, _ = packed([0, 1, 2], penalty=penalty)
    weights = []
    for _ in range(4):
        search.kernel.penalty.update()
        weights.append(search.state.weights[0])
    assert weights == [2, 4, *last]


@pytest.mark.parametrize("aspiration", ["best", "per_attribute"])
def test_aspiration_leads_to_a_record_that_the_tabus_would_bar(aspiration):
    seen, lifted = set(), 0
    for item, state in trail(11, memory={"use": "recency", "tenure": 99}, aspiration=aspiration):
        lifted += item in seen and state.improved_at == state.iteration and state.feasible
        seen.add(item)
    strict = [state.best_cost for _, state in trail(11, memory={"use": "recency", "tenure": 99})]
    assert lifted > 0
    assert state.best_cost < strict[-1]


def test_a_frequency_bias_spreads_the_moves():
    biased = {"use": "frequency", "strength": 5}
    assert (
        len({item for item, _ in list(trail(60, memory="none", diversification=biased))[20:]}) > 3
    )


def test_weights_rise_while_broken_and_fall_while_met_within_their_clamps():
    weight, steps = 1.0, set()
    for _, state in trail(
        60, penalty={"use": "adaptive", "factor": 2, "lowest": 0.25, "highest": 4}
    ):
        weight = min(max(weight * (0.5 if state.feasible else 2), 0.25), 4)
        assert state.weights[0] == weight
        steps.add(state.feasible)
    assert steps == {True, False}


def test_stop_rules_end_a_run_without_limits():
    stale = tabukit.solve(Knapsack.example(), toy_recipe(stop={"use": "stagnation", "patience": 7}))
    assert (stale.ended_by, 7 <= stale.iterations < 50) == ("recipe", True)
    content = tabukit.solve(Knapsack.example(), toy_recipe(stop={"use": "target", "cost": -9}))
    assert -math.inf < content.cost <= -9
    assert content.iterations == 1


def test_a_reactive_tenure_breaks_the_cycle_that_a_fixed_one_stays_in():
    def late_items(use):
        return {item for item, _ in list(trail(200, memory={"use": use, "tenure": 0}))[100:]}

    assert len(late_items("recency")) == 1
    assert len(late_items("reactive")) > 3


def test_overdue_attributes_are_forced_in():
    overdue = {"use": "overdue", "patience": 1}
    assert (
        len({item for item, _ in list(trail(100, memory="none", diversification=overdue))[20:]})
        == 8
    )


def test_annealing_takes_losses_while_hot_and_none_when_cold():
    cooling = {"use": "annealing", "hot": 100, "cold": 1e-9}
    values = [state.value() for _, state in trail(400, memory="none", selection=cooling)]
    losses = [later > earlier for earlier, later in pairwise(values)]
    assert any(losses[:100])
    assert not any(losses[300:])


def test_a_balanced_weight_that_is_far_off_does_not_wait_for_a_long_period():
    penalty = {"use": "balanced", "period": 10_000, "factor": 2, "initial": 0.001}
    assert [state.weights[0] for _, state in trail(350, penalty=penalty)][-1] > 0.004


def test_a_balanced_weight_moves_toward_its_share():
    def last_weight(share):
        penalty = {"use": "balanced", "share": share, "period": 10, "factor": 1.5}
        return [state.weights[0] for _, state in trail(300, penalty=penalty)][-1]

    assert last_weight(1.0) > 2 * last_weight(0.05)
