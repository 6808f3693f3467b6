import pytest

from intercambio.sheets.errors import InputError
from tests.intercambio.importing.readers.conftest import table

DATA = "A1,Baile,1950,1951\nA2,Cartel,1960,1962\n"
GROUPS = "nombre,año,modalidad,puntos\nFaros,2011,coro,10\nBoyas,2012,coro,20\n"


def told(sheet):
    return [warning.row for warning in sheet.warnings if warning.code == "fila-omitida"]


@pytest.mark.parametrize(
    ("top", "headings", "skipped"),
    [
        ("Signatura,Título,Fechas,\n,,Inicial,Final", "Signatura,Título,Fechas Inicial,Fechas Final", []),
        ("Signatura,Título,Fechas,Fechas\nSignatura,Título,De,A", "Signatura,Título,Fechas De,Fechas A", []),
        ("Inventario\n,,Fechas,\nSignatura,Título,Inicio,Fin", "Signatura,Título,Fechas Inicio,Fechas Fin", []),
        ("Identificación,,Otros datos,\nSignatura,Título,Año,Caja", "Signatura,Título,Año,Caja", []),
        ("Inventario\nSignatura,Título,Desde,Hasta", "Signatura,Título,Desde,Hasta", []),
        ("3.1.1,3.1.2,3.1.3,3.1.5\nCódigo,Asunto,Año,Volumen", "Código,Asunto,Año,Volumen", []),
        ("Signatura,Título,Año,Caja\n3.1.1,3.1.2,3.1.3,3.1.5", "Signatura,Título,Año,Caja", [2]),
        ("Signatura,Título,Año,Caja\n1,2,3,4", "Signatura,Título,Año,Caja", [2]),
        ("Signatura,Título,Fecha,Caja\nCode,Title,Date,Box", "Signatura,Título,Fecha,Caja", [2]),
        ("Signatura,Título,Año,Alto\n(obligatorio),,dd/mm/aaaa,\n,,,cm", "Signatura,Título,Año,Alto", [2, 3]),
        ("Signatura,Título,Año,Caja\nIndique el código,Nombre que se le da,aaaa,", "Signatura,Título,Año,Caja", [2]),
        ("Signatura,Título,Año,Caja\n,,-,-", "Signatura,Título,Año,Caja", [2]),
        ("id,title,date_1,date_2\nIdentifier,Title,Date,Date", "id,title,date_1,date_2", [2]),
    ],
)
def test_rows_of_headings_and_instructions(read, top, headings, skipped):
    (sheet,) = read(f"{top}\n{DATA}{top.removeprefix('Inventario') * (not skipped)}")
    assert (table(sheet), told(sheet)) == ([row.split(",") for row in [headings, *DATA.split()]], skipped)


def test_an_inventory_inside_its_form(read):
    (sheet,) = read(
        "Fondo;Alcaldía;;;Fecha;2020-01-01\n\nN.º;Signatura;Título;Fechas;;Unidad;;Folios\n;;;Inicial;Final;Caja;Carpeta\n"
        "1;A;Actas;1990;1991;1;1;20\n\nElaborado por:;Ana;;Recibido por:;Luis\nCargo:;Archivera"
    )
    assert (sheet.headings[2:5], told(sheet)) == (["Título", "Fechas Inicial", "Fechas Final"], [7, 8])
    assert [number for number, _cells in sheet.rows()] == [5]


def test_the_other_headings_are_given_and_a_mappings_are_kept(read):
    text = f"id,title,date_1,date_2\nIdentifier,Title,Date,Date\n{DATA}"
    assert read(text)[0].other_headings == [["Identifier", "Title", "Date", "Date"]]
    assert read(text, named=["Identifier", "Title"])[0].headings[0] == "Identifier"
    assert read(f",,Fechas,\nSignatura,Título,Inicio,Fin\n{DATA}", named=["Inicio"])[0].headings[2] == "Inicio"


