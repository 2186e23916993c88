"""Once a search has a plan, no way of ending loses it."""

import errno
import gc
import io
import json
import os
import pty
import resource
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import tabukit
from tabukit import Observer, plain
from tabukit.cli import main
from tabukit.engine.running import interrupts
from tests.engine.runs import Watcher, signaling
from tests.support import EXAMPLE, RECTANGLE_FILE

SIGNALS = ["INT", "TERM", "HUP", "QUIT", "USR1", "USR2", "XCPU", "VTALRM"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, interruptible):
    monkeypatch.chdir(tmp_path)
    Path("in.vrp").write_text(RECTANGLE_FILE)


@pytest.fixture
def solve(capsys, monkeypatch):
    def solve(options, observer=None):
        monkeypatch.setattr("tabukit.cli.solve.Progress", lambda: observer or Watcher())
        limit = [] if "--time-limit" in options else ["--iterations", "50"]
        return main(["solve", "in.vrp", *limit, *options.split()]), *capsys.readouterr()

    return solve


def plan(name):
    """How the run ended, once the file is seen to hold the best plan."""
    assert tabukit.check(tabukit.read("in.vrp"), name).cost == 14
    return json.loads(Path(name).read_text())["ended_by"]


def sending(*numbers):
    """It refuses to send a signal that would kill the tests."""

    def send():
        for number in numbers:
            assert signal.getsignal(number) is not signal.SIG_DFL
            signal.raise_signal(number)

    return send


@pytest.mark.parametrize("name", SIGNALS)
def test_any_signal_writes_the_plan_even_if_it_comes_twice(solve, name):
    number = getattr(signal, f"SIG{name}")
    before = signal.signal(number, signal.SIG_DFL)
    try:
        sender = Watcher(action=sending(number, number), at=1)
        assert solve("--time-limit 9999 --out a.json", sender)[0] == 130
        assert (plan("a.json"), signal.getsignal(number)) == ("interrupt", signal.SIG_DFL)
    finally:
        signal.signal(number, before)


def test_a_signal_that_is_ignored_stays_so(solve):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)  # as under nohup
    try:
        assert solve("--out a.json", signaling(signal.SIGHUP))[0] == 0
    finally:
        signal.signal(signal.SIGHUP, before)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_waits_while_files_are_written(solve, monkeypatch, number):
    monkeypatch.setattr(os, "fsync", lambda _: sending(number)())
    status, out, _ = solve("--out a.csv --out a.json")
    assert (status, plan("a.json"), "cost 14" in out) == (130, "iterations", True)
    assert sorted(os.listdir()) == ["a.csv", "a.json", "in.vrp"]


def test_a_signal_before_the_search_ends_the_command_at_once(solve, monkeypatch):
    monkeypatch.setattr(tabukit, "read", lambda *_, **__: sending(signal.SIGTERM)())
    assert solve("--out a.json") == (130, "", "Interrupted before there was a result.\n")


def test_a_repeated_ctrl_c_abandons_a_step_that_is_stuck_and_keeps_the_plan(solve, monkeypatch):
    def stuck():
        for _ in range(9):
            signal.raise_signal(signal.SIGINT)
        raise AssertionError("it was not abandoned")

    monkeypatch.setattr(interrupts, "_GRACE", 0)
    assert solve("--out a.json", Watcher(action=stuck, at=1))[0] == 130
    assert plan("a.json") == "interrupt"


@pytest.mark.parametrize("options", ["", "--workers 2 --checkpoint run.json"])
def test_a_part_that_fails_in_mid_run_leaves_the_plan(solve, options):
    status, _, err = solve(f"--out a.json {options}", Watcher(action=lambda: 1 / 0, at=1))
    assert (status, plan("a.json"), "ZeroDivisionError" in err) == (2, "error", True)


