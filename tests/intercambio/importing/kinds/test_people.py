from contextlib import contextmanager
from itertools import permutations

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Credito, Documento
from entidades.credits import Credit
from entidades.models import Empresa, Entidad, Persona, Rol
from intercambio.importing.kinds.names import crediting, settling
from intercambio.importing.undo import undo_import
from obras.models import Letra, Musica
from tests.intercambio.importing.again.working import codes, edit
from tests.intercambio.importing.kinds.editing import as_text, edited, exported
from tests.intercambio.importing.running import catalogue, counts, import_data, places

DOUBT = "credito-dudoso"
THREE = "Nico Varela, Marta Olmedo y Paco Tinoco"
NAMES = ["Nico Varela", "Marta Olmedo", "Paco Tinoco"]


def groups(*cells, column="autor_letra", category="adultos", year=2001):
    rows = [
        {"nombre": f"Los de {year} {n}", "anio": year, "categoria": category, column: x} for n, x in enumerate(cells)
    ]
    return as_text(rows)


def documents(*cells, column="entidades_productoras", **others):
    fixed = {"tipo_documento": "fondo", **others}
    return as_text(
        [{"codigo_referencia": f"F{n}", "titulo": f"Fondo {n}", column: x, **fixed} for n, x in enumerate(cells)]
    )


def people():
    return sorted(map(str, Persona.objects.filter(pk__gt=2)))


def authors():
    return [[str(each.autor), *map(str, each.coautores.order_by("pk"))] for each in Letra.objects.order_by("pk")]


@contextmanager
def as_an_earlier_version():
    with pytest.MonkeyPatch.context() as patch:
        for module in (crediting, settling):
            patch.setattr(module, "read_credits", lambda text: (Credit(text, text),))
        yield


def test_a_list_is_its_people_once_and_can_be_undone(load):
    before, sheet = catalogue(), groups(THREE, "Paco Tinoco\nMarta Olmedo", "Arcos Vela, Lola", "N/A", "El grupo")
    assert (counts(load("--dry-run", grupos=sheet)), people()) == ([5, 0, 0], [])
    report = load(grupos=sheet)
    assert authors() == [NAMES, NAMES[:0:-1], ["Lola Arcos Vela"], ["Desconocido"], ["Los de 2001 4"]]
    assert (codes(report), counts(load(grupos=sheet))) == ([], [0, 0, 5])
    undo_import(report["id"])
    assert catalogue() == before


@pytest.mark.parametrize("cells", list(permutations(["Erizo", "Nico Varela", "Nico Varela 'Erizo'"])))
@pytest.mark.parametrize("is_one_sheet", [True, False])
def test_a_name_and_its_nickname_are_one_person(load, cells, is_one_sheet):
    sheets = [groups(*cells, "El Erizo")] if is_one_sheet else [groups(x, year=2001 + n) for n, x in enumerate(cells)]
    reports = [load(grupos=sheet) for sheet in sheets]
    if not is_one_sheet and "'" in cells[-1]:
        # Both were stored before anything joined them.
        assert (people(), codes(reports[-1])) == (["Erizo", "Nico Varela"], [DOUBT])
    else:
        assert people() == ["Nico Varela «Erizo»"]
    assert all(counts(load(grupos=sheet))[:2] == [0, 0] for sheet in sheets)


def test_a_nickname_with_no_quotes(load):
    load(grupos=groups("David Erizo", "David 'Erizo'", "David 'Pulpo'"))
    load(otros=groups("David Pulpo", year=2002))
    assert people() == ["David «Erizo»", "David «Pulpo»"]


def test_a_doubt_is_told_once(load):
    sheet = groups(*["La chirigota de Varela Ríos, Nico"] * 3)
    assert places(load(grupos=sheet)["warnings"]) == [(2, "autor_letra", DOUBT)]
    assert [(str(each), each.identidad_incompleta) for each in Persona.objects.filter(pk__gt=2)] == [
        ("Nico Varela Ríos", True)
    ]
    assert codes(load(grupos=sheet)) == []


