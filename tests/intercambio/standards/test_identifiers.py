"""A document's other identifiers, in each archival format."""

import pytest

from archivo.models import Documento
from carnaval.core.text import lines
from intercambio.standards.reading.descriptions import Record
from tests.intercambio.importing.running import catalogue
from tests.intercambio.standards.support import component, empty_archive, export, finding_aid

NUMBERS = ["COL-118", "Peña & Cía|7", "MG; 3,a"]
EAD = finding_aid(
    component(
        "Carta",
        did="""<unitid>C1</unitid><unitid type="former">COL-118</unitid><unitid type="shelfmark">Estante 3</unitid>
        <unitid audience="internal">Reservado</unitid>""",
    )
)
ATOM = """legacyId,parentId,identifier,title,levelOfDescription,alternativeIdentifiers,alternativeIdentifierLabels
1,,A,Fondo,Fonds,,
2,1,C1,Carta,Item,COL-118|Estante 3,Número de coleccionista|Signatura topográfica"""


def numbers(title="Carta"):
    return lines(Documento.objects.get(titulo=title).otros_identificadores)


@pytest.mark.parametrize("content", [EAD, ATOM], ids=["ead", "atom"])
def test_another_archives_are_read_but_for_places_and_what_is_internal(run, content):
    run(content)
    assert numbers() == ["COL-118"]
    run(content.replace("COL-118", "COL-119"))
    assert numbers() == ["COL-118", "COL-119"]


@pytest.mark.parametrize("content", [EAD, ATOM], ids=["ead", "atom"])
def test_a_file_loaded_before_they_were_read_changes_nothing(run, monkeypatch, content):
    with monkeypatch.context() as earlier:
        earlier.setattr(Record, "identifier", lambda *arguments: None)
        run(content)
    before = catalogue()
    assert (run(content).unchanged, catalogue()) == (2, before)


@pytest.mark.parametrize("form", ["ead", "ead3", "atom-csv", "marcxml"])
def test_they_come_back_from_an_export(run, form):
    run(EAD)
    Documento.objects.filter(titulo="Carta").update(otros_identificadores="\n".join(NUMBERS), notas="")
    content = export(form)
    empty_archive()
    assert run(content).errors == []
    assert numbers() == NUMBERS
    assert "COL" not in Documento.objects.get(titulo="Carta").notas


def test_every_format_has_them_and_stays_valid(run, valid):
    run(EAD)
    Documento.objects.filter(titulo="Carta").update(otros_identificadores="X-1\nX-2")
    for form in ("ead", "ead3", "dc", "marcxml"):
        assert {"X-1", "X-2"} <= set(valid(export(form)).itertext())
    assert b'"C1", "X-1", "X-2"' in export("ric-ttl")
