import json
from io import StringIO

import pytest
from django.core.management import call_command

from archivo.models import Descriptor, Documento, RegistroOrigen
from entidades.choices import RESERVED_AUTHORS
from entidades.models import Entidad, Persona
from tests.intercambio.legacy.support import marc, write_isis
from tests.intercambio.standards.support import import_data
from tests.support import snapshot

BOOK = ("001 7", "100 1 $aGil Paz, Luis$d1970-", "245 10$aCoplas", "852   $p100")


def warned(report):
    assert report.errors == []
    return [each.row for each in report.warnings if each.code == "registro-retirado"]


def public():
    books = Documento.objects.public().filter(padre__isnull=False)
    return [*(each.titulo for each in books), *map(str, Entidad.objects.public().exclude(pk__in=RESERVED_AUTHORS))]


def mapped(tmp_path, kind, **columns):
    (tmp_path / "mapeo").write_text(json.dumps({"kind": kind, "columns": columns}))
    return ["--map", tmp_path / "mapeo"]


def test_withdrawn_records_show_nothing(run):
    names = ("100 1 $aSal, Eva", "600 14$aOla, Mar", "650  4$aReservado", "700 1 $aGil Paz, Luis$d1970-2020")
    marks = ("942   $n1", "STA   $aSUPPRESSED", "999 ff$t1", "STA   $aDELETED", "DEL   $aY")
    content = b"".join(marc(f"001 x{n}", f"245 10$a{n}", *names, "710 2 $aPeña", mark) for n, mark in enumerate(marks))
    content += marc("001 9", "245 10$aBorrado", *names, status="d") + marc(*BOOK, "942   $n0", "999   $t1")
    report = run(content)
    assert (warned(report), report.created) == ([1, 2, 3, 4, 5, 6], 4)
    assert public() == ["Coplas", "Luis Gil Paz"]
    assert Persona.objects.get(nombre="Luis").fechas_existencia == "1970-"
    assert not Descriptor.objects.filter(nombre="Reservado").exists()
    assert "Autor: Sal, Eva" in Documento.objects.get(titulo="0").notas
    before = snapshot()
    assert (warned(run(content)), snapshot()) == ([1, 2, 3, 4, 5, 6], before)


@pytest.mark.parametrize("later", [marc("001 7", status="d"), marc(*BOOK, "942   $n1")], ids=["deleted", "suppressed"])
def test_a_record_that_is_withdrawn_later(run, later):
    run(marc(*BOOK))
    report = run(later)
    assert (warned(report), report.updated, public()) == ([1], 1, [])
    assert "Deja de publicarse «Coplas»" in report.warnings[-1].detail
    assert "Coplas" in RegistroOrigen.objects.get(documento__titulo="Coplas").contenido
    call_command("undo_import", report.id, stdout=StringIO())
    assert public() == ["Coplas", "Luis Gil Paz"]
    run(later)
    run(marc(*BOOK, "700 1 $aSal, Eva", "710 2 $aPeña"))
    assert public() == []


def test_a_deletion_further_down_the_same_file(run):
    assert warned(run(marc(*BOOK) + marc("001 7", status="d"))) == [1, 2]
    assert public() == []


def test_a_withdrawal_in_a_file_of_another_name(run, tmp_path):
    run(marc(*BOOK) + marc("001 8", "245 10$aTangos"))
    (tmp_path / "bajas.mrc").write_bytes(marc(*BOOK, status="d") + marc("001 8", status="d"))
    report = import_data(tmp_path / "bajas.mrc")
    assert (warned(report), public()) == ([1, 2], ["Tangos"])
    assert all(text in report.warnings[-1].detail for text in ("«Tangos»", "sigue publicado"))


def test_no_mapping_publishes_one(run, tmp_path):
    options = mapped(tmp_path, "fichas-antiguas", titulo="245$a", identificador="001", publicado={"constant": True})
    run(marc(*BOOK), options=options)
    report = run(marc(*BOOK, "942   $n1") + marc("001 8", "245 10$aTangos", "942   $n1"), options=options)
    assert (warned(report), public()) == ([1, 2], [])
    report = run(marc(*BOOK, status="d") + marc("245 10$aEl mar"), options=mapped(tmp_path, "temas", nombre="245$a"))
    assert (warned(report), report.rows) == ([None], 1)


def test_isis_says_it_in_a_tag_or_in_its_index(db, tmp_path):
    path = write_isis(tmp_path / "a.mst", [[(245, f"10^a{status}"), (3005, status)] for status in "nDc"])
    index = path.with_suffix(".xrf").read_bytes()
    pointer = -int.from_bytes(index[12:16], "little")
    path.with_suffix(".xrf").write_bytes(index[:12] + pointer.to_bytes(4, "little", signed=True) + index[16:])
    report = import_data(path)
    assert (warned(report), public()) == ([None, 2], ["n"])
    assert "(1): 3." in next(each.detail for each in report.warnings if each.code == "registro-retirado")


def test_one_that_an_archivist_published_again_is_named(run):
    run(content := marc(*BOOK, "942   $n1"))
    Documento.objects.filter(titulo="Coplas").update(publicado=True)
    report = run(content, options=["--keep-edits"])
    assert any("«Coplas»" in each.detail and "sigue publicado" in each.detail for each in report.warnings)
    assert public() == ["Coplas"]
    assert (warned(run(content)), public()) == ([1], [])
