"""Sheets of documents that make a tree, and other people's inventories."""

import csv
import json
from functools import partial
from io import StringIO

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Descriptor, Documento, Lugar
from carnaval.core.text.kept import KEPT_FIELD
from entidades.models import Empresa, Persona
from intercambio.importing.kinds.own.inventory import filing, words
from intercambio.models import Importacion
from tests.intercambio.importing.again.working import codes, delete, edit, forget_rows
from tests.intercambio.importing.running import catalogue, counts, import_data, places

SHORT = {"unidad_documental_simple": "simple", "unidad_documental_compuesta": "compuesta"}
FONDS = "codigo_referencia,titulo,nivel_descripcion\nF,Fondo de prueba,fondo"
GROUP = "nombre,anio,categoria,modalidad,localidad\nLos erizos,1998,adultos,Chirigota,Rota"
DOTTED = """signatura,titulo,fechas,nivel_descripcion,contenedor
PE.1.2,Acta suelta,1961,Documento,1
PE.2.7.1,Recibo,1970,Documento,2
PE.1,Actas,1950-1975,Serie,
PE,Fondo del Erizo,1950-1990,Fondo,
PE.1.1,Libro de actas,1950-1960,Expediente,1
"""
HELD = """institucion,fondo,fondo_codigo,serie,codigo_referencia,titulo,alcance_contenido
Archivo del Sur,Gobierno,AS.GOB,Bandos,AS.GOB.1,Carpeta 1,
Archivo del Sur,Gobierno,AS.GOB,Bandos,AS.GOB.1,Carpeta 1,Policía
Archivo del Sur,Gobierno,AS.GOB,Bandos,AS.GOB.2,Carpeta 2,Fiestas
Archivo del Sur,Gobierno,AS.GOB,Bandos,AS.GOB.2,Carpeta 2,Milicias
Archivo del Sur,Gobierno,AS.GOB,Cartas,AS.GOB.3,Carpeta 1,
Archivo del Sur,Gobierno,AS.GOB,,,,Papeles del cabildo
"""
NUMBERED = "codigo_referencia,titulo,fechas\n1,Cartel,1956\n2,Programa,1961\nC1,Entrada,1962\nC2,Banderín,1963\n"


@pytest.fixture
def adapt(db, tmp_path):
    """Imports a sheet as another archive's, with its columns already found."""

    def adapt(*flags, **sheets):
        [(name, text)] = sheets.items()
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        headings = [each for each in next(csv.reader(StringIO(text))) if each != "errores_de_importacion"]
        mapping = {"format": 1, "kind": "documentos", "adapt": True, "columns": {each: each for each in headings}}
        (tmp_path / "mapeo.json").write_text(json.dumps(mapping))
        return import_data(tmp_path / f"{name}.csv", "--map", tmp_path / "mapeo.json", *flags)

    return adapt


@pytest.fixture(params=["own", "foreign"])
def either(request, load, adapt):
    return partial(load, "--kind", "documentos") if request.param == "own" else adapt


def tree():
    """Each document's titles from the top, and its level."""
    documents = Documento.objects.in_bulk()

    def path(each):
        return f"{path(documents[each.padre_id])} > {each.titulo}" if each.padre_id else each.titulo

    return sorted(
        f"{path(each)}: {SHORT.get(each.nivel_descripcion, each.nivel_descripcion)}" for each in documents.values()
    )


def titled(title):
    return Documento.objects.get(titulo=title)


def again(run, *flags, **sheets):
    before, report = catalogue(), run(*flags, **sheets)
    assert (counts(report)[:2], catalogue()) == ([0, 0], before)