@pytest.mark.parametrize(
    ("ending", "skipped"),
    [
        ("Total,,,30", [4]),
        ("TOTAL: 124", [4]),
        ("Total agrupaciones,2", [4]),
        (",,,30", [4]),
        ("Subtotal,,,30\nRedes,2013,coro,5", [4]),
        ("\nTotal,,,30\nElaborado por Ana Boya\nCádiz a 3 de mayo", [5, 6, 7]),
        ("Fuente: el periódico", [4]),
    ],
)
def test_totals_and_footers(read, ending, skipped):
    (sheet,) = read(GROUPS + ending)
    assert told(sheet) == skipped
    assert [cells[0] for _number, cells in sheet.rows()] == ["Faros", "Boyas", *["Redes"] * ("Redes" in ending)]


@pytest.mark.parametrize(
    "text",
    [
        *(GROUPS + row for row in ("Total,2013,coro,30", "Total,2013", "Total", "Total na,,,7", "Redes", ",2013")),
        "nombre,puntos\nFaros,10\nBoyas,20\nTotal,7",
        "tema\nMar\nTotal\nNota: la mar",
        "titulo,autor,año\nTítulo,Autor,2012\nSal,Ana,2013",
        "titulo,autor\nTítulo,Autor desconocido\nSal,Ana",
        "titulo,año\n(sin título),(s.f.)\nSal,2013\nSol,2014",
        "titulo,fecha\nSal,dd/mm/aaaa\nSol,2013\nMar,2014",
        "titulo,año\nObligatorio,\nSal,2013",
        "Cosa,Nivel,Clase,Cuándo\nLegado,Fondo,Texto,1950\nCarta,Serie,Texto,1951",
        "Cosa,Nivel,Clase\nLegado,Fondo,Texto\nCarta,Serie,Foto\nNota,Serie,Texto",
        "nombre,nivel,clase,año\nLegado,Fondo,Texto,\nCarta,Serie,Foto,1951",
        "Quién,Qué,Papel\nAna,Letra,Director\nEva,Música,Autor",
        "orden,caja,carpeta\n1,2,3\n2,2,4",
        "titulo,autor,fecha\nSin título,Autor desconocido,Sin fecha\nSal,Ana,1950\nSol,Eva,1951",
        "titulo,caja\nSal,1\nSol,2\nTotal de gastos,2",
        "titulo,caja,notas\nSal,1,a\nSol,2,b\nGenerado por el viento,4",
        "nombre,,año\nAna,Boya,\nEva,Faro,2012",
    ],
)
def test_data_is_never_skipped(read, text):
    (sheet,) = read(text)
    assert (table(sheet), sheet.warnings) == ([line.rstrip(",").split(",") for line in text.split("\n")], [])


@pytest.mark.parametrize("people", ["Ana|Luis|Eva|Paco|Lola", "Fondo|Texto|Director|Eva", "a;b;c;d;e"])
def test_the_separator_is_the_one_that_gives_even_rows(read, people):
    (sheet,) = read(f"ref,name,people\nA1,Baile,{people}\nA2,Cena,Ana|Luis\nA3,Misa,Eva")
    assert table(sheet)[:2] == [["ref", "name", "people"], ["A1", "Baile", people]]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('<mods xmlns="http://www.loc.gov/mods/v3">\n<titleInfo/></mods>', "MODS"),
        ('<?xml version="1.0"?>\n<OAI-PMH><record><oai_dc:dc></oai_dc:dc></record></OAI-PMH>', "Dublin Core"),
        ("<coplas>\n<copla>Sal</copla></coplas>", "XML (<coplas>)"),
    ],
)
def test_other_xml_is_named(read, text, name):
    with pytest.raises(InputError) as raised:
        read(text)
    assert (raised.value.code, name in raised.value.detail, "EAD" in raised.value.detail) == (
        "formato-desconocido",
        True,
        True,
    )
