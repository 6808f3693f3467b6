from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from archivo.models import Documento, Tema
from carnaval.acceso import limits
from carnaval.acceso.models import Token
from carnaval.web import caching
from obras.models import Letra
from tests.support import as_written, is_from_cache, sql

PATHS = ["/", "/letras/4/", "/buscar/?q=monedero", "/api/v1/letras/4/", "/api/v1/letras/", "/api/v1/buscar/?q=monedero"]


@pytest.fixture(autouse=True)
def _cached(demo, settings):
    settings.CARNAVAL_CACHE = True


@pytest.fixture
def uncached(settings):
    def get(path, method="get", **options):
        settings.CARNAVAL_CACHE = False
        try:
            return getattr(Client(), method)(path, **options)
        finally:
            settings.CARNAVAL_CACHE = True

    return get


def whole(response):
    return response.status_code, dict(response.items()), response.content


@pytest.mark.parametrize("path", ["/letras/4/", "/api/v1/letras/?page_size=1"])
def test_each_kind_of_visitor_gets_what_there_would_be_with_no_cache(client, uncached, settings, path):
    settings.CORS_ALLOWED_ORIGINS, settings.ALLOWED_HOSTS = ["https://amiga.example"], ["testserver", "otra.example"]
    visitors = [
        {},
        {"secure": True},
        {"HTTP_HOST": "otra.example"},
        {"HTTP_HOST": "ajena.example"},
        {"HTTP_ACCEPT_LANGUAGE": "en"},
        {"HTTP_COOKIE": "django_language=en"},
        {"HTTP_ACCEPT": "application/json; indent=2"},
        {"HTTP_ACCEPT": "image/png"},
        {"HTTP_ACCEPT_ENCODING": "gzip"},
        {"HTTP_ORIGIN": "https://amiga.example"},
        {"HTTP_ORIGIN": "https://ajena.example"},
        {"HTTP_TRANSFER_ENCODING": "chunked"},
    ]
    for options in visitors:
        expected = whole(uncached(path, **options))
        first, second = (client.get(path, **options) for _twice in range(2))
        assert whole(first) == whole(second) == expected, options
        assert is_from_cache(second) == (expected[0] == 200), options
    assert is_from_cache(head := client.head(path))
    assert whole(head) == whole(uncached(path, "head"))


def test_a_kept_answer_takes_one_small_query(client, settings, django_assert_num_queries):
    settings.CARNAVAL_ANONYMOUS_PER_MINUTE = 0
    tag = client.get("/letras/4/")["ETag"]
    with django_assert_num_queries(2) as asked:
        assert [client.get("/letras/4/", HTTP_IF_NONE_MATCH=each).status_code for each in ("", tag)] == [200, 304]
    assert len(asked[0]["sql"]) < 100


@pytest.mark.django_db(transaction=True)
def test_the_next_answer_after_a_commit_is_the_new_one(client, uncached):
    for write in (
        lambda: Letra.objects.filter(pk=4).update(transcripcion="El monedero de plata"),
        lambda: Letra.objects.filter(pk=4).update(transcripcion_acceso="restringido"),
        lambda: Documento.objects.filter(principal_de_letra=4).update(publicado=False),
    ):
        before = [whole(client.get(path)) for path in PATHS]
        assert all(is_from_cache(client.get(path)) for path in PATHS)
        write()
        after = [whole(client.get(path)) for path in PATHS]
        assert before[1] != after[1]
        assert after == [whole(uncached(path)) for path in PATHS]
    assert after[1][0] == after[3][0] == 404


def test_an_answer_that_a_write_interrupts_is_not_kept(client):
    def meddle(execute, statement, *arguments):
        if "archivo_tema" in as_written(statement) and not written:
            written.append(True)
            with connection.cursor() as cursor:
                cursor.execute("UPDATE archivo_tema SET nombre = 'Pasajero' WHERE id = 1")
        return execute(statement, *arguments)

    written = []
    # The rollback brings the earlier token back, as a data folder that is copied back would.
    with transaction.atomic(), connection.execute_wrapper(meddle):
        assert "Pasajero" in client.get("/api/v1/temas/1/").text
        transaction.set_rollback(True)
    assert client.get("/api/v1/temas/1/").json()["nombre"] == Tema.objects.get(pk=1).nombre != "Pasajero"


