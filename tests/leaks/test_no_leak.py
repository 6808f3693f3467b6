"""No marker shows, and no answer depends on one. A new route, field or model joins this test by existing."""

import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.contrib import auth
from django.contrib.auth.models import AnonymousUser
from django.db import connection, transaction
from rest_framework.test import APIClient

from carnaval.core.cache import token
from tests.conftest import member_of
from tests.leaks import walk
from tests.leaks.worlds import TRACES, fill_with_secrets, remove_secrets
from tests.support import as_written, is_from_cache, one_of_each, steady_text

_ACCOUNTS = ("auth_", "acceso_", "django_session", "django_content_type", "carnaval_rate")
_NEVER_KEPT = ("/admin/", "/healthz", "/oai", "/api/v1/cambios/")
# A visitor is counted, and a transaction, such as this test's, reads its own queue.
_UNWATCHED = re.compile("|".join({*token.UNWATCHED} - {"carnaval_rate", "carnaval_pending", token.TABLE}))
_CLOSED = ("/api/", "/admin/")
_SOURCES = [walk.by_url_configuration, walk.by_schema, walk.by_admin_lists]


@pytest.fixture(autouse=True)
def _secrets(demo, tmp_path, settings):
    settings.CARNAVAL_CACHE = True
    fill_with_secrets(tmp_path)


def answer(client, method, url, body):
    with transaction.atomic():
        client.last = response = getattr(client, method.lower())(
            url, body, **({} if "/api/" in url else {"format": "multipart"}) if body else {}
        )
        text = b"".join(response) if response.streaming else response.content
        transaction.set_rollback(True)
    if text.startswith(b"PK"):
        with ZipFile(BytesIO(text)) as book:
            text = b"".join(book.read(name) for name in book.namelist() if not name.startswith("docProps"))
    headers = [response.get(name) for name in ("ETag", "Location", "Content-Disposition")]
    return response.status_code, headers, steady_text(text)


def traces_in(url, found):
    return [trace for trace in TRACES if trace in found[2].lower() and trace not in url]


@pytest.fixture
def client_in(monkeypatch):
    # Each is read once: loading the session, the user and their permissions is a quarter of each request.
    users = {}
    monkeypatch.setattr(auth, "get_user", lambda request: users.get(request.META.get("GROUP"), AnonymousUser()))

    def client(group):
        users[group] = member_of(group)
        signed_in = APIClient(GROUP=group)
        signed_in.force_login(users[group])
        return signed_in

    return client


class Reads:
    """Notices a query that names any table but those of the accounts, or any function of ours."""

    def __init__(self):
        tables = [
            name for name in connection.introspection.table_names() if not name.startswith((*_ACCOUNTS, token.TABLE))
        ]
        self._archive = re.compile("|".join([*tables, "carnaval_(?!rate|read_cache_token|cache_token)"]))
        self.any = self.unwatched = False

    def __call__(self, execute, statement, *arguments):
        text = as_written(statement)
        self.any = self.any or bool(self._archive.search(text))
        self.unwatched = self.unwatched or bool(_UNWATCHED.search(text))
        return execute(statement, *arguments)


def shared_out(source, visitor, consulta):
    """Consulta sees all that a visitor does in the API and the admin, and the same on public pages."""
    requests = list(source())
    assert len(requests) > 300
    for number, request in enumerate(one_of_each(requests, lambda request: request.alike or request.url)):
        usual = consulta if request.url.startswith(_CLOSED) else visitor
        yield from ((client, *request[:3]) for client in (visitor, consulta) if client is usual or number % 11 == 0)


def test_nothing_private_shows_or_matters(client_in):
    visitor, consulta = APIClient(), client_in("Consulta")
    # One server, with one cache.
    consulta.handler = visitor.handler
    faults, with_secrets, kept = [], [], set()

    def named(client, method, url, _body):
        return "visitor" if client is visitor else "Consulta", method, url

    with connection.execute_wrapper(reads := Reads()):
        for request in [request for source in _SOURCES for request in shared_out(source, visitor, consulta)]:
            reads.any = reads.unwatched = False
            found = answer(*request)
            if found[0] >= 500 or traces_in(request[2], found):
                faults.append(named(*request))
            client, method, url, _body = request
            if is_from_cache(client.last) and (client is consulta or url not in kept):
                faults.append((*named(*request), "another's answer"))
            is_whole = found[0] == 200 and not client.last.streaming
            if client is visitor and method == "GET" and is_whole and not url.startswith(_NEVER_KEPT):
                kept.add(url)
                if reads.unwatched or answer(*request) != found or not is_from_cache(client.last):
                    faults.append((*named(*request), "wrongly kept"))
            # What is refused without a look at the archive is refused alike in any other.
            if reads.any or found[0] < 400:
                with_secrets.append((request, found))
    assert len(kept) > 100
    remove_secrets()
    assert answer(visitor, "GET", "/", None) and "/" in kept and not is_from_cache(visitor.last)
    faults += [named(*request) for request, found in with_secrets if found != answer(*request)]
    assert faults == []


def test_the_walk_finds_the_markers_for_someone_who_may_see_them(client_in):
    client = client_in("Administración")
    wanted = ["/api/v1/personas/", "/api/v1/letras/4/historial/", "/admin/entidades/persona/15/change/"]
    wanted += ["/admin/intercambio/importacion/", "/admin/acceso/token/", "/admin/historial/operacion/"]
    walked = {request.url for request in walk.by_url_configuration() if request.method == "GET"}
    assert [url for url in wanted if url in walked and traces_in(url, answer(client, "GET", url, None))] == wanted