def test_in_python_the_error_carries_the_result():
    @plain
    class Clumsy(Observer):
        def finish(self, result):
            raise OSError("no printer")

    with pytest.raises(tabukit.PluginError) as caught:
        tabukit.solve(tabukit.read("in.vrp"), iterations=9, observers=[Clumsy()])
    assert (caught.value.result.cost, caught.value.result.ended_by) == (14, "iterations")


def test_a_crash_is_never_status_1(solve, monkeypatch):
    assert solve("--out a.json", Watcher(action=lambda: sys.exit(1), at=1))[0] == 70
    assert plan("a.json") == "error"
    monkeypatch.setattr(tabukit, "read", lambda *_, **__: [][0])
    status, _, err = solve("")
    assert (status, "IndexError" in err) == (70, True)


@pytest.fixture
def refuse(monkeypatch):
    """Makes the replacing of files fail, where a test on their path says so."""

    def refuse(matches, code):
        def replace(scratch, target):
            if matches(target):
                raise OSError(code, os.strerror(code))
            return os.replace(scratch, target)

        monkeypatch.setattr(Path, "replace", replace)

    return refuse


def test_a_target_that_is_locked_during_the_search_costs_nothing_else(solve, refuse):
    Path("a.csv").write_text("yesterday's")
    Path("a.rescued-1.json").write_text("an earlier rescue")
    refuse(lambda path: path.name == "a.csv", errno.EACCES)
    status, _, err = solve("--out a.csv --out a.sol")
    assert (status, "a.csv: cannot be written: Permission denied" in err) == (2, True)
    assert ("a.rescued-2.json" in err, plan("a.rescued-2.json")) == (True, "iterations")
    assert (Path("a.csv").read_text(), Path("a.sol").exists()) == ("yesterday's", True)
    assert "The plan is in b.json" in solve("--out a.csv --out b.json")[2]


def test_a_target_that_is_locked_already_is_refused_before_the_search(solve, monkeypatch):
    def locked(path, flags, *others, opened=os.open, **options):
        if str(path) == "a.csv":
            raise PermissionError(errno.EPERM, os.strerror(errno.EPERM))
        return opened(path, flags, *others, **options)

    Path("a.csv").touch()
    monkeypatch.setattr(os, "open", locked)
    status, out, err = solve("--out a.csv")
    assert (status, out, "a.csv: cannot be replaced" in err) == (2, "", True)


def test_from_a_full_disk_the_plan_goes_to_another(solve, refuse, tmp_path, monkeypatch):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(elsewhere))
    refuse(lambda path: path.parent != elsewhere, errno.ENOSPC)
    status, _, err = solve("--out a.json")
    assert (status, str(elsewhere / "a.rescued-1.json") in err) == (2, True)
    assert plan(elsewhere / "a.rescued-1.json")
    refuse(lambda path: True, errno.ENOSPC)
    status, out, err = solve("--out a.json")
    assert (status, "cost 14" in out, "only on standard output" in err) == (2, True, True)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_no_room_for_a_workbooks_scratch_files_costs_only_the_workbook(solve):
    pytest.importorskip("openpyxl")
    Path("in.vrp").write_bytes(EXAMPLE.read_bytes())
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    @plain
    class Filler(Observer):
        def finish(self, result):
            resource.setrlimit(resource.RLIMIT_FSIZE, (15_000, limits[1]))

    try:
        status, _, err = solve("--out a.xlsx --out a.sol", Filler())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    gc.collect()  # what was left half written would complain now
    assert (status, "a.xlsx: cannot be written" in err, "Traceback" in err) == (2, True, False)
    assert tabukit.check(tabukit.read("in.vrp"), "a.sol").feasible


def test_a_writer_that_crashes_costs_only_its_own_file(solve, monkeypatch):
    monkeypatch.setattr("tabukit.plugins.reports.view_of", lambda *_: 1 / 0)
    status, _, err = solve("--out a.html --out a.json")
    assert (status, "a.html: cannot be written: ZeroDivisionError" in err) == (2, True)
    assert plan("a.json")