@pytest.mark.parametrize("held", [2, 2000])
def test_dotted_codes_in_any_order(either, monkeypatch, held):
    monkeypatch.setattr(filing, "_HELD", held)
    before, report = catalogue(), either(erizo=DOTTED)
    assert counts(report) == [5, 0, 0]
    assert tree() == [
        "Fondo del Erizo > Actas > Acta suelta: simple",
        "Fondo del Erizo > Actas > Libro de actas: compuesta",
        "Fondo del Erizo > Actas: serie",
        "Fondo del Erizo > Recibo: simple",
        "Fondo del Erizo: fondo",
    ]
    assert (titled("Recibo").codigo_referencia, titled("Recibo").tipo_soporte) == ("PE.2.7.1", "desconocido")
    again(either, erizo=DOTTED)
    call_command("undo_import", report["id"], stdout=StringIO())
    assert catalogue() == before


def test_a_corrected_cell_updates_and_a_new_unit_takes_its_own(either):
    either(erizo=DOTTED)
    assert counts(either(erizo=DOTTED.replace("Acta suelta", "Hoja de firmas").replace("1970", "1971"))) == [0, 2, 3]
    assert counts(either(erizo=DOTTED + "PE.2,Cuentas,1970,Serie,\n"))[0] == 1
    assert (titled("Recibo").padre.titulo, Documento.objects.count()) == ("Cuentas", 6)


@pytest.mark.parametrize("cited", ["A-7", "7", "Caja vieja", "V-1"])
def test_padre_cites_a_later_row_by_any_name(either, cited):
    sheet = (
        "id_de_origen,codigo_referencia,otros_identificadores,titulo,padre,nivel_descripcion\n"
        f"8,,,Carta,{cited},\n7,A-7,V-1,Caja vieja,Legado,\n6,,,Legado,,\n"
    )
    assert counts(either(legado=sheet)) == [3, 0, 0]
    assert [each.partition(":")[0] for each in tree()] == [
        "Legado > Caja vieja > Carta",
        "Legado > Caja vieja",
        "Legado",
    ]
    again(either, legado=sheet)


def test_depth_keeps_identical_rows_of_different_units(either):
    sheet = (
        "profundidad,titulo,nivel_descripcion\n1,Papeles,Series\n"
        "2,Coro,Sub-Series\n3,Carta,item\n2,Baile,file\n3,Carta,item\n"
    )
    assert counts(either(papeles=sheet)) == [5, 0, 0]
    expected = [
        "Papeles > Baile > Carta: simple",
        "Papeles > Baile: compuesta",
        "Papeles > Coro > Carta: simple",
        "Papeles > Coro: subserie",
        "Papeles: serie",
    ]
    assert tree() == expected
    again(either, papeles=sheet)
    assert counts(either(papeles=sheet.replace("2,Coro", "2,Palco,file\n3,Carta,item\n2,Coro"))) == [2, 0, 5]
    assert tree() == sorted([*expected, "Papeles > Palco > Carta: simple", "Papeles > Palco: compuesta"])


def test_an_outline_and_a_list_sorted_by_level(either):
    head = "titulo,nivel_descripcion\n"
    report = either(uno=head + "Fondo Gil,Fondo\nActas,Serie\nCarta,Documento\nFotos,Serie\nRetrato,Documento\n")
    assert codes(report) == ["jerarquia-deducida"]
    assert counts(either(dos=head + "Fondo Paz,Fondo\nActas,Serie\nCuentas,Serie\nCarta,Documento\n")) == [4, 0, 0]
    assert [each for each in tree() if each.endswith("simple")] == [
        "Fondo Gil > Actas > Carta: simple",
        "Fondo Gil > Fotos > Retrato: simple",
        "Fondo Paz > Carta: simple",
    ]


