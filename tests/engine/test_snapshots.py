import dataclasses
import enum
import itertools
import math
import random
from collections import Counter, defaultdict, deque

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra import numpy as arrays

from tabukit import PluginError, Recipe, Sample, Search, Stop, plain
from tabukit.engine.saving.packing import pack, unpack
from tabukit.engine.saving.snapshots import Snapshot, Snapshots
from tabukit.routing import Route
from tests.support import scattered


class Mood(enum.Enum):
    CALM = 1


@dataclasses.dataclass(slots=True)
class Note:
    text: str


@plain
class Hoarder(Stop):
    things: object = None

    def reached(self):
        return False


def carried(things):
    """What arrives in another object, by way of bytes."""
    source, target = Snapshots(Hoarder(), ()), Snapshots(Hoarder(), ())
    source.root.things = things
    target.restore(unpack(pack(source.take())))
    return target.root.things


@pytest.mark.parametrize(
    "things",
    [
        [None, True, 2**70, -0.0, math.inf, "é\n", b"\0", 1j, range(1, 9, 2), Mood.CALM],
        {(1, 2): {3}, frozenset([4]): deque([5], maxlen=2), Route("ab"): Note("x")},
        (np.float32(0.1), np.int64(3), np.True_, Sample(1, 0.5, 2.0, 3.0, (4.0,), 0.0)),
        [defaultdict(list, a=[1]), Counter("aab"), np.array(["ab", "c"]), np.eye(3)[:, ::2]],
    ],
)
def test_data_comes_back_with_its_types(things):
    assert repr(carried(things)) == repr(things)


def test_what_was_shared_is_shared_again():
    ring = [np.zeros(3), Hoarder()]
    ring[1].things = ring
    first, second, inner = carried([ring, ring, ring[0]])
    assert first is second is first[1].things
    assert inner is first[0]


def test_random_generators_go_on_where_they_were():
    generators = np.random.default_rng(1), random.Random(1)
    assert [one.random() for one in carried(generators)] == [one.random() for one in generators]


@pytest.mark.parametrize("things", [itertools.count(), (n for n in "a"), np.array([None])])
def test_state_that_cannot_be_saved_is_refused_by_its_field(things):
    with pytest.raises(PluginError, match="the field things of the stop hoarder holds a"):
        carried([things])


@pytest.mark.parametrize("name", ["subprocess:Popen", "builtins:eval", "this:s"])
def test_a_snapshot_can_name_only_data(name):
    with pytest.raises(ValueError, match="not a class of data"):
        Snapshots([], ()).restore(Snapshot(["object", 1, name, []], {}))


@given(arrays.arrays(arrays.scalar_dtypes(), arrays.array_shapes(min_dims=0, min_side=0)))
def test_any_array_is_packed_bit_for_bit(array):
    for base in (None, Snapshot(None, {0: np.flip(array).copy()}), Snapshot(None, {0: np.ones(2)})):
        found = unpack(pack(Snapshot(None, {0: array}), base), base).arrays[0]
        assert (found.dtype, found.shape) == (array.dtype, array.shape)
        assert found.tobytes() == array.tobytes()


def test_what_never_changes_is_left_out_and_shared_by_copies():
    search = Search(scattered(300), Recipe.load("default").replace(iterations=10))
    strings = search.kernel.moves.neighborhoods[0]
    held = set(map(id, Snapshots(search, ["tabukit"]).take().arrays.values()))
    assert id(strings.plan.next) in held
    assert not held & {id(strings.network.distances), id(strings.inserter.neighbors.near)}
    twin = search.copy().kernel.moves.neighborhoods[0]
    assert twin.network is strings.network
    assert twin.inserter.neighbors is strings.inserter.neighbors
