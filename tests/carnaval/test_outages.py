"""What a user is told when the disk or the database fails. tests/running stops the real ones."""

import logging
from contextlib import nullcontext

import pytest
from django.core.files.base import ContentFile
from django.db import connection, transaction
from django.test import Client

from carnaval import home
from carnaval.outages import Brief
from carnaval.postgres import waiting
from intercambio import actions
from intercambio.importing import jobs
from intercambio.importing.pipeline import Options
from intercambio.models import Estado, Importacion
from tests.running.archive import wait_until
from tests.support import sql


@pytest.mark.parametrize(
    ("condition", "status", "code", "text"),
    [
        ("disk_full", 507, "disco-lleno", "disco está lleno"),
        ("read_only_sql_transaction", 503, "base-de-datos", "no responde"),
        ("cannot_connect_now", 503, "base-de-datos", "no responde"),
    ],
)
def test_a_write_that_meets_an_outage(api, admin_user, caplog, condition, status, code, text):
    sql(f"""CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE {condition}; END';
        CREATE TRIGGER fail BEFORE INSERT ON archivo_tema EXECUTE FUNCTION fail()""")
    browser, api.raise_request_exception = Client(raise_request_exception=False), False
    browser.force_login(admin_user)
    page = browser.post("/admin/archivo/tema/add/", {"nombre": "Mar"})
    assert (page.status_code, text in page.text) == (status, True)
    answer = api.post("/api/v1/temas/", {"nombre": "Mar"})
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (status, code)
    logged = [logging.Formatter().format(record) for record in caplog.records if Brief().filter(record)]
    assert [(text in line, "Traceback" in line) for line in logged] == [(True, False)] * 2


def test_healthz(visitor, monkeypatch):
    def health(megabytes=10**6):
        monkeypatch.setattr(home, "free_megabytes", lambda folder: megabytes)
        response = visitor.get("/healthz")
        return response.status_code, *response.json().values()

    assert [health(), health(100), health(1)] == [(200, "ok"), (200, "ok", ["disk almost full"]), (503, "disk full")]
    Importacion.objects.create(ficheros="a.csv", estado=Estado.PENDIENTE)
    assert health() == (200, "ok", ["no worker"])
    sql("ALTER FUNCTION carnaval_rules_broken RENAME TO gone")
    assert health() == (503, "database not prepared")
    sql("SET TRANSACTION READ ONLY")
    assert health() == (503, "database read-only")


def test_a_visitor_is_served_though_the_disk_takes_no_count(visitor):
    sql("""CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER fail BEFORE INSERT ON carnaval_rate EXECUTE FUNCTION fail()""")

    def apart(execute, query, *arguments):
        # A real request is in no transaction for the failure to spoil.
        with transaction.atomic() if "carnaval_rate" in query else nullcontext():
            return execute(query, *arguments)

    with connection.execute_wrapper(apart):
        assert [visitor.get(path).status_code for path in ("/", "/api/v1/temas/")] == [200, 200]


def test_an_import_that_fills_the_disk_says_so(admin_user):
    sql("""CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER fail BEFORE INSERT ON archivo_tema EXECUTE FUNCTION fail()""")
    job = actions.receive(ContentFile(b"tema\nMar\n", "temas.csv"), "admin")
    actions.enqueue(job, Options(), "admin")
    jobs.run_next()
    job.refresh_from_db()
    assert (job.estado, "disco está lleno" in str(job.informe)) == (Estado.RECHAZADA, True)


def test_a_long_wait_says_what_it_is_for(monkeypatch, capsys):
    monkeypatch.setattr(waiting, "_SECONDS_UNANNOUNCED", 0.01)
    with waiting.announced(lambda: "Recuperando…"):
        assert wait_until(lambda: capsys.readouterr().err, seconds=10).startswith("Recuperando…")
