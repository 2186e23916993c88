"""The base class of road networks. It splits tables and routes into requests that OSRM takes."""

import contextlib
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tabukit import FloatMatrix, InputError
from tabukit.plugins.roads import answers, point_checks
from tabukit.plugins.roads.answers import Block, Leg, Refusal, Table
from tabukit.plugins.roads.progress import Progress
from tabukit.plugins.roads.store import Store, key_of
from tabukit.tools import Findings

MAX_POINTS = 5000
_DECIMALS = 6  # of a degree, which is all that OSRM tells apart


class Roads(ABC):
    """A road network: an `Extract` or a `Server`.

    Its methods take `points`, which are pairs of longitude and latitude in degrees. Answers are
    kept on disk. Every failure raises an `InputError` that names the cause.
    """

    attribution: ClassVar[str] = "© OpenStreetMap contributors"
    """The credit that a map of these roads must show."""
    name: str
    """The file or the server's address, as messages show it."""
    seconds: float
    """The time spent on tables so far, including any preparation of a map."""
    _BLOCK_SIZE: ClassVar[int]  # a table is fetched and kept in blocks of so many points a side

    def __init__(self, name: str) -> None:
        self.name = name
        self.seconds = 0.0
        # The limits of one request. Each shrinks when OSRM answers that a request is too big.
        self._max_side = self._BLOCK_SIZE
        self._max_legs = 99
        self._found_store: Store | None = None

    @abstractmethod
    def options(self) -> dict[str, str]:
        """The option that names these roads, as a result records it: {"map" or "osrm": name}."""

    @abstractmethod
    def _identity(self) -> str:
        """The key of these roads' store. Roads with the same key give the same answers."""

    @abstractmethod
    def _ask_table(self, points: FloatMatrix, sources: range, destinations: range) -> Any:
        """The table service's answer, with distances and durations. It may raise `Refusal`."""

    @abstractmethod
    def _ask_route(self, points: FloatMatrix) -> Any:
        """The route service's answer, with steps in GeoJSON. It may raise `Refusal`.

        Turning around at a stop must be allowed, as it is in a table.
        """

    def travel(
        self, points: ArrayLike, ids: Sequence[Any] | None = None, findings: Findings | None = None
    ) -> dict[str, Any]:
        """The arguments that make a `RoutingProblem` travel on these roads.

        Args:
            points: The longitude and latitude of each place. Shape: (points, 2).
            ids: What warnings call the points. The default is their indexes.
            findings: Gets the warnings of `checked_table`. Without it they are logged.

        Returns:
            A dict with `distances` in km, `durations` in minutes, and `roads`.
        """
        table = self.checked_table(points, ids, findings)
        return {
            "distances": table.distances / 1000,
            "durations": table.durations / 60,
            "roads": self,
        }

    def checked_table(
        self, points: ArrayLike, ids: Sequence[Any] | None = None, findings: Findings | None = None
    ) -> Table:
        """Like `table`, with warnings about points that are far from a road or cut off.

        A point over 5 km from every road counts as off the map, and all its trips are infinite.

        Args:
            points: The longitude and latitude of each place. Shape: (points, 2).
            ids: What warnings call the points. The default is their indexes.
            findings: Gets the warnings. Without it they are logged.

        Raises:
            InputError: If most points are off the map.
        """
        points = _positions(points)
        names = [str(id) for id in (range(len(points)) if ids is None else ids)]
        if len(names) != len(points):
            raise InputError(f"there are {len(names):,} ids for {len(points):,} points")
        table, keys, was_kept = self._table(points)
        reported = findings or Findings()
        try:
            point_checks.review(table, names, self.name, reported)
        except InputError:
            self._store.forget(keys)  # so that it is asked again once it has the right map
            raise
        if was_kept:
            self._note_kept(reported)
        if findings is None:
            for note in reported.notes:
                logging.getLogger("tabukit").warning("%s", note)
        return table

    def _note_kept(self, findings: Findings) -> None:  # noqa: B027
        """Say that a table came from disk, if it can be out of date."""

    def table(self, points: ArrayLike) -> Table:
        """The fastest trips between all `points`, as OSRM gives them, in meters and seconds.

        `points` holds at most 5,000 longitudes and latitudes. Shape: (points, 2).
        """
        return self._table(_positions(points))[0]

    def _table(self, points: FloatMatrix) -> tuple[Table, list[str], bool]:
        """The table, the keys of its blocks, and whether any of those came from disk."""
        if len(points) > MAX_POINTS:
            raise InputError(f"there are {len(points):,} places, and roads take {MAX_POINTS:,}")
        started = time.perf_counter()
        # Sorted and without repeats, so that the order of a sheet's rows changes no request.
        distinct, index = np.unique(points, axis=0, return_inverse=True)
        size = len(distinct)
        trips = np.empty((2, size, size))
        snapped = np.zeros(size)
        parts = list(product(_slices(size, self._BLOCK_SIZE), repeat=2))
        keys = [key_of("table", distinct[rows], distinct[columns]) for rows, columns in parts]
        store = self._store
        progress = Progress()
        was_kept = False
        for done, (key, (rows, columns)) in enumerate(zip(keys, parts)):
            progress.show(f"asking {self.name} for the table: {done / len(parts):.0%}")
            origins = distinct[rows]
            targets = distinct[columns]
            if kept := store.load([key]):
                block = Block.unpacked(kept[key], len(origins), len(targets))
                was_kept = True
            else:
                with self._failures_as_input_errors("table"):
                    block = self._block(origins, targets)
                store.save({key: block.packed()})
            trips[:, rows, columns] = block.trips
            snapped[rows] = np.maximum(snapped[rows], block.origins_snapped)
            snapped[columns] = np.maximum(snapped[columns], block.targets_snapped)
        trips[:, range(size), range(size)] = 0
        index = index.ravel()
        table = Table(
            trips[0][np.ix_(index, index)], trips[1][np.ix_(index, index)], snapped[index]
        )
        self.seconds += time.perf_counter() - started
        return table, keys, was_kept

    def _block(self, origins: FloatMatrix, targets: FloatMatrix) -> Block:
        """The trips from `origins` to `targets`.

        A server does not state its limit, so a request is halved until the server takes it.
        """
        longest = max(len(origins), len(targets))
        if longest <= self._max_side:
            try:
                return self._whole_block(origins, targets)
            except Refusal as refusal:
                if refusal.code != "TooBig" or longest == 1:
                    raise
                self._max_side = (longest + 1) // 2
        half = (longest + 1) // 2
        if len(origins) == longest:
            top, bottom = (self._block(part, targets) for part in np.split(origins, [half]))
            return Block(
                np.concatenate([top.trips, bottom.trips], axis=1),
                np.append(top.origins_snapped, bottom.origins_snapped),
                np.maximum(top.targets_snapped, bottom.targets_snapped),
            )
        left, right = (self._block(origins, part) for part in np.split(targets, [half]))
        return Block(
            np.concatenate([left.trips, right.trips], axis=2),
            np.maximum(left.origins_snapped, right.origins_snapped),
            np.append(left.targets_snapped, right.targets_snapped),
        )

    def _whole_block(self, origins: FloatMatrix, targets: FloatMatrix) -> Block:
        sources = range(len(origins))
        if len(origins) > 1 and np.array_equal(origins, targets):
            answer = self._ask_table(origins, sources, sources)
        else:  # OSRM wants two coordinates at least, even if they are the same
            points = np.concatenate([origins, targets])
            answer = self._ask_table(points, sources, range(len(origins), len(points)))
        return answers.block_of(answer, len(origins), len(targets))

    def legs(self, points: ArrayLike) -> list[Leg | None]:
        """The `Leg` from each of the `points` to the next; None where there is no route.

        `points` holds longitudes and latitudes. Shape: (points, 2).
        """
        points = _positions(points)
        keys = [key_of("leg", *ends) for ends in pairwise(points)]
        kept = self._store.load(keys)
        first = 0
        while first < len(keys):
            if keys[first] in kept:
                first += 1
                continue
            # Later legs that are stored are fetched again, to spare a request for each gap.
            with self._failures_as_input_errors("route"):
                legs = self._first_legs(points[first:])
            found = {key: _packed(leg) for key, leg in zip(keys[first:], legs) if key not in kept}
            self._store.save(found)
            kept |= found
            first += len(legs)
        return [_unpacked(kept[key]) for key in keys]

    def _first_legs(self, points: FloatMatrix) -> Sequence[Leg | None]:
        """The first legs: as many as one request gives, and at least one."""
        count = min(len(points) - 1, self._max_legs)
        while True:
            try:
                return answers.legs_of(self._ask_route(points[: count + 1]), count)
            except Refusal as refusal:
                if refusal.code == "NoRoute" and count == 1:
                    return [None]
                if refusal.code not in ("NoRoute", "TooBig") or count == 1:
                    raise
                count //= 2
                if refusal.code == "TooBig":
                    self._max_legs = count

    def geometry(self, points: ArrayLike) -> FloatMatrix:
        """One line along the streets through the `points`, in their order.

        A leg that has no route is straight. Both the points and the line are longitudes and
        latitudes. Shape: (vertices, 2).
        """
        points = _positions(points)
        legs = zip(self.legs(points), pairwise(points))
        lines = [np.array(ends) if leg is None else leg.points for leg, ends in legs]
        return answers.joined(lines or [points])

    @property
    def _store(self) -> Store:
        if self._found_store is None:
            self._found_store = Store(self._identity())
        return self._found_store

    @contextlib.contextmanager
    def _failures_as_input_errors(self, service: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Refusal as refusal:
            hint = _HINTS.get(refusal.code, "")
            raise InputError(f"{self.name}: OSRM refused a {service}: {refusal}{hint}") from None
        except answers.MALFORMED as error:
            why = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:200]
            raise InputError(f"{self.name}: the answer is not an OSRM {service}: {why}") from None

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


_HINTS = {
    "NoSegment": ". A stop is not near any road of this map; check lat and lon",
    "NotImplemented": ". Its tables need distances; upgrade it, or prepare it by osrm-contract",
    "InvalidUrl": ". Give the server's address alone, as in http://localhost:5000",
}


def _positions(points: ArrayLike) -> FloatMatrix:
    try:
        array = np.array(points, float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if not array.size or not answers.are_degrees(array):
        raise InputError("roads need points that are each a longitude and a latitude, in degrees")
    return array.round(_DECIMALS) + 0.0  # without a negative zero


def _slices(size: int, most: int) -> list[slice]:
    return [slice(start, start + most) for start in range(0, size, most)]


def _packed(leg: Leg | None) -> FloatMatrix:
    return np.empty(0) if leg is None else np.append([leg.distance, leg.duration], leg.points)


def _unpacked(numbers: FloatMatrix) -> Leg | None:
    if not numbers.size:
        return None
    return Leg(numbers[2:].reshape(-1, 2), float(numbers[0]), float(numbers[1]))
