"""Writes docs/parts.md from the built-in parts' own docstrings and parameters."""

from itertools import groupby
from pathlib import Path

import tabukit
from tabukit import tools

SPELLINGS = {None: "auto", (): "[]"}
HEADER = """# Built-in parts

`tabukit plugins NAME` shows the same for one part. `python docs/list_parts.py` writes this page.
"""


def page() -> str:
    entries = [
        e
        for e in tabukit.Registry.discover()
        if e.package == "tabukit" and isinstance(e.item, type) and e.kind != "constraint"
    ]
    entries.sort(key=lambda entry: (entry.kind, entry.name))
    lines = [HEADER]
    for kind, members in groupby(entries, lambda entry: entry.kind):
        lines += [f"## {kind}\n", "| Part | For | Does | Parameters |", "| --- | --- | --- | --- |"]
        for part in (entry.item for entry in members):
            settings = "<br>".join(
                f"`{name}={SPELLINGS.get(field.default, field.default)}`: {field.metadata['help']}"
                for name, field in tools.parameters(part).items()
            )
            works_on = ", ".join(part.supports) or ("" if kind == "representation" else "any")
            lines.append(f"| `{part.name}` | {works_on} | {tools.summary(part)} | {settings} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("parts.md").write_text(page(), "utf-8")
