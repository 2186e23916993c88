"""The disk cache saves compiling, and can never run stale code."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import EXAMPLE, ROOT, python

HELPER = """
import tabukit
FACTOR = 2

@tabukit.compiled
def grow(x: int) -> int:
    return FACTOR * x
"""
SCRIPT = """
import logging, tabukit, helper
logging.basicConfig(level=logging.INFO)

@tabukit.native
class Counter(tabukit.Native):
    random: tabukit.Random

    def count(self) -> int:
        return helper.grow(21) + self.random.between(0, 0)

print(Counter(random=tabukit.Random.seeded(0)).count())
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "helper.py").write_text(HELPER)
    (tmp_path / "script.py").write_text(SCRIPT)
    settings = {"TABUKIT_CACHE_DIR": tmp_path / "cache", "PYTHONDONTWRITEBYTECODE": 1}
    return lambda *args, **more: python(*args or ["script.py"], cwd=tmp_path, **settings | more)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_first_runs_at_once_agree_and_later_ones_compile_nothing(run, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        first = list(pool.map(lambda _: run(), range(4)))
    assert {one.stdout for one in first} == {"42\n"}
    assert any("Compiling to machine code" in one.stderr for one in first)
    files = sorted((tmp_path / "cache").iterdir())
    assert [(later.stdout, later.stderr) for later in (run(), run())] == [("42\n", "")] * 2
    assert sorted((tmp_path / "cache").iterdir()) == files


def test_files_from_processes_with_different_histories_fit_together(run, tmp_path):
    long_body = "\n    ".join(f"x = (x * {odd} + 1) % (x % 7 + 1009)" for odd in range(3, 60, 2))
    edit(tmp_path / "helper.py", "return FACTOR * x", f"{long_body}\n    return x")
    expected = run().stdout
    detour = "import numba; numba.njit(lambda: 0)(); import runpy; runpy.run_path('script.py')"
    run("-c", detour, TABUKIT_CACHE_DIR=tmp_path / "other")
    helpers = [
        path for path in (tmp_path / "other").iterdir() if b"Counter" not in path.read_bytes()
    ]
    assert any(b"grow" in path.read_bytes() for path in helpers)
    for path in helpers:
        shutil.copy(path, tmp_path / "cache")
    again = run()
    assert (again.stdout, again.stderr) == (expected, "")


def test_a_truncated_file_is_rebuilt(run, tmp_path):
    run()
    for path in (tmp_path / "cache").iterdir():
        path.write_bytes(path.read_bytes()[:100])
    assert (run().stdout, run().stderr) == ("42\n", "")


def test_a_file_under_another_name_is_never_run(run, tmp_path):
    run()
    paths = sorted((tmp_path / "cache").iterdir())
    contents = [path.read_bytes() for path in paths]
    for path, content in zip(paths, contents[1:] + contents[:1]):
        path.write_bytes(content)
    outcome = run()
    assert (outcome.stdout, "compiling Counter.count" in outcome.stderr) == ("42\n", True)


def test_a_later_run_imports_no_compiler_and_repeats_the_warnings(run, tmp_path):
    edit(tmp_path / "helper.py", "FACTOR = 2", "FACTOR = 2.0")
    (tmp_path / "script.py").write_text(SCRIPT + "import sys; print('numba' in sys.modules)")
    first, later = run(), run()
    assert (first.stdout, later.stdout) == ("42\nTrue\n", "42\nFalse\n")
    assert f"{tmp_path / 'helper.py'}, line 7" in later.stderr


def test_other_cores_compile_part_of_the_work_unless_told_not_to(run, tmp_path):
    script = """
import tabukit
from tabukit.engine.native import ahead, compiler

compiled, compile = [], compiler._compile

def slowly(variant):
    # However busy the machine is, a helper gets to do something.
    import os, time
    deadline = time.time() + 60 * (os.environ["TABUKIT_COMPILE_JOBS"] != "1")
    while not list(compiler.disk.folder().glob("*.native")) and time.time() < deadline:
        time.sleep(0.05)
    compiled.append(variant)
    return compile(variant)

compiler._compile = slowly
ahead.compile_classes([tabukit.State, tabukit.Random])
print(len(list(compiler.disk.folder().glob("*.native"))) - len(compiled))
"""
    alone = run("-c", script, TABUKIT_COMPILE_JOBS=1, TABUKIT_CACHE_DIR=tmp_path / "alone")
    assert alone.stdout == "0\n", alone.stderr
    assert int(run("-c", script, TABUKIT_COMPILE_JOBS=2).stdout) > 0


def test_an_edit_to_another_file_or_to_tabukit_takes_effect(run, tmp_path):
    shutil.copytree(ROOT / "tabukit", tmp_path / "tabukit")
    run()
    edit(tmp_path / "helper.py", "FACTOR = 2", "FACTOR = 3")
    assert run().stdout == "63\n"
    edit(tmp_path / "tabukit/engine/core/random.py", "return low + self", "return 1 + low + self")
    assert run().stdout == "64\n"


def test_an_edit_within_a_process_takes_effect(run):
    edits = """
def count():
    return Counter(random=tabukit.Random.seeded(0)).count()

@tabukit.compiled
def shrink(x: int) -> int:
    return -x

def other(self) -> int:
    return 7

helper.FACTOR = 3
print(count())
helper.grow = shrink
print(count())
Counter.count.__code__ = other.__code__
print(count())
"""
    assert run("-c", SCRIPT + edits).stdout.split() == ["42", "63", "-21", "7"]


def test_without_a_writable_cache_it_warns_once(run, tmp_path):
    outcome = run(TABUKIT_CACHE_DIR=tmp_path / "helper.py" / "cache")
    assert (outcome.stdout, outcome.stderr.count("is not cached")) == ("42\n", 1)


def test_a_part_typed_at_the_prompt_works_with_one_warning(run):
    outcome = run("-", input=SCRIPT)
    assert (outcome.stdout, outcome.stderr.count("is not cached")) == ("42\n", 1)


def test_swapping_a_strategy_compiles_only_that_strategy_and_only_once(tmp_path):
    (tmp_path / "swap.py").write_text(f"""
import logging, tabukit

@tabukit.native
class Lenient(tabukit.Aspiration):
    def aspires(self) -> bool:
        return self.change.cost < 0

@tabukit.native
class Creeping(tabukit.Penalty):
    def update(self) -> None:
        self.state.weights[0] += 1

problem = tabukit.read({str(EXAMPLE)!r})
tabukit.solve(problem, "cordeau2001", iterations=50)
logging.basicConfig(level=logging.INFO)
changes = dict(aspiration=Lenient, penalty=Creeping)
tabukit.solve(problem, "cordeau2001", iterations=50, set=changes)
""")
    outcome = python(tmp_path / "swap.py")
    assert set(re.findall(r"compiling (\w+)", outcome.stderr)) == {"Lenient", "Creeping"}
    later = [python(tmp_path / "swap.py") for _ in range(2)]
    assert [(one.returncode, one.stderr) for one in later] == [(0, "")] * 2
