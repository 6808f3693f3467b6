import csv

import pytest

from intercambio.importing.conversions import CONVERSIONS
from intercambio.importing.kinds import KINDS
from intercambio.importing.mapping import Mapping
from intercambio.importing.understanding import choices_of, kind_of, mapping_for, proposal, questions, vocabulary
from intercambio.sheets.sheet import Sheet

pytestmark = pytest.mark.django_db

VERSES = "Ya llegó el levante a mi ventana y me trajo la arena de la playa entera"


def sheet(text):
    headings, *rows = csv.reader(text.split("\n"))
    return Sheet(headings, 1, lambda: enumerate(rows, start=2))


def read(text, title="hoja", **constants):
    """The kind, and the column of each heading in turn."""
    if (kind := kind_of(given := sheet(text), title, constants)) is None:
        return None
    chosen = choices_of(proposal(given, kind, title, constants))
    return " ".join([f"{kind.name}:", *(chosen.get(heading, "-") for heading in given.headings)])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "dc.title[es],dc.date.issued,dc.contributor.author\nBaile,1950,Ana Gil",
            "documentos: titulo fechas productores",
        ),
        ("dcterms:title,dcterms:spatial,o:is_public\nBaile,Rota,1", "documentos: titulo lugares publicado"),
        (
            "TÍTULO (obligatorio)*,Fecha [aaaa],Descripcón\nBaile,1950,Un baile",
            "documentos: titulo fechas alcance_contenido",
        ),
        ("Título / Title,Fecha de la fotografía,Fotógrafo\nBaile,1950,Ana Gil", "documentos: titulo fechas creditos"),
        ("ISAD 3.1.2,3.1.3 Data,3.2.1 Nom\nBaile,1950,Peña", "documentos: titulo fechas productores"),
        ("Nº,Descripción,Año\n1,Cartel del baile,1950", "documentos: id_de_origen titulo fechas"),
        ("item_title,item_date,item_ref\nBaile,1950,A1", "documentos: titulo fechas codigo_referencia"),
        (
            "Handle,Parent Handle,Title,Date\nh/1,,Álbum,1950\nh/2,h/1,Foto,1950",
            "documentos: id_de_origen padre titulo fechas",
        ),
        ("id,cdm,parent,Title\n7,a1,,Álbum\n8,a2,a1,Foto", "documentos: - id_de_origen padre titulo"),
        ("primary_name,rest_of_name,title,dates\nGil,Ana,Doña,1900-1980", "personas: apellidos nombre - -"),
        ("Nivel,Title\n1,Fondo\n2,Actas", "documentos: profundidad titulo"),
        ("Nivel,Title\nFondo,Peña\nSerie,Actas", "documentos: nivel_descripcion titulo"),
        ("Grupo,Año,Formato,Caja\nLos del faro,2001,Cassette,3", "documentos: agrupacion anio tipo_soporte contenedor"),
        (
            "Agrupación,Edición,Categoría,Letra,Música\nLos del faro,2001,Coro,Ana Gil,Eva Sol",
            "agrupaciones: nombre anio modalidad autor_letra autor_musica",
        ),
        (
            f"Grupo,Year,Tipo,Letra,Autor\nLos del faro,2001,Tango,{VERSES},Ana Gil",
            "letras: agrupacion anio genero_letra transcripcion autor",
        ),
        (f"song,lyrics\nEl levante,{VERSES}", "letras: titulo transcripcion"),
        (
            "Grupo,Año,Nombre,Apellidos,Función\nLos del faro,2001,Ana,Gil,Tenor",
            "integrantes: agrupacion anio persona persona cargo",
        ),
        ("First name,Last name,Nickname,Phone\nAna,Gil,Erizo,600", "personas: nombre apellidos alias telefono"),
    ],
)
def test_usual_headings(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Fecha (ingreso)", "1990"),
        ("Fecha de nacimiento", "1990"),
        ("Date", "pendiente de revisar"),
        ("Título (alternativo)", "Otro"),
        ("Notas (no publicar)", "Debe dinero"),
        ("Autor (teléfono)", "600111222"),
        ("Público", "Infantil"),
        ("Context", "Un baile"),
        ("Donante", "Ana Gil"),
        ("donor.name", "Ana Gil"),
        ("Location", "Sala de arriba"),
        ("URL", "sin subir"),
        ("Duración", "larga"),
        ("Letra", "B"),
        ("Archivo", "Municipal"),
    ],
)
def test_a_doubtful_column_is_left(heading, cell):
    assert read(f"Title,Ref,{heading}\nBaile,A1,{cell}") == "documentos: titulo codigo_referencia -"


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,2",
        "name,price,stock\nTornillo,3,40",
        "Nº,Nombre,Correo,Población,Notas\n1,Ana Gil,a@example.org,Rota,Debe dos libros",
    ],
)
def test_a_sheet_of_something_else_is_of_no_kind(text):
    assert read(text) is None


