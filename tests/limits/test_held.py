"""What an archive already holds beyond a limit stays, can be edited, and travels."""

import csv
import json

import openpyxl
import pymarc
import pytest
from django.core.management import CommandError

from archivo.models import Descriptor, Documento, Tema
from carnaval.core.actions import save_record
from carnaval.core.rules import change, limits
from intercambio.importing.undo import undo_import
from intercambio.standards.formats import FORMATS
from medios.models import Fichero
from obras.actions import add_document
from taller.duplicates.merging import merge, unmerge
from tests.carnaval.core.admin.forms import assert_saved, submit
from tests.intercambio.fixtures.writing import NATURAL, dumped
from tests.intercambio.importing.running import counts, import_data, places
from tests.limits.support import chain, described, empty_the_archive, export, sheet, stored
from tests.support import each_once, effort, error_codes, refused, snapshot

pytestmark = pytest.mark.usefixtures("run")

LATER = ("otros_identificadores", "control_de_cambios")
TEXTS = {
    "titulo": "Título " * 300 + "largo",
    "fechas": "1950, " * 200 + "1951",
    "notas": "Una 🎭 copla. " * 9000 + "Fin",
}


@pytest.fixture
def held(monkeypatch):
    """With a lower limit on lists and trees, which would be slow to pass."""
    items, levels = effort((3, 3), (limits.MAX_ITEMS, limits.MAX_LEVELS))
    monkeypatch.setattr("carnaval.core.api.fields.MAX_LINKS", items)
    monkeypatch.setattr(limits, "MAX_ITEMS", items)
    monkeypatch.setattr(limits, "MAX_LEVELS", levels)
    document = stored("H", chain(levels + 1)[-1], **TEXTS, lengua="Primer verso\vsegundo", isbn="9" * 501)
    document.descriptores.set(Descriptor.objects.bulk_create(Descriptor(nombre=f"t{n}") for n in range(items + 1)))
    return document


def as_held():
    document = Documento.objects.get(codigo_referencia="H")
    return {name: getattr(document, name) for name in TEXTS}, document.padre.titulo, document.descriptores.count()


def test_it_is_edited_and_may_not_grow(held, api, admin_client, run):
    before, url = as_held(), f"/api/v1/documentos/{held.pk}/"
    assert api.put(url, {**api.get(url).json(), "valoracion": "API"}, format="json").status_code == 200
    assert_saved(submit(admin_client, f"/admin/archivo/documento/{held.pk}/change/", organizacion="Admin"))
    report = run(sheet(described("H", held.padre.titulo, **TEXTS, productores="Hoja")))
    assert counts(report) == [0, 1, 0]
    undo_import(report["id"])
    assert (as_held(), Documento.objects.get(pk=held.pk).lengua) == (before, held.lengua)
    assert error_codes(api.patch(url, {"titulo": TEXTS["titulo"] + "s"}, format="json")) == {"max_length"}
    assert (
        api.patch(url, {"titulo": TEXTS["titulo"][1:], "padre": held.padre.padre_id}, format="json").status_code == 200
    )
    assert error_codes(api.patch(url, {"padre": held.padre_id}, format="json")) == {"max_depth"}


def test_what_is_made_from_it_is_not_refused():
    fonds = stored("F", productores="a" * 100_001)
    assert add_document(fonds, {"titulo": "Programa"}).productores == fonds.productores
    with refused("max_length"):
        add_document(fonds, {"titulo": "a" * 2001})
    kept, absorbed = (save_record(Tema(), {"nombre": name, "descripcion": name * 60_000}) for name in "ab")
    fusion = merge(kept, absorbed)
    assert len(Tema.objects.get(pk=kept.pk).descripcion) > 120_000
    unmerge(fusion)


@pytest.mark.parametrize("form", ["csv", "xlsx", "ead", "atom-csv"])
def test_its_export_loads_whole_into_another_archive(held, form):
    before, (files, _said) = as_held(), export(form)
    empty_the_archive()
    report = import_data(*files)
    assert report["errors"] == []
    assert "fuera-de-limite" in {warning["code"] for warning in report["warnings"]}
    assert as_held() == before


def test_the_ead_of_a_very_deep_tree_loads_back():
    chain(levels := effort(110, 200))
    files, _said = export("ead")
    empty_the_archive()
    assert (import_data(*files)["errors"], Documento.objects.filter(padre__isnull=False).count()) == ([], levels - 1)


@pytest.mark.parametrize(("form", "keys"), each_once(["xml", "json", "yaml"], [{}, NATURAL]), ids=str)
def test_its_dump_loads_whole_into_another_archive(held, load, form, keys):
    Tema.objects.create(nombre="a\x01b").especificos.create(nombre="\vc")
    before, content = as_held(), dumped(format=form, **keys)
    empty_the_archive()
    assert "fuera-de-limite" in load(content, name=f"todo.{form}").codes
    assert (as_held(), Tema.objects.get(nombre="\vc").generales.get().nombre) == (before, "a\x01b")