@pytest.mark.parametrize("details", [("(1910-1985)", "(1950-)"), ("'Erizo'", "'Pulpo'")])
@pytest.mark.parametrize("position", [0, 1, 2])
def test_namesakes_stay_apart(load, details, position):
    cells = [f"Nico Varela {each}" for each in details]
    cells.insert(position, "Nico Varela")
    report = load(grupos=groups(*cells * 2))
    assert counts(report) == [6, 0, 0] and DOUBT in codes(report)
    ids = list(Letra.objects.order_by("pk").values_list("autor", flat=True))
    assert ids[:3] == ids[3:] and len(set(ids)) == 3
    assert counts(load(grupos=groups(*cells * 2))) == [0, 0, 6]


def test_a_shorter_form_is_suggested_and_not_merged(load):
    load(grupos=groups("José Manuel Mesa Gil"))
    report = load(otros=groups("J.M. Mesa", "J.M. Mesa", "J.A. Mesa", year=2002))
    assert len(people()) == 3
    [warning] = report["warnings"]
    assert warning["code"] == DOUBT and "«José Manuel Mesa Gil»" in warning["detail"]


def test_a_known_person_gains_what_they_lack_and_keeps_corrections(load):
    load(personas="nombre,apellido1,apellido2\nNicolás,Varela,Ríos")
    load(grupos=groups("Varela Ríos, Nicolás «Erizo», 1910-1985"))
    person = Persona.objects.get(pk__gt=2)
    assert (person.alias, person.fechas_existencia, person.identidad_incompleta) == ("Erizo", "1910-1985", False)
    edit(person, alias="")
    assert codes(load(otros=groups("Nicolás Varela Ríos (Erizo)", year=2002))) == [DOUBT]
    assert people() == ["Nicolás Varela Ríos"]


def test_a_corrected_person_is_still_the_one_credited(load):
    load(grupos=(sheet := groups("Ana Gil y Nico Varela 'Eriso'")))
    edit(Persona.objects.get(alias="Eriso"), nombre="Nicolás Varela", alias="Erizo")
    report = load(grupos=sheet)
    assert (counts(report), codes(report), people()) == ([0, 0, 1], [], ["Ana Gil", "Nicolás Varela «Erizo»"])


def test_a_refused_row_adds_nothing_to_a_person(load):
    load(grupos=groups("Nico Varela"))
    sheet = groups("Nico Varela 'Erizo'", year=2002).replace("Los de 2002", "Los de 2001") + "Otra,2002,adultos,Ana Gil"
    assert len(load("--skip-invalid", otros=sheet)["errors"]) == 1
    assert people() == ["Ana Gil", "Nico Varela"]


def test_a_hidden_row_tells_the_public_nothing(load):
    load(grupos=groups("Nico Varela"))
    load(fondos=documents("Nico Varela 'Erizo' y Foto Levante", publicado="no"))
    load(peques=groups("Nico Varela (Pulpo)", column="director", category="infantil", year=2002))
    assert people() == ["Nico Varela"]
    assert not Entidad.objects.public().filter(pk=Empresa.objects.get().pk).exists()


def test_a_nickname_does_not_show_a_child(load):
    load(peques=groups("Nicolás Varela Ríos 'Erizo'", column="director", category="infantil"))
    report = load(grupos=groups("El Erizo", "Nico Varela", year=2002))
    assert codes(report) == []
    assert set(codes(load(otros=groups("Nicolás Varela Ríos, 1950-", year=2003)))) == {DOUBT}
    assert not Persona.objects.public().filter(alias="Erizo").exists()


def test_initials_are_the_same_however_they_are_spaced(load):
    assert codes(load(grupos=groups("J.M. Mesa", "J. M. Mesa y J.M.Mesa"))) == []
    assert people() == ["J.M. Mesa"]


def test_two_who_share_a_nickname(load):
    assert codes(load(grupos=groups("Varela Ríos (Erizo)", "Nicolás Varela Ríos (Erizo)"))) == [DOUBT]
    assert codes(load(otros=groups("El Erizo", year=2002))) == [DOUBT]
    assert len(people()) == 3


def test_bodies_and_other_columns(load):
    load(fondos=documents("Acme, Inc.; Peña El Erizo y Ana Gil"))
    load(otros=documents("Fotografía: Foto Levante y Eva Sol", column="creditos"))
    load(ingresos="tipo_ingreso,cedente\nDonación,Imprenta La Marea")
    assert people() == ["Ana Gil", "Eva Sol"] and Credito.objects.count() == 2
    assert [(each.nombre, each.tipo_empresa, each.reservada) for each in Empresa.objects.order_by("pk")] == [
        ("Acme, Inc.", "empresa", False),
        ("Peña El Erizo", "institucion", False),
        ("Foto Levante", "empresa", False),
        ("Imprenta La Marea", "empresa", True),
    ]


