"""The benchmark's own instruments. A fault in one would be reported as speed."""

import gzip
import sqlite3
import threading
from collections import Counter
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import islice

import psutil
import pytest

from benchmarks.crowd import CLIENTS, MIX_ROUND, Ask, crowd, mix
from benchmarks.serving import Server
from benchmarks.targets import datasette
from benchmarks.targets.editing import Form
from obras.models import Letra


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self):
            self.send_response(503 if self.path == "/busy" else 200)
            body = b"la caleta"
            if self.path == "/chunks":
                self.send_header("Transfer-Encoding", "chunked")
                body = b"5\r\nla ca\r\n4\r\nleta\r\n0\r\n\r\n"
            else:
                self.send_header("Content-Encoding", "gzip")
                self.send_header("Content-Length", len(body := gzip.compress(body)))
            self.end_headers()
            self.wfile.write(body)

    class Roomy(ThreadingHTTPServer):
        request_queue_size = CLIENTS

    with Roomy(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        yield Server(http.server_port, psutil.Process())
        http.shutdown()


@pytest.mark.parametrize(
    ("ask", "errors"),
    [
        (Ask("/", "caleta"), []),
        (Ask("/chunks", "caleta"), []),
        (Ask("/", "viña"), ["/: no «viña»"] * 5),
        (Ask("/busy"), ["/busy: 503"] * 100),
    ],
)
def test_the_crowd_notices_wrong_answers(server, ask, errors):
    tally = crowd(server, [ask] * 100)
    assert (len(tally.waits), tally.errors) == (100, errors)
    assert tally.rate == (100 - len(errors)) / tally.seconds


def test_a_tenth_of_the_mix_writes_and_never_the_same():
    asks = list(islice(mix({"item": 1, "series": 2, "descriptor": 3, "year": 1990}), 2 * MIX_ROUND))
    assert len({ask.values["notas"] for ask in asks if ask.values}) == len(asks) / 10
    assert sum("buscar" in ask.path for ask in asks) == len(asks) / 10
    assert set(Counter(ask for ask in asks if not ask.values and "buscar" not in ask.path).values()) == {8}


def test_a_form_sent_back_as_it_was_shown_keeps_the_record(demo, api, admin_client):
    pk = Letra.objects.exclude(temas=None).exclude(transcripcion="")[0].pk
    before, path = api.get(f"/api/v1/letras/{pk}/").json(), f"/admin/obras/letra/{pk}/change/"
    values = {}
    for name, value in Form(admin_client.get(path).text).values:
        values.setdefault(name, []).append(value)
    assert admin_client.post(path, values).status_code == 302
    assert api.get(f"/api/v1/letras/{pk}/").json() == before


def test_datasette_gets_the_rows_with_their_relations(tmp_path):
    author, theme = {"id": 4, "etiqueta": "Ana"}, {"id": 9, "etiqueta": "Mar"}
    lyrics = [{"id": pk, "titulo": f"Tango {pk}", "autor": author, "temas": [theme] * (pk - 1)} for pk in (1, 2)]
    datasette.write(tmp_path / "archivo.db", lyrics)
    with closing(sqlite3.connect(tmp_path / "archivo.db")) as database:
        joined = database.execute("""SELECT titulo, autor.name, temas.name FROM letras JOIN autor ON autor.id = autor
            LEFT JOIN letras_temas ON letra = letras.id LEFT JOIN temas ON temas.id = temas ORDER BY 1""")
        assert joined.fetchall() == [("Tango 1", "Ana", None), ("Tango 2", "Ana", "Mar")]
