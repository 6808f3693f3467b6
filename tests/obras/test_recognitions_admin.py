import pytest

from entidades.models import AgrupacionAnio, Persona
from obras.models import Letra, Reconocimiento
from tests.carnaval.core.admin.forms import assert_saved, errors_of, new_row, submit

pytestmark = pytest.mark.usefixtures("demo")
TRIBUTE = "/admin/eventos/evento/6/change/"


def received(client, page):
    return client.get(f"/admin/{page}/change/").text.partition('<section class="module panel" id="reconocimientos-')[2]


def test_an_event_and_a_contest_list_their_recipients(admin_client):
    both = new_row("reconocimientos", 1, entidad=4, letra=8)
    assert "Elija quién lo recibe" in submit(admin_client, TRIBUTE, **both).text
    assert errors_of(submit(admin_client, TRIBUTE, **new_row("reconocimientos", 1, entidad=3)))
    row = new_row("reconocimientos", 0, entidad=4, distincion="Mejor dirección")
    assert_saved(submit(admin_client, "/admin/eventos/concurso/2/change/", **row))
    assert "Mejor dirección" in received(admin_client, "entidades/persona/4")


def test_each_recipient_shows_its_own_and_a_group_those_of_its_years_and_lyrics(admin_client):
    singers = Letra.objects.get(pk=8).obra.agrupacion_anio
    for page in (
        "obras/letra/8",
        f"entidades/agrupacionanio/{singers.pk}",
        f"entidades/agrupacion/{singers.agrupacion_id}",
    ):
        assert "Mejor piropo" in received(admin_client, page)
    group = AgrupacionAnio.objects.get(pk=2).agrupacion_id
    assert "Mención del público" in received(admin_client, f"entidades/agrupacion/{group}")
    assert received(admin_client, "entidades/persona/4") == ""
    assert "/reconocimiento/add/?entidad=4&" in admin_client.get("/admin/entidades/persona/4/change/").text


def test_a_hidden_recipient_is_neither_shown_nor_lost(client, editor):
    minor = Persona.objects.exclude(pk__in=Persona.objects.public()).filter(menor=True).first()
    hidden = Reconocimiento.objects.create(evento_id=6, entidad=minor)
    client.force_login(editor)
    for page in (TRIBUTE, "/admin/obras/reconocimiento/", f"/admin/obras/reconocimiento/{hidden.pk}/change/"):
        assert minor.nombre_completo not in client.get(page, follow=True).text
    assert_saved(submit(client, TRIBUTE, ubicacion="La peña"))
    assert Reconocimiento.objects.filter(pk=hidden.pk).exists()
