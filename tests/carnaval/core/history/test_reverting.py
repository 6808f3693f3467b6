"""What does, and does not, stand in the way of undoing an import."""

import pytest
from django.core.management import call_command
from django.db import transaction

from archivo.actions import move_document
from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.history.actors import acting
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.integrity.verification import verify
from entidades.models import AgrupacionAnio, EntidadesDistintas, Persona
from intercambio.importing.pipeline import Options, import_files
from intercambio.importing.undo import undo_import
from obras import actions
from obras.models import Letra, Obra
from taller.duplicates.merging import merge, unmerge
from tests.support import refused, snapshot

pytestmark = pytest.mark.usefixtures("demo")

PEOPLE = "nombre,apellido1,apellido2\nAna,Boya,Imbornal\nEva,Boya,Imbornal"


@pytest.fixture
def load(tmp_path):
    def run(text, **options):
        (tmp_path / "hoja.csv").write_text(text, "utf-8")
        report = import_files([tmp_path / "hoja.csv"], Options(**options))
        assert report.id, report.errors
        return report.id

    return run


def imported():
    return list(Persona.objects.filter(apellido2="Imbornal").order_by("pk"))


def test_people_marked_as_distinct_or_deleted_since_are_no_obstacle(load):
    before, pk = snapshot(), load(PEOPLE + "\nLuz,Boya,Imbornal")
    ana, eva, luz = imported()
    EntidadesDistintas.objects.create(uno=ana, otro=eva)
    EntidadesDistintas.objects.create(uno_id=3, otro=eva)
    luz.delete()
    undo_import(pk)
    assert snapshot() == before


def test_nor_are_renumbered_siblings(load):
    fonds = actions.start_fonds({"titulo": "Fondo", "codigo_referencia": "F", "fechas": "1950"})
    older = actions.add_document(Documento.objects.get(pk=1), {"titulo": "Antiguo"})
    pk = load("titulo,fechas\nUno,1950\nDos,1951\nTres,1952", kind="documentos", under="F")
    with acting():
        move_document(older, fonds)
    assert fonds.hijos.exclude(orden=None).count() > 1
    undo_import(pk)
    assert (list(fonds.hijos.all()), verify()) == ([older], [])


def test_nor_are_titles_and_codes_that_followed_their_group(load):
    year = AgrupacionAnio.objects.get(pk=3)
    before = set(Documento.objects.values_list("pk", flat=True))
    pk = load(f"agrupacion,anio,genero,autor,transcripcion\n{year.nombre},2019,tango,Anónimo,Nueva", kind="letras")
    save_record(year, {"nombre": "Los del otro nombre"})
    with acting():
        save_record(Obra.objects.get(pk=3), {"signatura": 70})
    added = Letra.objects.get(transcripcion="Nueva")
    assert added.documento.codigo_referencia.startswith("ES.CA.ACC/70.")
    assert "otro nombre" in added.titulo
    with transaction.atomic():
        save_record(added, {"titulo": "Mío"})
        with refused("editado-despues"):
            undo_import(pk)
        transaction.set_rollback(True)
    undo_import(pk)
    assert (set(Documento.objects.values_list("pk", flat=True)), verify()) == (before, [])


def test_nor_is_the_mark_that_a_child_s_role_left(load):
    first = load(PEOPLE)
    year = AgrupacionAnio.objects.exclude(categoria="adultos").first()
    year.roles.create(persona=imported()[0], tipo_rol="cargo", tipo_cargo="postulante").delete()
    assert imported()[0].menor
    undo_import(first)
    assert imported() == []


@pytest.mark.parametrize(
    ("later", "told"),
    [
        (lambda ana: save_record(ana, {"profesion": "Farera"}), r"cambiado después \(.*\): persona «Ana.*en profesión"),
        (lambda ana: merge(Persona.objects.get(pk=3), ana), "«Ana.*con persona «Fulgencio.*Deshaga antes esa fusión"),
        (lambda ana: save_record(Letra.objects.get(pk=2), {"autor": ana}), "letra «.*se borraría: persona «Ana"),
    ],
)
def test_a_refusal_says_what_is_in_the_way(load, later, told):
    pk = load(PEOPLE)
    later(imported()[0])
    with refused("editado-despues") as caught:
        undo_import(pk)
    caught.match(told)


@pytest.mark.parametrize("is_merged", [False, True])
def test_a_replaced_author_comes_back_from_the_bin_or_as_the_kept_record(load, is_merged):
    author = Persona.objects.create(alias="El de antes", identidad_incompleta=True)
    lyric = save_record(Letra.objects.get(pk=7), {"autor": author})
    expected, year = 3 if is_merged else author.pk, lyric.obra.agrupacion_anio
    pk = load(f"agrupacion,anio,signatura,autor\n{year.nombre},{year.anio},{lyric.signatura},Anónimo", kind="letras")
    if is_merged:
        merge(Persona.objects.get(pk=3), author)
    else:
        author.delete()
    undo_import(pk)
    assert (Letra.objects.get(pk=7).autor_id, verify()) == (expected, [])


def test_editing_the_piece_of_an_imported_video_is_no_obstacle(load):
    lyric = Letra.objects.get(pk=7)
    actions.add_document(lyric, {"tipo_soporte": "papel", "estante": "1"})
    year, before = lyric.obra.agrupacion_anio, set(lyric.documentos.all())
    row = f"{year.nombre},{year.anio},{lyric.signatura},Otro vídeo,dvd,2"
    pk = load(f"agrupacion,anio,letra,titulo,tipo_soporte,estante\n{row}", kind="documentos")
    save_record(lyric, {"transcripcion": "Corregida"})
    undo_import(pk)
    assert (set(lyric.documentos.all()), Letra.objects.get(pk=7).transcripcion) == (before, "Corregida")


def test_nor_is_a_deleted_piece_whose_title_only_followed_the_import(load, tmp_path):
    year = AgrupacionAnio.objects.get(pk=3)
    lyric = actions.add_piece(year, Letra, {"genero_letra": "cuple", "autor_id": 3})
    call_command("export_data", "--format=csv", "--kind=agrupaciones", f"--output={tmp_path / 'grupos.csv'}")
    pk = load((tmp_path / "grupos.csv").read_text("utf-8-sig").replace(year.nombre, "Los otros"))
    with acting():
        Letra.objects.get(pk=lyric.pk, titulo__contains="Los otros").delete()
    undo_import(pk)
    with acting():
        recover(Letra, lyric.pk)
    assert (Letra.objects.get(pk=lyric.pk).titulo, AgrupacionAnio.objects.get(pk=3).nombre) == (
        lyric.titulo,
        year.nombre,
    )


def test_a_role_that_a_merge_joined_with_an_older_one_is_an_obstacle(load):
    load(PEOPLE)
    ana, eva = imported()
    year = save_record(AgrupacionAnio.objects.get(pk=3), {"num_componentes": None})
    year.roles.create(persona=eva, tipo_rol="voz", tipo_voz="tenor")
    pk = load(f"agrupacion,anio,persona,voz\n{year.nombre},{year.anio},Ana Boya Imbornal,tenor")
    fusion = merge(ana, eva)
    with refused("irrecuperable"):
        undo_import(pk)
    unmerge(fusion)
    undo_import(pk)
    assert [each.persona for each in year.roles.filter(persona__in=imported())] == imported()[1:]
