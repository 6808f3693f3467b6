"""A row that has changed in what identifies it, or that only resembles a stored record."""

import pytest

from archivo.models import Documento
from entidades.models import AgrupacionAnio, Persona
from obras.models import Letra
from tests.database import check_as_a_commit
from tests.intercambio.importing.again.working import codes, delete, edit
from tests.intercambio.importing.running import counts

GROUPS = "nombre,anio,categoria\nLos unos,1998,adultos\nLos otros,1998,adultos"
SECRET = "El alcalde tiene un secreto que nadie puede contar"
HEADING = "agrupacion,anio,genero_letra,titulo,autor,transcripcion\n"
LYRIC = f"Los unos,1998,cuple,El secrto,Luis Mar,{SECRET}"
OTHER = "\nLos otros,1998,tango,La luna,Eva Sol,Sale la luna por la bahía"
FONDS = "codigo_referencia,titulo,nivel_descripcion\nF,Fondo de prueba,fondo"
PAPERS = "padre,titulo,fechas,notas\nF,Boceto,1991,Uno\nF,Carta pribada 1,1991,Datos delicados"
HIDDEN_TWIN = ["coincidencia-dudosa", "creado-oculto"]


def public(model):
    check_as_a_commit()
    return model.objects.public()


@pytest.mark.parametrize("hiding", ["text", "lyric"])
@pytest.mark.parametrize(
    ("old", "new", "name", "warnings"),
    [
        ("secrto", "secreto", "coplas", []),
        ("cuple", "pasodoble", "coplas", []),
        ("Los unos", "Los otros", "coplas", HIDDEN_TWIN),
        ("secrto", "secreto", "otra", HIDDEN_TWIN),
        ("cuple", "pasodoble", "otra", HIDDEN_TWIN),
    ],
)
def test_no_correction_to_a_row_shows_its_hidden_text(load, hiding, old, new, name, warnings):
    load(grupos=GROUPS, coplas=HEADING + LYRIC)
    lyric = Letra.objects.get()
    edit(lyric, transcripcion_acceso="restringido") if hiding == "text" else edit(lyric.documento, publicado=False)
    report = load(**{name: HEADING + LYRIC.replace(old, new)})
    assert (counts(report), codes(report)) == ([1, 0, 0] if warnings else [0, 1, 0], warnings)
    assert not public(Letra).filter(transcripcion_acceso="publico").exists()


@pytest.mark.parametrize(("old", "new"), [("Luis Mar", "Ana Gil"), ("contar", "cantar")])
def test_a_changed_row_of_a_deleted_lyric_is_as_restricted_as_that_was(load, old, new):
    load(grupos=GROUPS, coplas=HEADING + LYRIC)
    delete(edit(Letra.objects.get(), transcripcion_acceso="restringido"))
    report = load(coplas=HEADING + LYRIC.replace(old, new))
    assert (codes(report), Letra.objects.get().transcripcion_acceso) == (
        ["borrado-despues", "creado-oculto"],
        "restringido",
    )


def test_a_changed_row_of_a_deleted_document_or_child_is_as_hidden_as_that_was(load):
    papers, people = (
        "codigo_referencia,padre,titulo,notas\nF/7,F,Carta,{}",
        "nombre,apellido1,apellido2,cp\nAna,Gil,Paz,{}",
    )
    load(fondo=FONDS, papeles=papers.format(1), gente=people.format(1))
    delete(edit(Documento.objects.get(titulo="Carta"), publicado=False))
    delete(edit(Persona.objects.get(nombre="Ana"), menor=True))
    report = load(papeles=papers.format(2), gente=people.format(2))
    assert (counts(report), codes(report)) == ([2, 0, 0], ["borrado-despues", "borrado-despues", "creado-oculto"])
    assert not (public(Documento).filter(titulo="Carta") or public(Persona).filter(nombre="Ana"))


@pytest.mark.parametrize(("title", "warnings"), [("Carta privada 1", []), ("Carta pribada 2", HIDDEN_TWIN)])
def test_a_documents_misprint_is_corrected_and_no_other_title_shows_it(load, title, warnings):
    load(fondo=FONDS, papeles=PAPERS)
    edit(Documento.objects.get(notas="Datos delicados"), publicado=False)
    report = load(papeles=PAPERS.replace("Carta pribada 1", title))
    assert (counts(report), codes(report)) == ([1, 0, 1] if warnings else [0, 1, 1], warnings)
    assert (Documento.objects.filter(titulo=title).count(), public(Documento).count()) == (1, 2)


