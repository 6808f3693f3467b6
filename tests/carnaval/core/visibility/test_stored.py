"""The stored visibility says what its definitions do, inside a transaction and after it."""

import pytest
from django.db import transaction

from archivo.models import Documento
from carnaval.core.integrity.verification import verify
from carnaval.core.visibility import stored, upkeep
from entidades.models import AgrupacionAnio, Persona, Rol
from obras.models import Letra
from tests.consulta.asking import found
from tests.consulta.test_index import WRITES
from tests.support import in_threads, sql, triggers_off

pytestmark = pytest.mark.usefixtures("demo")

MORE_WRITES = [
    "UPDATE archivo_documento SET publicado = false WHERE id IN (3, 9)",
    "UPDATE archivo_documento SET url_acceso = 'publico'",
    "UPDATE obras_letra SET transcripcion_acceso = 'restringido' WHERE id < 5",
    "UPDATE obras_letra SET transcripcion = '' WHERE id = 8",
    "UPDATE medios_fichero SET acceso = 'embargo', embargo_hasta = '2999-01-01'",
    "UPDATE obras_letra SET obra_id = 3, signatura = 77 WHERE id = 12",
    "UPDATE obras_obra SET documento_id = 6 WHERE id = 6",
    "UPDATE medios_segmento SET letra_id = 8",
    "INSERT INTO medios_segmento_personas (segmento_id, persona_id) SELECT min(id), 25 FROM medios_segmento",
    "UPDATE entidades_rol SET agrupacion_anio_id = 7 WHERE agrupacion_anio_id = 4",
    "UPDATE archivo_documento SET padre_id = NULL WHERE id = 8",
]


def public_ids():
    return {model: set(model.objects.public().values_list("pk", flat=True)) for model in stored.OF_MODEL}


def is_public(model, pk):
    return model.objects.public().filter(pk=pk).exists()


@pytest.mark.parametrize("writes", [WRITES, MORE_WRITES], ids=["of the index", "of rights and media"])
def test_after_each_kind_of_write_the_table_gives_what_the_transaction_saw(writes):
    for statement in writes:
        sql(statement)
        seen = public_ids()
        upkeep.refresh()
        assert sql("SELECT carnaval_visibility_is_outdated()") == [(False,)]
        assert list(upkeep.wrongly_stored()) == [], statement
        assert public_ids() == seen, statement
    transaction.set_rollback(True)


def test_a_savepoint_that_is_rolled_back_leaves_nothing_hidden():
    with transaction.atomic():
        Documento.objects.filter(pk=1).update(publicado=False)
        assert not is_public(Letra, 5)
        upkeep.refresh()
        transaction.set_rollback(True)
    assert is_public(Letra, 5)


@pytest.mark.django_db(transaction=True)
def test_a_commit_stores_it_and_a_read_names_no_other_table(django_assert_num_queries):
    before = public_ids()
    sql("UPDATE archivo_documento SET publicado = false WHERE id = 1")
    with django_assert_num_queries(1) as queries:
        assert not is_public(Letra, 5)
    assert "archivo_documento" not in queries[0]["sql"] and len(queries[0]["sql"]) < 300
    sql("UPDATE archivo_documento SET publicado = true WHERE id = 1")
    assert public_ids() == before


@pytest.mark.django_db(transaction=True)
def test_two_commits_that_hide_someone_only_together():
    person = Persona.objects.create(nombre="Nuria", apellido1="Bajamar", apellido2="Estero")
    Rol.objects.filter(agrupacion_anio=8).delete()
    with transaction.atomic():
        role = Rol.objects.create(agrupacion_anio_id=8, persona=person, tipo_rol="voz", tipo_voz="tenor")
        assert is_public(Persona, person.pk)
        in_threads(lambda: AgrupacionAnio.objects.filter(pk=8).update(categoria="infantil"))
    assert not is_public(Rol, role.pk)
    sql("DELETE FROM entidades_rol WHERE id = %s", role.pk)
    assert not is_public(Persona, person.pk)


@pytest.mark.django_db(transaction=True)
def test_verify_reports_and_mends_it_with_all_that_follows():
    with transaction.atomic(), triggers_off():
        sql("UPDATE archivo_documento SET publicado = false WHERE id = 17")
        sql("DELETE FROM core_visibility WHERE id = 3 AND kind = %s", stored.OF_MODEL[Persona].number)
    assert (is_public(Letra, 11), is_public(Persona, 3)) == (True, False)
    assert "Tango de los relojeros" in found("relojeros")
    assert [(each.code, each.model, each.ids) for each in verify()] == [
        ("visibilidad-desfasada", "archivo.documento", [17]),
        ("visibilidad-desfasada", "entidades.entidad", [3]),
    ]
    assert (is_public(Letra, 11), is_public(Persona, 3)) == (False, True)
    assert "Tango de los relojeros" not in found("relojeros")
    assert verify() == []
