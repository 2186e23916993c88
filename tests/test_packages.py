"""Shipping a plugin: the generated package, and the example in a new environment."""

import json
import os
import shutil
import subprocess
import venv

import pytest

from tabukit.cli import main
from tests.support import EXAMPLE, ROOT, python


@pytest.mark.parametrize("kind", ["move", "constraint", "removal"])
def test_a_new_package_passes_its_own_test(tmp_path, kind):
    assert main(["new", str(tmp_path / "my-moves"), "--kind", kind]) == 0
    outcome = python("-m", "pytest", "-q", cwd=tmp_path / "my-moves")
    assert "1 passed" in outcome.stdout, outcome.stdout


@pytest.mark.parametrize("name", ["taken", "2opt", "class", "numpy", "swap", "absent/inner"])
def test_a_name_that_cannot_work_is_refused_and_nothing_is_written(tmp_path, name):
    (tmp_path / "taken").mkdir()
    assert main(["new", str(tmp_path / name)]) == 2
    assert [path.name for path in tmp_path.rglob("*")] == ["taken"]


def test_packages_installed_in_a_new_environment_solve_with_their_parts(tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def run(program, *arguments):
        command = [tmp_path / "env" / "bin" / program, *arguments]
        outcome = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert outcome.returncode == 0, outcome.stderr
        return outcome.stdout

    main(["new", str(tmp_path / "my-moves")])
    run(
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        ROOT,
        ROOT / "examples" / "fairshare",
        "./my-moves",
    )
    listed = run("tabukit", "plugins")
    assert all(
        name in listed for name in ("eject", "late_acceptance", "workload", "fair", "my_moves")
    )
    run("tabukit", "new", "another")
    shutil.copy(EXAMPLE, tmp_path / "in.vrp")

    def objective(iterations):
        options = "--recipe fair --set moves=eject --set phases=search --out plan.json"
        run("tabukit", "solve", "in.vrp", *options.split(), "--iterations", iterations)
        plan = json.loads((tmp_path / "plan.json").read_text())
        assert plan["versions"]["tabukit-fairshare"] == "0.1.0"
        return plan["cost"] + plan["workload"]

    assert objective("2000") < objective("0")

    rows = ["id,x,y,floors", "depot,0,0,", "a,3,0,4", "b,3,4,4", "c,0,4,4"]
    (tmp_path / "stairs.csv").write_text("\n".join(rows))
    options = "--max-floors 8 --set strings.removal=busiest --iterations 300 --out plan.html"
    assert "cost 18" in run("tabukit", "solve", "stairs.csv", *options.split(), "--out", "p.json")
    assert "floors 8, max floors 8" in (tmp_path / "plan.html").read_text("utf-8")
    assert "feasible, cost 18" in run("tabukit", "check", "stairs.csv", "p.json")