def test_an_unpublished_note_is_no_public_one():
    text = "title,n_odd,p_odd,n_abstract,p_abstract\nBaile,Reservado,False,Un baile,True"
    assert read(text) == "documentos: titulo - - alcance_contenido -"


def test_results_wait_for_their_contest():
    text = "Grupo,Tipo,2000,Premio,Ranking\nLos del faro,Coro,La marea,1º,top"
    assert read(text) == "agrupaciones: nombre modalidad nombre_anterior - -"
    assert (
        read(text, concurso="Concurso")
        == read(text, "COAC")
        == "agrupaciones: nombre modalidad nombre_anterior puesto -"
    )
    given, kind = sheet(text), KINDS["agrupaciones"]
    asked = questions(given, kind, proposal(given, kind, "hoja"))
    assert [(each.column, each.is_required, each.suggested, each.headings) for each in asked] == [
        ("anio", True, "2001", ()),
        ("categoria", True, "", ()),
        ("concurso", False, "", ("Premio",)),
    ]


def test_an_archivists_choices_make_a_mapping_that_can_be_saved():
    given, kind = sheet("Cosa,Pueblo,Peña\nLos del faro (Coro juvenil),Rota (Cádiz),El Erizo"), KINDS["agrupaciones"]
    chosen = {"Cosa": "nombre", "Pueblo": "localidad", "Peña": ""}
    mapping = mapping_for(given, kind, chosen, "hoja", {"categoria": "adultos"})
    assert Mapping.parse(mapping.as_json()) == mapping and "Peña" in mapping.keep
    cells = dict(zip(given.headings, next(given.rows())[1], strict=True))
    values = {name: recipe.apply([cells[each] for each in recipe.sources]) for name, recipe in mapping.columns.items()}
    assert values == {
        "nombre": "Los del faro",
        "localidad": "Rota",
        "provincia": "Cádiz",
        "modalidad": "Coro",
        "categoria": "juvenil",
    }


@pytest.mark.parametrize("name", ["agrupaciones", "letras", "integrantes", "personas", "documentos"])
def test_the_vocabulary_names_only_what_exists(name):
    for entry in vocabulary.entries(name):
        assert all(
            KINDS[name].column_headed(column) for column in filter(None, (entry.column, entry.needs, entry.unless))
        )
        assert entry.conversion in ("", *CONVERSIONS) and (entry.sure or entry.perhaps or entry.alone or entry.mentions)


@pytest.mark.parametrize(
    ("cells", "column"), [("Privado\nB,Público", "publicado"), ("0\nB,1", "publicado"), ("Libre", "condiciones_acceso")]
)
def test_access_may_say_what_is_hidden(cells, column):
    assert read(f"Title,Acceso\nA,{cells}", fechas="1950") == f"documentos: titulo {column}"


def test_an_answer_is_for_a_kind_that_asks_it():
    text = "Fecha,Agrupación,Autores,Puntos\n13/01/2001,Los del faro,Ana Gil,300"
    assert read(text, categoria="adultos", concurso="C") == "agrupaciones: sesion_fecha nombre autor_letra puntos"
