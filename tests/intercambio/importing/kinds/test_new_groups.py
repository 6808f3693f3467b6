import pytest

from entidades.models import AgrupacionAnio, Rol
from intercambio.importing.undo import undo_import
from obras.models import Letra, Musica
from tests.intercambio.importing.again.working import codes
from tests.intercambio.importing.kinds.editing import as_text, exported
from tests.intercambio.importing.running import catalogue, counts, places

ADULTS = ("--constant", "categoria=adultos")
LYRICS = """titulo,anio,modalidad,genero_letra,agrupacion,localidad
El levante,2001,Comparsa,Pasodoble,Las salineras,Rota
La suegra,2001,Comparsa,Cuplé,Las salineras,Rota"""
GROUP = "nombre,anio,categoria\nLas salineras,2001,adultos"


def groups():
    years = AgrupacionAnio.objects.order_by("pk")
    return [(str(year), year.modalidad.nombre, year.categoria, year.agrupacion.localidad) for year in years]


def pieces(model):
    found = model.objects.order_by("pk")
    return [(getattr(each, model.genre_field), each.titulo, str(each.autor)) for each in found]


def test_lyrics_create_their_group_once(load):
    before = catalogue()
    assert (counts(load(*ADULTS, "--dry-run", letras=LYRICS)), groups()) == ([2, 0, 0], [])
    report = load(*ADULTS, letras=LYRICS)
    assert places(report["warnings"]) == [(2, "agrupacion", "agrupacion-creada")]
    assert groups() == [("Las salineras (2001)", "Comparsa", "adultos", "Rota")]
    again = load(letras=LYRICS)
    assert (counts(again), codes(again)) == ([0, 0, 2], [])
    undo_import(report["id"])
    assert catalogue() == before


def test_the_category_is_asked_for(load):
    [asked] = load(letras=LYRICS)["errors"]
    assert places([asked]) == [(2, "categoria", "required")]
    assert "en 2 filas" in asked["detail"] and "--constant categoria=adultos" in asked["detail"]
    [error] = load(letras="agrupacion,anio,genero_letra\nLas salineras,2001,tango")["errors"]
    assert error["code"] == "does_not_exist" and "«categoria»" in error["detail"]


def test_a_group_that_exists_only_gains_a_modalidad(load):
    load(grupos=GROUP)
    sheet = LYRICS + "\nEl puente,2001,Coro,Tango,Las salineras,\nLa mar,2001,Murga rara,Tango,Las salineras,"
    assert counts(load(letras=sheet)) == [4, 0, 0]
    assert groups() == [("Las salineras (2001)", "Comparsa", "adultos", "Desconocida")]
    assert "Murga rara" in str(Letra.objects.get(titulo="La mar").datos_de_origen)


def test_a_new_group_needs_a_known_modalidad(load):
    errors = load(*ADULTS, letras=LYRICS.replace("Comparsa,C", "Murga rara,C").replace("é,Las", "é,Unas"))["errors"]
    assert places(errors) == [(3, "modalidad", "does_not_exist")]


def test_members_and_documents_create_groups(load):
    members = "agrupacion,anio,categoria,persona,localidad\nLos grumetes,2020,infantil,Ana Gil,Rota"
    documents = "agrupacion,anio,categoria,modalidad,obras,titulo,tipo_soporte,ubicacion\n"
    documents += "Los del faro,2019,adultos,Coro,literaria,Libreto de Los del faro,papel,Caja 1"
    assert counts(load(integrantes=members, documentos=documents)) == [2, 0, 0]
    assert groups() == [
        ("Los grumetes (2020)", "Desconocida", "infantil", "Desconocida"),
        ("Los del faro (2019)", "Coro", "adultos", "Desconocida"),
    ]
    assert not Rol.objects.public().exists()


def test_children_do_not_join_a_new_group_of_adults(load):
    members = "agrupacion,anio,categoria,persona\nLos grumetes,2020,adultos,Ana Gil\nLos grumetes,2020,infantil,Eva Sol"
    assert places(load(integrantes=members)["errors"]) == [(3, "categoria", "fila-contradictoria")]


def test_a_near_miss_is_created_with_a_warning(load):
    rows = "".join(f"\n{name},1998,tango" for name in ("Los piratas", "Los piratsa", "Los pirados"))
    report = load(*ADULTS, letras="agrupacion,anio,genero_letra" + rows)
    [doubt] = [each for each in report["warnings"] if each["code"] == "coincidencia-dudosa"]
    assert (len(groups()), doubt["row"], "«Los piratas»" in doubt["detail"]) == (3, 3, True)


