"""After any write, the index is what it would be if built from nothing."""

from threading import Event

import pytest
from django.db import transaction

from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.rules import limits
from consulta.index import functions as index
from entidades.models import AgrupacionAnio, Persona
from intercambio.importing.pipeline import import_files
from obras.models import Letra
from taller.duplicates.merging import merge, unmerge
from tests.carnaval.core.rules.cases import CASES
from tests.consulta.asking import found, lyric
from tests.running.archive import wait_until
from tests.support import in_threads, one_of_each, sql

# Plain SQL, which no signal sees. The rules do not matter here.
WRITES = [
    "UPDATE archivo_documento SET publicado = false WHERE id = 1",
    "UPDATE archivo_documento SET publicado = true",
    "UPDATE archivo_documento SET publicado = false WHERE id = 8",
    "UPDATE archivo_documento SET publicado = false WHERE id = 10",
    "UPDATE archivo_documento SET padre_id = 8 WHERE id = 7",
    "UPDATE archivo_documento SET titulo = titulo || ' bis', notas = 'Nota'",
    "UPDATE archivo_documento SET tipo_soporte = 'papel', estante = '1' WHERE tipo_soporte = 'no_disponible'",
    "INSERT INTO archivo_codigoanterior (documento_id, codigo) VALUES (10, 'Viejo 1')",
    "UPDATE archivo_tema SET nombre = nombre || ' bis'",
    "UPDATE archivo_descriptor SET nombre = nombre || ' bis'",
    "UPDATE entidades_modalidad SET nombre = nombre || ' bis'",
    "UPDATE entidades_persona SET apellido1 = 'Otro' WHERE entidad_ptr_id > 2",
    "UPDATE entidades_empresa SET nombre = nombre || ' bis'",
    "UPDATE entidades_agrupacion SET localidad = 'Rota'",
    "UPDATE entidades_agrupacion SET alias = ''",
    "UPDATE entidades_agrupacionanio SET nombre = nombre || ' bis' WHERE id = 3",
    "UPDATE entidades_agrupacionanio SET categoria = 'adultos'",
    "UPDATE entidades_agrupacionanio SET categoria = 'infantil'",
    "UPDATE entidades_persona SET publicada = true WHERE entidad_ptr_id NOT IN (15, 16)",
    "UPDATE eventos_evento SET nombre = nombre || ' bis'",
    "UPDATE archivo_documento SET publicado = true",
    "UPDATE obras_letra SET autor_id = 15 WHERE id = 4",
    "UPDATE archivo_documento SET publicado = false WHERE id = (SELECT documento_id FROM obras_letra WHERE id = 4)",
    "UPDATE archivo_documento SET publicado = true",
    "UPDATE obras_letra SET autor_id = 3, obra_id = 2, signatura = 9, genero_letra = 'tango' WHERE id = 4",
    "UPDATE obras_obra SET agrupacion_anio_id = NULL WHERE id = 6",
    "INSERT INTO obras_musica_coautores (musica_id, entidad_id) VALUES (1, 16)",
    "DELETE FROM obras_musica_coautores",
    "INSERT INTO obras_creacion (disenio_id, entidad_id, observaciones) VALUES (1, 16, '')",
    *(
        f"DELETE FROM {table}"
        for table in (
            *("obras_creacion", "obras_letra_temas", "obras_disenio_temas", "archivo_documento_descriptores"),
            *("eventos_evento_documentos", "obras_letra_documentos", "obras_obra_documentos"),
            *("obras_letra_coautores", "obras_letra"),
        )
    ),
]


_HIDE = "UPDATE archivo_documento SET publicado = false WHERE id = (SELECT documento_id FROM obras_{} WHERE id = {})"
# The groups 2, 7 and 9 and the contest 3 have no real document.
LINKED_WRITES = [
    "UPDATE archivo_lugar SET nombre = nombre || ' bis'",
    "UPDATE archivo_funcion SET nombre = nombre || ' bis'",
    "UPDATE archivo_credito SET entidad_id = 15 WHERE id = 1",
    "UPDATE obras_reconocimiento SET entidad_id = 16 WHERE id = 1",
    "UPDATE entidades_persona SET publicada = true WHERE entidad_ptr_id IN (15, 16)",
    "INSERT INTO obras_reconocimiento (evento_id, entidad_id, distincion) VALUES (5, 17, ''), (5, 24, '')",
    "UPDATE obras_reconocimiento SET evento_id = 6, distincion = distincion || ' bis'",
    "UPDATE obras_letra SET titulo = 'Otro' WHERE id = 8",
    _HIDE.format("letra", 8),
    _HIDE.format("disenio", 3),
    "UPDATE obras_disenio SET tipo_disenio = 'atrezo' WHERE id = 1",
    "UPDATE medios_segmento SET letra_id = 2, musica_id = 1 WHERE id = 5",
    "UPDATE archivo_documento SET publicado = false WHERE id = 20",
    "UPDATE archivo_documento SET publicado = true WHERE id = 20",
    _HIDE.format("musica", 1),
    "DELETE FROM medios_segmento WHERE id = 5",
    "UPDATE eventos_actuacion SET participacion_id = 6 WHERE id = 2",
    "UPDATE archivo_documento SET tipo_soporte = 'no_disponible', ubicacion = '' WHERE id = 20",
    "UPDATE eventos_actuacion_documentos SET actuacion_id = 2",
    "UPDATE eventos_participacion SET agrupacion_anio_id = 9 WHERE id = 6",
    "UPDATE entidades_agrupacionanio SET nombre = nombre || ' bis'",
    "UPDATE archivo_documento SET publicado = false WHERE id = 9",
    "DELETE FROM eventos_actuacion_documentos",
    "UPDATE archivo_documento SET tipo_soporte = 'vhs' WHERE id = 20",
    "DELETE FROM eventos_participacion",
    "DELETE FROM obras_reconocimiento; DELETE FROM archivo_credito; DELETE FROM archivo_documento_lugares",
]


