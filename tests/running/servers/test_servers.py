"""Two servers, with one database, its streaming replica and one bucket."""

import os
import re
import signal
from contextlib import closing
from io import BytesIO

import boto3
import psutil
import pytest
import requests
from moto.server import ThreadedMotoServer

from tests.consulta.public.test_pages import PAGES
from tests.respaldo.zips import DEMO, members
from tests.running.archive import Archive, wait_until

ASKED = "SELECT max(query_start) FROM pg_stat_activity WHERE application_name = 'carnaval' AND query !~ 'replay_lsn'"


@pytest.fixture
def bucket():
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    keys = {"aws_access_key_id": "prueba", "aws_secret_access_key": "prueba"}
    boto3.client("s3", endpoint_url=endpoint, **keys).create_bucket(Bucket="archivo")
    own = {"CARNAVAL_S3_BUCKET": "archivo", "CARNAVAL_S3_ENDPOINT": endpoint, "no_proxy": "127.0.0.1"}
    yield {**own, **{name.upper(): value for name, value in keys.items()}, "AWS_EC2_METADATA_DISABLED": "true"}
    server.stop()


def browser():
    session = requests.Session()
    session.trust_env = False
    return session


def test_two_servers_and_a_replica(new_archive, postgres_15, bucket, tmp_path):
    archive = new_archive
    primary = postgres_15()
    replica = postgres_15(primary)
    visitor, archivist = browser(), browser()

    def add_theme(name):
        headers = {"X-CSRFToken": archivist.cookies["csrftoken"]}
        assert archivist.post(f"{archive.url}/api/v1/temas/", json={"nombre": name}, headers=headers).ok

    def is_seen(name):
        answers = (who.get(f"{other.url}/api/v1/temas/?nombre={name}", timeout=30) for who in (archivist, visitor))
        return [answer.json()["count"] for answer in answers] == [1, 1]

    def is_from_replica(path):
        before = replica.sql(ASKED)
        assert visitor.get(other.url + path, timeout=30).status_code == 200, path
        return replica.sql(ASKED) not in (before, None)

    with closing(Archive(tmp_path / "otro")) as other:
        for each in (archive, other):
            each.env.update(bucket, DATABASE_URL=primary.url, DATABASE_REPLICA_URL=replica.url)
        archive.run("restore", DEMO)
        archive.serve()
        process = other.serve()
        archivist.get(login := f"{archive.url}/admin/login/?next=/admin/")
        form = {"username": "admin", "password": "inventada", "csrfmiddlewaretoken": archivist.cookies["csrftoken"]}
        archivist.post(login, form)

        # One's session, files and backups are the other's.
        link = wait_until(lambda: re.search(r'/admin/copias/[^"]+zip', archivist.get(f"{other.url}/admin/").text))[0]
        content = members(BytesIO(archivist.get(archive.url + link).content))
        assert archivist.get(f"{other.url}/api/v1/ficheros/1/contenido/").content in content.values()
        assert [path for each in (archive, other) for path in each.home.rglob("*") if path.is_file()] == []

        # The released demo has no photographer.
        pages = [path for path in PAGES if path != "/personas/27/"]
        for path in (*pages, "/api/v1/documentos/", "/api/v1/buscar/?q=monedreo", "/buscar/completar/?q=ang"):
            wait_until(lambda path=path: is_from_replica(path), seconds=20)
        assert visitor.get(f"{other.url}/api/v1/cambios/", timeout=30).json()["results"]

        replica.sql("SELECT pg_wal_replay_pause()")
        add_theme("Atrasada")
        assert is_seen("Atrasada")
        replica.sql("SELECT pg_wal_replay_resume()")
        wait_until(lambda: is_from_replica("/temas/"))

        frozen = psutil.Process(int((replica.folder / "postmaster.pid").read_text().split()[0]))
        for each in (sessions := [frozen, *frozen.children()]):
            each.suspend()
        try:
            add_theme("Colgada")
            assert is_seen("Colgada")
        finally:
            for each in sessions:
                os.kill(each.pid, signal.SIGKILL)
        assert [visitor.get(f"{each.url}/temas/").status_code for each in (archive, other) * 3] == [200] * 6
        assert other.request("/healthz") == {"status": "ok", "warnings": ["replica unavailable"]}

        primary.stop()
        answers = [archivist.get(other.url + path) for path in ("/healthz", "/", "/admin/", "/api/v1/temas/")]
        assert [(each.status_code, "no responde" in each.text) for each in answers[1:]] == [(503, True)] * 3
        assert (answers[0].status_code, answers[0].json()) == (503, {"status": "database unavailable"})
        primary.start()
        add_theme("De vuelta")
        assert is_seen("De vuelta")
        process.terminate()
        assert "Traceback" not in process.communicate(timeout=60)[1]
