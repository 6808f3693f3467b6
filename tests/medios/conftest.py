import pytest

from medios import store
from tests.support import sql


@pytest.fixture
def own_store(demo, monkeypatch, tmp_path):
    """An empty store, for a test that damages it."""
    sql("DELETE FROM medios_fichero")
    opening = store._store
    monkeypatch.setattr(store, "_store", lambda _home, *bucket: opening(tmp_path, *bucket))
    return tmp_path / "ficheros"
