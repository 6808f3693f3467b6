import pytest
from django.core.cache import cache

from archivo import totals
from tests.conftest import member_of
from tests.support import sql


@pytest.fixture(autouse=True)
def _forgotten(demo):
    sql("ANALYZE archivo_documento")
    yield
    cache.clear()


def test_only_a_large_archive_remembers(monkeypatch):
    assert [totals.remembered("a", lambda n=n: n) for n in (1, 2)] == [1, 2]
    monkeypatch.setattr(totals, "LARGE_FROM", 10)
    assert [totals.remembered("a", lambda n=n: n) for n in (3, 4)] == [3, 3]


def test_what_counts_private_records_is_not_shown_to_others(monkeypatch, admin_client, client):
    def shown(who):
        context = who.get("/admin/").context
        return context["columns"], context["heat_map"]

    sql("UPDATE archivo_documento SET publicado = false")
    client.force_login(member_of("Consulta"))
    exact = [shown(admin_client), shown(client)]
    monkeypatch.setattr(totals, "LARGE_FROM", 10)
    assert [shown(admin_client), shown(client)] == exact != exact[::-1]