def test_holder_columns_and_repeated_codes(adapt):
    before, report = catalogue(), adapt(sur=HELD)
    assert counts(report) == [5, 0, 1]
    assert tree() == [
        "Archivo del Sur > Gobierno > Bandos > Carpeta 1: compuesta",
        *["Archivo del Sur > Gobierno > Bandos > Carpeta 2: compuesta"] * 2,
        "Archivo del Sur > Gobierno > Bandos: serie",
        "Archivo del Sur > Gobierno > Cartas > Carpeta 1: compuesta",
        "Archivo del Sur > Gobierno > Cartas: serie",
        "Archivo del Sur > Gobierno: subfondo",
        "Archivo del Sur: coleccion",
    ]
    scopes = dict(Documento.objects.values_list("codigo_referencia", "alcance_contenido"))
    assert (scopes["AS.GOB"], scopes["AS.GOB.1"], scopes["AS.GOB.2"]) == ("Papeles del cabildo", "Policía", "Fiestas")
    assert Documento.objects.get(alcance_contenido="Milicias").otros_identificadores == "AS.GOB.2"
    again(adapt, sur=HELD)
    again(adapt, copia=HELD)
    call_command("undo_import", report["id"], stdout=StringIO())
    assert catalogue() == before


def test_holders_are_found_again_and_follow_their_cells(either):
    sheet = "fondo,serie,titulo\nGil,Cartas,A su madre\nGil,Cartas,A su tía\nGil,Fotos,Retrato\nGil,Fotos,Boda\n"
    either(gil=sheet)
    edit(titled("Fotos"), titulo="Fotografías")
    assert counts(either(gil=sheet.replace("Cartas,A su tía", "Fotos,A su tía") + "Gil,Fotos,Playa\n")) == [1, 1, 3]
    assert sorted(titled("Fotografías").hijos.values_list("titulo", flat=True)) == [
        "A su tía",
        "Boda",
        "Playa",
        "Retrato",
    ]
    assert counts(either(mas="fondo,serie,titulo\nGil,Cartas,A su primo\n")) == [1, 0, 0]
    assert (titled("A su primo").padre, Documento.objects.count()) == (titled("Cartas"), 9)


def test_loose_documents_go_in_one_collection_whatever_the_file_is_called(either):
    report = either(carteles=NUMBERED)
    assert (counts(report), codes(report).count("coleccion-creada")) == ([4, 0, 0], 1)
    assert counts(either(renombrado=NUMBERED + "3,Pasquín,1970\n")) == [1, 0, 4]
    assert {each.partition(" > ")[0] for each in tree()} == {"carteles", "carteles: coleccion"}


@pytest.mark.parametrize("name", ["carteles", "otro"])
def test_another_archives_codes_overwrite_nothing(adapt, load, name):
    load(propio="codigo_referencia,titulo,nivel_descripcion\n2,Fondo dos,fondo\nC2,Fondo ce,fondo")
    adapt(carteles=NUMBERED)
    before = set(Documento.objects.values_list("pk", "titulo", "fechas", "padre"))
    other = "codigo_referencia,titulo,fechas\n1,Libreto,1956\n2,Careta,1980\nC1,Pito,1962\n"
    assert counts(adapt(**{name: other})) == [3, 0, 0]
    assert before < set(Documento.objects.values_list("pk", "titulo", "fechas", "padre"))
    assert (titled("Fondo ce").codigo_referencia, titled("Banderín").otros_identificadores) == ("C2", "C2")
    again(adapt, **{name: other})
    again(adapt, carteles=NUMBERED)


def test_two_inventories_may_have_the_same_rows_under_other_fonds(adapt):
    sheet = "profundidad,codigo_referencia,titulo\n1,,Fondo {}\n2,1,Cartas\n3,,Carta\n2,2,Fotos\n2,3,Recortes\n"
    adapt(gil=sheet.format("Gil"))
    before = set(tree())
    assert counts(adapt(paz=sheet.format("Paz"))) == [5, 0, 0]
    assert set(tree()) == before | {each.replace("Gil", "Paz") for each in before}
    again(adapt, paz=sheet.format("Paz"))
    assert counts(adapt(gil=sheet.format("de Ana Gil"))) == [0, 1, 4]


def test_what_an_earlier_release_filed_flat_is_not_doubled(load, adapt):
    load(fondo=FONDS)
    load("--under", "F", lista="titulo,tipo_documento,fechas\nCartel,imagen,1956\nActa,texto,1960")
    forget_rows()
    sheet = "titulo,tipo_documento,fechas,serie\nCartel,imagen,1956,Impresos\nActa,texto,1960,Actas"
    assert (counts(load("--under", "F", lista=sheet)), Documento.objects.count()) == ([0, 2, 0], 3)
    again(load, "--under", "F", lista=sheet)
    assert counts(adapt("--under", "F", lista=sheet))[0] == 0


