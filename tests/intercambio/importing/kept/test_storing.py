"""The cells that no column takes are kept with their record."""

import json
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Documento
from carnaval.core.history.models import Cambio
from carnaval.core.text.kept import Kept, read_kept, write_kept
from entidades.actions import erase_private_data
from entidades.models import AgrupacionAnio, Persona, Rol
from eventos.models import Actuacion
from ingresos.models import Ingreso
from intercambio.importing.loading import loader, returns
from intercambio.importing.undo import undo_import
from intercambio.models import FilaOrigen, Importacion
from obras.models import Letra
from prestamos.actions import anonymise
from prestamos.models import Lector
from taller.duplicates.merging import merge, unmerge
from tests.intercambio.importing.again.test_exports import export, load_back, rows_of
from tests.intercambio.importing.again.working import changes, codes, delete, edit
from tests.intercambio.importing.running import counts, import_data

GROUPS = "nombre,anio,categoria,modalidad,{}\nLos Faroles,1990,adultos,chirigota,{}\n"
FONDS = "codigo_referencia,titulo,nivel_descripcion,fechas\nF,Fondo Faroles,fondo,1990"
MEMBERS = (
    "agrupacion,anio,persona,voz,Zapato\nLos Faroles,1990,Ana Gil Paz,tenor,{}\nLos Faroles,1990,Eva Sol Mar,tenor,38"
)


def kept(model, **filters):
    return [tuple(cell) for cell in read_kept(model.objects.get(**filters).datos_de_origen)]


def mapped(kind, **columns):
    Path("mapeo.json").write_text(json.dumps({"kind": kind, "columns": columns}))
    return "--map", "mapeo.json"


def test_any_cell_reads_back_as_it_was():
    cells = [Kept("Hora: inicio", "C:\\nuevo\\n\n  dos: tres\\"), Kept("a\\", ":"), Kept("", "suelto")]
    assert read_kept(write_kept(cells)) == cells
    assert read_kept("sin cabecera") == [("", "sin cabecera")]


def test_a_sheet_adds_its_cells_and_replaces_only_its_own(load):
    first = GROUPS.format("Zumo,Color", "uva,rojo")
    assert counts(load(a=first)) == [1, 0, 0]
    assert counts(load(b=GROUPS.format("Color,Barco", "azul,vapor"))) == [0, 1, 0]
    assert counts(load(a=first)) == [0, 0, 1]
    assert kept(AgrupacionAnio) == [("Zumo", "uva"), ("Color", "rojo"), ("Color", "azul"), ("Barco", "vapor")]
    report = load(a=GROUPS.format("Zumo,Color", ",verde"))
    assert (counts(report), changes(report)) == ([0, 1, 0], [("datos_de_origen", "Color: rojo", "Color: verde")])
    assert kept(AgrupacionAnio) == [("Zumo", "uva"), ("Color", "azul"), ("Color", "verde"), ("Barco", "vapor")]
    undo_import(report["id"])
    assert ("Color", "rojo") in kept(AgrupacionAnio)
    load(a=GROUPS.format("Zumo,Color", ",rojo"))
    load(a=GROUPS.format("Zumo,Color", "pera,rojo"))
    assert kept(AgrupacionAnio)[0] == ("Zumo", "pera")


def test_what_was_cleared_stays_so_if_corrections_are_kept(load):
    load(a=(sheet := GROUPS.format("Color", "rojo")))
    edit(AgrupacionAnio.objects.get(), datos_de_origen="")
    assert (counts(load("--keep-edits", a=sheet)), kept(AgrupacionAnio)) == ([0, 0, 1], [])
    assert (counts(load(a=sheet)), kept(AgrupacionAnio)) == ([0, 1, 0], [("Color", "rojo")])


@pytest.mark.parametrize("batch", [1, 2000])
def test_rows_that_share_a_record_lose_nothing(load, monkeypatch, batch):
    monkeypatch.setattr(loader, "LARGEST_BATCH", batch)
    sheet = GROUPS.format("Color", "{}") + "Los Faroles,1990,adultos,chirigota,azul"
    assert "fila-repetida" in codes(load(a=sheet.format("rojo")))
    assert counts(load(a=sheet.format("rojo"))) == [0, 0, 2]
    assert kept(AgrupacionAnio) == [("Color", "rojo"), ("Color", "azul")]
    load("--keep-edits", a=sheet.format("gris"))
    assert sorted(kept(AgrupacionAnio)) == [("Color", "azul"), ("Color", "gris")]
    assert counts(load(a=sheet.format("gris"))) == [0, 0, 2]


