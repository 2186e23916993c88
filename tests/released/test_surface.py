import pytest

from tests.released import declared, descriptions, surface


def test_what_a_public_module_exports_is_declared_once():
    names = declared.names()
    assert set(declared.exports()) - set(names) == set()
    assert len(names) == len(set(names))


def test_every_public_name_exists_and_is_described_with_its_arguments_and_shape():
    assert descriptions.missing() == {}


def test_all_that_was_released_is_still_offered_and_nothing_is_offered_by_accident():
    current = surface.current()
    assert surface.breaks(surface.pinned(), current) == []
    assert current == surface.pinned(), "if that is meant, run python -m tests.released.surface"


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (["a", "b=1", "d=3", "*", "e=4", "c=2"], False),
        (["a", "b=1", "c=2"], False),
        (["a", "d=3", "b=1", "*", "c=2"], True),
        (["a", "*", "b=1", "c=2"], True),
        (["a", "b=1", "*", "c=2", "e"], True),
        (["a", "b=1"], True),
        (None, True),
    ],
)
def test_only_optional_arguments_may_be_added(new, is_break):
    assert bool(surface.breaks({"f": ["a", "b=1", "*", "c=2"]}, {"f": new})) == is_break
