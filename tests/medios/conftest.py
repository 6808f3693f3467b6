import pytest

from medios import store
from tests.medios.buckets import bucket, no_waits, troubles  # noqa: F401
from tests.support import sql


@pytest.fixture
def own_store(demo, monkeypatch, tmp_path):
    """An empty store, for a test that damages it."""
    sql("DELETE FROM medios_fichero")
    opening = store._store
    monkeypatch.setattr(store, "_store", lambda _home, *where: opening(tmp_path, *where))
    return tmp_path / "ficheros"
