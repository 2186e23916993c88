"""The base of rules that can summarize a segment of a route in a few numbers."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, get_type_hints

import numpy as np

from tabukit import FloatMatrix, Ints, PluginError, inline, native, plain
from tabukit.plugins.problems.routing.rules import summaries
from tabukit.plugins.problems.routing.rules.base import Rule


@native
class SegmentRule(Rule):
    """A rule that summarizes any segment of a route in a few numbers, such as its load.

    A segment is a run of consecutive nodes. A subclass writes `alone`, `join` and `excess`. The
    base keeps the summaries of every route's prefixes and suffixes, so testing an insertion costs
    two joins.

    A summary is a `float`, or a tuple of two to four floats. The return annotation of `alone` says
    which. A rule that also depends on the arcs adds `drive(summary, route: int, origin: int,
    target: int)`. That returns the summary of a segment that ends at the node `origin`, once the
    route's vehicle has driven on to the node `target`.
    """

    summary_width: ClassVar[int] = 0  # how many numbers a summary has

    # By node, the summaries from the start of its route and to the end. The first half of each
    # table is for the plan, and the second for the routes that the sketch has edited.
    prefixes: FloatMatrix
    suffixes: FloatMatrix
    needs_suffixes: bool  # in the sketch; False if the order of the visits does not matter
    edited_in: Ints  # by route, the value of `reader.edition` when the sketch last edited it

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "alone" not in vars(cls):
            return
        summary = get_type_hints(cls.alone).get("return")
        if summary not in summaries.WIDTHS:
            raise PluginError(
                f"{cls.__qualname__}.alone must be annotated to return a float, or a tuple of two "
                "to four, such as tuple[float, float]. For more numbers, use two constraints or "
                "a Term."
            )
        if cls.summary_width != summaries.WIDTHS[summary]:
            cls.summary_width = summaries.WIDTHS[summary]
            for name, method in summaries.methods_for(cls.summary_width).items():
                if name not in vars(cls):
                    setattr(cls, name, method)

    @abstractmethod
    def alone(self, node: int) -> Any:
        """The summary of a single `node`: a visit, or the start or the end of a route."""

    @abstractmethod
    def join(self, first: Any, second: Any) -> Any:
        """The summary of two segments in a row, from their summaries `first` and `second`.

        It must be associative.
        """

    @abstractmethod
    def excess(self, route: int, whole: Any) -> float:
        """By how much a `route` whose summary is `whole` is over its limit; zero or less if not."""

    if TYPE_CHECKING:

        def drive(self, summary: Any, route: int, origin: int, target: int) -> Any: ...

        def _load(self, table: FloatMatrix, row: int) -> Any: ...

        def _store(self, table: FloatMatrix, row: int, summary: Any) -> None: ...

    @plain
    def allocate(self) -> None:
        for name in ("alone", "join", "excess"):
            if getattr(getattr(type(self), name), "__isabstractmethod__", False):
                raise PluginError(f"{type(self).__qualname__} lacks the method {name}")
        shape = 2 * len(self.network.place), self.summary_width
        self.prefixes = np.zeros(shape)
        self.suffixes = np.zeros(shape)
        self.needs_suffixes = self.order_matters
        self.edited_in = np.zeros(len(self.network.group), np.int64)

    def measure(self, route: int, stops: Ints) -> float:
        last = self.network.start(route)
        summary = self.alone(last)
        for visit in stops:
            summary = self.join(self.drive(summary, route, last, visit), self.alone(visit))
            last = visit
        end = self.network.end(route)
        whole = self.join(self.drive(summary, route, last, end), self.alone(end))
        return self._at_least_zero(self.excess(route, whole))

    def refresh(self, route: int) -> float:
        plan = self.reader.plan
        self._fill_prefixes(route, self.network.start(route), plan.next, 0)
        self._fill_suffixes(route, self.network.end(route), plan.previous, 0)
        return self._amount(route, plan.next, 0)

    def drafted(self, index: int) -> float:
        plan, draft = self.reader.plan, self.reader.draft
        last = draft.heads[index]
        route = draft.route(index)
        summary = self._load(self.prefixes, last)
        for piece in range(draft.bounds[index], draft.bounds[index + 1], 2):
            node = draft.pieces[piece]
            piece_end = draft.pieces[piece + 1]
            while True:
                summary = self.join(self.drive(summary, route, last, node), self.alone(node))
                last = node
                if node == piece_end:
                    break
                node = plan.toward(node, piece_end)
        tail = draft.tails[index]
        whole = self.join(self.drive(summary, route, last, tail), self._load(self.suffixes, tail))
        return self._at_least_zero(self.excess(route, whole))

    def edited(self, route: int, head: int, tail: int, before: float) -> float:
        reader = self.reader
        offset = len(reader.next)
        if self.edited_in[route] != reader.edition:
            self.edited_in[route] = reader.edition
            head = self.network.start(route)
            tail = self.network.end(route)
        self._fill_prefixes(route, head, reader.next, offset)
        if self.needs_suffixes:
            self._fill_suffixes(route, tail, reader.previous, offset)
        return self._amount(route, reader.next, offset)

    def with_visit(self, route: int, visit: int, after: int, before: float) -> float:
        reader = self.reader
        offset = len(reader.next) if self.edited_in[route] == reader.edition else 0
        if not self.needs_suffixes:
            whole = self._load(self.prefixes, offset + self.network.end(route))
            return self._at_least_zero(self.excess(route, self.join(whole, self.alone(visit))))
        following = reader.next[after]
        summary = self.drive(self._load(self.prefixes, offset + after), route, after, visit)
        summary = self.drive(self.join(summary, self.alone(visit)), route, visit, following)
        whole = self.join(summary, self._load(self.suffixes, offset + following))
        return self._at_least_zero(self.excess(route, whole))

    @inline
    def _fill_prefixes(self, route: int, node: int, links: Ints, offset: int) -> None:
        """Compute the prefixes of the nodes after `node`, from that node's own.

        `offset` is the first row of the plan's or the sketch's half of the table.
        """
        if node == self.network.start(route):
            self._store(self.prefixes, offset + node, self.alone(node))
        summary = self._load(self.prefixes, offset + node)
        end = self.network.end(route)
        while node != end:
            following = links[node]
            summary = self.join(self.drive(summary, route, node, following), self.alone(following))
            self._store(self.prefixes, offset + following, summary)
            node = following

    @inline
    def _fill_suffixes(self, route: int, node: int, links: Ints, offset: int) -> None:
        """Compute the suffixes of the nodes before `node`, from that node's own."""
        if node == self.network.end(route):
            self._store(self.suffixes, offset + node, self.alone(node))
        summary = self._load(self.suffixes, offset + node)
        start = self.network.start(route)
        while node != start:
            before = links[node]
            summary = self.join(self.drive(self.alone(before), route, before, node), summary)
            self._store(self.suffixes, offset + before, summary)
            node = before

    @inline
    def _amount(self, route: int, links: Ints, offset: int) -> float:
        end = self.network.end(route)
        if links[self.network.start(route)] == end:
            return 0.0
        return self._at_least_zero(self.excess(route, self._load(self.prefixes, offset + end)))

    @inline
    def _at_least_zero(self, excess: float) -> float:
        """Unlike `max`, this lets NaN through, so that it is reported."""
        return 0.0 if excess < 0 else excess
