"""Gathers the tables of one problem: its own sheets, and those that options name."""

import copy
from collections.abc import Iterable
from typing import Any, Self

from tabukit.plugins.sheets import sources
from tabukit.plugins.sheets.columns.choices import Choices
from tabukit.plugins.sheets.columns.optional import OptionalColumn
from tabukit.plugins.sheets.files.grid import Grid
from tabukit.plugins.sheets.options import Options
from tabukit.plugins.sheets.problem.travel import trips
from tabukit.plugins.sheets.sources import Source, reporting
from tabukit.tools import Findings


class Inputs:
    """All that a problem is read from. Each further file is opened here, once.

    `own` has the tables of the problem's own file, by role. An option's table replaces its own.

    Attributes:
        sources: The tables by role, as `sheets.sources` describes them.
        roads: The road network that an option names, or None.
        has_matrix: Whether distances or durations are given, apart from those of profiles.
    """

    def __init__(
        self, own: dict[str, Source], options: Options, choices: Choices, findings: Findings
    ) -> None:
        self.sources = dict(own)
        self.options = options
        self.vocabularies = choices.vocabularies
        self.roads = trips.roads_of(options)
        if self.roads:
            for kind in trips.KINDS:
                if unused := self.sources.pop(kind, None):
                    findings.note(unused.where, "ignored, since the trips come from roads")
        self.has_matrix = any(
            getattr(options, kind) is not None or kind in self.sources for kind in trips.KINDS
        )
        for role, value in options.tables().items():
            if unused := self.sources.pop(role, None):
                findings.note(unused.where, f"ignored, since {sources.option_of(role)} is given")
            with reporting(findings, ""):
                self.sources[role] = sources.load(
                    value, role, options.encoding, self.vocabularies, findings
                )
        if options.column and not findings.errors:
            choices.require_found(self._headers(), findings)

    def without(self, columns: Iterable[OptionalColumn]) -> Self:
        """A copy in which these columns are ignored."""
        changed = copy.copy(self)
        changed.vocabularies = dict(self.vocabularies)
        for column in columns:
            vocabulary = changed.vocabularies[column.role]
            changed.vocabularies[column.role] = vocabulary.ignoring([column.heading])
        return changed

    def _headers(self) -> dict[str, list[Any]]:
        """The headings of each kind of table."""
        headers: dict[str, list[Any]] = {role: [] for role in self.vocabularies}
        for role, (grid, _) in self.sources.items():
            if isinstance(grid, Grid):
                kind = role if role in headers else "trips"
                headers[kind] += self.vocabularies[kind].header(grid)[1]
        return headers
