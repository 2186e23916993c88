"""Finds the place or the vehicle that a cell refers to."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from tabukit.plugins.sheets.grid import Cell, quoted, text_of


class Ids:
    """An exact id comes first. Failing that, case, leading zeros and a fraction of .0 may differ,
    as they do once a spreadsheet or pandas has saved a file, and a label will do. Either must fit
    one entry only. `aliases` give positions under other names, and come before all else."""

    def __init__(
        self,
        ids: Sequence[str],
        what: str,
        labels: Sequence[str] = (),
        aliases: Mapping[str, int] | None = None,
    ) -> None:
        self.ids = ids
        self._what = what
        self._labels = labels
        self._exact = {id: position for position, id in enumerate(ids)}
        self._aliases = {_loosely(name): position for name, position in (aliases or {}).items()}

    @cached_property
    def _loose(self) -> list[dict[str, list[int]]]:
        """The positions by id, and by label."""
        tables: list[dict[str, list[int]]] = [defaultdict(list), defaultdict(list)]
        for positions, names in zip(tables, (self.ids, self._labels)):
            for position, name in enumerate(names):
                positions[_loosely(name)].append(position)
        return tables

    def position(self, cell: Cell) -> int | None:
        if not (text := text_of(cell)):
            return None
        if self._aliases and _loosely(text) in self._aliases:
            return self._aliases[_loosely(text)]
        if text in self._exact:
            return self._exact[text]
        fitting = self._loose[0].get(_loosely(text)) or self._loose[1].get(_loosely(text), [])
        return fitting[0] if len(fitting) == 1 else None

    def find(self, cell: Cell) -> str:
        if (position := self.position(cell)) is None:
            raise ValueError(f"there is no {self._what} {quoted(cell)}")
        return self.ids[position]


def _loosely(text: str) -> str:
    text = text.replace(";'", ";")  # a schedule has an apostrophe wherever a formula could begin
    text = " ".join(unicodedata.normalize("NFKC", text).removeprefix("'").casefold().split())
    whole = re.fullmatch(r"(\d+)(?:[.,]0+)?", text)
    return whole[1].lstrip("0") or "0" if whole else text
