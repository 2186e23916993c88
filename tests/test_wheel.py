"""A wheel carries machine code, which runs only where it fits. One small class stands for all."""

import shutil
import zipfile

import pytest

from tabukit import Random
from tabukit.engine.native import toolchain
from tests.support import ROOT, python

SCRIPT = """
import sys, tabukit
print(tabukit.Random.seeded(1).below(10**6), "numba" in sys.modules, tabukit.__file__)
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    if not (levels := toolchain.runnable_levels()):
        pytest.skip("wheels carry no code for this processor")
    options = ["--level", levels[-1].name, "--only", "tabukit.engine.core.random"]
    made = python("-m", "tabukit.engine.shipping", folder / "code", *options)
    assert made.returncode == 0, made.stderr
    command = ["-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    built = python(*command, TABUKIT_MACHINE_CODE=folder / "code")
    assert built.returncode == 0, built.stderr
    return next(folder.glob("*.whl"))


@pytest.fixture
def compiles(wheel, tmp_path):
    """Whether a run from the unpacked wheel, with an empty cache, needs the compiler."""
    zipfile.ZipFile(wheel).extractall(tmp_path)

    def compiles(**settings):
        shutil.rmtree(tmp_path / "cache", ignore_errors=True)
        settings |= {"TABUKIT_CACHE_DIR": tmp_path / "cache"}
        prelude = "import os; del os.environ['NUMBA_BOUNDSCHECK']"
        outcome = python("-c", prelude + SCRIPT, cwd=tmp_path, **settings)
        number, compiled, path = outcome.stdout.split(maxsplit=2)
        assert int(number) == Random.seeded(1).below(10**6)
        assert path.startswith(str(tmp_path))
        return compiled == "True"

    return compiles


def test_a_first_run_needs_no_compiler(compiles):
    assert not compiles()


@pytest.mark.parametrize("other", [{"NUMBA_CPU_NAME": "x86-64"}, {"NUMBA_OPT": "2"}])
def test_another_processor_or_toolchain_compiles(compiles, other):
    if "NUMBA_CPU_NAME" in other and len(toolchain.LEVELS) == 1:
        pytest.skip("this platform has one level")
    assert compiles(**other)


def test_damaged_code_is_passed_over(compiles, tmp_path):
    for path in tmp_path.rglob("*.native"):
        content = bytearray(path.read_bytes())
        content[len(content) // 2] ^= 1
        path.write_bytes(content)
    assert compiles()


def test_the_code_holds_no_path_of_the_machine_that_built_it(wheel):
    archive = zipfile.ZipFile(wheel)
    code = [archive.read(name) for name in archive.namelist() if name.endswith(".native")]
    assert code
    assert not [one for one in code if str(ROOT).encode() in one]


def test_classes_that_only_some_problems_load_are_compiled_ahead_too():
    script = (
        "from tabukit.engine import shipping\n"
        "shipping.ahead.compile_classes = lambda classes, guarded: print(*classes)\n"
        "shipping._compile('tabukit')"
    )
    listed = python("-c", script).stdout
    assert [name for name in ("CargoRule", "RequestPlacement") if name not in listed] == []