def test_a_row_that_waits_keeps_its_cells(load):
    load(a=GROUPS.format("Color", ""))
    row = "Los Faroles,1990,COAC,final,1990-02-23,1,{}\n"
    sheet = "agrupacion,anio,concurso,fase,fecha,orden,Zumo\n" + row.format("uva") + row.format("pera")
    load("--kind=actuaciones", b=sheet)
    assert kept(Actuacion) == [("Zumo", "uva"), ("Zumo", "pera")]
    assert counts(load("--kind=actuaciones", b=sheet)) == [0, 0, 2]


def test_a_dry_run_and_a_refused_row_keep_nothing(load):
    load(a=GROUPS.format("Color", ""))
    assert counts(load("--dry-run", a=GROUPS.format("Color", "rojo"))) == [0, 1, 0]
    assert load("--skip-invalid", a=GROUPS.format("Color", "rojo").replace("adultos", "xyz"))["errors"]
    assert kept(AgrupacionAnio) == []


def test_the_queries_do_not_grow_with_the_rows(load):
    def queries(name, count):
        rows = "".join(f"Los {name} {number},1990,adultos,coro,{number}\n" for number in range(count))
        with CaptureQueriesContext(connection) as made:
            load(**{name: GROUPS.format("Color", "") + rows})
        return sum("datos_de_origen = new" in each["sql"] or "filaorigen" in each["sql"] for each in made)

    queries("a", 1)
    assert queries("b", 3) == queries("c", 60)


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_carries_them_however_long(load, monkeypatch, form):
    load(a=GROUPS.format("Color,Zumo", f'"=rojo\n  y \\n azul",{"u" * 150_000}'))
    before = kept(AgrupacionAnio)
    assert before == [("Color", "=rojo\n  y \\n azul"), ("Zumo", "u" * 150_000)]
    path = export(form, "--kind=agrupaciones")
    assert counts(import_data(path)) == [0, 0, 1]
    edit(AgrupacionAnio.objects.get(), datos_de_origen="")
    # As in another archive.
    monkeypatch.setattr(returns, "is_ours", lambda stamp, kind: False)
    assert counts(import_data(path)) == [0, 1, 0]
    assert kept(AgrupacionAnio) == before
    call_command("export_data", "--format=csv", "--kind=agrupaciones", "--output=publica.csv")
    assert "rojo" not in Path("publica.csv").read_text("utf-8")


def test_an_exported_sheet_may_gain_a_column_and_have_its_own_edited(load):
    load(a=GROUPS.format("Color", "rojo"))
    rows = [{**row, "Zumo": "uva"} for row in rows_of("agrupaciones")]
    assert [counts(load_back("agrupaciones", rows)) for _each in range(2)] == [[0, 1, 0], [0, 0, 1]]
    assert kept(AgrupacionAnio) == [("Color", "rojo"), ("Zumo", "uva")]
    load_back("agrupaciones", [{**row, "datos_de_origen": "Color: gris"} for row in rows_of("agrupaciones")])
    assert kept(AgrupacionAnio) == [("Color", "gris")]


def test_a_merge_keeps_both_sides(load):
    sheet = GROUPS.format("Color", "rojo") + "Los Farolas,1990,adultos,chirigota,azul"
    counts(load(a=sheet, b=MEMBERS.format("40") + "\nLos Farolas,1990,Ana Gil Paz,tenor,41"))
    fusion = merge(*AgrupacionAnio.objects.order_by("pk"))
    assert kept(AgrupacionAnio) == [("Color", "rojo"), ("Color", "azul")]
    assert kept(Rol, persona__nombre__startswith="Ana") == [("Zapato", "40"), ("Zapato", "41")]
    assert counts(load(a=sheet)) == [0, 0, 2]
    unmerge(fusion)
    assert kept(AgrupacionAnio, nombre="Los Faroles") == [("Color", "rojo")]


def test_erasing_a_donor_clears_what_their_accessions_kept(load):
    sheet = "numero,tipo_ingreso,cedente,Móvil\n7,donacion,Ana Gil Paz,secreto"
    load(ingresos=sheet)
    assert kept(Ingreso) == [("Móvil", "secreto")]
    erase_private_data(Ingreso.objects.get().cedente_id)
    load(ingresos=sheet)
    assert "secreto" not in str([[*model.objects.values()] for model in (Ingreso, Cambio, Importacion)])