def test_another_batch_under_the_same_file_name_is_no_correction(load):
    load(fondo=FONDS, papeles="padre,titulo,fechas\nF,Boceto,1991")
    report = load(papeles="padre,titulo,fechas\nF,Cartel,1991")
    assert (counts(report), codes(report)) == ([1, 0, 0], [])


@pytest.mark.parametrize(
    ("sheet", "old", "new", "is_told"),
    [
        ("agrupacion,anio,persona,voz\nLos unos,1998,{},tenor", "Mario Vela Dso", "Mario Vela Dos", True),
        ("agrupacion,anio,persona,voz\nLos unos,1998,{},tenor", "Mario Vela Dos", "Rosa Quilla Faro", False),
        ("nombre,anio,categoria\n{},1999,adultos", "Los piratsa", "Los piratas", True),
        ("documento,inicio,fin,titulo\nCINTA,{},0:55,Popurrí", "0:45", "0:46", True),
        ("documento,inicio,fin,titulo\nCINTA,0:45,0:55,{}", "Estribilo", "Estribillo", True),
    ],
)
def test_a_key_that_is_corrected_in_the_sheet_is_told(load, sheet, old, new, is_told):
    tape = "codigo_referencia,padre,titulo,tipo_documento,tipo_soporte,estante\nCINTA,F,Cinta,audio,desconocido,1"
    counts(load(grupos=GROUPS, fondo=FONDS, cinta=tape, hoja=sheet.format(old)))
    report = load(hoja=sheet.format(new))
    assert (counts(report), codes(report)) == ([1, 0, 0], ["coincidencia-dudosa"] * is_told)


REFRAIN = " ".join(f"tararí{number}" for number in range(40))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Cádiz,Luis Mar,Tacita de plata", "Cádiz,Eva Sol,Lloro por los astilleros"),
        (f"Cádiz,,{SECRET} {SECRET}", f"Cádiz,,{REFRAIN}"),
        (f",,Mi perro come lentejas {REFRAIN}", f",,El obispo baila rumbas {REFRAIN}"),
    ],
    ids=["author", "whole-text", "refrain"],
)
def test_another_sheets_different_copla_replaces_nothing(load, first, second):
    load(grupos=GROUPS, una=f"{HEADING}Los unos,1998,cuple,{first}")
    report = load(otra=f"{HEADING}Los unos,1998,cuple,{second}")
    assert (counts(report), codes(report), report["changes"]) == ([1, 0, 0], ["coincidencia-dudosa"], [])


@pytest.mark.parametrize(("name", "born", "people"), [("otra", 1995, 2), ("otra", 1931, 1), ("una", 1995, 1)])
def test_a_namesake_of_another_age_is_another_person(load, name, born, people):
    sheet = "nombre,apellido1,apellido2,fec_nac\nAna,Gil,Paz,1/2/{}"
    load(una=sheet.format(1930))
    report = load(**{name: sheet.format(born)})
    assert (Persona.objects.filter(nombre="Ana").count(), len(codes(report))) == (people, people - 1)


def test_a_changed_row_stays_with_its_group_when_the_name_has_passed_to_another(load):
    load(grupos=GROUPS, coplas=HEADING + LYRIC + OTHER)
    first, second = AgrupacionAnio.objects.order_by("pk")
    edit(first, nombre="Los terceros")
    edit(second, nombre="Los unos")
    assert counts(load(coplas=HEADING + LYRIC.replace("Luis Mar", "Ana Gil") + OTHER)) == [0, 1, 1]
    assert str(Letra.objects.get(obra__agrupacion_anio=first).autor) == "Ana Gil"


def test_a_title_that_quotes_a_groups_former_name_takes_the_present_one(load):
    sheet = "agrupacion,anio,obras,titulo,tipo_documento,tipo_soporte,url\nLos unos,1998,literaria;musical,{},video,electronico,http://a.example"
    counts(load(grupos=GROUPS, videos=sheet.format("Los unos. Cuartos del final")))
    edit(AgrupacionAnio.objects.get(nombre="Los unos"), nombre="Los terceros")
    assert counts(load(videos=sheet.format("Los unos. Cuartos de final"))) == [0, 1, 0]
    assert Documento.objects.exclude(url="").get().titulo == "Los terceros. Cuartos de final"
