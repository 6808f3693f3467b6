"""An inventory that is loaded again: under another unit, with a holder renamed, or as its refused rows."""

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Documento
from intercambio.models import Importacion
from tests.intercambio.importing.again.working import codes, delete, edit, forget_rows
from tests.intercambio.importing.kinds.test_inventories import GROUP, adapt, again, either, titled, tree  # noqa: F401
from tests.intercambio.importing.running import catalogue, counts

# ruff: noqa: F811

FONDS = "codigo_referencia,titulo,nivel_descripcion,publicado\nFX,Reservado,fondo,no\nFY,Abierto,fondo,sí"
FLAT = "titulo,fechas,tipo_documento,notas\nCarta,1990,texto,a\nFoto,1991,imagen,b\nActa,1992,texto,c\n"
HELD = "titulo,fechas,serie,notas\nCarta,1990,Cartas,a\nFoto,1991,Fotos,b\nRetrato,1993,Fotos,d\nActa,1992,,c\n"
TALL = "profundidad,titulo,fechas,nivel_descripcion,notas\n1,Cartas,1990,serie,a\n2,Carta,1990,,b\n1,Acta,1992,,c\n"
sheets = pytest.mark.parametrize("sheet", [FLAT, HELD, TALL], ids=["flat", "held", "tall"])


def public():
    return set(Documento.objects.public().values_list("titulo", flat=True)) - {"Abierto"}


@sheets
def test_a_sheet_is_found_where_it_was_filed(either, load, sheet):
    load(fondos=FONDS)
    either("--under", "FX", lista=sheet)
    again(either, lista=sheet)
    again(either, copia=sheet)
    more = {FLAT: "Pito,1999,objeto,e", HELD: "Pito,1999,Cosas,e", TALL: "1,Cosas,1999,serie,e"}[sheet]
    report = either(lista=sheet.replace(",c\n", ",otra\n") + more)
    assert (counts(report)[:2], "cargada-antes" in codes(report), public()) == ([1, 1], True, set())
    again(either, "--under", "FX", lista=sheet.replace(",c\n", ",otra\n") + more)
    assert counts(either("--under", "FY", lista=sheet))[:2] == [sheet.count("\n") - 1, 0]


@sheets
def test_a_first_under_files_what_was_loaded_without_one(either, load, sheet):
    load(fondos=FONDS)
    either(lista=sheet)
    before, report = catalogue(), either("--under", "FX", lista=sheet.replace(",c\n", ",otra\n"))
    assert (counts(report)[0], public()) == (0, set())
    call_command("undo_import", report["id"])
    assert catalogue() == before
    assert counts(either("--under", "FX", lista=sheet))[0] == 0
    assert not Documento.objects.public().exclude(padre=None).exists()
    again(either, "--under", "FX", lista=sheet)
    again(either, lista=sheet)
    assert counts(either("--under", "FY", lista=sheet))[:2] == [sheet.count("\n") - 1, 0]


@pytest.mark.parametrize("sheet", [FLAT, HELD], ids=["flat", "held"])
def test_what_a_release_that_remembered_no_rows_filed_is_found(either, load, sheet):
    load(fondos=FONDS)
    load("--under", "FX", "--kind", "documentos", lista=sheet.replace("serie", "otra"))
    forget_rows()
    assert (counts(either(lista=sheet))[0], public()) == (0, set())
    again(either, lista=sheet)


def test_a_document_may_have_the_name_of_a_series(either):
    sheet = "serie,titulo\nVarios,Acta\nVarios,Carteles\nCarteles,Cabalgata\n"
    either(lista=sheet)
    assert {"Varios > Carteles: simple", "Carteles > Cabalgata: simple"} < set(tree())
    again(either, lista=sheet)


def test_under_neither_shows_a_hidden_collections_rows_nor_undoes_a_move(either, load):
    load(fondos=FONDS)
    either(lista=FLAT)
    edit(titled("lista"), publicado=False)
    edit(titled("Acta"), padre=titled("Reservado"))
    report = either("--under", "FY", lista=FLAT)
    assert sorted(codes(report)) == ["cambio-no-aplicado", "creado-oculto", "creado-oculto", "unidad-vacia"]
    assert (public(), titled("Carta").padre.titulo, titled("lista").hijos.count()) == (set(), "Abierto", 0)


def test_rows_of_several_loads_stay_apart_and_a_deleted_one_stays_deleted(either, load):
    load(fondos=FONDS)
    other = "Pito,1950,Fotos,x\nCaña,1951,Fotos,y\n"
    either("--under", "FX", una=HELD)
    either("--under", "FY", otra=HELD.partition("\n")[0] + "\n" + other)
    delete(titled("Acta"))
    for _time in range(2):
        again(either, todo=HELD + other)


def test_the_collection_of_only_hidden_rows_is_hidden(either):
    sheet = "titulo,fechas,serie,publicado\nCarta,1990,,no\nParte,1991,,{}\nCartel,1992,Carteles,sí\n"
    either(secreto=sheet.format("no"))
    assert public() == {"Carteles", "Cartel"}
    assert "creado-oculto" in codes(either(secreto=sheet.format("no") + "Bando,1993,,sí"))
    either(mixto="titulo,fechas,publicado\nUno,1950,no\nDos,1951,\n")
    assert public() == {"Carteles", "Cartel", "mixto", "Dos"}


CYCLE = (
    "id_de_origen,padre,titulo,nivel_descripcion,publicado\n"
    "1,,Cartas,serie,{}\n2,1,Carta,,\n3,4,Carpeta,expediente,\n4,3,Nota,,\n"
)


