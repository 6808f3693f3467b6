import pytest
from django.core.management import CommandError

from entidades.models import Rol
from intercambio.importing.undo import undo_import
from tests.intercambio.importing.again.working import codes
from tests.intercambio.importing.kinds.editing import edited
from tests.intercambio.importing.running import counts, places
from tests.intercambio.importing.sheets import xlsx

OF_GROUP = ("--kind", "integrantes", "--constant", "agrupacion=Los del muelle", "--constant", "año=2020")


@pytest.fixture
def group(load):
    counts(load("--constant", "anio=2020", "--constant", "categoria=adultos", grupos="nombre\nLos del muelle"))


def roles():
    return [f"{role.persona}: {role.funcion}" for role in Rol.objects.order_by("pk")]


def test_a_member_is_listed_until_the_voice_is_known(load, group):
    bare = "persona\nAna Gil\nEva Sol"
    assert counts(load(*OF_GROUP, lista=bare)) == [2, 0, 0]
    voices = load(*OF_GROUP, voces="persona,voz,instrumento\nAna Gil,tenor,\nLuz Paz,,\nLuz Paz,,bombo")
    assert (counts(voices), roles()) == ([1, 2, 0], ["Ana Gil: Tenor", "Eva Sol: Integrante", "Luz Paz: Bombo"])
    assert counts(load(*OF_GROUP, lista=bare)) == [0, 0, 2]
    undo_import(voices["id"])
    counts(load(hoja=edited("integrantes", 1, voz="segunda")))
    assert roles() == ["Ana Gil: Integrante", "Eva Sol: Segunda"]


@pytest.mark.parametrize("top", ["nombre\n", "Año 2020\nComponentes\n", ""])
def test_a_bare_list_loses_no_name(load, group, top):
    report = load(*OF_GROUP, lista=f"{top}Ana Gil\nSol Mar, Eva\n")
    assert (counts(report), codes(report)) == ([2, 0, 0], [] if top else ["sin-cabecera"])
    assert roles() == ["Ana Gil: Integrante", "Eva Sol Mar: Integrante"]


def test_a_name_above_the_heading_is_told(load, group):
    report = load(*OF_GROUP, lista="Ana Gil\nComponentes\nEva Sol")
    assert (places(report["warnings"]), roles()) == ([(1, None, "sin-cabecera")], ["Eva Sol: Integrante"])


def test_a_workbook_with_no_heading(run, group):
    assert counts(run(xlsx({"Hoja": [["Ana Gil"], ["Eva Sol"]]}), options=OF_GROUP)) == [2, 0, 0]


@pytest.mark.parametrize(
    ("sheet", "code"),
    [
        ("Los del muelle\nAna Gil", "sin-cabecera"),
        ("Gente\nAna Gil", "sin-cabecera"),
        ("integrantes\nAna Gil, Tenor", "celda-sin-columna"),
        ("Ana Gil\nTenores\nEva Sol", "invalid"),
        ("Ana Gil\nLuis Mena (bombo)\nEva Sol", "invalid"),
        ("Ana Gil\nLuis Mena y Paz Ros\nEva Sol", "invalid"),
        ("apellidos,voz\nGil,Tenor", "columna-ausente"),
    ],
)
def test_a_list_that_cannot_be_told_is_refused(load, group, sheet, code):
    assert [error["code"] for error in load(*OF_GROUP, lista=sheet)["errors"]] == [code]


def test_a_name_in_two_columns(load, group):
    assert counts(load(*OF_GROUP, lista="nombre,apellidos\nAna,Gil Paz")) == [1, 0, 0]
    assert Rol.objects.values_list("persona__nombre", "persona__apellido2").get() == ("Ana", "Paz")


def test_a_faulty_constant(load):
    assert places(load("--constant", "anyo=1", temas="tema\nMar")["errors"]) == [(None, None, "mapeo")]
    with pytest.raises(CommandError, match="anio=2012"):
        load("--constant", "anio", temas="tema\nMar")
