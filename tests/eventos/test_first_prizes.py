"""In the demo, entry 1 (group 2, a chirigota) is sixth in contest 1, which has no prize for chirigotas."""

import json
from threading import Barrier

import pytest
from django.core.management import call_command
from django.db import connection, transaction

from carnaval.core.actions import save_record
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from carnaval.core.integrity import triggers
from entidades.models import AgrupacionAnio, Modalidad
from eventos.models import Concurso, Participacion, Premio
from intercambio.importing.pipeline import import_files
from intercambio.importing.undo import undo_import
from taller.duplicates.merging import merge, unmerge
from tests.carnaval.core.admin.forms import assert_saved, new_row, submit
from tests.support import dump, error_codes, in_threads, refused, results, snapshot, sql, triggers_off

pytestmark = pytest.mark.usefixtures("demo")
SLOT = {"concurso_id": 1, "modalidad_id": 2, "puesto": 1}
NEW_CONTEST = "agrupacion,concurso,puesto\nLos grumetes del barreño,Concurso de la playa,1\n"


def place(rank, entry=1):
    with acting():
        return save_record(Participacion.objects.get(pk=entry), {"puesto": rank})


def prizes():
    return list(Premio.objects.filter(**SLOT).values_list("automatico", "cuantia"))


@pytest.fixture
def load(tmp_path):
    def load(name, text):
        (path := tmp_path / name).write_text(text, "utf-8")
        report = import_files([path])
        assert report.id, report.errors
        return report.id

    return load


def test_the_answer_that_places_a_group_has_its_prize(api, visitor):
    prize = api.patch("/api/v1/participaciones/1/", {"puesto": 1}).json()["premio"]
    assert prize["etiqueta"].startswith("Premio 1.º, Chirigota")
    assert [each["id"] for each in results(visitor.get(f"/api/v1/agrupaciones-anio/?premio={prize['id']}"))] == [2]
    assert "Premio 1.º" in visitor.get("/agrupaciones-anio/2/").text
    assert api.patch("/api/v1/participaciones/1/", {"puesto": 2}).json()["premio"] is None
    assert prizes() == []


def test_a_typed_prize_takes_its_place_and_a_second_one_clashes(api):
    place(1)
    typed = {"concurso": 1, "modalidad": 2, "puesto": 1}
    created = api.post("/api/v1/premios/", typed).json()["id"]
    assert (Participacion.objects.get(pk=1).premio.pk, prizes()) == (created, [(False, None)])
    assert error_codes(api.post("/api/v1/premios/", typed)) == {"premio-unico"}
    place(2)
    assert prizes() == [(False, None)]


def test_get_or_create_keeps_its_defaults():
    place(1)
    Concurso.objects.get(pk=1).premios.get_or_create(modalidad_id=2, puesto=1, defaults={"cuantia": 5, "moneda": "eur"})
    assert prizes() == [(False, 5)]


def test_an_edited_prize_stays_however_often_it_is_saved():
    prize = place(1).premio
    prize.save()
    assert prizes() == [(True, None)]
    prize.cuantia, prize.moneda = 5, "eur"
    prize.save()
    prize.save()
    place(None)
    assert prizes() == [(False, 5)]


def test_a_prize_that_is_desierto_is_not_given():
    Premio.objects.create(**SLOT, desierto=True)
    assert (place(1).premio, prizes()) == (None, [(False, None)])


def test_it_follows_the_modalidad_and_goes_with_the_last_of_a_tie():
    place(1)
    tied = Participacion.objects.create(concurso_id=1, agrupacion_anio=another_chirigota(), puesto=1)
    assert tied.premio == Participacion.objects.get(pk=1).premio
    save_record(AgrupacionAnio.objects.get(pk=2), {"modalidad": Modalidad.objects.called("Coro").get()})
    automatic = Premio.objects.filter(automatico=True).values_list("modalidad__nombre", flat=True)
    assert sorted(automatic.all()) == ["Chirigota", "Coro"]
    tied.delete()
    assert list(automatic.all()) == ["Coro"]


def another_chirigota():
    values = {"agrupacion_id": 19, "anio": 2018, "modalidad_id": 2, "categoria": "adultos"}
    return AgrupacionAnio.objects.create(nombre="Los del empate", **values)


def test_a_sheet_gives_it_another_fills_it_in_and_both_are_undone(load):
    before = snapshot()
    placing = load("participaciones.csv", NEW_CONTEST)
    placed = snapshot()
    prize = Premio.objects.get(automatico=True)
    row = f"Concurso de la playa,2019,{prize.modalidad},1,50 €"
    paying = load("premios.csv", f"concurso,anio,modalidad,puesto,cuantia\n{row}\n")
    assert list(prize.concurso.premios.values_list("automatico", "cuantia")) == [(False, 50)]
    undo_import(paying)
    assert snapshot() == placed
    undo_import(placing)
    assert snapshot() == before


