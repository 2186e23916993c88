"""tabukit inside another program."""

import logging
import os
import signal
import sys

import pytest

import tabukit
from tests.engine.runs import Watcher
from tests.support import python, rectangle

HOST = """
import os, signal, sys, threading, warnings
import tabukit
from scipy.optimize import milp
from tabukit.plugins.strategies.routing import recombine
from tests.support import scattered

calls = []
partition = recombine.partition
recombine.partition = lambda *given: calls.append(1) or partition(*given)

def solve(**options):
    calls.clear()
    tabukit.solve(scattered(60), iterations=1500, set={"recombine.effort": 0.03}, **options)
    assert calls

# Where there are many cores, HiGHS starts its helper threads unasked.
with warnings.catch_warnings(action="ignore"):
    milp([1.0], integrality=1, bounds=(0, 1), options={"threads": 4})
solve()
if (child := os.fork()) == 0:
    signal.setitimer(signal.ITIMER_PROF, 15)  # it would spin for ever, or else sleep
    signal.alarm(300)
    solve()
    os._exit(0)
print("child", os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)

def outlive():
    threading.main_thread().join()
    solve(workers=2, checkpoint=sys.argv[1])
    print("thread")

threading.Thread(target=outlive).start()
"""


def test_it_solves_after_a_fork_and_in_a_thread_that_outlives_the_main_one(tmp_path):
    outcome = python("-c", HOST, tmp_path / "run.json")
    assert outcome.stdout.split() == ["child", "0", "thread"], outcome.stderr


def test_a_child_that_is_forked_during_a_run_can_be_terminated(tmp_path):
    statuses = []

    def fork():
        if (child := os.fork()) == 0:
            signal.raise_signal(signal.SIGTERM)
            os._exit(0)
        statuses.append(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))

    observers = [Watcher(action=fork)]
    tabukit.solve(rectangle(), iterations=9, checkpoint=tmp_path / "run.json", observers=observers)
    assert statuses == [-signal.SIGTERM]


def test_without_a_checkpoint_only_ctrl_c_is_taken_from_the_host(interruptible):
    def handlers():
        return {number: signal.getsignal(number) for number in signal.valid_signals()}

    before, during = handlers(), {}
    watcher = Watcher(action=lambda: during.update(handlers()))
    tabukit.solve(rectangle(), iterations=9, observers=[watcher])
    assert [number for number in before if during[number] != before[number]] == [signal.SIGINT]
    assert handlers() == before


@pytest.mark.parametrize("is_there", [True, False])
def test_a_warning_needs_no_standard_error(is_there, monkeypatch, tmp_path):
    with (tmp_path / "errors").open("w") as closed:
        monkeypatch.setattr(sys, "stderr", closed if is_there else None)
    monkeypatch.setattr(logging.getLogger("tabukit"), "propagate", False)
    assert tabukit.solve(rectangle(), iterations=9, start=[["a", "gone"]]).cost == 14
