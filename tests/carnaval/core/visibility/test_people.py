"""Minors, and people whom only hidden records name, stay hidden however the cause goes."""

import json

import pytest
from django.core.management import call_command

from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from entidades.actions import erase_private_data
from entidades.models import AgrupacionAnio, Entidad, Persona, Rol
from intercambio.importing.undo import undo_import
from medios.models import Segmento
from obras.models import Letra
from taller.duplicates.merging import merge, unmerge
from tests.conftest import client_of
from tests.intercambio.importing.running import import_data
from tests.support import error_codes, labels, sql

pytestmark = pytest.mark.usefixtures("demo")

NAME = {"nombre": "Nuria", "apellido1": "Bajamar", "apellido2": "Estero"}
HIDDEN_LETTER, POSTER = 6, 18


@pytest.fixture
def person():
    with acting():
        return Persona.objects.create(**NAME)


@pytest.fixture
def year():
    with acting():
        values = {"agrupacion_id": AgrupacionAnio.objects.get(pk=7).agrupacion_id, "modalidad_id": 2}
        return AgrupacionAnio.objects.create(nombre="Los alevines", anio=2001, categoria="juvenil", **values)


@pytest.fixture
def sheet(tmp_path):
    def load(text):
        (tmp_path / "hoja.csv").write_text(text, encoding="utf-8")
        report = import_data(tmp_path / "hoja.csv")
        assert report["errors"] == []
        return report["id"]

    return load


def join(person, year):
    with acting():
        return Rol.objects.create(agrupacion_anio=year, persona=person, tipo_rol="voz", tipo_voz="tenor")


def is_public(person):
    shown = {model.objects.public().filter(pk=person.pk).exists() for model in (Persona, Entidad)}
    assert len(shown) == 1
    return shown.pop()


def first_version(record):
    rows = Operacion.objects.filter(cambios__tabla=record._meta.db_table, cambios__fila=record.pk)
    return rows.earliest("pk")


def deleting_and_recovering(person, year):
    pk = person.pk
    for step in (person.roles.all().delete, Persona.objects.get(pk=pk).delete, lambda: recover(Persona, pk)):
        with acting():
            step()


def restoring_both(person, year):
    for record in (year, person):
        with acting():
            restore(record, first_version(record))


def correcting_the_category(person, year):
    save_record(year, {"categoria": "adultos"})
    assert is_public(person)
    year.delete()


def by_sql(person, year):
    sql("DELETE FROM entidades_rol WHERE persona_id = %s", person.pk)
    sql("UPDATE entidades_persona SET menor = false")


def erasing(person, year):
    person.roles.all().delete()
    erase_private_data(person.pk)


@pytest.mark.parametrize(
    "removing",
    [
        lambda person, year: year.delete(),
        deleting_and_recovering,
        restoring_both,
        correcting_the_category,
        by_sql,
        erasing,
    ],
)
def test_a_minor_stays_hidden_when_the_role_goes(person, year, removing, visitor):
    assert is_public(person)
    join(person, year)
    removing(person, year)
    assert not person.roles.exists() and not is_public(person)
    assert labels(visitor.get("/api/v1/buscar/", {"q": "Nuria Bajamar Estero", "tipo": "personas"})) == []


def test_both_imports_are_undone_and_the_child_is_never_public(sheet, year):
    people = sheet("nombre,apellido1,apellido2,dni\nNuria,Bajamar,Estero,\n")
    roles = sheet("agrupacion,persona,tipo_voz\nLos alevines,Nuria Bajamar Estero,tenor\n")
    person = Persona.objects.get(**NAME)
    undo_import(roles)
    assert not person.roles.exists() and not is_public(person)
    undo_import(people)
    recover(Persona, person.pk)
    assert not is_public(person)


def test_an_old_fixture_takes_no_mark_away(person, year, tmp_path):
    join(person, year).delete()
    (tmp_path / "f.json").write_text(json.dumps([{"model": "entidades.persona", "pk": person.pk, "fields": NAME}]))
    call_command("loaddata", tmp_path / "f.json", verbosity=0)
    assert not is_public(person)


