"""`tabukit new`: writes a plugin package from the templates."""

import argparse
import importlib.util
import keyword
import re
import shutil
import tempfile
from pathlib import Path
from string import Template
from typing import Any

from tabukit import InputError, Registry

_TEMPLATE = Path(__file__).parent / "template"
_KINDS = ("move", "constraint", "removal")  # each has a folder of templates, beside the common ones


def register(commands: Any) -> None:
    parser = commands.add_parser("new", help="write a plugin package, with one part and its test")
    parser.set_defaults(run=run)
    parser.add_argument("name", metavar="NAME", help="the folder to create, named as the package")
    parser.add_argument(
        "--kind", choices=_KINDS, default="move", help="what to start from (default: move)"
    )


def run(options: argparse.Namespace) -> int:
    folder = Path(options.name)
    placeholders = _placeholders(folder)
    try:
        # The folder appears whole or not at all.
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            for source in (*_TEMPLATE.glob("*.in"), *(_TEMPLATE / options.kind).glob("*.in")):
                subfolder = placeholders["module"] if source.stem.endswith(".py") else ""
                subfolder = "tests" if source.stem.startswith("test_") else subfolder
                target = Path(scratch, "package", subfolder, source.stem)
                target.parent.mkdir(parents=True, exist_ok=True)
                text = Template(source.read_text("utf-8")).substitute(placeholders)
                target.write_text(text, "utf-8")
            shutil.move(Path(scratch, "package"), folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be created: {error.strerror}") from None
    print(f"Wrote {folder}. Next:\n  cd {folder}\n  pip install -e '.[test]'\n  pytest")
    return 0


def _placeholders(folder: Path) -> dict[str, str]:
    """The values of the templates' placeholders. It refuses a name that cannot be a package's."""
    if folder.exists():
        raise InputError(f"{folder} exists already; choose another name")
    module = folder.name.lower().replace("-", "_")
    if not re.fullmatch(r"[a-z]([a-z0-9_]*[a-z0-9])?", module) or keyword.iskeyword(module):
        raise InputError(
            f"{folder.name!r} cannot name a package. Start with a letter, use letters, digits, "
            "'-' and '_', and avoid Python's keywords."
        )
    if importlib.util.find_spec(module) or any(e.name == module for e in Registry.discover()):
        raise InputError(f"{module} is the name of an installed module or part; choose another")

    return {"name": folder.name, "module": module}