def test_erasing_a_person_clears_what_their_roles_kept(load):
    people = "nombre,apellido1,apellido2,Zumo\nAna,Gil,Paz,secreto uno"
    load(a=GROUPS.format("Color", ""), b=MEMBERS.format("secreto dos"), c=people)
    load(b=MEMBERS.format("secreto tres"))
    ana = Persona.objects.get(nombre__startswith="Ana")
    erase_private_data(ana.pk)
    assert codes(load(b=MEMBERS.format("secreto tres"), c=people)).count("correccion-conservada") == 2
    assert "secreto" not in str([[*model.objects.values()] for model in (Persona, Rol, Cambio, Importacion)])
    assert kept(Rol, persona__nombre__startswith="Eva") == [("Zapato", "38")]
    assert not FilaOrigen.objects.filter(tipo="+entidades_rol", registro=Rol.objects.get(persona=ana).pk).exists()


def test_anonymising_forgets_what_a_deleted_reader_kept(load):
    load("--kind=lectores", a="numero,nombre,Zumo\nL1,Ana,secreto uno")
    load("--kind=lectores", a="numero,nombre,Zumo\nL1,Ana,secreto dos")
    assert kept(Lector) == [("Zumo", "secreto dos")]
    delete(Lector.objects.get())
    anonymise(Importacion.objects.first().fecha.date())
    assert "secreto" not in str([[*model.objects.values()] for model in (Cambio, Importacion)])
    assert not FilaOrigen.objects.filter(tipo__startswith="+").exists()


@pytest.mark.parametrize("column", ["alcance_contenido", "codigo_referencia"])
def test_documents_with_no_code_are_known_when_a_column_is_mapped(load, column):
    load(f=FONDS)
    sheet = "titulo,fechas,tipo_soporte,ubicacion,Zumo,Color\n" + "".join(
        f"Foto,1990,papel,Sala,Z{n},rojo\n" for n in range(3)
    )
    assert counts(load("--kind=documentos", "--under=F", a=sheet)) == [3, 0, 0]
    options = ("--under=F", *mapped("documentos", **{column: "Zumo"}))
    assert [counts(load(*options, otra=sheet)) for _each in range(2)] == [[0, 3, 0], [0, 0, 3]]
    stored = Documento.objects.filter(titulo="Foto").order_by("pk").values_list(column, "datos_de_origen")
    assert list(stored) == [(f"Z{n}", "Color: rojo") for n in range(3)]


def test_untitled_pieces_are_known_when_a_column_gives_their_titles(load):
    load(a=GROUPS.format("Color", ""))
    sheet = "agrupacion,anio,genero_letra,Zumo\n" + "".join(
        f"Los Faroles,1990,pasodoble,{t}\n" for t in ("Uva", "", "Pera")
    )
    assert counts(load("--kind=letras", b=sheet)) == [3, 0, 0]
    options = mapped("letras", titulo="Zumo")
    assert [counts(load(*options, b=sheet)) for _each in range(2)] == [[0, 2, 1], [0, 0, 3]]
    first, second, third = Letra.objects.order_by("pk")
    assert (first.titulo, second.has_attributed_title, third.titulo) == ("Uva", True, "Pera")
    assert not Letra.objects.exclude(datos_de_origen="").exists()


def test_a_heading_that_is_mapped_leaves_what_another_sheet_said_under_it(load):
    load(a=(sheet := GROUPS.format("Zumo", "Rota")))
    load(b=GROUPS.format("Zumo", "uva"))
    assert counts(load(*mapped("agrupaciones", localidad="Zumo"), a=sheet)) == [0, 1, 0]
    assert kept(AgrupacionAnio) == [("Zumo", "uva")]


def test_a_list_of_terms_says_that_it_keeps_nothing(load):
    report = load("--kind=instrumentos", a="nombre,Zumo\nZambomba,uva")
    assert ["ni se guarda" in each["detail"] for each in report["warnings"]] == [True]
    assert not any(each["kept"] for each in report["columns"])


def test_a_row_is_known_when_a_part_of_a_kept_cell_is_given_a_field(load):
    load(f=FONDS)
    sheet = "titulo,fechas,tipo_soporte,ubicacion,Zumo\nFoto,1990,papel,Sala,uva/1\nFoto,1990,papel,Sala,pera/2"
    load("--kind=documentos", "--under=F", a=sheet)
    options = mapped("documentos", alcance_contenido={"from": "Zumo", "capture": "[a-z]+"})
    assert counts(load("--under=F", *options, otra=sheet)) == [0, 2, 0]
    assert kept(Documento, alcance_contenido="pera") == [("Zumo", "pera/2")]


def test_a_fixture_carries_them(load):
    load(a=GROUPS.format("Color", '"rojo\nazul"'))
    call_command("dumpdata", "entidades", "--format=xml", "--output=copia.xml", verbosity=0)
    edit(AgrupacionAnio.objects.get(), datos_de_origen="")
    call_command("loaddata", "copia.xml", verbosity=0)
    assert kept(AgrupacionAnio) == [("Color", "rojo\nazul")]