def test_directors_and_members(load):
    assert codes(load(grupos=groups("Ana Gil y Eva Sol/La agrupación", column="director"))) == [DOUBT]
    members = "agrupacion,anio,persona,voz\nLos de 2001 0,2001,"
    assert counts(load(miembros=members + "Nico Varela 'Erizo' (1950-),tenor")) == [1, 0, 0]
    assert places(load(otros=members + "Lola Arcos y Toni Mesa,bajo")["errors"]) == [(2, "persona", "invalid")]
    assert people() == ["Ana Gil", "Eva Sol", "Nico Varela «Erizo»"] and Rol.objects.count() == 3


def test_a_known_name_is_never_split(load):
    load(personas="nombre,identidad_incompleta\nSal y Pimienta,sí")
    pk = Persona.objects.get(pk__gt=2).pk
    load(grupos=groups("Sal y Pimienta", f"Sal y Pimienta [id {pk}]"))
    assert authors() == [["Sal y Pimienta"]] * 2


def test_an_export_is_never_split_unless_it_is_edited(load):
    with as_an_earlier_version():
        first = load(grupos=groups("Ana Gil y Eva Sol"))
    [row] = exported("agrupaciones")
    assert counts(load("--dry-run", vuelta=as_text([row]))) == [0, 0, 1]
    undo_import(first["id"])
    # With no stamp, as an older export: nothing in the archive has that name now.
    load(vuelta=as_text([dict(list(row.items())[:-1])]))
    assert authors() == [["Ana Gil y Eva Sol"]]
    load(editada=edited("agrupaciones", autor_letra=THREE))
    assert authors() == [NAMES]


@pytest.mark.parametrize(
    ("sheet", "credited"),
    [
        (groups(THREE, THREE), lambda: authors()[1]),
        (groups(THREE, column="director"), lambda: [str(each.persona) for each in Rol.objects.order_by("pk")]),
        (documents(THREE), lambda: list(map(str, Documento.objects.get().entidades_productoras.order_by("pk")))),
        (
            documents(f"Cámara: {THREE}", column="creditos"),
            lambda: [str(x.entidad) for x in Credito.objects.order_by("pk")],
        ),
    ],
)
def test_loading_again_mends_what_an_earlier_version_made(load, sheet, credited):
    with as_an_earlier_version():
        load(hoja=sheet)
    before = catalogue()
    assert len(people()) == 1
    report = load(hoja=sheet)
    assert (credited(), people()) == (NAMES, sorted(NAMES))
    assert counts(load("--dry-run", hoja=sheet))[:2] == [0, 0]
    undo_import(report["id"])
    assert catalogue() == before


def test_someone_whom_an_archivist_has_edited_is_no_mistake(load):
    with as_an_earlier_version():
        load(grupos=groups("Sal y Pimienta"))
    edit(Persona.objects.get(pk__gt=2), localidad="Rota")
    assert (counts(load(grupos=groups("Sal y Pimienta"))), people()) == ([0, 0, 1], ["Sal y Pimienta"])


def test_life_dates_in_other_archives_files(load, tmp_path):
    heading = "Varela Ríos, Nicolás, 1910-1985"
    (tmp_path / "fondo.xml").write_text(
        '<ead xmlns="urn:isbn:1-931666-22-9"><eadheader/><archdesc level="fonds"><did><unitid>VAR</unitid>'
        f"<unittitle>Fondo Varela</unittitle></did><controlaccess><persname>{heading}</persname>"
        "<persname>Varela Ríos, Nicolás, 1950-</persname></controlaccess></archdesc></ead>",
        encoding="utf-8",
    )
    import_data(tmp_path / "fondo.xml")
    load(autoridades=f'authorizedFormOfName,typeOfEntity,history\n"{heading}",Person,Letrista.')
    load(
        atom=f'legacyId,identifier,title,levelOfDescription,eventActors,eventTypes\n1,A,Otro,Fonds,"{heading}",Creation'
    )
    found = Persona.objects.filter(pk__gt=2).order_by("pk")
    assert list(found.values_list("nombre", "apellido1", "apellido2", "fechas_existencia", "historia")) == [
        ("Nicolás", "Varela", "Ríos", "1910-1985", "Letrista."),
        ("Nicolás", "Varela", "Ríos", "1950-", ""),
    ]
    assert Documento.objects.get(titulo="Otro").entidades_productoras.get().pk == found[0].pk