def test_a_compound_item_is_in_the_collection(adapt):
    sheet = (
        "id_de_origen,padre,titulo,tipo_documento,tipo_soporte,url,codigo_referencia\n"
        "a,,Álbum,record,compound_object,,P-1\n"
        "b,a,,Image;StillImage,image/jpeg,https://example.org/1.jpg,P-1\n"
        "c,,Pregón,Image;MovingImage,,https://example.org/v,\n"
        "d,z,Pasodoble,,,https://example.org/p.mp3,\n"
    )
    report = adapt(fotos=sheet)
    assert (5, "padre", "superior-desconocida") in places(report["warnings"])
    assert "Unidad superior original: z" in titled("Pasodoble").datos_de_origen
    assert tree() == [
        "fotos > Pasodoble: simple",
        "fotos > Pregón: simple",
        "fotos > Álbum > P-1: simple",
        "fotos > Álbum: compuesta",
        "fotos: coleccion",
    ]
    items = (
        Documento.objects.exclude(url="").order_by("url").values_list("tipo_documento", "tipo_soporte", "url_acceso")
    )
    assert list(items) == [(kind, "electronico", "restringido") for kind in ("imagen", "audio", "video")]
    again(adapt, fotos=sheet)


def test_cycles_and_unknown_parents(load):
    report = load(ciclo="codigo_referencia,titulo,padre\nA,Uno,B\nB,Dos,A\nC,Tres,A\nD,Cuatro,D\nE,Cinco,Z\n")
    assert sorted(places(report["errors"])) == [
        *((row, "padre", "jerarquia") for row in (2, 3)),
        (4, "padre", "does_not_exist"),
        (5, "padre", "jerarquia"),
        (6, "padre", "does_not_exist"),
    ]


def test_refused_rows_load_later_in_their_place(either):
    sheet = (
        "profundidad,titulo,publicado\n1,Legado,\n2,Cartas,{0}\n3,A su madre,\n2,Fotos,\n3,Retrato,{0}\n3,Boda,\n"
        "1,Suelto,\n1,Otro suelto,{0}\n"
    )
    report = either("--skip-invalid", legado=sheet.format("mal"))
    assert sorted(each["row"] for each in report["errors"]) == [3, 4, 6, 9]
    assert "fila 3" in next(each["detail"] for each in report["errors"] if each["row"] == 4)
    refused = bytes(Importacion.objects.get(pk=report["id"]).adjuntos.get().contenido).decode("utf-8-sig")
    assert counts(either(rechazadas=refused.replace(";", ",").replace("mal", "1"))) == [4, 0, 0]
    assert {
        "Legado > Cartas > A su madre: simple",
        "Legado > Fotos > Retrato: simple",
        "legado > Otro suelto: simple",
    } < set(tree())
    again(either, legado=sheet.format("1"))


@pytest.mark.parametrize(
    ("column", "cell", "ours"),
    [
        (words.LEVEL, "Caja", "unidad_documental_compuesta"),
        (words.LEVEL, "otherlevel", ""),
        (words.TYPE, "Fotografías en blanco y negro", "imagen"),
        (words.TYPE, "Sound", "audio"),
        (words.TYPE, "application/pdf", "texto"),
        (words.TYPE, "Libreto", "texto"),
        (words.TYPE, "Grabación de vídeo", "video"),
        (words.TYPE, "record", ""),
        (words.MEDIUM, "Papel fotográfico 13x18", "fotografia"),
        (words.MEDIUM, "Cassette", "casete"),
        (words.MEDIUM, "MP3", "electronico"),
        (words.MEDIUM, "Vinilo", "vinilo_lp"),
    ],
)
def test_words(column, cell, ours):
    assert words.likeliest(column, cell) == ours