def test_so_do_the_sheets_and_dumps_of_the_first_version(held, load):
    before, entries, ([path], _said) = as_held(), json.loads(dumped()), export("csv", "--kind", "documentos")
    for each in entries:
        each["fields"].pop("otros_identificadores", None)
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [{name: row[name] for name in row if name not in LATER} for row in csv.DictReader(file)]
    path.write_text(sheet(*rows), "utf-8", newline="")
    for loading in (lambda: counts(import_data(path)), lambda: load(entries)):
        empty_the_archive()
        loading()
        assert as_held() == before


def test_an_edited_cell_of_an_export_meets_the_limits():
    stored("F", titulo="Corto")
    [path], _said = export("csv", "--kind", "documentos")
    path.write_bytes(path.read_bytes().replace(b"Corto", b"a" * 2001))
    for _archive in ("its own", "another"):
        assert places(import_data(path)["errors"]) == [(2, "titulo", "max_length")]
        empty_the_archive()


def test_it_stops_no_export(held):
    for form in FORMATS.keys() - {"eac"}:
        [path], _said = export(form)
        assert path.stat().st_size > 1000


@pytest.mark.parametrize("is_older", [False, True])
def test_a_file_with_a_line_break_in_its_name_loads_back(monkeypatch, is_older):
    measured = {"sha256": "a" * 64, "tamanio": 9, "tipo_mime": "image/jpeg"}
    with change():
        document = stored("L", stored("F"), tipo_soporte="electronico")
        Fichero.objects.create(documento=document, nombre="a\nb.jpg", **measured)
    if is_older:
        # As earlier versions wrote it.
        for kind in ("files", "documents"):
            reference = f"a\nb.jpg [sha256 {'a' * 64} 9 image/jpeg]"
            monkeypatch.setattr(
                f"intercambio.importing.kinds.own.{kind}.reference_to", lambda file, text=reference: text
            )
    before, (files, _said) = snapshot(), export("xlsx")
    assert (counts(import_data(*files))[:2], snapshot()) == ([0, 0], before)
    empty_the_archive()
    counts(import_data(*files))
    assert Fichero.objects.get().nombre == "a b.jpg"


def _edited(path, edit):
    book = openpyxl.load_workbook(path)
    edit(book.active, [cell.value for cell in book.active[1]].index("notas") + 1)
    book.save("editado.xlsx")
    return import_data("editado.xlsx")


def test_part_of_a_long_cell_never_replaces_the_whole():
    text = "".join(f"Verso {number}\n" for number in range(5000)) + "Fin"
    stored("F", notas=text)
    [path], _said = export("xlsx", "--kind", "documentos")
    assert counts(import_data(path)) == [0, 0, 1]
    for edit in (
        lambda tab, first: tab.delete_cols(first + 1),
        lambda tab, first: tab.delete_cols(first + 3),
        lambda tab, first: tab.delete_cols(first + 1, 3),
        lambda tab, first: tab.cell(2, first, "Otra cosa"),
        lambda tab, first: tab.cell(2, first, ""),
    ):
        assert places(_edited(path, edit)["errors"]) == [(2, "notas", "celda-cortada")]
    _edited(path, lambda tab, first: tab.cell(2, first + 3, tab.cell(2, first + 3).value + "al"))
    assert Documento.objects.get().notas == f"{text}al"


def test_a_record_too_long_for_marc(visitor, admin_client):
    fonds = stored("F")
    long = stored("L", fonds, notas="copla " * 9000, alcance_contenido="letra " * 10_000, productores="a" * 10_000)
    message = "L no cabe en ISO 2709. Expórtelo como MARCXML."
    with pytest.raises(CommandError, match=message):
        export("marc", "--root", "L")
    response = visitor.get("/api/v1/exportar/", {"formato": "marc", "documento": long.pk})
    assert (error_codes(response), response.json()["errors"][0]["detail"]) == ({"fichero-grande"}, message)

    [path], said = export("marc")
    assert f"Aviso: {message} Va abreviado en: 245, 520. [registro-abreviado]" in said
    _first, second = pymarc.MARCReader(path.read_bytes())
    assert (second["245"].value(), second.get_fields("520"), "245, 520" in second["588"].value()) == ("L", [], True)
    assert visitor.get("/api/v1/exportar/", {"formato": "marc"})["Registros-Abreviados"] == "1"
    admin_client.post("/admin/archivo/documento/exportar/normalizado/", {"formato": "marc"})
    assert message in admin_client.get("/admin/").text


def test_marc_says_what_sort_of_document_it_is():
    stored("V", stored("F"), tipo_documento="video")
    [path], _said = export("marc")
    assert [str(record.leader)[6:8] for record in pymarc.MARCReader(path.read_bytes())] == ["am", "gm"]


def test_its_marcxml_loads_into_another_archive():
    stored("F", titulo=TEXTS["titulo"])
    files, _said = export("marcxml")
    empty_the_archive()
    assert counts(import_data(*files)) == [1, 0, 0]
    assert Documento.objects.filter(titulo=TEXTS["titulo"]).exists()
