import pytest
from django.db import transaction

from archivo import totals
from archivo.models import Tema
from taller.reports import statistics
from tests.conftest import member_of
from tests.consulta.asking import group
from tests.support import sql


@pytest.fixture(autouse=True)
def _analysed(demo):
    sql("ANALYZE archivo_documento")


def test_only_a_large_archive_remembers(monkeypatch):
    assert [totals.remembered("a", lambda n=n: n) for n in (1, 2)] == [1, 2]
    monkeypatch.setattr(totals, "LARGE_FROM", 10)
    assert [totals.remembered("a", lambda n=n: n) for n in (3, 4)] == [3, 3]


def test_a_large_archive_counts_again_after_any_write(monkeypatch, client):
    def documents():
        return {route: count for route, count, _label in client.get("/").context["figures"]}["documentos"]

    monkeypatch.setattr(totals, "LARGE_FROM", 10)
    assert documents() == documents() > 0
    sql("UPDATE archivo_documento SET publicado = false")
    assert documents() == 0


def test_a_count_that_a_write_interrupts_is_not_remembered(monkeypatch):
    monkeypatch.setattr(totals, "LARGE_FROM", 10)
    with transaction.atomic():
        assert totals.remembered("a", lambda: Tema.objects.create(nombre="Nuevo").nombre) == "Nuevo"
        transaction.set_rollback(True)
    assert totals.remembered("a", lambda: "Ninguno") == "Ninguno"


def test_the_gaps_follow_a_year_that_came_while_the_page_was_drawn(monkeypatch, admin_client):
    def years():
        return [row["label"] for row in admin_client.get("/admin/").context["heat_map"]["rows"]]

    def interrupted(*arguments):
        found = tallies(*arguments)
        monkeypatch.undo()
        for year in range(2021, 2027):
            group(f"Los de {year}", year)
        return found

    tallies = statistics.tallies
    monkeypatch.setattr(statistics, "tallies", interrupted)
    assert "2019" in years()
    assert "2019" not in years()


def test_what_counts_private_records_is_not_shown_to_others(admin_client, client):
    def shown(who):
        context = who.get("/admin/").context
        return context["columns"], context["heat_map"]

    sql("UPDATE archivo_documento SET publicado = false")
    client.force_login(member_of("Consulta"))
    counted = [shown(admin_client), shown(client)]
    assert [shown(admin_client), shown(client)] == counted != counted[::-1]
