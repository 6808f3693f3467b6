"""What only a long import does: early foreign keys, a second session, and letting go of its records."""

import gc

import pytest
from django.db import connection, transaction

from archivo.models import Documento, Tema
from benchmarks import archives
from carnaval.core.integrity.verification import verify
from carnaval.core.rules import Refusal
from consulta.index.functions import LEFT_PENDING
from consulta.search import search
from intercambio.importing import pipeline
from intercambio.importing.draft import Draft, works
from intercambio.importing.loading import loader, sweeping
from intercambio.importing.pipeline import Options, import_files
from obras.models import Letra
from tests.support import in_threads, snapshot, sql

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("demo")]

PENDING = "SELECT gin_clean_pending_list('consulta_entrada_palabras'), gin_clean_pending_list('documento_palabras')"


@pytest.fixture
def sheet(tmp_path, monkeypatch):
    """Three batches of four lyrics, each sent in parts. The first one names a theme that exists."""
    monkeypatch.setattr(loader, "LARGEST_BATCH", 4)
    monkeypatch.setattr(loader, "_PART", 2)
    monkeypatch.setattr(pipeline, "_MANY_ROWS", 12)
    Tema.objects.create(nombre="Suelto")
    rows = (f"Los sereneros del wifi,2018,Cuplé,Zarabanda {n},{'Suelto' * (n == 0)}" for n in range(12))
    (path := tmp_path / "letras.csv").write_text(
        "\n".join(["agrupacion,anio,genero_letra,titulo,temas", *rows]), encoding="utf-8"
    )
    return path


def delete_the_theme():
    sql("SET lock_timeout = '100ms'")
    try:
        Tema.objects.get(nombre="Suelto").delete()
    except Refusal as refusal:
        return refusal.violations[0].code
    return "deleted"


def at_row(number, job, answers):
    def progress(done, total):
        if done == number:
            sql("SELECT 1")
            answers.extend(in_threads(job))

    return progress


def test_what_a_stored_batch_names_cannot_be_deleted_under_it(sheet):
    answers = []
    report = import_files([sheet], progress=at_row(4, delete_the_theme, answers))
    assert (answers, report.errors, report.created, verify()) == (["conflicto"], [], 12, [])
    assert Letra.objects.get(temas__nombre="Suelto").titulo == "Zarabanda 0"


def test_a_dry_run_keeps_nobody_from_deleting_it(sheet):
    answers = []
    import_files([sheet], Options(dry_run=True), progress=at_row(4, delete_the_theme, answers))
    assert answers == ["deleted"]


@pytest.mark.parametrize("skip_invalid", [False, True])
def test_a_deletion_before_its_batch_is_checked_ends_the_import(sheet, monkeypatch, skip_invalid):
    check, after = loader.newly_broken, []

    def delete_first():
        if not after:
            assert in_threads(delete_the_theme) == ["deleted"]
            after.extend(in_threads(snapshot))
        return check()

    monkeypatch.setattr(loader, "newly_broken", delete_first)
    report = import_files([sheet], Options(skip_invalid=skip_invalid))
    assert (report.id, [(error.row, error.code) for error in report.errors]) == (None, [(None, "conflicto")])
    assert ([snapshot()], connection.execute_wrappers) == (after, [])


def test_a_second_session_leaves_no_entry_pending(sheet):
    sql(PENDING)
    assert import_files([sheet]).created == 12
    assert (sql(PENDING), search("zarabanda", private=False).count, verify()) == ([(0, 0)], 12, [])


def test_an_import_does_without_that_session(sheet, monkeypatch):
    monkeypatch.setattr(sweeping, "_INDEXES", "SELECT 1 / 0")
    assert import_files([sheet]).created == 12
    assert (search("zarabanda", private=False).count, verify()) == (12, [])


def test_inside_a_transaction_of_its_callers_it_leaves_the_cleaning_to_the_commit(sheet):
    with transaction.atomic():
        assert import_files([sheet]).created == 12
        assert sql("SELECT current_setting(%s, true)", LEFT_PENDING) != [("on",)]


def test_records_are_freed_with_no_search_for_garbage(tmp_path, monkeypatch):
    def alive():
        return sum(type(each) in (Letra, Documento) for each in gc.get_objects())

    monkeypatch.setattr(loader, "LARGEST_BATCH", 10)
    monkeypatch.setattr(works, "_MAX_RECORDS", 30)
    groups, lyrics = archives.write(tmp_path, 120)
    import_files([groups])
    counts, trim = [], Draft.trim
    monkeypatch.setattr(Draft, "trim", lambda draft, rows: (trim(draft, rows), counts.append(alive())))
    gc.collect()
    before = alive()
    assert import_files([lyrics]).created == 120
    assert len(counts) == 12
    assert max(counts) - before < 100


@pytest.mark.parametrize("is_named_before", [False, True])
def test_a_term_that_is_renamed_meanwhile_is_not_made_again(sheet, monkeypatch, is_named_before):
    def rename():
        return Tema.objects.filter(nombre="Suelto").update(nombre="Atado")

    monkeypatch.setattr(works, "_MAX_RECORDS", 0)
    themes = ["Suelto" if is_named_before else "Otro", *[""] * 10, "Suelto"]
    rows = (f"Los sereneros del wifi,2018,Cuplé,Zarabanda {n},{theme}" for n, theme in enumerate(themes))
    sheet.write_text("\n".join(["agrupacion,anio,genero_letra,titulo,temas", *rows]), encoding="utf-8")
    answers = []
    report = import_files([sheet], progress=at_row(4, rename, answers))
    assert (answers, [(each.row, each.code) for each in report.warnings]) == ([1], [(13, "nombre-antiguo")])
    assert Letra.objects.filter(temas__nombre="Atado").count() == 1 + is_named_before
    assert not Tema.objects.filter(nombre="Suelto").exists()
