from datetime import timedelta
from io import StringIO

import pytest
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.utils import timezone
from rest_framework.test import APIClient

from carnaval.acceso.models import Token
from entidades.models import Rol
from tests.carnaval.core.admin.forms import errors_of, submit
from tests.conftest import client_of, member_of
from tests.support import error_codes, sql

pytestmark = pytest.mark.usefixtures("demo")


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        (["Consulta"], {"reads"}),
        (["Catalogación"], {"reads", "edits"}),
        (["Datos personales"], {"reads", "private", "history"}),
        (["Catalogación", "Datos personales"], {"reads", "edits", "private", "history"}),
        (["Administración"], {"reads", "edits", "private", "history", "accounts"}),
    ],
)
def test_what_each_group_may_do(client, groups, expected):
    user = member_of(*groups)
    api = client_of(user)
    client.force_login(user)
    may = {
        "reads": client.get("/admin/obras/letra/4/change/").status_code == 200,
        "edits": api.patch("/api/v1/letras/4/", {"titulo": "Otro"}).status_code == 200,
        "private": "dni" in api.get("/api/v1/personas/3/").json(),
        "history": client.get("/admin/historial/operacion/").status_code == 200,
        "accounts": client.get("/admin/auth/user/add/").status_code == 200,
    }
    assert {name for name, allowed in may.items() if allowed} == expected


def test_a_new_account_gets_its_groups_and_can_enter(admin_client):
    assert admin_client.get("/admin/auth/user/add/").context["adminform"].form["is_staff"].value() is True
    values = {"username": "nueva", "password1": "una clave larga", "password2": "una clave larga", "is_staff": "on"}
    admin_client.post("/admin/auth/user/add/", {**values, "groups": Group.objects.get(name="Consulta").pk})
    assert User.objects.get(username="nueva").has_perm("obras.view_letra")


def test_a_cataloguer_cannot_make_minors_public(client):
    cataloguer = member_of("Catalogación")
    api, url = client_of(cataloguer), "/api/v1/agrupaciones-anio/7/"
    assert error_codes(api.patch(url, {"categoria": "adultos"})) == error_codes(api.delete(url)) == {"datos-privados"}
    assert api.patch(url, {"categoria": "juvenil"}).status_code == 200
    client.force_login(cataloguer)
    page = "/admin/entidades/agrupacionanio/7/"
    assert errors_of(submit(client, f"{page}change/", categoria="adultos")) == {"__all__": ["datos-privados"]}
    client.post(f"{page}delete/", {"post": "yes"})
    assert Rol.objects.filter(agrupacion_anio=7).exists()


def works(secret):
    return APIClient(HTTP_AUTHORIZATION=f"Bearer {secret}").get("/api/v1/depositos-legales/").status_code == 200


def token_command(*arguments):
    output = StringIO()
    call_command("token", "admin", *arguments, stdout=output)
    return output.getvalue().strip()


def test_a_token_expires_and_can_be_revoked(admin_user):
    brief, lasting = token_command("--days", "2"), token_command()
    assert works(brief)
    assert Token.objects.exclude(caduca=None).get().caduca - timezone.now() > timedelta(days=1.9)
    Token.objects.exclude(caduca=None).update(caduca=timezone.now())
    assert (works(brief), works(lasting)) == (False, True)
    assert token_command("--revoke") == "Tokens revocados: 2."
    assert not works(lasting)


def test_tokens_in_the_admin(admin_client, admin_user):
    secret = admin_client.post("/admin/acceso/token/add/", {"usuario": admin_user.pk}).context["secret"]
    assert works(secret)
    token = Token.objects.get()
    assert secret not in admin_client.get(f"/admin/acceso/token/{token.pk}/change/").text + str(vars(token))
    admin_client.post("/admin/acceso/token/", {"action": "revoke", "_selected_action": token.pk})
    assert not works(secret)


@pytest.fixture
def limits(settings):
    sql("DELETE FROM carnaval_rate")
    settings.CARNAVAL_ANONYMOUS_PER_MINUTE = settings.CARNAVAL_LOGINS_PER_MINUTE = 3
    return settings


def statuses(client, count, **options):
    return [client.get("/api/v1/temas/", **options).status_code for _ in range(count)]


def test_anonymous_requests_are_limited_by_address(limits, visitor, api, admin_client):
    assert statuses(visitor, 2) + statuses(visitor, 2, HTTP_AUTHORIZATION="Bearer falso") == [200, 200, 401, 429]
    refused = visitor.get("/api/v1/temas/", HTTP_X_FORWARDED_FOR="192.0.2.1")
    assert (refused.json()["errors"][0]["code"], 0 < int(refused["Retry-After"]) <= 60) == ("throttled", True)
    assert (visitor.get("/").status_code, visitor.get("/healthz").status_code) == (429, 200)
    assert statuses(api, 4) + statuses(admin_client, 4) + statuses(visitor, 1, REMOTE_ADDR="192.0.2.2") == [200] * 9
    sql("UPDATE carnaval_rate SET until = until - interval '1 minute'")
    assert statuses(visitor, 1) == [200]
    assert sql("SELECT count(*) FROM carnaval_rate") == [(1,)]


def test_behind_a_proxy_only_its_word_counts(limits, visitor):
    limits.CARNAVAL_PROXIES = 1
    forged = [statuses(visitor, 1, HTTP_X_FORWARDED_FOR=f"192.0.2.{n}, 2001:db8::{n}")[0] for n in range(4)]
    assert forged + statuses(visitor, 1, HTTP_X_FORWARDED_FOR="192.0.2.9") == [200, 200, 200, 429, 200]


def test_failed_logins_are_limited(limits, client, admin_user):
    def log_in(password):
        return client.post("/admin/login/", {"username": "admin", "password": password}).status_code

    assert [log_in("password") for _ in range(5)] == [302] * 5
    client.logout()
    assert [log_in(password) for password in ("a", "b", "c", "d", "password")] == [200, 200, 200, 429, 429]


def test_cors_is_off_until_an_origin_is_set(settings, visitor):
    origin = {"HTTP_ORIGIN": "https://example.org"}
    assert "Access-Control-Allow-Origin" not in visitor.get("/api/v1/temas/1/", **origin)
    settings.CORS_ALLOWED_ORIGINS = ["https://example.org"]
    assert "ETag" in visitor.get("/api/v1/temas/1/", **origin)["Access-Control-Expose-Headers"]
    preflight = visitor.options("/api/v1/temas/1/", HTTP_ACCESS_CONTROL_REQUEST_METHOD="PATCH", **origin)
    assert "if-match" in preflight["Access-Control-Allow-Headers"]
    assert "Access-Control-Allow-Credentials" not in preflight
    assert "Access-Control-Allow-Origin" not in visitor.get("/admin/login/", **origin)


def test_an_oversized_form_names_the_limit(admin_client):
    response = admin_client.post("/admin/archivo/tema/add/", {"nombre": "x" * 6 * 2**20})
    assert (response.status_code, "5 MB" in response.text) == (413, True)
