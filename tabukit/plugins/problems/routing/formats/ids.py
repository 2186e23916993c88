"""The ids that a file gives its nodes."""

from tabukit.parsing import Row


def require_distinct(rows: list[Row]) -> list[int]:
    """The ids in the rows' first column. An id that is repeated is an error."""
    lines: dict[int, int] = {}
    for row in rows:
        if (id := row.whole(0, "the id")) in lines:
            raise row.error(f"the id {id} was already used on line {lines[id]}")
        lines[id] = row.line
    return list(lines)
