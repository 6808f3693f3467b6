import pytest

from carnaval.core.admin.panels import page_url
from entidades.models import AgrupacionAnio, Persona, Rol, UsoInstrumento
from obras.models import Letra
from tests.carnaval.core.admin.forms import assert_saved, errors_of, new_row, shown_values
from tests.conftest import member_of
from tests.support import snapshot

pytestmark = pytest.mark.usefixtures("demo")

LYRIC, GROUP = "/admin/obras/letra/4/change/", "/admin/entidades/agrupacionanio/3/change/"


def test_the_conflict_is_shown_and_both_edits_survive(admin_client, api):
    opened = shown_values(admin_client.get(LYRIC))
    api.patch("/api/v1/letras/4/", {"titulo": "Suyo", "transcripcion": "Suya <b>", "temas": [2], "autor": 5})
    before = snapshot()
    response = admin_client.post(LYRIC, {**opened, "transcripcion": "Mía\r\ny larga", "fechas": "1999"})
    assert snapshot() == before
    assert errors_of(response) == {"__all__": ["edicion-simultanea"] * 4, "transcripcion": ["edicion-simultanea"]}
    assert "Suya &lt;b&gt;" in response.text
    assert "Nicomedes" in str(response.context["adminform"].form.non_field_errors())

    assert_saved(admin_client.post(LYRIC, shown_values(response) | {"transcripcion": "Mía\r\ny larga"}))
    assert response.context["adminform"].form["transcripcion"].value() == "Mía\r\ny larga"
    lyric = Letra.objects.get(pk=4)
    assert (lyric.titulo, lyric.autor_id, [theme.pk for theme in lyric.temas.all()]) == ("Suyo", 5, [2])
    assert (lyric.transcripcion, lyric.fechas) == ("Mía\ny larga", "1999")


def test_a_form_with_an_error_stays_guarded(admin_client, api):
    refused = admin_client.post(LYRIC, {**shown_values(admin_client.get(LYRIC)), "signatura": 1})
    api.patch("/api/v1/letras/4/", {"titulo": "Suyo"})
    assert (
        "edicion-simultanea"
        in errors_of(admin_client.post(LYRIC, {**shown_values(refused), "signatura": 2}))["__all__"]
    )


def test_rows_added_changed_and_deleted_meanwhile(admin_client, api):
    opened = shown_values(admin_client.get(GROUP))
    api.patch("/api/v1/usos-instrumento/1/", {"total": 7})
    api.delete("/api/v1/usos-instrumento/2/")
    api.delete("/api/v1/usos-instrumento/3/")
    api.post("/api/v1/usos-instrumento/", {"agrupacion_anio": 3, "instrumento": "Laúd", "total": 2})
    typed = {
        "usos_instrumento-1-total": 5,
        "usos_instrumento-3-DELETE": "on",
        **new_row("usos_instrumento", 4, instrumento=UsoInstrumento.objects.get(pk=7).instrumento_id, total=8),
    }
    response = admin_client.post(GROUP, {**opened, **typed})
    assert len(errors_of(response)["__all__"]) == 5
    assert_saved(admin_client.post(GROUP, shown_values(response)))
    totals = dict(UsoInstrumento.objects.filter(agrupacion_anio=3).values_list("instrumento__nombre", "total"))
    assert totals == {"Guitarra": 7, "Bombo": 5, "Laúd": 2, "Bandurria": 8}


def test_what_was_typed_outlives_a_deletion(admin_client, api):
    Letra.objects.get(pk=9).segmentos.all().delete()
    url = page_url(Letra, "change", 9)
    typed = {**shown_values(admin_client.get(url)), "transcripcion": "Una hora de trabajo"}
    api.delete("/api/v1/letras/9/")
    response = admin_client.post(url, typed)
    assert ("transcripcion", "Una hora de trabajo") in response.context["typed"]
    admin_client.post(page_url(Letra, "recover", 9))
    again = {name: [value for key, value in response.context["posted"] if key == name] for name in typed}
    assert_saved(admin_client.post(url, again))
    assert Letra.objects.get(pk=9).transcripcion == "Una hora de trabajo"


def test_a_damaged_token_saves_nothing_unasked(admin_client):
    response = admin_client.post(GROUP, {**shown_values(admin_client.get(GROUP)), "_shown": "x", "submodalidad": "Mía"})
    assert "edicion-simultanea" in errors_of(response)["__all__"]
    assert_saved(admin_client.post(GROUP, shown_values(response)))
    assert AgrupacionAnio.objects.get(pk=3).submodalidad == "Mía"


def test_what_a_cataloguer_cannot_see_is_neither_a_conflict_nor_touched(client, api):
    client.force_login(member_of("Catalogación"))
    url = page_url(Persona, "change", 3)
    opened = shown_values(client.get(url))
    api.patch("/api/v1/personas/3/", {"telefono": "Secreto"})
    assert_saved(client.post(url, {**opened, "profesion": "Farero", "telefono": ""}))
    assert Persona.objects.values_list("telefono", "profesion").get(pk=3) == ("Secreto", "Farero")

    url, minors = page_url(AgrupacionAnio, "change", 7), Rol.objects.filter(agrupacion_anio=7).count()
    assert_saved(client.post(url, {**shown_values(client.get(url)), "submodalidad": "Otra"}))
    assert Rol.objects.filter(agrupacion_anio=7).count() == minors > 0
