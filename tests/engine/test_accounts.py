"""A run says what its parts did, and warns of one that was chosen in vain."""

import re
import threading

import pytest

import tabukit
from tabukit import native
from tabukit.cli import main
from tests.support import EXAMPLE, scattered, solve


@native
class Counting(tabukit.Aspiration):
    asked: int

    def aspires(self) -> bool:
        self.asked += 1
        return False


@native
class Dawdling(tabukit.Penalty):
    """Takes nearly all of the time."""

    random: tabukit.Random

    def update(self) -> None:
        for _ in range(2_000_000):
            self.random.uniform()


def by_part(result):
    return {(account.kind, account.name): account for account in result.accounts}


def idle(caplog):
    return [message for message in caplog.messages if "never consulted" in message]


def test_the_counts_are_those_of_a_search_that_is_watched_at_every_iteration():
    recipe = tabukit.Recipe.load("granular").replace(
        construction="sweep",
        moves=["relocate", "swap"],
        aspiration=Counting,
        iterations=80,
        time_limit=None,
    )
    search = tabukit.Search(scattered(50), recipe, check_moves=True)
    while not search.constructed:
        search.step()
    choice, taken, bests = search.kernel.moves.choice, [0, 0], [0, 0]
    made, best = choice.made, search.state.saved_cost
    while search.step():
        taken[choice.held.move] += choice.made - made
        bests[choice.held.move] += search.state.saved_cost != best
        made, best = choice.made, search.state.saved_cost
    accounts = by_part(search.result())
    moves = [accounts["move", name] for name in ("relocate", "swap")]
    assert [(one.calls, one.taken, one.new_bests) for one in moves] == [
        *zip([80, 80], taken, bests)
    ]
    assert accounts["aspiration", "counting"].calls == choice.aspiration.asked > 0
    assert sum(bests) > 0


def test_the_time_goes_to_the_innermost_part_and_the_sampling_ends_with_the_run():
    threads = threading.active_count()
    result = solve(scattered(5), iterations=100, set={"penalty": Dawdling})
    assert max(result.accounts, key=lambda account: account.share).name == "dawdling"
    assert sum(account.share for account in result.accounts) == pytest.approx(1)
    assert threading.active_count() <= threads


def test_workers_accounts_are_summed():
    result = solve(scattered(20), "granular", iterations=100, workers=2)
    assert by_part(result)["selection", "best"].calls == result.iterations == 200


@pytest.mark.parametrize(
    ("recipe", "changes", "warning"),
    [
        ("default", {"aspiration": "best"}, "aspiration best .* takes a memory"),
        ("default", {"attributes": "customer_route"}, "attributes customer_route"),
        ("liu1999", {"memory": "recency"}, "memory recency"),
        ("liu1999", {"aspiration": "best"}, "aspiration best"),
        ("liu1999", {"diversification": "frequency"}, "diversification frequency"),
        ("liu1999", {"penalty": "balanced"}, "penalty balanced"),
        ("liu1999", {"selection": "annealing"}, "selection annealing"),
        ("granular", {"diversification": "arc_frequency"}, "arc_frequency .* phase elite"),
    ],
)
def test_a_part_that_is_chosen_in_vain_gets_a_warning(caplog, recipe, changes, warning):
    solve(scattered(8), recipe, iterations=100, set=changes)
    (message,) = idle(caplog)
    assert re.search(warning, message)


def test_a_recipes_own_parts_and_those_that_were_consulted_get_none(caplog, tmp_path):
    (tmp_path / "saved.toml").write_text(tabukit.Recipe.load("default").to_toml())
    (tmp_path / "mine.toml").write_text('base = "default"\nmemory = "recency"\naspiration = "best"')
    for recipe in ("default", tmp_path / "saved.toml", tmp_path / "mine.toml"):
        solve(scattered(20), recipe, iterations=500)
    assert idle(caplog) == []


def test_the_command_line_shows_the_accounts_and_edits_a_list(capsys):
    options = "--iterations 300 --accounts --set moves+=swap --set moves-=change_vehicle"
    assert main(["solve", str(EXAMPLE), *options.split()]) == 0
    table = capsys.readouterr().out.split("\n\n")[-1].splitlines()
    assert table[0].split()[:4] == ["part", "kind", "calls", "taken"]
    moves = {line.split()[0] for line in table if line.split()[1] == "move"}
    assert moves == {"strings", "tail_swap", "chain", "swap", "absences"}