def test_an_upgrade_gives_it_and_the_import_from_before_is_still_undone(load):
    before = snapshot()
    placing = load("participaciones.csv", NEW_CONTEST)
    with triggers_off():
        sql("DELETE FROM eventos_premio WHERE automatico")
        sql("DELETE FROM historial_cambio WHERE tabla = 'eventos_premio'")
    with acting():
        triggers.catch_up(connection)
    assert Premio.objects.filter(automatico=True).count() == 1
    undo_import(placing)
    assert snapshot() == before


def test_the_bin_and_the_history_bring_a_typed_one_back():
    place(1)
    with acting():
        typed = Premio.objects.create(**SLOT, cuantia=5, moneda="eur").pk
    typing = Operacion.objects.latest("pk")
    for come_back in (lambda: recover(Premio, typed), lambda: restore(Concurso.objects.get(pk=1), typing)):
        with acting():
            Premio.objects.get(pk=typed).delete()
        assert prizes() == [(True, None)]
        with acting():
            come_back()
        assert prizes() == [(False, 5)]


def test_an_automatic_one_that_is_recovered_stays_or_is_refused():
    given = place(1).premio.pk
    place(2)
    with acting():
        typed = Premio.objects.create(**SLOT)
    with refused("premio-unico"):
        recover(Premio, given)
    typed.delete()
    recover(Premio, given)
    assert Premio.objects.get(**SLOT).pk == given


def test_a_merge_and_its_undoing_leave_the_prize_with_the_winner():
    place(1)
    kept = save_record(another_chirigota(), {"modalidad": Modalidad.objects.called("Coro").get()})
    fusion = merge(kept, AgrupacionAnio.objects.get(pk=2))
    assert Premio.objects.get(automatico=True) == Participacion.objects.get(pk=1).premio
    with acting():
        unmerge(fusion)
    assert Premio.objects.filter(automatico=True).count() == 1
    assert prizes() == [(True, None)]


def test_a_dump_loads_back_as_it_was(tmp_path):
    place(1)
    before, path = snapshot(), tmp_path / "todo.json"
    path.write_text(json.dumps([each for each in dump() if each["model"].startswith("eventos.")]), "utf-8")
    place(2)
    call_command("loaddata", path, verbosity=0)
    assert snapshot() == before


@pytest.mark.django_db(transaction=True)
def test_plain_sql_and_two_writers_at_once_leave_one():
    other = Participacion.objects.create(concurso_id=1, agrupacion_anio=another_chirigota())
    both_written = Barrier(2, timeout=30)

    def placing(entry):
        with transaction.atomic():
            place(1, entry)
            both_written.wait()

    in_threads(lambda: placing(1), lambda: placing(other.pk))
    assert prizes() == [(True, None)]
    sql("UPDATE eventos_participacion SET puesto = 2 WHERE concurso_id = 1")
    assert prizes() == []


def test_the_admin_types_over_it_and_says_when_deleting_leaves_it(admin_client):
    place(1)
    page = "/admin/eventos/concurso/1/change/"
    row = new_row("premios", 2, modalidad=2, puesto=1, cuantia="5", moneda="eur")
    assert_saved(submit(admin_client, page, **row))
    assert prizes() == [(False, 5)]
    assert_saved(submit(admin_client, page, **{"premios-1-DELETE": "on"}))
    assert "sigue figurando" in admin_client.get(page).text
    address = f"/admin/eventos/premio/{Premio.objects.get(**SLOT).pk}/delete/"
    assert "sigue figurando" in admin_client.post(address, {"post": "yes"}, follow=True).text


def test_another_place_is_only_offered_its_prize(api):
    def offered():
        return [each["valores"] for each in api.get("/api/v1/concursos/1/sugerencias/").json()]

    assert offered() == []
    save_record(place(6), {"clasificacion": "Segundo accésit"})
    assert [each["accesit"] for each in offered()] == [True]
    entry = save_record(place(2), {"clasificacion": ""})
    assert entry.premio is None
    assert api.post("/api/v1/premios/", offered()).status_code == 201
    assert (Participacion.objects.get(pk=1).premio.rango, offered()) == ("Premio 2.º", [])


def test_the_admin_tells_of_a_shared_place(admin_client):
    place(1)
    rival = AgrupacionAnio.objects.create(
        agrupacion_id=19, nombre="Los empatados", anio=2018, modalidad_id=2, categoria="adultos"
    )
    entry = Participacion.objects.create(agrupacion_anio=rival, concurso_id=1)
    page = f"/admin/eventos/participacion/{entry.pk}/change/"
    for rank, is_shared in ((2, False), (1, True)):
        assert_saved(submit(admin_client, page, puesto=rank))
        assert ("Comparte el puesto con: Los sereneros del wifi." in admin_client.get(page).text) == is_shared
    assert "con: Los empatados." in admin_client.get("/admin/entidades/agrupacionanio/2/change/").text
