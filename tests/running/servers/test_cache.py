"""Real servers, whose every process has answers of its own to forget."""

import gzip
import shutil
from collections import Counter
from contextlib import closing, suppress
from http.client import HTTPConnection
from urllib.error import HTTPError

import psutil

from tests.respaldo.zips import DEMO
from tests.running.archive import Archive, wait_until

THEME = "/api/v1/temas/1/"
RENAME = "UPDATE archivo_tema SET nombre = '{}' WHERE id = 1"
# Behind the cache's back, so that only an answer which was kept has the earlier name.
UNNOTICED = "SET carnaval.written = 'x'; " + RENAME
# Every `now()` of the database, some days back.
CLOCK = """
    CREATE TABLE reloj AS SELECT 1 AS atraso;
    ALTER FUNCTION pg_catalog.now RENAME TO real_now;
    CREATE FUNCTION pg_catalog.now() RETURNS timestamptz LANGUAGE sql STABLE
        AS $$ SELECT real_now() - atraso * interval '1 day' FROM public.reloj $$"""
EMBARGO = """UPDATE obras_letra SET transcripcion = 'El zangolotino', transcripcion_acceso = 'embargo',
    transcripcion_embargo_hasta = (real_now() AT TIME ZONE 'Europe/Madrid')::date WHERE id = 4"""


def names(*servers):
    """Each request is a new connection, which any process may take."""
    return {server.request(THEME)["nombre"] for server in servers for _each in range(20)}


def statuses(server, count):
    for _each in range(count):
        try:
            yield server.request("/robots.txt", headers={"X-Forwarded-For": "192.0.2.1"}) and 200
        except HTTPError as refusal:
            yield refusal.code


def test_two_servers_and_a_replica_are_never_stale(new_archive, postgres_15, tmp_path):
    primary = postgres_15()
    replica = postgres_15(primary)
    shared = {"DATABASE_URL": primary.url, "CARNAVAL_BACKUP_HOURS": "0", "CARNAVAL_PROXIES": "1"}
    with closing(Archive(tmp_path / "otro")) as other:
        for each in (servers := (new_archive, other)):
            each.env.update(shared, CARNAVAL_ANONYMOUS_PER_MINUTE="400")
        new_archive.run("restore", DEMO)
        primary.sql(CLOCK)
        primary.sql(EMBARGO)
        new_archive.serve()
        other.serve(DATABASE_REPLICA_URL=replica.url)

        def is_kept():
            primary.sql(RENAME.format("Guardado"))
            names(*servers)
            primary.sql(UNNOTICED.format("Oculto"))
            return names(*servers) == {"Guardado"}

        wait_until(is_kept)

        # The replica has all that was flushed, and still lacks this.
        primary.sql(f"SET synchronous_commit = off; {RENAME.format('Con prisa')}")
        assert names(other, new_archive) == {"Con prisa"}
        replica.sql("SELECT pg_wal_replay_pause()")
        primary.sql(RENAME.format("Atrasado"))
        assert names(*servers) == {"Atrasado"}
        replica.sql("SELECT pg_wal_replay_resume()")

        def shown():
            paths = ("/api/v1/buscar/?q=zangolotino", "/buscar/?q=zangolotino")
            found, pages = ([each.request(path) for each in (other, new_archive) * 3] for path in paths)
            return {*(each["count"] == 1 for each in found), *("/letras/4/" in each for each in pages)}

        assert shown() == {False}
        primary.sql("UPDATE reloj SET atraso = 0")
        assert shown() == {True}

        counted = Counter(status for each in servers for status in statuses(each, 250))
        assert counted.keys() == {200, 429}
        assert 400 - 8 * 4 <= counted[200] <= 400

        # No command of ours restores under a running server, but a file system's snapshot may.
        primary.stop()
        shutil.copytree(primary.folder, earlier := tmp_path / "antes")
        owner = primary.folder.stat()
        primary.start()
        primary.sql(RENAME.format("Perdido"))
        assert names(new_archive) == {"Perdido"}
        primary.stop()
        shutil.rmtree(primary.folder)
        for path in [shutil.copytree(earlier, primary.folder), *primary.folder.rglob("*")]:
            shutil.chown(path, owner.st_uid, owner.st_gid)
        primary.start()
        assert names(new_archive) == {"Atrasado"}


def test_one_connection_takes_a_page_its_head_and_word_that_it_is_the_same(demo_server):
    with closing(HTTPConnection("127.0.0.1", demo_server.port, timeout=60)) as client:

        def ask(method, **headers):
            client.request(method, "/anios/2019/", headers=headers)
            response = client.getresponse()
            return response.status, response.read(), response.headers

        _status, text, headers = ask("GET")
        assert gzip.decompress(ask("GET", **{"Accept-Encoding": "gzip"})[1]) == text
        assert ask("GET", **{"If-None-Match": headers["ETag"]})[:2] == (304, b"")
        status, body, headers = ask("HEAD")
        assert (status, body, int(headers["Content-Length"])) == (200, b"", len(text))
        assert ask("GET")[:2] == (200, text)


def test_a_crash_leaves_no_stale_answer(archive):
    archive.run("restore", DEMO)
    archive.serve(CARNAVAL_BACKUP_HOURS="0")
    before = names(archive)
    with archive.sql() as session:
        session.execute(RENAME.format("Confirmado"))
    for process in (killed := archive.postgres()):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_until(lambda: not {*killed} & {*archive.postgres()})
    wait_until(archive.answers)
    assert names(archive) == {"Confirmado"} != before
