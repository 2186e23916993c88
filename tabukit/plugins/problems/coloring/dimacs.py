"""The DIMACS graph format: a line `p edge VERTICES EDGES`, then `e ONE OTHER` for each edge."""

import re

from tabukit import InputError
from tabukit.parsing import Row, rows_of
from tabukit.plugins.problems.coloring.problem import ColoringProblem
from tabukit.tools import Findings, ranges

# The first words of lines that give a vertex's weight, or tell how the graph was generated.
_DESCRIPTORS = ("n", "d", "v", "x")


def recognizes(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*p[ \t]+(edges?|col)\b", text[:100_000]))


def parse(text: str, name: str) -> ColoringProblem:
    rows = [row for row in rows_of(text) if row.words[0][0] not in "cC"]
    if not rows:
        raise InputError("the file has only comments, and no line 'p edge VERTICES EDGES'")
    header = rows.pop(0)
    if header.words[0].lower() != "p":
        raise header.error("the line 'p edge VERTICES EDGES' must come first")
    vertices = header.whole(2, "the number of vertices", 1)
    stated = header.whole(3, "the number of edges")
    findings = Findings()
    if weighted := [row.line for row in rows if row.words[0].lower() == "n"]:
        message = f"each vertex gets one color, whatever its weight in lines {ranges(weighted)}"
        findings.warn("", message, "weighted coloring is not supported")
    edges = [_parse_edge(row, vertices) for row in rows if row.words[0].lower() not in _DESCRIPTORS]
    _check_edge_count(edges, stated, (rows or [header])[-1], findings)
    if loops := sorted({one for one, other in edges if one == other}):
        message = f"dropped the loops, edges from a vertex to itself, at: {ranges(loops)}"
        findings.note("", message, "no coloring exists with them")
    problem = ColoringProblem(vertices, [edge for edge in edges if edge[0] != edge[1]], name)
    problem.notes = tuple(findings.notes)
    return problem


def _parse_edge(row: Row, vertices: int) -> tuple[int, int]:
    if row.words[0].lower() == "e" and len(row.words) == 4:
        if row.number(3, "the weight") != 1:
            raise row.error("edges with weights, as in bandwidth coloring, are not supported")
    elif row.words[0].lower() != "e" or len(row.words) != 3:
        raise row.error("this must be an edge, as 'e ONE OTHER'")
    edge = row.whole(1, "a vertex", 1), row.whole(2, "a vertex", 1)
    if max(edge) > vertices:
        raise row.error(f"there is no vertex {max(edge)}; the graph has {vertices}")
    return edge


def _check_edge_count(
    edges: list[tuple[int, int]], stated: int, last: Row, findings: Findings
) -> None:
    """Compare the number of edges with the header's, to notice a file that is cut short.

    Some published files list each edge twice, and some count each edge twice in the header.
    """
    if len(edges) == stated:
        return
    distinct = {(min(edge), max(edge)) for edge in edges}
    if len(distinct) == stated:
        return
    found = f"the file lists {len(edges)} edges, and its header says {stated}"
    if 2 * len(edges) == stated:
        message = f"{found}, which is taken to count each twice"
        findings.warn("", message, "if it does not, the file is cut short")
    elif len(edges) == 2 * stated:
        findings.note("", f"{found}; all are used")
    else:
        raise last.error(f"the file ends after {len(edges)} of {stated} edges")