def test_a_group_that_turns_out_to_be_of_children_marks_its_members(person, year):
    save_record(year, {"categoria": "adultos"})
    join(person, year)
    save_record(year, {"categoria": "infantil"})
    year.delete()
    assert not is_public(person)


def test_a_merge_passes_the_mark_on_and_its_undoing_takes_it_back(person, year):
    join(person, year).delete()
    adult = Persona.objects.create(**{**NAME, "nombre": "N."})
    fusion = merge(adult, Persona.objects.get(pk=person.pk))
    assert not is_public(adult)
    unmerge(fusion)
    assert (is_public(adult), is_public(person)) == (True, False)


def test_no_document_shows_a_minor_but_a_public_credit_does(person, year):
    join(person, year).delete()
    Documento.objects.get(pk=POSTER).entidades_tratadas.add(person)
    Documento.objects.get(pk=POSTER).entidades_productoras.add(person)
    Segmento.objects.public().first().personas.add(person)
    assert not is_public(person)
    Letra.objects.get(pk=11).coautores.add(person)
    assert is_public(person)
    Documento.objects.filter(pk=4).update(publicado=False)
    assert not is_public(person)


def test_a_person_is_hidden_with_the_only_record_that_names_them(sheet, visitor):
    loaded = sheet(
        "codigo_referencia,titulo,fechas,nivel_descripcion,padre,tipo_documento,publicado,entidades_tratadas\n"
        "R,Fondo de multas,1950,fondo,,texto,no,\n"
        'R-1,Una multa,1950,unidad_documental_simple,R,texto,si,"Bajamar Estero, Nuria"\n'
    )
    person = Persona.objects.get(**NAME)
    assert visitor.get(f"/personas/{person.pk}/").status_code == 404
    for is_published in (True, False):
        Documento.objects.filter(codigo_referencia="R").update(publicado=is_published)
        assert is_public(person) == is_published
    undo_import(loaded)
    recover(Persona, person.pk)
    assert not is_public(person)


def test_deleting_that_record_shows_nobody_and_a_public_one_does(person):
    Documento.objects.get(pk=HIDDEN_LETTER).entidades_productoras.add(person)
    Documento.objects.get(pk=HIDDEN_LETTER).delete()
    assert not is_public(person)
    Documento.objects.get(pk=POSTER).entidades_tratadas.add(person)
    assert is_public(person)


def test_the_author_of_only_a_hidden_lyric_is_hidden_but_never_a_reserved_one(person):
    Documento.objects.filter(pk=17).update(publicado=False)
    assert is_public(Persona(pk=1))
    save_record(Letra.objects.get(pk=11), {"autor": person})
    assert not is_public(person)


def test_someone_whom_only_public_records_named_stays_public(person):
    Documento.objects.get(pk=POSTER).entidades_tratadas.add(person)
    Documento.objects.get(pk=HIDDEN_LETTER).entidades_tratadas.add(person)
    Documento.objects.get(pk=HIDDEN_LETTER).entidades_tratadas.clear()
    Documento.objects.get(pk=POSTER).entidades_tratadas.clear()
    assert is_public(person)


def test_publishing_a_person_on_purpose(api, visitor, editor, admin_client):
    url = "/api/v1/personas/15/"
    assert error_codes(api.patch(url, {"menor": False})) == {"marca-fija"}
    assert error_codes(client_of(editor).patch("/api/v1/personas/3/", {"publicada": True})) == {"unknown_field"}
    assert api.patch(url, {"publicada": True}).json()["avisos"] == []
    assert visitor.get(url).status_code == 200
    assert labels(visitor.get("/api/v1/roles/", {"persona": 15})) == []
    assert labels(api.get("/api/v1/personas/", {"menor": True, "publicada": True})) == [str(Persona.objects.get(pk=15))]
    assert admin_client.get("/admin/entidades/persona/?publicada__exact=1").context["cl"].result_count == 1
    api.patch(url, {"publicada": False})
    assert visitor.get(url).status_code == 404
