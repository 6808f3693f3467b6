"""Two entries of one year, each with a presentación."""

from itertools import product

import pytest

from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.history.actors import acting
from carnaval.core.history.merges import present_id
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from carnaval.core.integrity.verification import verify
from entidades.models import Agrupacion, AgrupacionAnio, Persona, Rol
from obras import actions
from obras.models import Letra, Obra
from taller.duplicates.merging import merge, unmerge
from tests.support import refused, snapshot

pytestmark = pytest.mark.django_db

VIDEO = {"tipo_documento": "video", "tipo_soporte": "dvd", "estante": "1", "titulo": "Final del Falla"}


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def edit(record, **values):
    with acting():
        return save_record(fresh(record), values)


def piece(year, genre, **values):
    return actions.add_piece(year, Letra, {"genero_letra": genre, "autor": Persona.objects.get(pk=1), **values})


class Entries:
    def __init__(self):
        self.kept, self.absorbed = map(self._year, ["Los lacios", "Los lasios"])
        self.twin = piece(self.kept, "presentacion")
        self.opening = piece(self.absorbed, "presentacion", titulo="Aquí estamos", transcripcion="Buenas noches")
        self.cuple = piece(self.absorbed, "cuple", transcripcion="Mi suegra")

    def _year(self, name):
        group = Agrupacion.objects.create(localidad="Cádiz", provincia="Cádiz")
        return AgrupacionAnio.objects.create(
            agrupacion=group, nombre=name, anio=1998, modalidad_id=2, categoria="adultos"
        )

    def merge(self):
        return merge(fresh(self.kept), fresh(self.absorbed))


@pytest.fixture
def entries():
    return Entries()


def test_the_title_stays_and_the_absorbed_codes_and_pages_lead_to_the_kept_records(entries, api, client, admin_client):
    edit(entries.opening.obra, titulo="Repertorio de Los lasios")
    opening, twin = fresh(entries.opening), entries.twin
    pairs = [(opening, twin), (opening.obra, twin.obra), (opening.documento, twin.documento)]
    pairs.append((opening.obra.documento, twin.obra.documento))
    before = snapshot("obras.contadorsignatura")
    fusion = entries.merge()
    assert (fresh(twin).titulo, fresh(twin.obra).titulo) == ("Aquí estamos", "Repertorio de Los lacios")
    for old, kept in pairs:
        route = {Letra: "letras", Documento: "documentos"}.get(type(old), "obras")
        assert present_id(type(old), old.pk) == kept.pk
        assert api.get(f"/api/v1/{route}/{old.pk}/")["Location"] == f"/api/v1/{route}/{kept.pk}/"
        page = client.get(f"/{route}/{old.pk}/", follow=True)
        assert page.context["record"] == client.get(f"/{route}/{kept.pk}/", follow=True).context["record"]
        if route == "documentos":
            assert Documento.objects.with_code(old.codigo_referencia).get() == kept
    assert admin_client.get(f"/admin/obras/letra/{opening.pk}/change/", follow=True).context["original"] == twin
    with refused("fusionado"):
        recover(Letra, opening.pk)
    unmerge(fusion)
    assert snapshot("obras.contadorsignatura") == before


def test_two_typed_titles_both_stay_or_the_merge_is_refused(entries):
    edit(entries.twin, titulo="Ya llegamos")
    fusion = entries.merge()
    assert {each.titulo for each in entries.twin.documentos.all()} == {"Ya llegamos", "Aquí estamos"}
    unmerge(fusion)
    actions.add_document(fresh(entries.opening), VIDEO)
    with refused("letra-genero-unico"):
        entries.merge()


def public_texts():
    return {each.public_transcription for each in Letra.objects.public()} - {""}


@pytest.mark.parametrize(
    ("hide", "left"),
    [
        (lambda entries: edit(entries.twin, transcripcion_acceso="restringido"), {"Mi suegra"}),
        (lambda entries: edit(entries.cuple, transcripcion_acceso="restringido"), {"Buenas noches"}),
        (lambda entries: edit(entries.twin.documento, publicado=False), {"Mi suegra"}),
        (lambda entries: edit(entries.twin.obra.documento, publicado=False), set()),
    ],
)
def test_what_was_hidden_since_stays_hidden(entries, hide, left):
    fusion = entries.merge()
    hide(entries)
    unmerge(fusion)
    assert (fresh(entries.opening).transcripcion, public_texts(), verify()) == ("Buenas noches", left, [])


def test_a_restricted_text_that_was_corrected_since_is_not_left_open(entries):
    edit(entries.opening, transcripcion_acceso="restringido")
    fusion = entries.merge()
    edit(entries.twin, transcripcion="Buenas noches, Cádiz")
    unmerge(fusion)
    assert public_texts() == {"Mi suegra"}