def test_a_typo_is_only_refused_in_our_own_headings(load, adapt):
    sheet = "titulo,tipo_documento,tipo_soporte,nivel_descripcion,anio\nCoplas,imgen,Cassette,rareza,1956\n"
    assert {each[1:] for each in places(load(a=sheet)["errors"])} == {
        ("tipo_documento", "invalid_choice"),
        ("nivel_descripcion", "invalid_choice"),
    }
    assert counts(adapt(a=sheet.replace("imgen", ""))) == [1, 0, 0]
    tape = titled("Coplas")
    assert (tape.tipo_documento, tape.tipo_soporte, tape.ubicacion, tape.fechas) == (
        "audio",
        "casete",
        "No consta",
        "1956",
    )


def test_a_year_replaces_no_fuller_date(load):
    load(a="codigo_referencia,titulo,fechas\nC-1,Cartel,3 de marzo de 1956\nC-2,Entrada,")
    assert counts(load(b="codigo_referencia,anio\nC-1,1956\nC-2,1960")) == [0, 1, 1]
    load(c="titulo,anio,tipo_obra\nPregón,1987,literaria")
    assert (titled("Entrada").fechas, titled("Pregón").fechas) == ("1960", "1987")


def test_a_collectors_list_is_linked_to_the_groups_works(load, adapt):
    load(grupos=GROUP)
    sheet = (
        "codigo_referencia,agrupacion,anio,titulo,tipo_documento,url,evento\n"
        "1,Los erizos,1998,Final,,https://youtu.be/x,Fiesta que no consta\n"
        "2,Los erizos,1998,,Libreto,https://example.org/l,\n"
        "3,Los erizos,1998,Cinta de Los erizos,Sound,,\n"
        "4,Los de nadie,,Ensayo,Sound,,\n"
    )
    assert counts(adapt(lista=sheet)) == [4, 0, 0]
    assert (titled("Ensayo").padre.titulo, "Los de nadie" in titled("Ensayo").datos_de_origen) == ("lista", True)
    found = {each.otros_identificadores: each for each in Documento.objects.exclude(otros_identificadores="")}
    assert [(found[key].tipo_documento, found[key].obras.count()) for key in "123"] == [
        ("video", 3),
        ("texto", 1),
        ("audio", 2),
    ]
    assert found["1"].titulo == "Los erizos. Final"
    again(adapt, lista=sheet)


def test_a_hidden_row_creates_no_name_or_term(adapt):
    sheet = (
        "codigo_referencia,titulo,publicado,productores,descriptores,lugares,creditos\n"
        "R,Reservado,no,,,,\n"
        'R.1,Carta,,"Oculta Gil, Ana; Imprenta La Secreta",Secretos,Rota,Fotografía: Eva Callada\n'
        'P,Cartel,,"Arcos Vela, Lola; Peña El Erizo; Desconocido",Bailes,,\n'
    )
    people = set(Persona.objects.all())
    assert counts(adapt(lista=sheet)) == [3, 0, 0]
    assert not Descriptor.objects.filter(nombre="Secretos").exists()
    assert not Lugar.objects.filter(nombre="Rota").exists()
    assert [each.nombre for each in set(Persona.objects.public()) - people] == ["Lola"]
    assert [each.nombre for each in Empresa.objects.public()] == ["Peña El Erizo"]
    assert (titled("Cartel").entidades_productoras.count(), titled("Cartel").descriptores.count()) == (2, 1)
    assert "Secretos" in titled("Carta").datos_de_origen
    again(adapt, lista=sheet)


def test_a_holder_of_only_hidden_rows_is_hidden(either):
    either(gil="serie,expediente,titulo,publicado\nBajas,Ana Gil,Parte médico,no\nBajas,Avisos,Circular,\n")
    assert set(Documento.objects.public().values_list("titulo", flat=True)) == {"Bajas", "Avisos", "Circular"}


