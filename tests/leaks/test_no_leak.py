"""No marker shows, and no answer depends on one. A new route, field or model joins this test by existing."""

import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.contrib import auth
from django.db import transaction
from rest_framework.test import APIClient

from tests.conftest import member_of
from tests.leaks import walk
from tests.leaks.worlds import TRACES, fill_with_secrets, remove_secrets

# A CSRF token, and the time of the answer.
_PASSING = re.compile(r'(?<=")[A-Za-z0-9]{64}(?=")|<responseDate>[^<]*')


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


@pytest.mark.parametrize("groups", [(), ("Consulta",)], ids=["visitor", "consulta"])
@pytest.mark.parametrize("source", [walk.by_url_configuration, walk.by_schema, walk.by_admin_lists])
def test_nothing_private_shows_or_matters(source, groups, client_for):
    client, requests = client_for(*groups), list(source())
    assert len(requests) > 300
    # Consulta sees all that a visitor does in the API and the admin, and the same on public pages.
    requests = [
        r for n, r in enumerate(requests) if n % 11 == 0 or r[1].startswith(("/api/", "/admin/")) == bool(groups)
    ]
    with_secrets = [answer(client, *request) for request in requests]
    remove_secrets()
    faults = []
    for request, found in zip(requests, with_secrets, strict=True):
        if found[0] >= 500 or traces_in(request[1], found) or found != answer(client, *request):
            faults.append(request[:2])
    assert faults == []


def test_the_walk_finds_the_markers_for_someone_who_may_see_them(client_for):
    client = client_for("Administración")
    wanted = ["/api/v1/personas/", "/api/v1/letras/4/historial/", "/admin/entidades/persona/15/change/"]
    wanted += ["/admin/intercambio/importacion/", "/admin/acceso/token/", "/admin/historial/operacion/"]
    walked = {url for method, url, _body in walk.by_url_configuration() if method == "GET"}
    assert [url for url in wanted if url in walked and traces_in(url, answer(client, "GET", url, None))] == wanted
