"""Whoever follows the feed ends with what the routes give them, and learns nothing else."""

from contextlib import suppress
from datetime import date

import pytest
from django.contrib.auth.models import Permission, User
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DatabaseError, models, transaction
from django.utils import timezone
from rest_framework.test import APIClient

from archivo.models import CodigoAnterior, Documento, Tema
from carnaval.core.history.tables import tracked_tables
from carnaval.core.models import target_of
from entidades.models import AgrupacionAnio, Persona
from eventos.models import Participacion, Premio
from intercambio.feed import log
from intercambio.importing.pipeline import import_files
from medios.models import Contenido, Fichero
from obras.models import Disenio, Letra, Obra
from prestamos.models import Lector, Prestamo
from taller.duplicates.merging import merge
from tests.conftest import client_of
from tests.intercambio.feed.copies import Copy, Follower
from tests.support import effort, sql, triggers_off

pytestmark = pytest.mark.usefixtures("demo")


def commit():
    log.note_own_writes()


def edit(model, pk, **values):
    record = model.objects.get(pk=pk)
    for name, value in values.items():
        setattr(record, name, value)
    record.save()
    commit()


def test_a_copy_stays_true_whatever_is_written(visitor, api, tmp_path):
    copies = [Copy(visitor), Copy(api)]
    letra = Letra.objects.get(pk=4)
    edit(AgrupacionAnio, letra.obra.agrupacion_anio_id, nombre="Los rebautizados")
    sql("UPDATE entidades_persona SET apellido1 = 'Salinas' WHERE entidad_ptr_id = %s", letra.autor_id)
    letra.temas.add(Tema.objects.create(nombre="Levante"))
    Premio.objects.all().delete()
    Contenido.objects.update(paginas=9)
    (sheet := tmp_path / "letras.csv").write_text(
        f"agrupacion,anio,genero_letra,titulo,autor\nLos rebautizados,{letra.obra.agrupacion_anio.anio},cuple,"
        "Cuplé de los rebautizados,Inés Vela Roa\n"
    )
    job = import_files([sheet]).id
    edit(Documento, 1, publicado=False)
    for copy in copies:
        assert ("letras", 4, copy.client is visitor) in copy.check()

    call_command("undo_import", job, verbosity=0)
    merge(Tema.objects.get(pk=1), Tema.objects.get(pk=2))
    edit(Documento, 1, publicado=True)
    for copy in copies:
        assert ("temas", 2, True) in copy.check()
        assert copy.news() == []


def _writes():
    """For each column, another value; and for each table, a deletion."""
    for table in tracked_tables().values():
        rows = table.model._base_manager.order_by("pk")
        ends = rows.filter(pk__in=[each.pk for each in (rows.first(), rows.last()) if each])
        for field in table.fields:
            if field.is_relation:
                value = target_of(field)._base_manager.order_by("pk").values_list("pk", flat=True)[1:2].first()
            elif field.choices:
                value = field.choices[-1][0]
            elif isinstance(field, models.BooleanField):
                value = ~models.F(field.name)
            elif isinstance(field, models.CharField | models.TextField):
                value = "1999"
            else:
                value = date(2090, 1, 1) if isinstance(field, models.DateField) else 1999
            for row in [] if field.primary_key else ends:
                one = rows.filter(pk=row.pk)
                yield f"{table.name}.{field.name}", lambda one=one, values={field.attname: value}: one.update(**values)
        yield table.name, ends.delete


def test_no_column_is_forgotten(visitor, api):
    copies = [Copy(visitor), Copy(api)]
    writes = list(_writes())
    for group in effort([writes[::9]], [[each] for each in writes]):
        with transaction.atomic():
            for _name, write in group:
                with suppress(DatabaseError, ValidationError), transaction.atomic():
                    write()
                    commit()
            for copy in copies:
                before = copy.next, dict(copy.records)
                copy.catch_up()
                assert copy.records == copy.offered(), [name for name, _write in group]
                copy.next, copy.records = before
            transaction.set_rollback(True)


