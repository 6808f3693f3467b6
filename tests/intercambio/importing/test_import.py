import unicodedata

import pytest

from archivo.models import Documento
from entidades.models import AgrupacionAnio, Persona
from eventos.models import Participacion
from intercambio.models import Importacion
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from obras.models import Letra, Musica
from tests.intercambio.importing.running import counts, import_data, places
from tests.support import results, snapshot

pytestmark = pytest.mark.django_db

GROUPS = (
    "nombre,anio,modalidad,categoria,localidad,autor_letra,director,concurso,puntos\n"
    '"¡Ojú, qué peña!",2012,Coro,Adultos,Cádiz,"Ana Boya; Íñigo Faro",Ana Boya,Concurso de prueba,1007\n'
    "Los del muelle,2012,Chirigota,Adultos,Écija,La agrupación,,Concurso de prueba,\n"
)


def assert_groups_loaded():
    first, second = AgrupacionAnio.objects.order_by("pk")
    assert (str(first), str(first.modalidad), second.agrupacion.localidad) == (
        "¡Ojú, qué peña! (2012)",
        "Coro",
        "Écija",
    )
    lyric = Letra.objects.get(obra__agrupacion_anio=first)
    assert [str(author) for author in (lyric.autor, *lyric.coautores.all())] == ["Ana Boya", "Íñigo Faro"]
    assert first.roles.get().persona_id == lyric.autor_id
    assert Letra.objects.get(obra__agrupacion_anio=second).autor_id == second.agrupacion_id
    assert list(Participacion.objects.order_by("pk").values_list("puntos", flat=True)) == [1007, None]


def test_the_contest_of_2012(samples, visitor, admin_client):
    sheets = [samples / "coac" / name for name in ("agrupaciones-2012.csv", "videos-2012.csv")]
    reports = [import_data(sheet) for sheet in sheets]
    assert [counts(report) for report in reports] == [[192, 0, 0], [207, 0, 0]]
    of_groups, of_videos = ([warning["code"] for warning in report["warnings"]] for report in reports)
    # The source names many a director in full, and the same author in short.
    assert (set(of_groups), of_videos) == ({"credito-dudoso"}, ["url-dudosa"])

    def listed(route, **filters):
        return results(visitor.get(f"/api/v1/{route}/", {"page_size": 500, **filters}))

    assert [len(listed(route)) for route in ("agrupaciones-anio", "participaciones", "concursos")] == [192, 164, 3]
    group_of = {work["id"]: work["agrupacion_anio"]["id"] for work in listed("obras")}
    videos = listed("documentos", tipo_documento="video")
    assert len(videos) == 207
    assert {(len(v["obras"]), len({group_of[work["id"]] for work in v["obras"]})) for v in videos} == {(3, 1)}

    (group,) = listed("agrupaciones-anio", nombre="Los hijos del 78")
    (lyric,), (role,), (entry,) = (
        listed(r, agrupacion_anio=group["id"]) for r in ("letras", "roles", "participaciones")
    )
    credited = [person["etiqueta"] for person in (lyric["autor"], *lyric["coautores"], role["persona"])]
    assert (len(set(credited)), role["tipo_cargo"], entry["puntos"]) == (4, "director", 701)
    page = admin_client.get(f"/admin/entidades/agrupacionanio/{group['id']}/change/").content.decode()
    assert all(text in page for text in (*credited, 'value="701"'))

    before = snapshot()
    assert counts(import_data(*sheets)) == [0, 0, 399]
    assert snapshot() == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850", "mac_roman"])
def test_encodings(run, encoding):
    assert counts(run(GROUPS, encoding=encoding)) == [2, 0, 0]
    assert_groups_loaded()