def refused(report):
    sheet = Importacion.objects.get(pk=report["id"]).adjuntos.get()
    return sheet.nombre.removesuffix(".csv"), bytes(sheet.contenido).decode("utf-8-sig").replace(";", ",")


@pytest.mark.parametrize("flags", [(), ("--under", "FX")])
@pytest.mark.parametrize("is_renamed", [False, True])
def test_a_corrected_cycle_stays_in_its_hidden_tree(adapt, load, flags, is_renamed):
    load(fondos=FONDS)
    name, text = refused(adapt("--skip-invalid", *flags, lista=CYCLE.format("" if flags else "no")))
    corrected = {"corregida" if is_renamed else name: text.replace('"3","4"', '"3","1"')}
    assert counts(adapt(**corrected)) == [2, 0, 0]
    assert public() <= {"corregida"}
    assert titled("Nota").padre == titled("Carpeta")
    assert titled("Carpeta").padre.titulo == ("Cartas" if not is_renamed else "Reservado" if flags else "corregida")
    again(adapt, **corrected)


def test_a_refused_row_keeps_its_under(either, load):
    load(fondos=FONDS)
    sheet = "titulo,serie,publicado\nCarta,,\nFoto,Fotos,mal\nActa,,mal\n"
    name, text = refused(either("--skip-invalid", "--under", "FX", lista=sheet))
    assert (counts(either(**{name: text.replace('"mal"', '""')})), public()) == ([2, 0, 0], set())
    again(either, "--under", "FX", lista=sheet.replace("mal", ""))


def test_a_row_with_an_unknown_parent_is_told_that_it_is_public(adapt):
    report = adapt(lista="id_de_origen,padre,titulo\n1,9,Carta\n")
    assert "vista del público" in next(each["detail"] for each in report["warnings"] if each["column"] == "padre")


def test_another_file_of_that_name_overwrites_no_namesake(adapt):
    sheet = "codigo_referencia,titulo,fechas\n1,Cartel,{0}0\n2,Foto,{0}1\n3,Libreto,{0}2\n"
    adapt(lista=sheet.format(198))
    assert counts(adapt(lista=sheet.format(199))) == [0, 3, 0]
    report = adapt(lista="codigo_referencia,titulo,fechas\n1,Carta,1950\n2,Acta,1991\n3,Libreto,1960\n")
    assert (counts(report), "coincidencia-dudosa" in codes(report)) == ([3, 0, 0], True)
    assert sorted(Documento.objects.filter(titulo="Libreto").values_list("fechas", flat=True)) == ["1960", "1992"]


@pytest.mark.parametrize(("old", "new"), [("Fotos", "Imágenes"), ("Gil", "Legado de Ana")])
def test_a_corrected_holder_is_renamed(either, old, new):
    sheet = "fondo,serie,titulo\nGil,Cartas,A su madre\nGil,Fotos,Retrato\nGil,Fotos,Boda\n"
    either(gil=sheet)
    edit(holder := titled(old), publicado=False)
    before, report = tree(), either(gil=sheet.replace(old, new))
    assert (codes(report), titled(new), "Boda" in public()) == (["unidad-renombrada"], holder, False)
    assert tree() == sorted(each.replace(old, new) for each in before)
    again(either, gil=sheet.replace(old, new))
    either(gil=sheet)
    assert tree() == before


def test_an_older_exports_attributed_title_is_not_a_typed_one(load):
    load(grupos=GROUP)
    load(obras="agrupacion,anio,tipo_obra,titulo\nLos erizos,1998,literaria,Los erizos. Libreto")
    sheet = "agrupacion,anio,genero_letra,signatura,titulo\nLos erizos,1998,tango,1,"
    load(letras=sheet)
    again(load, antigua=sheet + "Tango de «Los erizos. Libreto» (letra 1)")
    code = Documento.objects.get(titulo__startswith="Tango").codigo_referencia
    sheet = f"codigo_referencia,titulo\n{code},Tango de «Los erizos. Libreto» (letra 1)"
    for _time in range(2):
        again(load, documentos=sheet)


def test_refiling_takes_no_query_for_each_row(either, load):
    def queries(name, size):
        rows = [f"Foto {name} {n},1990,{name} {n % 6 if n % 2 else ''}".removesuffix(f"{name} ") for n in range(size)]
        sheet = "\n".join(["titulo,fechas,serie", *rows])
        either(**{name: sheet})
        with CaptureQueriesContext(connection) as seen:
            assert counts(either("--under", "FX", **{name: sheet}))[:2] == [0, size]
            assert counts(either(**{f"{name}2": sheet}))[:2] == [0, 0]
            assert counts(either(**{name: sheet.replace(f",{name}", ",Otra " + name)}))[0] == 0
        return len(seen)

    load(fondos=FONDS)
    assert queries("grande", 120) < queries("chico", 12) + 40


def test_a_holder_that_is_left_empty_is_removed(either):
    sheet = "fondo,serie,titulo\nGil,Fotos,Retrato\nGil,Fotos,Playa\nGil,Fotso,Boda\nGil,Fots,Baile\n"
    either(gil=sheet)
    edit(titled("Fots"), notas="Donadas aparte")
    report = either(gil=sheet.replace("Fotso", "Fotos").replace("Fots", "Fotos"))
    assert (counts(report), codes(report)) == ([0, 2, 2], ["unidad-vacia"] * 2)
    assert set(titled("Gil").hijos.values_list("titulo", flat=True)) == {"Fotos", "Fots"}