def test_one_edit_lists_one_record_and_a_new_name_lists_those_that_show_it(visitor):
    follower, letra = Follower(visitor), Letra.objects.get(pk=4)
    edit(Letra, 4, transcripcion="Otra letra")
    assert follower.news() == [("letras", 4, False)]
    edit(Persona, letra.autor_id, profesion="Farero")
    assert set(follower.news()) == {("personas", letra.autor_id, False)}
    edit(Persona, letra.autor_id, nombre="Zenón")
    assert {("entidades", letra.autor_id, False), ("letras", 4, False)} <= set(follower.news())


def test_what_is_private_leaves_no_trace_for_a_visitor(visitor, api):
    edit(Letra, 5, transcripcion_acceso="restringido")
    edit(Documento, 8, url_acceso="restringido")
    follower, insider = Follower(visitor), Follower(api)
    cursor, letra = follower.next, Letra.objects.get(pk=4)
    for turn in "12":
        edit(Persona, letra.autor_id, domicilio=f"Calle {turn}")
        edit(Letra, 5, transcripcion=f"Reservada {turn}")
        edit(Documento, 8, estante=turn, url=f"https://example.org/{turn}")
        edit(Persona, 15, nombre=f"Menor {turn}")
        edit(Lector, 1, telefono=turn)
        hidden = api.post("/api/v1/letras/4/documentos/", {"publicado": False}, format="json").json()["id"]
        commit()
        subjects = Documento.objects.get(pk=8).entidades_tratadas
        (subjects.add if turn == "1" else subjects.remove)(15)
        commit()
    Documento.objects.get(pk=hidden).delete()
    assert (follower.news(), follower.next) == ([], cursor)
    assert {("personas", 15, False), ("letras", 5, False), ("lectores", 1, False)} <= set(insider.news())


def test_what_is_hidden_is_retired_and_comes_back(visitor, api):
    follower, insider = Follower(visitor), Follower(api)
    document = Letra.objects.get(pk=4).documento_id
    edit(Documento, document, publicado=False)
    assert {("documentos", document, True), ("letras", 4, True)} <= set(follower.news())
    assert insider.news() == [("documentos", document, False)]
    edit(Documento, document, publicado=True)
    assert {("documentos", document, False), ("letras", 4, False)} <= set(follower.news())


@pytest.mark.parametrize("what", ["name", "publication", "link", "rights"])
def test_a_record_read_between_a_change_and_its_undoing_is_listed(visitor, what):
    follower, letra = Follower(visitor), Letra.objects.get(pk=4)
    name, themes = Persona.objects.get(pk=letra.autor_id).nombre, list(letra.temas.all())
    for is_back in (False, True):
        if what == "name":
            edit(Persona, letra.autor_id, nombre=name if is_back else "Errata")
        elif what == "publication":
            edit(Documento, letra.documento_id, publicado=is_back)
        elif what == "rights":
            edit(Letra, 4, transcripcion_acceso="publico" if is_back else "restringido")
        else:
            letra.temas.set(themes if is_back else Tema.objects.exclude(letras=4)[:1])
            commit()
    assert ("letras", 4, False) in follower.news()


def test_so_is_an_entry_whose_prize_had_another_name_for_a_while(visitor):
    follower, kind = Follower(visitor), Participacion.objects.get(pk=4).agrupacion_anio.modalidad
    for name in ("Errata", kind.nombre):
        edit(type(kind), kind.pk, nombre=name)
    assert ("participaciones", 4, False) in follower.news()


def test_a_new_copy_is_not_told_of_what_went_before_it(visitor):
    early = Follower(visitor)
    edit(Documento, Letra.objects.get(pk=4).documento_id, publicado=False)
    assert ("letras", 4, True) in early.news()
    assert {is_gone for _kind, _pk, is_gone in Follower(visitor, page_size=100).first} == {False}


