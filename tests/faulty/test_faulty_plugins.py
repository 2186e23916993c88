"""No slip of an author's ends the process. As for users, the built-in code is unchecked here."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support import EXAMPLE, ROOT

AS_USERS_RUN = {name: value for name, value in os.environ.items() if name != "NUMBA_BOUNDSCHECK"}
ENDLESS = """
import signal, sys, tabukit
from tabukit.routing import RouteMove

@tabukit.native
class Endless(RouteMove):
    def scan(self, choice: tabukit.Choice) -> None:
        while self.plan.clock >= 0:
            pass

@tabukit.native
class Herald(tabukit.Observer):
    def update(self, search):
        if search.constructed:
            print("searching", flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)
options = dict(set={"moves": [Endless]}, observers=[Herald()], workers=int(sys.argv[2]))
result = tabukit.solve(tabukit.read(sys.argv[1]), iterations=1000, **options)
print(result.ended_by, result.feasible)
"""


def test_faulty_variants_of_the_examples_run_or_are_refused():
    count = 40 * int(os.environ.get("TABUKIT_FUZZ", 1))
    command = [sys.executable, "-m", "tests.faulty.run", str(count)]
    outcome = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, env=AS_USERS_RUN)
    assert outcome.returncode == 0, outcome.stdout[-500:] + outcome.stderr[-2000:]
    assert "    ran\n" in outcome.stdout
    assert "IndexError" in outcome.stdout


@pytest.mark.parametrize("workers", [1, 2])
def test_one_ctrl_c_breaks_off_an_endless_loop_and_keeps_the_plan(tmp_path, workers):
    (tmp_path / "endless.py").write_text(ENDLESS)
    command = [sys.executable, tmp_path / "endless.py", EXAMPLE, str(workers)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, env=AS_USERS_RUN, **pipes) as process:
        try:
            assert process.stdout.readline() == "searching\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert output.endswith("interrupt True\n"), errors
    assert "endless.py, line" in errors