def test_an_answer_is_of_its_day(client, monkeypatch):
    assert [is_from_cache(client.get("/")) for _twice in range(2)] == [False, True]
    tomorrow = timezone.now() + timedelta(days=1)
    monkeypatch.setattr(timezone, "now", lambda: tomorrow)
    assert not is_from_cache(client.get("/"))


def test_only_visitors_share_answers(client, admin_user, settings):
    path, bearer = "/api/v1/personas/", {"HTTP_AUTHORIZATION": f"Bearer {Token.issue(admin_user)}"}
    signed_in = Client()
    signed_in.handler = client.handler
    signed_in.force_login(admin_user)
    for _twice in range(2):
        private = [signed_in.get(path), client.get(path, **bearer)]
        public = client.get(path)
        assert [(is_from_cache(each), each.json() == public.json()) for each in private] == [(False, False)] * 2
    assert is_from_cache(public)
    assert client.get(path, HTTP_AUTHORIZATION="Bearer falso").status_code == 401
    settings.CARNAVAL_PUBLIC = False
    assert client.get(path).status_code == 401


@pytest.mark.parametrize(
    "path",
    [
        *("/healthz", "/oai?verb=Identify", "/api/v1/cambios/", "/api/v1/exportar/?formato=dc", "/admin/login/"),
        *("/api/v1/ficheros/1/contenido/", "/idioma/?idioma=en", "/letras/999/"),
    ],
)
def test_what_depends_on_more_than_the_data_is_not_kept(client, path):
    for _twice in range(2):
        client.cookies.clear()
        response = client.get(path)
        assert response.wsgi_request.resolver_match
        response.getvalue()


def test_nothing_is_kept_while_a_trigger_is_off(client):
    sql("ALTER TABLE archivo_tema DISABLE TRIGGER ALL")
    client.get("/api/v1/temas/1/")
    sql("UPDATE archivo_tema SET nombre = 'A escondidas' WHERE id = 1")
    assert client.get("/api/v1/temas/1/").json()["nombre"] == "A escondidas"


def test_long_addresses_count_against_the_bound(monkeypatch):
    monkeypatch.setattr(caching, "MAX_BYTES", 2**20)
    client, paths = Client(), [f"/robots.txt?{number}{'a' * 10_000}" for number in range(100)]
    assert [is_from_cache(client.get(path)) for path in (*paths, paths[-1], paths[0])] == [False] * 100 + [True, False]


def test_kept_answers_count_for_the_rate_limit(client, settings):
    settings.CARNAVAL_ANONYMOUS_PER_MINUTE = 3
    sql("DELETE FROM carnaval_rate")
    answers = [client.get("/robots.txt") for _each in range(4)]
    assert [(each.status_code, is_from_cache(each)) for each in answers] == [
        *((200, False), (200, True), (200, True), (429, False))
    ]
    assert 0 < int(answers[-1]["Retry-After"]) <= 60


@pytest.mark.django_db(transaction=True)
def test_processes_count_in_batches_and_never_pass_the_limit(django_assert_max_num_queries):
    processes = [limits._Allowance("anonymous 192.0.2.1", 1005) for _each in range(3)]
    with django_assert_max_num_queries(110):
        waits = [process.spend() for _turn in range(500) for process in processes]
    assert (waits.count(0), max(waits) <= 60) == (1005, True)
    sql("UPDATE carnaval_rate SET until = until - interval '1 minute'")
    processes[0]._until -= 60
    assert processes[0].spend() == 0
    assert sql("SELECT hits FROM carnaval_rate") == [(10,)]