def test_an_aviso_that_comes_from_a_distant_record_lists_its_own(api):
    year = AgrupacionAnio.objects.create(
        agrupacion_id=19, nombre="Los del aviso", anio=1950, modalidad_id=1, categoria="adultos"
    )
    work = Obra.objects.create(
        tipo_obra="literaria", agrupacion_anio=year, titulo="Libreto de Los del aviso", fechas="s. f."
    )
    author = Persona.objects.create(alias="Precoz", identidad_incompleta=True, fec_nac=date(1940, 1, 1))
    letra = Letra.objects.create(
        obra=work, genero_letra="cuple", autor=author, titulo="Cuplé de Los del aviso", fechas="s. f."
    )
    winner = next(each for each in Participacion.objects.all() if each.premio)
    edit(Premio, prize := winner.premio.pk, desierto=True)
    follower = Follower(api)
    sql("UPDATE entidades_agrupacionanio SET anio = 1930 WHERE id = %s", year.pk)
    winner.delete()
    assert {("letras", letra.pk, False), ("personas", author.pk, False), ("premios", prize, False)} <= set(
        follower.news()
    )


def test_a_number_that_comes_to_be_shared_or_ceases_to_lists_the_other_document(visitor):
    edit(Documento, 8, otros_identificadores="N-1")
    follower = Follower(visitor)
    for values in (
        {"otros_identificadores": "n-1"},
        {"publicado": False},
        {"publicado": True},
        {"otros_identificadores": ""},
    ):
        edit(Documento, 9, **values)
        assert ("documentos", 8, False) in follower.news(), values
    edit(Documento, 3, codigo_referencia="N-1")
    assert ("documentos", 8, False) in follower.news()
    edit(Documento, 8, otros_identificadores="")
    assert ("documentos", 3, False) in follower.news()


def test_a_prize_and_a_former_code_list_the_records_that_show_them(visitor):
    follower, code = Follower(visitor), CodigoAnterior.objects.first()
    winner = next(each for each in Participacion.objects.all() if each.premio)
    edit(Premio, winner.premio.pk, accesit=not winner.premio.accesit)
    edit(CodigoAnterior, code.pk, codigo="OTRO-1")
    assert {("participaciones", winner.pk, False), ("documentos", code.documento_id, False)} <= set(follower.news())


def test_a_group_is_listed_when_its_tipo_changes(visitor):
    follower, design = Follower(visitor), Disenio.objects.get(pk=3)
    for write in (
        lambda: design.temas.add(5),
        lambda: edit(Tema, 5, nombre="Cacharros"),
        lambda: edit(Disenio, 3, tipo_disenio="atrezo"),
        lambda: edit(Disenio, 3, tipo_disenio="tipo"),
        lambda: edit(Documento, design.documento_id, publicado=False),
    ):
        write()
        commit()
        assert ("agrupaciones-anio", 5, False) in follower.news()
    for write in (design.temas.remove, design.temas.add):
        write(5)
        commit()
    assert follower.news() == []


def test_an_embargo_ends_with_no_write(visitor):
    embargo, file = {"acceso": "embargo", "embargo_hasta": date(2999, 1, 1)}, Fichero.objects.public().first().pk
    edit(Letra, 4, **{f"transcripcion_{name}": value for name, value in embargo.items()})
    edit(Fichero, file, **embargo)
    follower = Follower(visitor)
    with triggers_off():
        Letra.objects.filter(pk=4).update(transcripcion_embargo_hasta=timezone.localdate())
        Fichero.objects.filter(pk=file).update(embargo_hasta=timezone.localdate())
    assert follower.news() == []
    sql("UPDATE carnaval_feed_ledger SET day = day - 1")
    assert set(follower.news()) == {("letras", 4, False), ("ficheros", file, False)}


def test_a_role_gets_its_own_routes_and_the_names_that_they_show():
    user = User.objects.create_user("mostrador", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename="view_prestamo"))
    copy, loan = Copy(client_of(user)), Prestamo.objects.exclude(lector=None).first()
    assert {"prestamos", "lectores", "depositos-legales"} & {kind for kind, _pk in copy.records} == {"prestamos"}
    edit(Lector, loan.lector_id, nombre="Remedios")
    assert ("prestamos", loan.pk, False) in copy.check()
    assert APIClient().get(copy.next).status_code == 410