@pytest.fixture
def sheet(tmp_path):
    rows = "".join(f"Los sereneros del wifi,cuple,Anónimo,Gaviota {number}\n" for number in range(300))
    (tmp_path / "letras.csv").write_text("agrupacion,genero_letra,autor,titulo\n" + rows, encoding="utf-8")
    return tmp_path / "letras.csv"


def entries():
    return sql("SELECT e::text FROM consulta_entrada e ORDER BY 1")


def assert_current(step=""):
    index.refresh()
    sql("DELETE FROM carnaval_pending")
    kept = entries()
    sql("DELETE FROM consulta_entrada; DELETE FROM core_visibility")
    index.rebuild()
    assert set(kept) ^ set(entries()) == set(), step
    return kept


@pytest.mark.parametrize("writes", [WRITES, LINKED_WRITES], ids=["works", "credits, awards and performances"])
def test_after_each_kind_of_write(writes):
    before = entries()
    for statement in writes:
        sql(statement)
        before, earlier = assert_current(statement), before
        assert before != earlier, f"It changed no entry: {statement}"
    transaction.set_rollback(True)


def test_after_every_edit_that_the_rules_accept():
    accepted = (case for case in CASES if not case.is_refused and "action" in case.routes)
    for case in one_of_each(accepted, lambda case: (case.edit.model, case.edit.pk is None, case.edit.values is None)):
        with transaction.atomic():
            for edit in (*case.given, case.edit):
                edit.by_action()
            assert_current(str(case))
            transaction.set_rollback(True)


def test_after_a_merge_and_its_undoing():
    fusion = merge(Persona.objects.get(pk=25), Persona.objects.get(pk=5))
    assert_current()
    assert found("nicomedes", tipo="personas") == ["N. Poniente"]
    unmerge(fusion)
    assert_current()


def test_a_persons_name_leaves_the_list_of_words_with_them():
    person = Persona.objects.create(nombre="Eduvigis", apellido1="Bajamar", apellido2="Irrepetible")
    assert found("eduvigis") == [str(person)]
    person.delete()
    index.refresh()
    names = ["eduvigis", "bajamar", "irrepetible"]
    assert sql("SELECT palabra FROM consulta_palabra WHERE palabra = ANY(%s)", names) == [("bajamar",)]


def test_a_text_beyond_any_limit_is_stored_and_its_start_is_found():
    with limits.sparing():
        lyric("Larga", "gaviota " + "z" * 5000 + " " + " ".join(f"ñ{number}" for number in range(200_000)))
    Documento.objects.filter(pk=1).update(titulo="中" * 3000)
    assert found("gaviota") == found("z" * 100) == ["Larga"]


@pytest.mark.django_db(transaction=True)
def test_it_is_current_at_commit_also_after_a_bulk_load(sheet):
    assert import_files([sheet]).id
    assert len(found("gaviota wifi")) == 300
    save_record(AgrupacionAnio.objects.get(pk=2), {"nombre": "Los del cable"})
    assert len(found("gaviota cable")) == 300


@pytest.mark.django_db(transaction=True)
def test_two_commits_that_do_not_see_each_other():
    with transaction.atomic():
        Letra.objects.filter(pk=2).update(transcripcion="Gaviota")
        in_threads(lambda: sql("UPDATE entidades_persona SET apellido1 = 'Nuevo' WHERE entidad_ptr_id = 3"))
    assert found("gaviota autor:nuevo") == ["La contraseña"]


@pytest.mark.django_db(transaction=True)
def test_a_load_indexes_before_its_turn_and_still_follows_a_commit_that_slips_in(sheet):
    has_turn = Event()

    def rename_while_holding_the_turn():
        with transaction.atomic():
            sql("UPDATE entidades_modalidad SET nombre = 'Guasa' WHERE id = 2; SET CONSTRAINTS ALL IMMEDIATE")
            has_turn.set()
            waits_with_entries_written = """
                SELECT 1 FROM pg_locks a JOIN pg_locks b USING (pid)
                WHERE NOT a.granted AND b.mode = 'RowExclusiveLock' AND b.relation = 'consulta_entrada'::regclass"""
            wait_until(lambda: sql(waits_with_entries_written), seconds=60)

    def load():
        assert has_turn.wait(30) and import_files([sheet]).id

    in_threads(rename_while_holding_the_turn, load)
    assert len(found("gaviota guasa")) == 300