@pytest.mark.parametrize(("years", "row"), [((2010, 2001, 2001), 2), ((2001, 2001, 2010), 4)])
def test_only_the_row_with_a_misprinted_year_is_refused(load, years, row):
    rows = [f"Las salineras,{year},tango,Tango {number}" for number, year in enumerate(years)]
    heading = "agrupacion,anio,genero_letra,titulo,homonimo\n"
    [error] = load(*ADULTS, "--skip-invalid", letras=heading + "\n".join(rows))["errors"]
    assert places([error]) == [(row, "anio", "agrupacion-nombre-unico")] and "es de 2001" in error["detail"]
    assert counts(load(*ADULTS, otra=f"{heading}{rows[row - 2]},sí")) == [1, 0, 0]
    assert [each[0] for each in groups()] == ["Las salineras (2001)", "Las salineras (2010)"]


def test_the_music_of_lyrics(load):
    load(grupos=GROUP, musicas="agrupacion,anio,genero_musica\nLas salineras,2001,tango")
    rows = [
        *("pasodoble,Uno,Ana Gil", "pasodoble,Dos,Ana Gil", "pasodoble,Tres,Eva Sol", "tango,Cuatro,Luz Paz"),
        *("cuarteta,Cinco,Ana Gil", "sin_determinar,Seis,Eva Sol", "cuple,Siete,Desconocido"),
    ]
    sheet = "agrupacion,anio,genero_letra,titulo,autor_musica" + "".join(f"\nLas salineras,2001,{row}" for row in rows)
    report = load(letras=sheet)
    assert (counts(report), places(report["warnings"])) == ([7, 0, 0], [(4, "autor_musica", "otra-musica")])
    expected = [
        ("tango", "Tango de «Las salineras» (música 1)", "Luz Paz"),
        ("pasodoble", "Pasodoble de «Las salineras» (música 2)", "Ana Gil"),
        ("otro", "Tres", "Eva Sol"),
        ("otro", "Cinco", "Ana Gil"),
        ("otro", "Seis", "Eva Sol"),
    ]
    assert pieces(Musica) == expected
    Musica.objects.get(titulo="Tres").delete()
    assert (counts(load(letras=sheet)), Musica.objects.count()) == ([0, 0, 7], 4)


def test_the_music_of_a_hidden_lyric_is_hidden(load):
    sheet = "agrupacion,anio,genero_letra,titulo,autor_musica\nLas salineras,2001,cuarteta,Secreta,"
    load(*ADULTS, letras=sheet)
    document = Letra.objects.get().documento
    document.publicado = False
    document.save()
    assert counts(load(letras=sheet + "Ana Gil")) == [0, 1, 0]
    assert (Musica.objects.count(), Musica.objects.public().count()) == (1, 0)


@pytest.mark.parametrize("order", [1, -1])
def test_lyrics_of_no_genre_are_not_the_repertoire(load, order):
    rows = ("Uno,,Ana Gil", ",Ya llegó el levante a mi ventana,Luz Paz", ",Mi suegra tiene un patinete,", "Dos,,")
    lyrics = "agrupacion,anio,genero_letra,titulo,transcripcion,autor"
    lyrics += "".join(f"\nLas salineras,2001,sin_determinar,{row}" for row in rows)
    for sheet in 2 * [{"grupos": "nombre,anio,autor_letra\nLas salineras,2001,Luz Paz"}, {"letras": lyrics}][::order]:
        counts(load(*ADULTS, **sheet))
    found = sorted((str(each.autor), each.transcripcion[:2]) for each in Letra.objects.all())
    assert found == [("Ana Gil", ""), ("Desconocido", ""), ("Desconocido", "Mi"), ("Luz Paz", ""), ("Luz Paz", "Ya")]
    assert exported("agrupaciones")[0]["autor_letra"] == "Luz Paz"


def test_an_exported_row_does_not_change_its_group(load):
    load(*ADULTS, letras=LYRICS)
    report = load(letras=as_text([{**row, "modalidad": "Coro"} for row in exported("letras")]))
    assert (codes(report), groups()[0][1]) == (["cambio-no-aplicado"] * 2, "Comparsa")
