"""A form that is sent twice acts once."""

import re
import time
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F
from django.test import Client

from carnaval.acceso.models import Token
from carnaval.core.admin.panels import page_url
from carnaval.core.admin.records import RecordAdmin
from carnaval.core.history.models import Operacion
from entidades.models import Persona
from intercambio.models import Importacion
from prestamos import actions
from prestamos.models import Ejemplar, Lector, Prestamo, Reclamacion
from respaldo import tables
from tests.carnaval.core.admin.forms import shown_values
from tests.support import in_threads, sql

pytestmark = pytest.mark.django_db

ADD, DESK = "/admin/entidades/persona/add/", "/admin/prestamos/mostrador/"
ANA = {"nombre": "Ana", "apellido1": "Boyante", "apellido2": "Faro"}
AGAIN = "Este formulario ya se había enviado: solo cuenta la primera vez."


def mark(page):
    return {"_once": re.search(r'name="_once" value="(\w+)"', page.text)[1]}


def filled(client, url, /, **values):
    page = client.get(url)
    return {**shown_values(page), **mark(page), **values}


def double_click(client, url, values, second=None):
    """The browser drops the first answer, with its cookies. Return what the next page says."""
    first = client.post(url, values)
    client.cookies.pop("messages", None)
    again = client.post(url, second or values)
    assert again.url == first.url
    return told_by(client.get(again.url))


def told_by(page):
    return [str(message) for message in page.context["messages"]]


def anas():
    return Persona.objects.filter(apellido1="Boyante").count()


def test_the_second_sending_lands_where_the_first_did_with_its_messages(admin_client):
    values = filled(admin_client, ADD, **ANA, dni="11111111A")
    again, warning, done = double_click(admin_client, ADD, {**values, "_continue": 1}, {**values, "_save": 1})
    assert (again, anas()) == (AGAIN, 1)
    assert "letra" in warning
    assert f"persona/{Persona.objects.get(apellido1='Boyante').pk}/change/" in done


def test_a_message_that_is_translated_late_is_kept_too(admin_client):
    erase = page_url(Persona, "erase", Persona.objects.create(**ANA).pk)
    again, done = double_click(admin_client, erase, mark(admin_client.get(erase)))
    assert (again, "borrado" in done) == (AGAIN, True)


def test_messages_that_did_arrive_are_not_doubled(admin_client):
    values = filled(admin_client, ADD, **ANA)
    admin_client.post(ADD, values)
    assert len(told_by(admin_client.post(ADD, values, follow=True))) == 2


def test_a_fresh_form_other_values_and_a_script_all_act(admin_client):
    values = filled(admin_client, ADD, **ANA)
    unmarked = {name: value for name, value in values.items() if name != "_once"}
    for each in (values, filled(admin_client, ADD, **ANA), {**values, "nombre": "Eva"}, unmarked, unmarked):
        admin_client.post(ADD, each)
    assert anas() == 5


def test_a_refused_form_can_be_sent_again(demo, admin_client):
    values = filled(admin_client, ADD, **{**ANA, "nombre": ""})
    assert [admin_client.post(ADD, values).status_code for _each in "12"] == [200, 200]
    assert admin_client.post(ADD, {**values, **ANA}).status_code == 302

    scan = {**mark(admin_client.get(DESK)), "modo": "devolver", "codigo": "E000002"}
    assert told_by(admin_client.post(DESK, scan, follow=True))[-1] == "Este ejemplar no está prestado."
    actions.lend(Ejemplar.objects.get(numero="E000002"), Lector.objects.get(numero="L000002"))
    assert told_by(admin_client.post(DESK, scan, follow=True))[0].startswith("Devuelto")


def test_an_edit_is_not_taken_for_a_colleagues_and_a_deletion_is_not_missed(admin_client):
    page = f"/admin/entidades/persona/{Persona.objects.create(**ANA).pk}"
    assert (
        double_click(admin_client, f"{page}/change/", filled(admin_client, f"{page}/change/", cp="11001"))[0] == AGAIN
    )
    sure = {**mark(admin_client.get(f"{page}/delete/")), "post": "yes"}
    assert "con éxito" in double_click(admin_client, f"{page}/delete/", sure)[1]


def test_a_popup_hands_over_the_same_record(admin_client):
    values = filled(admin_client, f"{ADD}?_popup=1", **ANA, _popup=1)
    first, again = (admin_client.post(f"{ADD}?_popup=1", values) for _each in "12")
    assert (again.text, anas()) == (first.text, 1)
    assert "Boyante" in again.text