def test_members_found_since_to_be_children_stay_hidden(entries):
    child = Persona.objects.create(alias="Pitufo", identidad_incompleta=True)
    Rol.objects.create(agrupacion_anio=entries.absorbed, persona=child, tipo_rol="voz", tipo_voz="tenor")
    fusion = entries.merge()
    edit(entries.kept, categoria="infantil")
    unmerge(fusion)
    assert not Persona.objects.public().filter(pk=child.pk).exists()


def test_a_document_added_since_goes_back_with_its_piece(entries):
    fusion = entries.merge()
    with acting():
        second = [actions.add_document(fresh(entries.cuple), VIDEO) for _each in range(2)][1]
    unmerge(fusion)
    assert fresh(second).codigo_referencia.startswith(fresh(entries.cuple).documento.codigo_referencia + "-")
    assert (fresh(entries.cuple).obra.agrupacion_anio, verify()) == (entries.absorbed, [])


@pytest.mark.parametrize(
    ("steps", "is_merged"),
    [("delete merge recover", True), ("delete merge recover unmerge", False), ("merge delete unmerge recover", False)],
)
def test_a_piece_in_the_bin_follows_its_work(entries, steps, is_merged):
    piece(entries.kept, "cuple")
    for step in steps.split():
        with acting():
            if step == "merge":
                fusion = entries.merge()
            elif step == "unmerge":
                unmerge(fusion)
            elif step == "delete":
                fresh(entries.cuple).delete()
            else:
                recover(Letra, entries.cuple.pk)
    cuple, year = fresh(entries.cuple), entries.kept if is_merged else entries.absorbed
    assert cuple.obra == Obra.objects.get(agrupacion_anio=year.pk)
    assert cuple.titulo == f"Cuplé de «{year.nombre}» (letra {cuple.signatura})"
    assert (cuple.documento.codigo_referencia, verify()) == (f"ES.CA.ACC/{cuple.obra.signatura}.{cuple.signatura}", [])


def test_a_piece_recovered_into_the_kept_work_leaves_with_its_own_code(entries):
    cuple = edit(entries.cuple, signatura=entries.twin.obra.signatura + 5)
    typed = edit(cuple.documento, codigo_referencia=f"Caja 90/{cuple.obra.signatura}.{cuple.signatura}")
    with acting():
        fresh(cuple).delete()
    fusion = entries.merge()
    with acting():
        recover(Letra, cuple.pk)
    unmerge(fusion)
    assert fresh(typed).codigo_referencia == typed.codigo_referencia


def test_a_minor_s_mark_comes_and_goes_with_the_merge():
    child, other = (Persona.objects.create(alias=name, identidad_incompleta=True) for name in ("Pitufo", "Otro"))
    edit(child, menor=True)
    fusion = merge(other, fresh(child))
    assert not Persona.objects.public().filter(pk=other.pk).exists()
    unmerge(fusion)
    assert list(Persona.objects.public().filter(pk__in=[child.pk, other.pk])) == [other]


def test_the_absorbed_piece_returns_after_its_author_was_merged_and_its_document_deleted(entries):
    first, second = (Persona.objects.create(alias=name, identidad_incompleta=True) for name in ("Uno", "Otro"))
    edit(entries.opening, autor=first)
    video = actions.add_document(fresh(entries.opening), VIDEO)
    fusion = entries.merge()
    merge(second, fresh(first))
    with acting():
        fresh(video).delete()
    unmerge(fusion)
    opening = fresh(entries.opening)
    assert (opening.autor_id, opening.documento, list(entries.twin.coautores.all())) == (second.pk, video, [])
    assert verify() == []


def test_it_is_undone_after_two_of_its_people_turned_out_to_be_one(entries):
    people = [Persona.objects.create(alias=name, identidad_incompleta=True) for name in ("Uno", "Otro")]
    edit(entries.opening, autor=people[0], coautores=people[1:])
    for year, each in product((entries.kept, entries.absorbed), people):
        Rol.objects.create(agrupacion_anio=year, persona=each, tipo_rol="voz", tipo_voz="tenor")
    fusion = entries.merge()
    merge(*map(fresh, people))
    unmerge(fusion)
    assert [year.roles.get().persona for year in (entries.kept, entries.absorbed)] == [people[0]] * 2
    assert (fresh(entries.opening).autor_id, entries.opening.coautores.count()) == (people[0].pk, 0)