@pytest.mark.parametrize("name", ["x" * 300 + ".json", "loop.json"])
def test_a_path_that_cannot_exist_is_refused_before_the_search(solve, name):
    os.symlink("loop.json", "loop.json")
    status, out, err = solve(f"--out {name}")
    assert (status, out, "cannot be written" in err) == (2, "", True)


def test_a_pipe_is_written_to_and_stays_a_pipe(solve):
    os.mkfifo("a.json")
    reader = os.open("a.json", os.O_RDONLY | os.O_NONBLOCK)
    try:
        assert solve("--out a.json")[0] == 0
        assert (Path("a.json").is_fifo(), json.loads(os.read(reader, 10**6))["cost"]) == (True, 14)
    finally:
        os.close(reader)


def test_a_pipe_that_nobody_reads_is_given_up(solve, monkeypatch):
    monkeypatch.setattr("tabukit.engine.support.files._PIPE_TIMEOUT", 0.01)
    os.mkfifo("a.json")
    status, _, err = solve("--out a.json")
    assert (status, "nothing has read from it" in err) == (2, True)
    assert plan("a.rescued-1.json")


def test_a_device_is_written_to(solve):
    """A terminal of the test's own, since a fault here would replace the device."""
    near, far = pty.openpty()
    try:
        os.symlink(os.ttyname(far), "a.sol")
        assert solve("--out a.sol")[0] == 0
        assert os.read(near, 8) == b"Route #1"
    finally:
        os.close(near)
        os.close(far)


def test_a_checkpoint_cannot_be_a_pipe(solve):
    os.mkfifo("run.json")
    status, _, err = solve("--checkpoint run.json")
    assert (status, "a pipe or a device" in err, Path("run.json").is_fifo()) == (2, True, True)


class Failing(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code = code

    def write(self, text):
        raise OSError(self.code, os.strerror(self.code))


def closed():
    (stream := io.StringIO()).close()
    return stream


@pytest.mark.parametrize("stream", [lambda: None, closed, lambda: Failing(errno.ENOSPC)])
def test_without_standard_error_the_plan_is_written(stream, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream())
    assert main(["solve", "in.vrp", "--iterations", "50", "--out", "a.json"]) == 0
    assert (plan("a.json"), "%" in capsys.readouterr().out) == ("iterations", False)
    assert main(["solve", "absent.vrp"]) == 2
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("code", "interrupted", "status", "rescued"),
    [
        (errno.ENOSPC, False, 2, True),
        (errno.EPIPE, True, 130, True),
        (errno.EPIPE, False, 141, False),
    ],
)
def test_a_plan_that_standard_output_loses_is_saved(
    solve, monkeypatch, code, interrupted, status, rescued
):
    monkeypatch.setattr(sys, "stdout", Failing(code))
    assert solve("", signaling(signal.SIGINT) if interrupted else None)[0] == status
    assert Path("tabukit.rescued-1.json").exists() == rescued


def test_a_closed_terminal_leaves_the_plan_in_a_file():
    near, far = pty.openpty()
    command = [sys.executable, "-m", "tabukit", "solve", "in.vrp", "--time-limit", "9999"]

    def own_the_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        os.login_tty(far)

    with subprocess.Popen(command, preexec_fn=own_the_terminal, pass_fds=[far]) as process:
        os.close(far)
        try:
            seen = b""
            while b" best " not in seen:
                seen += os.read(near, 999)
            os.close(near)
            assert process.wait(timeout=120) == 130
        finally:
            process.kill()
    assert plan("tabukit.rescued-1.json") == "interrupt"


def test_the_command_runs_off_the_main_thread(solve):
    outcomes = []
    thread = threading.Thread(target=lambda: outcomes.append(solve("--checkpoint run.json")))
    thread.start()
    thread.join()
    assert (outcomes[0][0], plan("run.json")) == (0, "iterations")
