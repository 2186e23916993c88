"""Finds the place or the vehicle that a cell refers to."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from tabukit.plugins.sheets.files.grid import Cell, quoted, text_of


class IdLookup:
    """Looks up a cell among some `ids`. Errors call an entry `what`, such as "stop".

    The `aliases` come first: they give indexes under other names. An exact id comes next. Failing
    that, case, leading zeros and a fraction of .0 may differ, as they do once a spreadsheet or
    pandas has saved a file, and one of the `labels` will do. Such a loose match must fit one entry
    only.
    """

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
        self._exact = {id: index for index, id in enumerate(ids)}
        self._aliases = {_normalized(name): index for name, index in (aliases or {}).items()}

    @cached_property
    def _loose(self) -> list[dict[str, list[int]]]:
        """Two tables of indexes under `_normalized` names: one for ids, and one for labels."""
        tables: list[dict[str, list[int]]] = [defaultdict(list), defaultdict(list)]
        for indexes, names in zip(tables, (self.ids, self._labels)):
            for index, name in enumerate(names):
                indexes[_normalized(name)].append(index)
        return tables

    def index_of(self, cell: Cell) -> int | None:
        """The index of the id that a cell refers to; None if there is none, or several."""
        if not (text := text_of(cell)):
            return None
        if self._aliases and _normalized(text) in self._aliases:
            return self._aliases[_normalized(text)]
        if text in self._exact:
            return self._exact[text]
        fitting = self._loose[0].get(_normalized(text)) or self._loose[1].get(_normalized(text), [])
        return fitting[0] if len(fitting) == 1 else None

    def find(self, cell: Cell) -> str:
        """The id that a cell refers to. It raises `ValueError` if there is none."""
        if (index := self.index_of(cell)) is None:
            raise ValueError(f"there is no {self._what} {quoted(cell)}")
        return self.ids[index]


def _normalized(text: str) -> str:
    text = text.replace(";'", ";")  # a schedule has an apostrophe wherever a formula could begin
    text = " ".join(unicodedata.normalize("NFKC", text).removeprefix("'").casefold().split())
    whole = re.fullmatch(r"(\d+)(?:[.,]0+)?", text)
    return whole[1].lstrip("0") or "0" if whole else text