def test_an_upload_is_told_by_its_content(admin_client):
    url = "/admin/intercambio/importacion/add/"
    marked = mark(admin_client.get(url))
    first, again, corrected = (
        admin_client.post(url, {**marked, "fichero": SimpleUploadedFile("hoja.csv", b"nombre,anio\nLos,%d\n" % year)})
        for year in (1990, 1990, 1991)
    )
    assert first.url == again.url != corrected.url
    assert [bytes(job.adjuntos.get().contenido)[-5:] for job in Importacion.objects.order_by("pk")] == [
        b"1990\n",
        b"1991\n",
    ]


def test_a_token_is_made_and_shown_once(admin_client, admin_user):
    url = "/admin/acceso/token/add/"
    values = {**mark(admin_client.get(url)), "usuario": admin_user.pk}
    secret = admin_client.post(url, values).context["secret"]
    again = admin_client.post(url, values, follow=True)
    assert f"El token {Token.objects.get()} se creó" in told_by(again)[1]
    assert secret not in again.text


def test_what_is_kept_cannot_be_read_is_not_backed_up_and_is_swept(admin_client):
    values = filled(admin_client, ADD, **ANA)
    admin_client.post(ADD, values)
    [(key, outcome)] = sql("SELECT key, outcome FROM carnaval_sent_form")
    assert not any(text.encode() in key + outcome for text in ("Boyante", "/admin/", values["_once"]))
    assert "carnaval_sent_form" not in tables.columns()
    sql("UPDATE carnaval_sent_form SET sent = sent - interval '15 days'")
    admin_client.post(ADD, filled(admin_client, ADD, **ANA))
    [(newer,)] = sql("SELECT key FROM carnaval_sent_form")
    assert newer != key


def test_another_user_is_not_told_the_outcome(admin_client, client):
    values = filled(admin_client, ADD, **ANA)
    admin_client.post(ADD, values)
    client.force_login(User.objects.create_user("otra", is_staff=True))
    assert client.post(ADD, values).status_code == 403


def test_a_sending_that_was_cut_short_is_not_repeated_without_a_warning(admin_client, monkeypatch):
    values = filled(admin_client, ADD, **ANA)
    admin_client.raise_request_exception = False
    with monkeypatch.context() as patch:
        patch.setattr(RecordAdmin, "save_related", lambda *arguments: 1 / 0)
        assert admin_client.post(ADD, values).status_code == 500
    warned = admin_client.post(ADD, values)
    assert (warned.status_code, anas()) == (409, 0)
    assert "puede que llegara a guardarse" in warned.text
    assert (admin_client.post(ADD, values).status_code, anas()) == (302, 1)


@pytest.mark.django_db(transaction=True)
def test_sendings_that_overlap(admin_client, monkeypatch):
    values, apply = filled(admin_client, ADD, **ANA, _continue=1), RecordAdmin.apply
    monkeypatch.setattr(RecordAdmin, "apply", lambda *arguments: time.sleep(0.3) or apply(*arguments))

    def send():
        browser = Client()
        browser.cookies["sessionid"] = admin_client.cookies["sessionid"].value
        return browser.post(ADD, values).url

    assert (len(set(in_threads(send, send, send))), anas()) == (1, 1)


def test_a_copy_scanned_twice_is_renewed_once_a_day(demo, admin_client):
    loan = actions.lend(Ejemplar.objects.get(numero="E000002"), Lector.objects.get(numero="L000002"))

    def scan():
        values = {**mark(admin_client.get(DESK)), "modo": "renovar", "codigo": "E000002"}
        [told] = told_by(admin_client.post(DESK, values, follow=True))
        return told, Prestamo.objects.get(pk=loan.pk).renovaciones

    (first, once), (second, still_once) = scan(), scan()
    assert (first[:8], once, still_once) == ("Renovado", 1, 1)
    assert "ya se ha renovado hoy" in second
    Operacion.objects.update(fecha=F("fecha") - timedelta(days=2))
    assert scan()[1] == 2


def test_a_letter_printed_twice_is_one_reminder(demo, admin_client):
    before, late = Reclamacion.objects.count(), Prestamo.objects.overdue().first()
    for _each in "12":
        letters = admin_client.post(
            "/admin/prestamos/prestamo/", {"action": "print_reminders", "_selected_action": late.pk}
        )
        assert letters.getvalue().startswith(b"%PDF")
    assert Reclamacion.objects.count() == before + 1