@pytest.mark.parametrize("is_undone", [False, True])
def test_restoring_a_piece_leaves_it_in_the_work_that_it_is_in_now(entries, is_undone):
    piece(entries.kept, "cuple")
    edit(entries.cuple, transcripcion="Mi cuñada")
    version, fusion = Operacion.objects.first(), entries.merge()
    if is_undone:
        version = Operacion.objects.first()
        unmerge(fusion)
    before = edit(entries.cuple, transcripcion="Otra")
    with acting():
        restore(before, version)
    cuple = fresh(entries.cuple)
    assert (cuple.transcripcion, cuple.signatura) == ("Mi cuñada", 2 if is_undone else 3)
    assert (cuple.obra, cuple.titulo) == (before.obra, fresh(before).attributed_title())


@pytest.mark.parametrize("case", ["its role stayed", "its role went", "credit"])
def test_a_merge_waits_for_a_later_one_that_joined_what_it_moved(entries, case):
    a, b, c = (Persona.objects.create(alias=name, identidad_incompleta=True) for name in ("Uno", "Otro", "Tercero"))
    for year, each in zip((entries.kept, entries.absorbed), (b, a) if case == "its role went" else (a, b), strict=True):
        Rol.objects.create(agrupacion_anio=year, persona=each, tipo_rol="voz", tipo_voz="tenor")
    edit(entries.cuple, autor=a, coautores=[c])
    before = snapshot("obras.contadorsignatura")
    first = merge(fresh(b), fresh(a))
    second = merge(fresh(b), fresh(c)) if case == "credit" else entries.merge()
    with refused("irrecuperable") as caught:
        unmerge(first)
    caught.match("Deshaga antes esa: Fusión de")
    unmerge(second)
    unmerge(first)
    assert snapshot("obras.contadorsignatura") == before


def test_a_piece_that_was_in_the_bin_during_the_merge_keeps_its_new_signatura_when_restored(entries):
    piece(entries.kept, "cuple")
    edit(entries.cuple, transcripcion="Mi cuñada")
    version = Operacion.objects.first()
    with acting():
        fresh(entries.cuple).delete()
    entries.merge()
    with acting():
        recover(Letra, entries.cuple.pk)
    restore(edit(entries.cuple, transcripcion="Otra"), version)
    assert (fresh(entries.cuple).transcripcion, fresh(entries.cuple).signatura) == ("Mi cuñada", 3)


def test_the_restored_libreto_of_an_absorbed_year_takes_the_kept_name(entries):
    values = {"titulo": "Libreto de Los lasios, copia", "tipo_soporte": "papel", "estante": "1"}
    with acting():
        libreto = actions.add_document(entries.opening.obra, values)
    version = Operacion.objects.first()
    entries.merge()
    with acting():
        restore(fresh(libreto), version)
    assert fresh(libreto).titulo == "Libreto de Los lacios, copia"


def test_restoring_the_kept_year_gives_no_role_back_to_the_other(entries):
    role = Rol.objects.create(agrupacion_anio=entries.absorbed, persona_id=1, tipo_rol="voz", tipo_voz="tenor")
    fusion, version = entries.merge(), Operacion.objects.first()
    with acting():
        fresh(role).delete()
    unmerge(fusion)
    restore(fresh(entries.kept), version)
    assert not Rol.objects.exists()


def test_a_piece_recovered_into_the_kept_work_takes_no_signatura_from_its_bin(entries):
    own = piece(entries.kept, "cuple")
    for each in (own, entries.cuple):
        with acting():
            fresh(each).delete()
    entries.merge()
    for each in (entries.cuple, own):
        with acting():
            recover(Letra, each.pk)
    codes = [fresh(each).documento.codigo_referencia for each in (own, entries.cuple)]
    assert codes == [f"ES.CA.ACC/{own.obra.signatura}.{number}" for number in (2, 3)]


def test_the_absorbed_piece_returns_to_an_author_whose_merge_was_undone_first(entries):
    first, second = (Persona.objects.create(alias=name, identidad_incompleta=True) for name in ("Uno", "Otro"))
    edit(entries.opening, autor=first)
    for fusion in [merge(second, fresh(first)), entries.merge()]:
        unmerge(fusion)
    assert fresh(entries.opening).autor_id == first.pk


def test_restoring_a_year_that_was_absorbed_for_a_time_leaves_it_its_roles(entries):
    with acting():
        role = Rol.objects.create(agrupacion_anio=entries.absorbed, persona_id=1, tipo_rol="voz", tipo_voz="tenor")
    version = Operacion.objects.first()
    unmerge(entries.merge())
    restore(fresh(entries.absorbed), version)
    assert fresh(role).agrupacion_anio == entries.absorbed