@pytest.mark.parametrize(
    "content",
    [
        GROUPS.replace(",", ";").replace("Ojú;", "Ojú,"),
        GROUPS.replace(",", "\t").replace("Ojú\t", "Ojú,"),
        GROUPS.replace("\n", "\r"),
        "Agrupaciones del año\n\n" + GROUPS.replace("\n", "\r\n,,\r\n"),
        GROUPS.replace("nombre,anio,modalidad,categoria", " Nombre ,AÑO,Modalidad,Categoría").replace("Coro", "CORO"),
        GROUPS.replace("2012", "2012.0").replace("1007", "1.007").replace("prueba,\n", "prueba\n"),
        unicodedata.normalize("NFD", GROUPS),
    ],
    ids=["semicolons", "tabs", "cr", "title and empty rows", "labels", "numbers and a short row", "decomposed"],
)
def test_forms_of_one_sheet(run, content):
    assert counts(run(content)) == [2, 0, 0]
    assert_groups_loaded()


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (b"", (None, None, "sin-cabecera")),
        (b"PK\x03\x04", (None, None, "formato-desconocido")),
        (GROUPS.encode() + b"Pe\xf1a,2012\n", (None, None, "codificacion")),
        (GROUPS.encode().decode("latin-1").encode(), (None, None, "codificacion")),
        (GROUPS + '"Sin cerrar,2012\n', (4, None, "csv-mal-formado")),
        (GROUPS + "Con, coma,2012,Coro,Adultos,Cádiz,,,Concurso,1\n", (4, None, "celda-sin-columna")),
        ("nombre,anio,año\n", (1, "año", "columna-repetida")),
        ("agrupacion,anio,titulo,autor,género\n", (1, None, "tipo-de-hoja")),
        (GROUPS + "Los del muelle,2012,Coro\n", (4, "autor_letra", "fila-contradictoria")),
        (GROUPS + "Los del muelle,2011,Coro,Adultos\n", (4, "nombre", "agrupacion-nombre-unico")),
        (GROUPS + "Otros,2012,Coro,Adultos,Cádiz,,,,55\n", (4, "puntos", "required")),
    ],
)
def test_a_fault_names_its_place_and_nothing_is_stored(run, content, place):
    before = snapshot()
    assert place in places(run(content)["errors"])
    assert snapshot() == before
    assert not Importacion.objects.exists()


def test_all_errors_come_at_once(run):
    report = run(
        "nombre,Año,modalidad,categoria\nA,1500,Coro,Adultos\nB,pronto,Coro,Mayores\nC,2012,Chirigotta,Adultos\n,2012\n"
    )
    assert places(report["errors"]) == [
        (2, "Año", "anio-en-rango"),
        (3, "Año", "invalid"),
        (3, "categoria", "invalid_choice"),
        (4, "modalidad", "does_not_exist"),
        (5, "nombre", "required"),
    ]
    assert "¿Chirigota?" in report["errors"][3]["detail"]


def test_a_missing_file(tmp_path):
    assert places(import_data(tmp_path / "no.csv")["errors"]) == [(None, None, "fichero-ilegible")]


def test_warnings(run):
    report = run("nombre,anio,categoria,nombre_anterior,puntso\nA,2012,Adultos,Nadie,1\nA,2012,Adultos,Nadie,1\n")
    assert counts(report) == [1, 0, 1]
    assert places(report["warnings"]) == [
        (1, "puntso", "columna-desconocida"),
        (2, "nombre_anterior", "nombre-anterior-desconocido"),
        (3, None, "fila-repetida"),
    ]


def test_a_dry_run_counts_the_same_and_stores_nothing(run, admin_client):
    before = snapshot()
    rehearsed = run(GROUPS, options=["--dry-run"])
    assert snapshot() == before
    stored = run(GROUPS)
    assert rehearsed == {**stored, "id": None}
    assert "Nuevas: 2" in admin_client.get(f"/admin/intercambio/importacion/{stored['id']}/change/").content.decode()


def test_importing_again_updates_and_an_empty_cell_erases_nothing(run):
    run(GROUPS)
    again = (
        "nombre,anio,localidad,concurso,fase,puntos\n"
        '"¡OJU, QUE PEÑA!",2012,,Concurso de prueba,Final,\n'
        "Los del muelle,2012\n"
    )
    assert counts(run(again)) == [0, 1, 1]
    assert_groups_loaded()
    assert Participacion.objects.earliest("pk").fase == "Final"