def test_another_persons_sheets_are_adapted(run):
    adapted = {"kind": "personas", "adapt": True, "columns": {"nombre": "nombre"}}
    sheet = "nombre,dni\n\"Varela Ríos, Nicolás, 1910-1985\",\nAna Gil 'Nani',00000001R\nAna Gil,00000002W"
    assert counts(run(sheet, mapping=adapted)) == [3, 0, 0]
    assert people() == ["Ana Gil", "Ana Gil «Nani»", "Nicolás Varela Ríos"]
    assert places(run(groups("Ana Gil"))["errors"]) == [(2, "autor_letra", "nombre-ambiguo")]
    for expected in ([2, 0, 0], [0, 0, 2]):
        assert counts(run(groups("Ana Gil", "Ana Gil"), mapping={**adapted, "kind": "agrupaciones"})) == expected
    assert len(people()) == 4


def test_no_query_for_each_row(load):
    def queries(size, year):
        cells = [f"Ana Gil{year}x{n} 'Uno{year}x{n}', Foto Mar{year}x{n} y Eva Sol{year}x{n}" for n in range(size)]
        load(antes=groups(*(f"Ana Gil{year}x{n}" for n in range(size)), year=year - 1))
        with CaptureQueriesContext(connection) as captured:
            assert counts(load(grupos=groups(*cells, year=year))) == [size, 0, 0]
        return len(captured)

    few = queries(20, 2001)
    assert queries(120, 2003) <= few + 15


def test_the_same_is_the_author_of_the_lyrics(load):
    row = {"nombre": "La marea", "anio": 1998, "categoria": "adultos", "autor_letra": THREE}
    before, sheet = catalogue(), as_text([{**row, "autor_musica": "Los mismos", "director": "Ídem"}])
    report = load(grupos=sheet)
    tune = Musica.objects.get()
    assert (codes(report), people()) == ([DOUBT, DOUBT], sorted(NAMES))
    assert [str(tune.autor), *map(str, tune.coautores.order_by("pk"))] == NAMES
    assert sorted(str(each.persona) for each in Rol.objects.all()) == sorted(NAMES)
    assert counts(load(grupos=sheet)) == [0, 0, 1]
    undo_import(report["id"])
    assert catalogue() == before


def test_the_same_wrote_the_music_of_a_lyric(load):
    load(grupos="nombre,anio,categoria\nLa marea,1998,adultos\n")
    report = load(letras="agrupacion,anio,genero_letra,autor,autor_musica\nLa marea,1998,tango,Ana Gil,La misma\n")
    assert (codes(report), people(), str(Musica.objects.get().autor)) == ([DOUBT], ["Ana Gil"], "Ana Gil")


@pytest.mark.parametrize("column", ["autor_letra", "autor_musica", "director"])
def test_a_ditto_with_no_lyricist_is_no_one(load, column):
    report = load(grupos=groups("Ana Gil", "id.", '"', column=column))
    assert (codes(report), people()) == ([DOUBT, DOUBT], ["Ana Gil"])


def test_a_ditto_is_no_producer_member_or_person(load):
    assert codes(load(documentos=documents("Ídem"))) == [DOUBT]
    load(grupos="nombre,anio,categoria\nLa marea,1998,adultos\n")
    members = "agrupacion,anio,persona,dni\nLa marea,1998,Ídem,\nLa marea,1998,El mismo,12345678Z\n"
    for sheets, count in (({"integrantes": members}, 2), ({"personas": "nombre,apellidos\nÍdem,Gil Sol\n"}, 1)):
        assert [each["code"] for each in load("--skip-invalid", **sheets)["errors"]] == ["invalid"] * count
    assert people() == []


def test_a_ditto_that_an_earlier_version_made_a_person_is_mended(load):
    row = {"nombre": "La marea", "anio": 1998, "categoria": "adultos", "autor_letra": "Ana Gil"}
    sheet = as_text([{**row, "autor_musica": "El mismo"}])
    with as_an_earlier_version():
        load(grupos=sheet)
    load(grupos=sheet)
    assert (people(), str(Musica.objects.get().autor)) == (["Ana Gil"], "Ana Gil")
