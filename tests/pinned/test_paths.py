from pathlib import Path

import pytest

from tabukit.plugins import recipes
from tests.pinned.cases import CASES, pinned

PINNED = pinned()


@pytest.mark.parametrize("name", CASES)
def test_a_seeded_search_keeps_its_path(name):
    assert CASES[name].path() == PINNED.get(name), (
        "A refactoring must keep this path. If the search is meant to change, benchmark it and "
        "run: python -m tests.pinned.repin"
    )


def test_every_recipe_is_pinned_and_every_pin_has_its_case():
    shipped = {path.stem for path in Path(recipes.__file__).parent.glob("*.toml")}
    assert {case.recipe for case in CASES.values()} == shipped
    assert set(PINNED) == set(CASES)
