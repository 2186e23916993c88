import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

# Every test then checks array bounds, and no part is compiled twice.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
# The tests keep every core busy, so further processes and threads would only add work.
os.environ.setdefault("TABUKIT_COMPILE_JOBS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)  # each full collection walks all that the compiler holds

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if "TABUKIT_DATA" not in os.environ:
        pytest.skip("TABUKIT_DATA does not name the folder of public instances")
    return Path(os.environ["TABUKIT_DATA"])


@pytest.fixture
def interruptible():
    """A shell starts background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
