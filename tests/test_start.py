"""A command loads no more than it needs, and `tabukit compile` leaves nothing to compile."""

import json
import os

import pytest

from tabukit import Registry
from tabukit.cli import main
from tabukit.engine.recipes import index
from tests.support import EXAMPLE, python

SCRIPT = """
import json, sys
from tabukit.cli import main
try:
    main(sys.argv[1:])
finally:
    print(json.dumps(list(sys.modules)))
"""


def modules_of(*arguments):
    outcome = python("-c", SCRIPT, *arguments)
    assert outcome.returncode == 0, outcome.stderr
    return set(json.loads(outcome.stdout.splitlines()[-1]))


def test_help_check_and_a_warm_solve_load_no_compiler_and_no_unused_part(tmp_path):
    solve = ["solve", str(EXAMPLE), "--iterations", "1", "--out", str(tmp_path / "plan.json")]
    assert main(solve) == 0
    for command in (["--help"], ["check", EXAMPLE, tmp_path / "plan.json"]):
        assert not modules_of(*command) & {"numba", "llvmlite"}
    loaded = modules_of(*solve)
    assert "tabukit.plugins.moves.tail_swap" in loaded
    unused = {"tabukit.plugins.moves.cross", "tabukit.plugins.problems.qap.evaluator"}
    assert not loaded & {"numba", "scipy", *unused}


def test_no_plugin_imports_the_compiler():
    assert "numba" not in modules_of("plugins")


@pytest.mark.parametrize("content", [None, b"", b"[1, 2]", b'["x", [[1]]]'])
def test_the_index_gives_what_importing_gives_and_a_damaged_one_is_passed_over(
    tmp_path, monkeypatch, content
):
    monkeypatch.setenv("TABUKIT_CACHE_DIR", str(tmp_path))

    def found():
        return [(entry.kind, entry.name, type(entry.item)) for entry in Registry.discover()]

    imported = found()
    (path,) = tmp_path.iterdir()
    if content is not None:
        path.write_bytes(content)
    assert found() == imported


def test_an_edit_outdates_the_index(tmp_path, monkeypatch):
    monkeypatch.setattr(index, "_PACKAGE", str(tmp_path))
    (tmp_path / "plugins").mkdir()
    before = index._sources_stamp.__wrapped__()
    (tmp_path / "plugins" / "new.py").touch()
    assert index._sources_stamp.__wrapped__() != before


def test_after_compile_a_run_needs_no_compiler(tmp_path):
    (tmp_path / "three.dat").write_text("3\n\n0 1 2\n1 0 3\n2 3 0\n\n0 5 2\n5 0 1\n2 1 0\n")
    cache = {"TABUKIT_CACHE_DIR": tmp_path / "cache"}
    compiled = python("-m", "tabukit", "compile", "taillard1991", **cache)
    assert "functions is ready" in compiled.stdout, compiled.stderr
    solved = python("-c", SCRIPT, "solve", tmp_path / "three.dat", "--iterations", 50, **cache)
    assert (solved.returncode, '"numba"' in solved.stdout) == (0, False), solved.stderr


def test_compile_refuses_a_cache_that_cannot_be_written(monkeypatch, capsys):
    monkeypatch.setenv("TABUKIT_CACHE_DIR", os.path.join(EXAMPLE, "cache"))
    assert main(["compile", "tabucol"]) == 2
    assert "set TABUKIT_CACHE_DIR" in capsys.readouterr().err