def test_names(run, demo):
    authors = "el mojarra; Pleamar Ostión, Ángela; de la Boya Faro, Ana; Solo Apellido Tres, Eva; anonimo"
    sheet = (
        f'nombre,anio,categoria,nombre_anterior,autor_musica\nNueva,2020,adultos,los sereneros del wifi,"{authors}"\n'
    )
    assert counts(run(sheet)) == [1, 0, 0]
    assert counts(run(sheet)) == [0, 0, 1]
    music = Musica.objects.get(obra__agrupacion_anio__nombre="Nueva")
    assert (music.autor_id, music.obra.agrupacion_anio.agrupacion_id) == (3, 19)
    assert list(
        Persona.objects.filter(musicas_como_coautor=music)
        .order_by("pk")
        .values_list("nombre", "apellido1", "identidad_incompleta")
    ) == [
        ("Anónimo", "", True),
        ("Ángela", "Pleamar", False),
        ("Ana", "de la Boya", False),
        ("Eva", "Solo Apellido Tres", True),
    ]
    Persona.objects.create(nombre="El Mojarra", identidad_incompleta=True)
    assert counts(run(sheet)) == [0, 0, 1]
    (error,) = run(sheet.replace("Nueva", "Otra"))["errors"]
    assert (error["code"], "Fulgencio" in error["detail"]) == ("nombre-ambiguo", True)


def test_documents_of_every_anchor(run, demo):
    sheet = (
        "agrupacion,anio,obras,letra,musica,evento,padre,titulo,tipo_documento,tipo_soporte,estante,descriptores\n"
        "Los sereneros del wifi,2018,musical; literaria,,,,,,Audio,CD,1,Radio; Maqueta\n"
        "Los sereneros del wifi,2018,,la contraseña,,,,,,Papel,2\n"
        "Las cartógrafas del viento,2019,,1,1,,,El mapa en directo,Audio,Casete,3\n"
        ",2018,,,,Concurso Imaginario de Coplas,,Programa,,Papel,4\n"
        ",,,,,,ES.CA.ACC/F1-1-1,Recorte,,Papel,5\n"
        ",,,,,,,Fondo nuevo,Fondo\n"
    )
    assert counts(run(sheet)) == [6, 0, 0]
    assert counts(run(sheet)) == [0, 0, 6]
    codes = (
        Documento.objects.filter(contenedor="")
        .exclude(estante="")
        .order_by("estante")
        .values_list("codigo_referencia", flat=True)
    )
    assert [code.removeprefix("ES.CA.ACC/") for code in codes] == ["2+15-1", "2.1", "7.1+8.1-1", "E1-2", "F1-1-1-2"]
    assert counts(run("codigo_referencia,notas\nLIB-3/2019,Revisado\n")) == [0, 1, 0]
    assert Documento.objects.get(notas="Revisado").codigo_referencia == "ES.CA.ACC/3"
    assert places(run("fechas,tipo_documento\n1990,texto\n")["errors"]) == [(2, None, "documento-anclado")]
    assert counts(run("titulo,tipo_documento\nSuelto,texto\n")) == [1, 0, 0]
    assert Documento.objects.get(titulo="Suelto").padre.titulo == "hoja0"


def test_groups_load_before_the_documents_that_name_them(run):
    videos = "agrupacion,anio,obras,tipo_documento,tipo_soporte,url\nLos del muelle,2012,grafica; musical,video,dvd,http://example.org/v\n"
    assert counts(run(videos, GROUPS)) == [3, 0, 0]


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("1.234,50", "1234.50"),
        ("1,234.5", "1234.50"),
        ("1 234", "1234.00"),
        ("1.234", "1234.00"),
        ("1.500", None),
        ("1.234,50 €", "1234.50"),
        ("12 ptas", None),
        ("1,2,3", None),
    ],
)
def test_amounts(text, amount):
    field = AgrupacionAnio._meta.get_field("presupuesto")
    if amount:
        assert str(cells.reader_for(field)(text)) == amount
    else:
        with pytest.raises(InputError, match=text):
            cells.reader_for(field)(text)
