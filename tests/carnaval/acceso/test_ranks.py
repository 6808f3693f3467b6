"""Nobody rises above their own rights, and some superuser can always get in."""

import re

import pytest
from django.contrib.auth.models import Group, Permission, User
from django.test import Client

from carnaval.acceso.models import Token
from tests.carnaval.core.admin.forms import assert_saved, errors_of, shown_values, submit
from tests.conftest import member_of
from tests.support import in_threads

pytestmark = pytest.mark.django_db

ABOVE, LAST = ["permiso-superior"], ["ultimo-superusuario"]
PASSWORD = {"password1": "una clave larga", "password2": "una clave larga"}


def page_of(record, name="change"):
    return f"/admin/{record._meta.app_label}/{record._meta.model_name}/{record.pk}/{name}/"


def group(name):
    return Group.objects.get(name=name)


def delete_chosen(client, *accounts):
    chosen = {"action": "delete_selected", "_selected_action": [each.pk for each in accounts], "post": "yes"}
    return client.post("/admin/auth/user/", chosen)


@pytest.fixture
def manager(client):
    """Manages accounts, groups and tokens, and only reads the catalogue."""
    user = member_of("Consulta")
    own = Group.objects.create(name="Cuentas")
    own.permissions.set(Permission.objects.filter(codename__regex="_(user|group|token)$"))
    user.groups.add(own)
    client.force_login(user)
    return user


def test_administration_neither_becomes_nor_takes_over_a_superuser(client, admin_user):
    user = member_of("Administración")
    client.force_login(user)
    assert errors_of(submit(client, page_of(user), is_superuser="on")) == {"is_superuser": ABOVE}
    assert errors_of(client.post("/admin/acceso/token/add/", {"usuario": admin_user.pk})) == {"usuario": ABOVE}
    Token.issue(admin_user)
    token = Token.objects.get()
    refused = [
        client.post(page_of(admin_user, "password"), PASSWORD),
        client.post(page_of(admin_user), {"username": "admin"}),
        client.post(page_of(admin_user, "delete"), {"post": "yes"}),
        delete_chosen(client, admin_user),
        client.post(page_of(token), {}),
        client.post(page_of(token, "delete"), {"post": "yes"}),
    ]
    assert [response.status_code for response in refused] == [403] * 6
    told = client.post("/admin/acceso/token/", {"action": "revoke", "_selected_action": token.pk}, follow=True)
    assert "No se ha revocado ninguno" in told.text
    assert Token.objects.in_force().get() == token
    assert admin_user.password.rpartition("$")[2] not in client.get(page_of(admin_user)).text
    assert client.get("/admin/copias/").status_code == 403


def test_administration_manages_everyone_else(client, editor):
    client.force_login(member_of("Administración"))
    assert_saved(submit(client, page_of(editor), groups=[group("Administración").pk]))
    assert client.post(page_of(editor, "password"), PASSWORD).status_code == 302
    assert client.post("/admin/acceso/token/add/", {"usuario": editor.pk}).context["secret"]
    assert_saved(submit(client, page_of(group("Consulta")), name="Lectura"))
    assert delete_chosen(client, editor).status_code == 302


def test_nobody_gives_a_right_that_they_lack(client, manager):
    private, higher = Permission.objects.get(codename="ver_datos_privados").pk, group("Catalogación").pk
    new = {"username": "nueva", **PASSWORD}
    assert errors_of(submit(client, page_of(manager), groups=[higher])) == {"groups": ABOVE}
    assert errors_of(submit(client, page_of(manager), user_permissions=[private])) == {"user_permissions": ABOVE}
    assert errors_of(submit(client, page_of(group("Cuentas")), permissions=[private])) == {"permissions": ABOVE}
    assert errors_of(client.post("/admin/auth/user/add/", {**new, "groups": higher})) == {"groups": ABOVE}
    assert_saved(client.post("/admin/auth/user/add/", {**new, "groups": group("Consulta").pk}))


def test_a_group_is_not_raised_by_its_name(client, manager):
    assert client.post(page_of(group("Administración")), {"name": "Otro"}).status_code == 403
    group("Administración").delete()
    assert errors_of(submit(client, page_of(group("Cuentas")), name="Administración")) == {"name": ABOVE}


def test_an_account_with_other_rights_is_out_of_reach_even_while_inactive(client, manager, editor):
    cataloguer = member_of("Catalogación")
    User.objects.exclude(pk=manager.pk).update(is_active=False)
    assert [client.post(page_of(each, "password"), PASSWORD).status_code for each in (editor, cataloguer)] == [403] * 2


def test_the_last_superuser_is_not_locked_out(admin_client, admin_user):
    User.objects.create_superuser("sin clave")
    User.objects.create_superuser("de baja", password="x", is_active=False)
    for name in ("is_active", "is_staff", "is_superuser"):
        assert errors_of(submit(admin_client, page_of(admin_user), **{name: ""})) == {name: LAST}
    for response in (
        admin_client.post(page_of(admin_user, "password"), {"usable_password": "false", "unset-password": "1"}),
        admin_client.post(page_of(admin_user, "delete"), {"post": "yes"}),
        delete_chosen(admin_client, admin_user),
    ):
        assert "No quedaría ningún superusuario" in response.text
    other = User.objects.create_superuser("otra", password="x")
    assert "No quedaría ningún superusuario" in delete_chosen(admin_client, admin_user, other).text
    assert_saved(submit(admin_client, page_of(admin_user), is_staff=""))


@pytest.mark.django_db(transaction=True)
def test_two_superusers_do_not_both_step_down():
    def stepping_down(name):
        user, browser = User.objects.create_superuser(name, password="x"), Client()
        browser.force_login(user)
        return lambda: browser.post(page_of(user), {"username": name, "is_active": "on"}).status_code

    assert sorted(in_threads(stepping_down("una"), stepping_down("otra"))) == [200, 302]


def opened(client, record):
    page = client.get(page_of(record))
    return {**shown_values(page), "_shown": re.search(r'name="_shown" value="([^"]+)"', page.text)[1]}


def test_a_page_left_open_gives_back_no_rights(admin_client):
    user = member_of("Consulta")
    values = opened(admin_client, user)
    assert_saved(admin_client.post(page_of(user), {**opened(admin_client, user), "groups": [], "is_active": ""}))
    review = admin_client.post(page_of(user), {**values, "is_active": "on", "is_staff": "on", "first_name": "Ana"})
    assert set(errors_of(review)["__all__"]) == {"edicion-simultanea"}
    token = re.search(r'name="_shown" value="([^"]+)"', review.text)[1]
    assert_saved(admin_client.post(page_of(user), {**shown_values(review), "_shown": token}))
    assert User.objects.values_list("first_name", "is_active", "groups").get(pk=user.pk) == ("Ana", False, None)


def test_a_tokens_page_left_open_does_not_put_off_its_end(admin_client, admin_user):
    Token.issue(admin_user)
    url, blank = page_of(Token.objects.get()), {"initial-caduca_0": "", "initial-caduca_1": ""}
    assert 'name="initial-caduca_0"' in admin_client.get(url).text
    assert_saved(admin_client.post(url, {**blank, "caduca_0": "08/01/2020", "caduca_1": "12:00"}))
    assert_saved(admin_client.post(url, blank))
    assert Token.objects.get().caduca.date().isoformat() == "2020-01-08"
