"""In the demo, contest 2 (2019) has sessions 1 to 3. The last, the final, has performances 4 and 5."""

from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import Permission
from django.db import connection
from django.test.utils import CaptureQueriesContext

from entidades.models import AgrupacionAnio
from eventos import actions
from eventos.models import Actuacion, Concurso, Participacion, Sesion
from medios.models import Segmento
from tests.carnaval.core.admin.forms import assert_saved, errors_of, new_row, shown_values, submit
from tests.conftest import member_of
from tests.support import error_codes, refused, results, snapshot

pytestmark = pytest.mark.usefixtures("demo")
CONTEST, FINAL = "/admin/eventos/concurso/2/", "/admin/eventos/sesion/3/change/"


def running_order(session=3):
    return list(Actuacion.objects.filter(sesion=session).values_list("participacion__agrupacion_anio", "puntuacion"))


def section(response, slug):
    return response.text.partition(f'id="{slug}"')[2].partition("</section>")[0]


def test_a_contest_shows_its_phases_in_the_order_of_their_dates(admin_client):
    Sesion.objects.create(concurso_id=2, fase="semifinal", fecha=date(2019, 3, 2), numero=3)
    shown = section(admin_client.get(f"{CONTEST}change/"), "sesiones")
    places = [shown.index(text) for text in ("24/02/2019", "25/02/2019", "02/03/2019", "Final, 01/03/2019")]
    assert places == sorted(places)
    plain = admin_client.get("/admin/eventos/concurso/1/change/").text
    assert "Fases y sesiones" not in plain and "Puntuación" not in plain and "Añadir una sesión" in plain


def test_scores_rank_those_with_no_place():
    Participacion.objects.filter(concurso=2).update(puesto=None)
    AgrupacionAnio.objects.filter(participaciones__concurso=2).update(modalidad=2)
    Participacion.objects.filter(pk=4).update(puntos=821, puntuacion="821.36")
    assert [entry.pk for entry in Participacion.objects.filter(concurso=2).ranked()] == [4, 3, 5]


def test_two_groups_swap_places_and_keep_their_scores(admin_client):
    before = running_order()
    assert errors_of(submit(admin_client, FINAL, **{"actuaciones-0-orden": 2})) == {"__all__": ["actuacion-orden"]}
    assert_saved(submit(admin_client, FINAL, **{"actuaciones-0-orden": 2, "actuaciones-1-orden": 1}))
    assert running_order() == before[::-1]


def test_a_group_in_the_running_order_is_entered_in_the_contest(admin_client):
    row = new_row("actuaciones", 0, orden=1, agrupacion_anio=7, puntuacion="1.234,5")
    assert_saved(submit(admin_client, "/admin/eventos/sesion/add/", concurso=2, fecha="20/2/2019", **row))
    assert running_order(Sesion.objects.latest("pk")) == [(7, Decimal("1234.50"))]
    assert_saved(submit(admin_client, FINAL, **new_row("actuaciones", 2, agrupacion_anio=7)))
    assert Participacion.objects.get(concurso=2, agrupacion_anio=7).actuaciones.count() == 2


def test_a_running_order_refuses_a_wrong_group_and_stores_nothing(client, editor):
    editor.user_permissions.remove(Permission.objects.get(codename="add_participacion"))
    client.force_login(editor)
    before = snapshot()
    for group, said in ((5, "ya está en otra fila"), (7, "no puede inscribir")):
        assert said in submit(client, FINAL, **new_row("actuaciones", 2, agrupacion_anio=group)).text
    editor.user_permissions.add(Permission.objects.get(codename="add_participacion"))
    answer = submit(client, FINAL, **new_row("actuaciones", 2, agrupacion_anio=2))
    assert (errors_of(answer), snapshot()) == ({"__all__": ["participacion-mismo-anio"]}, before)


def test_a_stale_running_order_keeps_both_edits(admin_client):
    opened = shown_values(admin_client.get(FINAL))
    Actuacion.objects.filter(pk=5).update(puntuacion=400)
    typed = {"fecha": "01/03/2019", "actuaciones-0-puntuacion": "295.54", "actuaciones-1-puntuacion": "415,55"}
    again = admin_client.post(FINAL, {**opened, **typed})
    assert_saved(admin_client.post(FINAL, shown_values(again)))
    assert running_order() == [(5, Decimal("295.54")), (3, 400)]


@pytest.mark.parametrize("typed", ["295,543", "295.543", "1.234,567", "0,001"])
def test_a_third_decimal_is_refused(admin_client, typed):
    answer = submit(admin_client, "/admin/eventos/actuacion/4/change/", puntuacion=typed)
    assert list(errors_of(answer)) == ["puntuacion"]
    assert "dos decimales" in answer.context["adminform"].form.errors["puntuacion"][0]


def test_the_boxes_offer_what_fits_the_contest(admin_client):
    def offered(model, field, **chosen):
        query = {"app_label": "eventos", "model_name": model, "field_name": field, **chosen}
        return {int(each["id"]) for each in results(admin_client.get("/admin/autocomplete/", query))}

    of_2018 = set(AgrupacionAnio.objects.filter(anio=2018).values_list("pk", flat=True))
    assert offered("participacion", "agrupacion_anio", con_concurso=1) == of_2018
    assert offered("participacion", "agrupacion_anio", con_concurso="") > of_2018
    assert offered("actuacion", "participacion", con_sesion=1) == {3, 4, 5}
    assert offered("actuacion", "sesion", con_participacion=1) == set()


