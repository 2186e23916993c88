"""Makes the machine code that a wheel carries: `python -m tabukit.engine.shipping FOLDER`.

The folder gets every built-in class's code, for each processor level of this platform. The build
hook, `hatch_build.py`, puts it into the wheel.
"""

import argparse
import importlib
import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import tabukit.engine
from tabukit.engine.native import ahead, cache, is_native, toolchain
from tabukit.engine.native.variants import is_own_class
from tabukit.engine.precompiling import import_built_in_plugins


def main() -> None:
    parser = argparse.ArgumentParser(description="Compile the built-in parts for a wheel.")
    parser.add_argument("folder", type=Path, help="code that is there already is kept")
    parser.add_argument("--level", action="append", help="one processor level; default: all")
    parser.add_argument("--only", metavar="MODULE", default="tabukit", help="a part of tabukit")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.here:
        print(f"{toolchain.host().name}: {_compile(options.only)} functions")
        return
    # numba fixes its target when it is imported, so each level takes a process of its own.
    usual = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    for level in options.level or toolchain.LEVELS:
        settings = {"NUMBA_CPU_NAME": level, "NUMBA_CPU_FEATURES": ""}
        settings["TABUKIT_CACHE_DIR"] = str(options.folder.resolve())
        command = [sys.executable, "-m", __spec__.name, "--here", "--only", options.only, "."]
        subprocess.run(command, env=usual | settings, check=True)
    for path in options.folder.iterdir():
        if path.suffix in (".claim", ".index"):
            path.unlink()


def _compile(only: str) -> int:
    """Compile the built-in classes under the module `only`. Returns the number of functions."""
    import_built_in_plugins()
    modules = [module.name for module in pkgutil.iter_modules(tabukit.__path__, "tabukit.")]
    public = [
        item
        for name in ["tabukit", *modules]
        if not name.endswith("__main__")
        for item in vars(importlib.import_module(name)).values()
        if is_native(item)
    ]
    classes = [
        cls for cls in ahead.descendants() if is_own_class(cls) and cls.__module__.startswith(only)
    ]
    if not cache.is_writable():
        sys.exit(f"{cache.folder()} cannot be written")
    return ahead.compile_classes(classes, guarded=[cls for cls in classes if cls in public])


if __name__ == "__main__":
    main()