def test_original_words_and_ids_are_kept(adapt):
    sheet = "id_de_origen,padre,titulo,nivel_descripcion,tipo_documento\nx1,,Papeles,Serie,\nx2,x1,Baile,Fondo,Cartel\n"
    report = adapt(lista=sheet)
    kept = titled("Baile").datos_de_origen
    assert all(text in kept for text in ("x2", "Nivel original: fondo", "Tipo original: Cartel"))
    again(adapt, lista=sheet)
    call_command("undo_import", report["id"], stdout=StringIO())
    assert counts(adapt(lista=sheet)) == [2, 0, 0]


def test_a_shared_signatura_may_be_a_box(adapt):
    sheet = "signatura,titulo,fechas\nCaja 1,Cartel,1956\nCaja 1,Cartel,\nCaja 1,Entrada,1957\n"
    assert counts(adapt(lista=sheet)) == [3, 0, 0]
    assert Documento.objects.filter(contenedor="Caja 1", otros_identificadores="").count() == 3
    again(adapt, lista=sheet)


def test_an_export_loads_back_and_a_deleted_unit_stays_deleted(adapt, tmp_path):
    adapt(sur=HELD)
    call_command("export_data", "--format", "csv", "--output", tmp_path / "d.csv", "--kind", "documentos", "--private")
    assert counts(import_data(tmp_path / "d.csv")) == [0, 0, 8]
    for document in (*titled("Cartas").hijos.all(), titled("Cartas")):
        delete(document)
    again(adapt, sur=HELD)


def test_two_lists_give_one_number_to_different_groups(load, adapt):
    load(grupos=GROUP + "\nLa marea,1998,adultos,Comparsa,Rota")
    for name, group in (("una", "Los erizos"), ("otra", "La marea")):
        sheet = f"codigo_referencia,agrupacion,anio,tipo_documento\n1,{group},1998,video"
        assert counts(adapt(**{name: sheet})) == [1, 0, 0]
        again(adapt, **{name: sheet})


def test_a_holder_column_moves_no_stored_document_in_silence(load):
    load(a=NUMBERED)
    report = load("--kind", "documentos", b="codigo_referencia,serie,notas\nC1,Entradas,Rota")
    assert (codes(report), titled("Entrada").padre.titulo, Documento.objects.count()) == (
        ["cambio-no-aplicado"],
        "a",
        5,
    )


def test_a_tree_takes_no_query_for_each_row(adapt):
    def queries(name, size):
        rows = (f"{name},Serie {n // 4},{n % 4 + 1},Foto {n}" for n in range(size))
        sheet = "\n".join(["fondo,serie,codigo_referencia,titulo", *rows])
        rows = (f"1,,{name} {n}\n2,,Carpeta\n3,{n},Carta" for n in range(size))
        outline = "\n".join(["profundidad,codigo_referencia,titulo", *rows])
        with CaptureQueriesContext(connection) as seen:
            for _time in range(2):
                counts(adapt(**{name: sheet}))
                counts(adapt(**{f"{name}2": outline}))
        return len(seen)

    queries("antes", 4)
    assert queries("grande", 120) < queries("chico", 12) + 40


def test_a_bare_duration_is_seconds_only_in_our_own_sheets(adapt, load):
    def sheet(prefix):
        rows = (f"{prefix}{n},Cinta {prefix}{n},F,video,{x}\n" for n, x in enumerate(("90", "2:30", "90 min", "90 s")))
        return "codigo_referencia,titulo,padre,tipo_documento,duracion\n" + "".join(rows)

    def durations(prefix):
        return [each.duracion for each in Documento.objects.filter(titulo__startswith=f"Cinta {prefix}").order_by("pk")]

    load(fondos=FONDS)
    assert codes(adapt(ajenas=sheet("A"))).count("celda-sin-leer") == 1
    assert durations("A") == [None, 150, 5400, 90]
    assert "90" in str(Documento.objects.values_list(KEPT_FIELD).get(titulo="Cinta A0"))
    load(propias=sheet("B"))
    assert durations("B") == [90, 150, 5400, 90]
