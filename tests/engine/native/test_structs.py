"""The native layer handles raw pointers, so nothing ill-typed may get through it."""

import copy
import gc
from abc import abstractmethod
from typing import Annotated, final

import numpy as np
import pytest

from tabukit import FloatMatrix, Ints, Native, PluginError, compiled, interface, native, plain


@interface
class Shape(Native):
    scale: float = 1.0

    @abstractmethod
    def area(self) -> float: ...

    def doubled(self) -> float:
        return 2 * self.area()

    @final
    def scaled(self, extra: float = 0.0) -> float:
        return self.scale * self.area() + extra


@native
class Square(Shape):
    side: float

    def area(self) -> float:
        return self.side**2


@native
class Cube(Square):
    def area(self) -> float:
        return 6 * self.side**2


@plain
class Blot(Shape):
    size: object

    def area(self):
        return 1 / self.size


@compiled
def ordered(pair: tuple[int, int]) -> tuple[int, int]:
    return min(pair), max(pair)


@native
class Drawing(Native):
    shapes: tuple[Shape, ...]
    numbers: Ints
    grid: FloatMatrix
    calls: int
    seen: bool

    def total(self) -> float:
        self.calls, self.seen, total = self.calls + 1, True, 0.0
        for shape in self.shapes:
            total += shape.doubled() + shape.scaled(extra=1.0)
        return total

    def between(self, one: int, other: int) -> Ints:
        low, high = ordered((one, other))
        return self.numbers[low:high]

    def corners(self, row: int) -> float:
        self.grid[row, 0] += 1
        return self.grid[row, 0] + self.grid[row, -1] + self.numbers[-1]


def drawing(*shapes):
    return Drawing(shapes=shapes, numbers=np.arange(5), grid=np.arange(6.0).reshape(2, 3))


def test_calls_reach_overrides_inherited_methods_and_the_interpreter():
    assert drawing(Square(side=2), Cube(side=1, scale=10), Blot(size=4)).total() == 13 + 73 + 1.75


def test_python_and_compiled_code_see_the_same_fields():
    subject = drawing(Square(side=1))
    subject.total()
    subject.shapes, subject.calls = [Square(side=3)], subject.calls + 10
    gc.collect()
    assert (subject.total(), subject.calls, subject.seen) == (28, 12, True)
    assert (subject.corners(1), subject.grid[1, 0]) == (4 + 5 + 4, 4)
    assert subject.between(4, 2).tolist() == [2, 3]


def test_a_copy_shares_nothing_and_keeps_its_own_sharing():
    square = Square(side=1)
    original = drawing(square, square)
    twin = copy.deepcopy(original)
    twin.shapes[0].side = 2
    twin.corners(0)
    assert (twin.total(), original.total(), original.grid[0, 0]) == (26, 8, 0)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("numbers", np.zeros(3)),
        ("numbers", np.arange(6)[::2]),
        ("numbers", np.zeros((2, 2), np.int64)),
        ("numbers", np.broadcast_to(1, 3)),
        ("numbers", [1, 2]),
        ("calls", 1.5),
        ("seen", 1),
        ("shapes", [object()]),
    ],
)
def test_a_value_of_the_wrong_kind_is_refused(field, value):
    with pytest.raises(TypeError, match=f"Drawing.{field}"):
        setattr(drawing(), field, value)


def test_a_note_on_an_annotation_leaves_its_type_alone():
    @native
    class Road(Native):
        lanes: Annotated[int, "in each direction"]
        lengths: Annotated[Ints, "meters"]

        def paved(self) -> int:
            return 2 * self.lanes * (self.lengths[0] + self.lengths[1])

    assert Road(lanes=2, lengths=np.array([3, 4])).paved() == 28


def test_an_unset_field_is_found_before_any_call():
    with pytest.raises(PluginError, match=r"Drawing\.numbers has not been set"):
        Drawing(shapes=()).total()


def test_an_undeclared_field_is_refused():
    with pytest.raises(AttributeError, match="declare it"):
        drawing().color = 1


def test_an_exception_in_a_plain_method_passes_through_compiled_frames():
    with pytest.raises(ZeroDivisionError):
        drawing(Blot(size=0)).total()


def test_a_method_must_exist_and_match_its_interface():
    @native
    class Vague(Shape):
        pass

    @native
    class Needy(Shape):
        def area(self, unit: int) -> float:
            return unit

    with pytest.raises(PluginError, match=r"Vague lacks the method area\(self\) -> float"):
        drawing(Vague()).total()
    with pytest.raises(PluginError, match=r"Needy\.area does not match Shape"):
        drawing(Needy()).total()


def test_a_misspelled_field_in_compiled_code_points_at_its_line():
    @native
    class Typo(Square):
        def area(self) -> float:
            return self.sied

    with pytest.raises(PluginError, match=r"Did you mean 'side'(.|\n)*return self\.sied"):
        Typo().area()


def test_a_class_that_is_defined_again_runs_its_new_code():
    def define(value):
        @native
        class Again(Shape):
            def area(self) -> float:
                return value

        return Again()

    assert [drawing(define(value)).total() for value in (1.0, 2.0)] == [4, 7]
