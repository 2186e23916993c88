"""The DIMACS graph format: a line `p edge VERTICES EDGES`, then `e ONE OTHER` for each edge."""

import re

from tabukit.plugins.problems.coloring.problem import ColoringProblem
from tabukit.plugins.problems.rows import rows_of


def recognizes(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*p[ \t]+(edges?|col)\b", text[:100_000]))


def parse(text: str, name: str) -> ColoringProblem:
    header, *rows = (row for row in rows_of(text) if row.words[0][0] not in "cC")
    if header.words[0].lower() != "p":
        raise header.error("the line 'p edge VERTICES EDGES' must come first")
    vertices, stated = (
        header.whole(2, "the number of vertices", 1),
        header.whole(3, "the number of edges"),
    )
    edges = []
    for row in rows:
        if row.words[0].lower() != "e" or len(row.words) != 3:
            raise row.error("this must be an edge, as 'e ONE OTHER'")
        edges.append((row.whole(1, "a vertex", 1), row.whole(2, "a vertex", 1)))
        if max(edges[-1]) > vertices:
            raise row.error(f"there is no vertex {max(edges[-1])}; the graph has {vertices}")
    # Some files list each edge twice, and some count each twice.
    if len(edges) not in (stated, 2 * stated, stated / 2):
        raise (rows or [header])[-1].error(f"the file ends after {len(edges)} of {stated} edges")
    return ColoringProblem(vertices, edges, name)