def test_a_year_and_its_entry_show_their_performances_to_a_reader_too(client):
    client.force_login(member_of("Consulta"))
    for page in ("entidades/agrupacionanio/3", "eventos/participacion/3"):
        shown = section(client.get(f"/admin/{page}/change/"), "actuaciones")
        assert 0 < shown.index("405,80") < shown.index("415,55") < shown.index("/archivo/documento/9/")
        assert "Añadir" not in shown
    assert AgrupacionAnio.objects.get(pk=3).nombre in client.get(FINAL).text


def test_a_performance_leads_to_its_recording_and_a_segment_names_it(admin_client):
    segment = Segmento.objects.first()
    assert_saved(submit(admin_client, f"/admin/medios/segmento/{segment.pk}/change/", actuacion=1))
    page = admin_client.get("/admin/eventos/actuacion/1/change/").text
    assert "/admin/archivo/documento/add/?actuacion=1&" in page and f"/medios/segmento/{segment.pk}/" in page


def test_the_pages_take_the_same_queries_with_more_rows(admin_client):
    def counts():
        for url in (FINAL, f"{CONTEST}change/", "/admin/eventos/participacion/3/change/", "/admin/eventos/actuacion/"):
            with CaptureQueriesContext(connection) as queries:
                admin_client.get(url)
            yield len(queries)

    admin_client.get(FINAL)
    before = list(counts())
    Actuacion.objects.create(participacion_id=5, sesion_id=3)
    Actuacion.objects.create(participacion_id=3, sesion=Sesion.objects.create(concurso_id=2, numero=9))
    assert list(counts()) == before


def days():
    contest = Concurso.objects.get(pk=2)
    return [contest.fecha_inicio, contest.fecha_fin, *contest.sesiones.values_list("fecha", flat=True)]


def test_dates_change_year_with_their_contest_unless_they_were_right(admin_client, api):
    Sesion.objects.filter(pk=1).update(fecha=date(2018, 12, 30))
    Concurso.objects.filter(pk=2).update(fecha_inicio=date(2018, 12, 30))
    before = days()
    assert "fechas" in admin_client.get(f"{CONTEST}cambiar-anio/").context["form"].fields
    assert admin_client.post(f"{CONTEST}cambiar-anio/", {"anio": 2015, "fechas": "on"}).status_code == 302
    assert days() == (moved := [day.replace(year=day.year - 4) for day in before])
    answer = api.post("/api/v1/concursos/2/cambiar-anio/", {"anio": 2013, "fechas": False}).json()
    assert (days(), [each["code"] for each in answer["avisos"]]) == (moved, ["evento-de-otro-anio"])
    assert "no es del año de su concurso" in section(admin_client.get(f"{CONTEST}change/"), "sesiones")
    answer = api.post("/api/v1/concursos/2/cambiar-anio/", {"anio": 2015}).json()
    assert (days(), answer["avisos"]) == (moved, [])
    assert [each["avisos"] for each in results(api.get("/api/v1/sesiones/"))] == [[]] * 3


def test_a_leap_day_is_not_guessed():
    actions.change_year(Concurso.objects.get(pk=2), 2016)
    Sesion.objects.filter(pk=2).update(fecha=date(2016, 2, 29))
    with refused("invalid") as caught:
        actions.change_year(Concurso.objects.get(pk=2), 2015)
    assert "el 29/02 no existe en 2015" in caught.value.messages[0]
    assert Concurso.objects.get(pk=2).anio == 2016


def test_a_session_moves_with_its_running_order(admin_client):
    before = running_order()
    assert "Pasar a otro concurso" in submit(admin_client, FINAL, concurso=3).context["errors"].as_text()
    assert admin_client.post("/admin/eventos/sesion/3/trasladar/", {"concurso": 3}).status_code == 302
    assert running_order() == before
    assert set(Actuacion.objects.filter(sesion=3).values_list("participacion__concurso", flat=True)) == {3}


def test_entries_move_to_the_same_sessions_of_another_contest(api):
    assert error_codes(api.post("/api/v1/participaciones/3/trasladar/", {"concurso": 1})) == {
        "participacion-mismo-anio"
    }
    for entry in (3, 4):
        assert api.post(f"/api/v1/participaciones/{entry}/trasladar/", {"concurso": 3}).json()["concurso"]["id"] == 3
    sessions = Sesion.objects.filter(concurso=3)
    assert [(each.fase, each.numero, each.actuaciones.count()) for each in sessions] == [
        *(("Semifinal", 1, 1), ("Semifinal", 2, 1), ("Final", None, 2))
    ]


def test_the_api_lists_performances_as_they_took_place(api, visitor):
    def listed(query):
        return [each["id"] for each in results(visitor.get(f"/api/v1/actuaciones/?{query}"))]

    assert api.patch("/api/v1/actuaciones/", [{"id": 4, "orden": 2}, {"id": 5, "orden": 1}]).status_code == 200
    assert api.patch("/api/v1/sesiones/1/", {"fecha": "2019-02-26"}).status_code == 200
    assert listed("concurso=2") == [2, 3, 1, 5, 4]
    assert (listed("sesion=3"), listed("fase=FINAL"), listed("concurso=1")) == ([5, 4], [5, 4], [])
    assert listed("agrupacion_anio=3&ordering=-puntuacion") == [5, 1]
    assert [each["id"] for each in visitor.get("/api/v1/sesiones/3/?expand=actuaciones").json()["actuaciones"]] == [
        5,
        4,
    ]
    assert error_codes(api.patch("/api/v1/actuaciones/4/", {"puntuacion": "295.543"})) == {"max_decimal_places"}


def test_a_performance_is_found_by_its_label(api):
    assert [each["id"] for each in results(api.get("/api/v1/actuaciones/", {"q": "del churro, Semifinal"}))] == [1]
