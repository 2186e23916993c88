"""What the descriptions of the public names lack. Run it with page names to list that."""

import re
import runpy
import sys
from functools import cache
from pathlib import Path

import griffe

from tests.released import declared

ROOT = Path(__file__).parents[2]
ARRAYS = re.compile(r"\b(Bools|Floats|Ints|BoolMatrix|FloatMatrix|IntMatrix|NDArray|ndarray)\b")


@cache
def package():
    extension = runpy.run_path(str(ROOT / "docs" / "describe_fields.py"))["DescribeFields"]
    return griffe.load(
        "tabukit",
        search_paths=[ROOT],
        extensions=griffe.load_extensions(extension()),
        docstring_parser="google",
        resolve_aliases=True,
    )


def gaps(item):
    """What a griffe object's description lacks, in words."""
    text = item.docstring.value if item.docstring else ""
    if not text:
        return ["a description"]
    if item.is_attribute:
        is_array = ARRAYS.search(str(item.annotation or ""))
        return ["its shape"] if is_array and "Shape:" not in text else []
    function = item.members.get("__init__") if item.is_class else item
    if function is None or not function.is_function:
        return []
    text += function.docstring.value if function.docstring else ""
    fields = item.all_members if item.is_class else {}
    return [
        f"the argument `{one.name}`"
        for one in function.parameters
        if one.name not in ("self", "cls")
        and not (one.name in fields and fields[one.name].docstring)
        and not re.search(rf"`\**{one.name}\b|^ *\**{one.name}:", text, re.M)
    ]


def find(path):
    item = package()
    for name in path.split(".")[1:]:
        item = item.all_members[name]
        item = item.final_target if item.is_alias else item
    return item


def missing(pages=declared.PAGES):
    found = {}
    for path in declared.names(pages):
        try:
            found[path] = gaps(find(path))
        except (KeyError, griffe.AliasResolutionError):
            found[path] = ["a definition on a line of its own"]
    return {path: lacks for path, lacks in found.items() if lacks}


if __name__ == "__main__":
    chosen = [page for page in declared.PAGES if page.stem in (sys.argv[1:] or [page.stem])]
    for name, lacks in missing(chosen).items():
        print(f"{name} lacks {', '.join(lacks)}")
