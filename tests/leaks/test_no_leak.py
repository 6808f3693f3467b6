"""No marker shows, and no answer depends on one. A new route, field or model joins this test by existing."""

import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.contrib import auth
from django.db import connection, transaction
from rest_framework.test import APIClient

from tests.conftest import member_of
from tests.leaks import walk
from tests.leaks.worlds import TRACES, fill_with_secrets, remove_secrets
from tests.support import one_of_each

# A CSRF token, and the time of the answer.
_PASSING = re.compile(r'(?<=")[A-Za-z0-9]{64}(?=")|<responseDate>[^<]*')
_ACCOUNTS = ("auth_", "acceso_", "django_session", "django_content_type", "carnaval_rate")
_CLOSED = ("/api/", "/admin/")
_SOURCES = [walk.by_url_configuration, walk.by_schema, walk.by_admin_lists]


@pytest.fixture(autouse=True)
def _secrets(demo, tmp_path):
    fill_with_secrets(tmp_path)


def answer(client, method, url, body):
    with transaction.atomic():
        response = getattr(client, method.lower())(
            url, body, **({} if "/api/" in url else {"format": "multipart"}) if body else {}
        )
        text = b"".join(response) if response.streaming else response.content
        transaction.set_rollback(True)
    if text.startswith(b"PK"):
        with ZipFile(BytesIO(text)) as book:
            text = b"".join(book.read(name) for name in book.namelist() if not name.startswith("docProps"))
    headers = [response.get(name) for name in ("ETag", "Location", "Content-Disposition")]
    return response.status_code, headers, _PASSING.sub("", text.decode(errors="replace"))


def traces_in(url, found):
    return [trace for trace in TRACES if trace in found[2].lower() and trace not in url]


@pytest.fixture
def client_for(monkeypatch):
    def client(*groups):
        if groups:
            # Read once: loading the session, the user and their permissions is a quarter of each request.
            user = member_of(*groups)
            monkeypatch.setattr(auth, "get_user", lambda request: user)
        return APIClient()

    return client


class Reads:
    """Notices a query that names any table but those of the accounts, or any function of ours."""

    def __init__(self):
        tables = [name for name in connection.introspection.table_names() if not name.startswith(_ACCOUNTS)]
        self._archive = re.compile("|".join([*tables, "carnaval_(?!rate)"]))
        self.any = False

    def __call__(self, execute, statement, *arguments):
        self.any = self.any or bool(self._archive.search(statement))
        return execute(statement, *arguments)


def share_of(source, groups):
    """Consulta sees all that a visitor does in the API and the admin, and the same on public pages."""
    requests = list(source())
    assert len(requests) > 300
    requests = one_of_each(requests, lambda request: request.alike or request.url)
    return [r[:3] for n, r in enumerate(requests) if n % 11 == 0 or r.url.startswith(_CLOSED) == bool(groups)]


@pytest.mark.soak
@pytest.mark.parametrize(
    ("groups", "sources"),
    [((), _SOURCES), *((["Consulta"], [source]) for source in _SOURCES)],
    ids=["visitor", *(f"consulta-{source.__name__}" for source in _SOURCES)],
)
def test_nothing_private_shows_or_matters(groups, sources, client_for):
    client, faults, with_secrets = client_for(*groups), [], []
    with connection.execute_wrapper(reads := Reads()):
        for request in [request for source in sources for request in share_of(source, groups)]:
            reads.any = False
            found = answer(client, *request)
            if found[0] >= 500 or traces_in(request[1], found):
                faults.append(request[:2])
            # What is refused without a look at the archive is refused alike in any other.
            if reads.any or found[0] < 400:
                with_secrets.append((request, found))
    remove_secrets()
    faults += [request[:2] for request, found in with_secrets if found != answer(client, *request)]
    assert faults == []


def test_the_walk_finds_the_markers_for_someone_who_may_see_them(client_for):
    client = client_for("Administración")
    wanted = ["/api/v1/personas/", "/api/v1/letras/4/historial/", "/admin/entidades/persona/15/change/"]
    wanted += ["/admin/intercambio/importacion/", "/admin/acceso/token/", "/admin/historial/operacion/"]
    walked = {request.url for request in walk.by_url_configuration() if request.method == "GET"}
    assert [url for url in wanted if url in walked and traces_in(url, answer(client, "GET", url, None))] == wanted
