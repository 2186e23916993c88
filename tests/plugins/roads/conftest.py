import pytest

from tabukit.plugins.roads import client, store
from tests.plugins.roads.mock import Mock


@pytest.fixture(autouse=True)
def kept(tmp_path, monkeypatch):
    """An empty folder for answers and maps. Compiled code stays where it is."""
    monkeypatch.setattr(store, "folder", lambda: tmp_path / "our cache" / "roads")
    return store.folder()


@pytest.fixture
def pauses(monkeypatch):
    """The pauses between attempts, which are noted and not waited for."""
    taken = []
    monkeypatch.setattr(client, "sleep", taken.append)
    return taken


@pytest.fixture
def mock(pauses):
    with Mock() as server:
        yield server
