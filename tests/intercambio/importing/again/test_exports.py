"""An exported sheet that is edited, and loaded back."""

import csv
import shutil
import subprocess
from datetime import date
from io import StringIO
from pathlib import Path

import openpyxl
import pytest
from django.core.management import call_command
from django.db import transaction
from django.db.models import F

from archivo.models import Documento
from entidades.models import AgrupacionAnio, Persona, Rol
from intercambio.importing.kinds import KINDS
from intercambio.sheets.stamps import STAMP_HEADING
from medios.models import Segmento
from obras.actions.documents import add_document
from obras.models import Letra
from tests.intercambio.importing.again.working import by_hand, changes, codes, delete, edit
from tests.intercambio.importing.running import catalogue, counts, import_data, places
from tests.support import one_of_each

pytestmark = pytest.mark.usefixtures("demo", "run")


def export(form, *options):
    path = Path(f"salida.{form}")
    call_command("export_data", "--format", form, "--output", path, "--private", *options, stderr=StringIO())
    return path


def rows_of(kind):
    with export("csv", "--kind", kind).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def load_back(kind, rows, *flags):
    with Path(f"{kind}.csv").open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return import_data(f"{kind}.csv", *flags)


def id_of(row):
    return int(row[STAMP_HEADING].split(".")[3])


def row_of(rows, record):
    return next(row for row in rows if id_of(row) == record.pk)


def type_in(path, tab, record, **cells):
    book = openpyxl.load_workbook(path)
    headings, *rows = book[tab].iter_rows()
    for row in (dict(zip((cell.value for cell in headings), row, strict=True)) for row in rows):
        if int(row[STAMP_HEADING].value.split(".")[3]) == record.pk:
            for name, value in cells.items():
                row[name].value = value
    book.save(path)


@pytest.fixture
def photos():
    with by_hand():
        fonds = Documento.objects.filter(nivel_descripcion="fondo").first()
        return [
            add_document(fonds, {"titulo": title, "nivel_descripcion": "unidad_documental_simple"}) for title in "XYZ"
        ]


def test_only_the_edited_cell_changes(photos):
    x, y, z = photos
    path = export("xlsx")
    edit(x, publicado=False, titulo="Otro título")
    delete(z)
    before = set(catalogue())
    type_in(path, "documentos", y, notas="Revisada")
    report = import_data(path)
    assert (counts(report)[:2], codes(report)) == ([0, 1], ["borrado-despues"])
    [(_model, row)] = set(catalogue()) - before
    assert (f'"id": {y.pk},' in row, '"notas": "Revisada"' in row) == (True, True)

    edit(y, notas="Y revisada otra vez")
    before = catalogue()
    assert (codes(import_data(path)), catalogue()) == (["cambio-simultaneo", "borrado-despues"], before)


def test_an_edit_that_clashes_or_has_lost_its_record_is_told_and_the_rest_is_applied(photos):
    x, _y, z = photos
    rows = rows_of("documentos")
    edit(x, titulo="En la ficha")
    delete(z)
    row_of(rows, x).update(titulo="En la hoja", fechas="1970")
    row_of(rows, z).update(fechas="1970")
    report = load_back("documentos", rows)
    x.refresh_from_db()
    assert (x.titulo, x.fechas, changes(report)) == ("En la ficha", "1970", [("fechas", photos[1].fechas, "1970")])
    assert [place[1:] for place in places(report["warnings"])] == [
        ("titulo", "cambio-simultaneo"),
        ("fechas", "cambio-no-aplicado"),
    ]


def test_names_towns_directors_and_times_are_corrected_in_place():
    role = Rol.objects.filter(tipo_cargo="director", observaciones="").first()
    earlier = AgrupacionAnio.objects.filter(agrupacion__anios__anio__gt=F("anio")).exclude(roles=role).first()
    groups, roles = rows_of("agrupaciones"), Rol.objects.count()
    row_of(groups, earlier).update(nombre=earlier.nombre.upper(), localidad="Trebujena")
    row_of(groups, role.agrupacion_anio).update(director="Vela Mar, Rosa")
    assert counts(load_back("agrupaciones", groups))[:2] == [0, 2]
    mended = AgrupacionAnio.objects.get(pk=earlier.pk)
    assert (mended.nombre, mended.agrupacion.localidad) == (earlier.nombre.upper(), "Trebujena")
    directors = role.agrupacion_anio.roles.filter(tipo_cargo="director")
    assert ([str(each.persona) for each in directors], Rol.objects.count()) == (["Rosa Vela Mar"], roles)

    segments, segment = rows_of("segmentos"), Segmento.objects.order_by("inicio").first()
    row_of(segments, segment).update(inicio="0:00:01", titulo="Corregido")
    assert counts(load_back("segmentos", segments))[:2] == [0, 1]
    assert Segmento.objects.values_list("inicio", "titulo").get(pk=segment.pk) == (1, "Corregido")
    assert Segmento.objects.count() == len(segments)


def test_a_copied_row_is_a_new_record_and_a_shuffled_sheet_is_refused():
    rows = rows_of("temas")
    report = load_back("temas", [*rows, {**rows[0], "tema": "Del todo nuevo"}])
    assert counts(report) == [1, 0, len(rows)]
    rows[0][STAMP_HEADING], rows[1][STAMP_HEADING] = rows[1][STAMP_HEADING], rows[0][STAMP_HEADING]
    assert {error["code"] for error in load_back("temas", rows)["errors"]} == {"control-alterado"}


def test_an_edit_that_was_undone_is_applied_again():
    rows = rows_of("temas")
    name, rows[0]["tema"] = rows[0]["tema"], "Otro nombre"
    call_command("undo_import", load_back("temas", rows)["id"])
    report = load_back("temas", rows, "--keep-edits")
    assert (changes(report), codes(report)) == ([("nombre", name, "Otro nombre")], [])


def test_a_correction_made_in_an_export_outlives_the_source_sheet(load):
    sheet = "nombre,apellido1,apellido2,profesion\nAna,Gil,Pas,Sastra"
    load(gente=sheet)
    rows, ana = rows_of("personas"), Persona.objects.get(apellido2="Pas")
    row_of(rows, ana).update(apellido2="Paz", profesion="")
    assert changes(load_back("personas", rows)) == [("apellido2", "Pas", "Paz"), ("profesion", "Sastra", "")]
    before = catalogue()
    assert (counts(load("--keep-edits", gente=sheet)), catalogue()) == ([0, 0, 1], before)


@pytest.mark.parametrize(
    ("column", "stored", "cell", "is_edit"),
    [
        ("cp", "08001", "8001", False),
        ("cp", "11000", "11.000", False),
        ("cp", "11000", "11001", True),
        ("fec_nac", date(1958, 2, 11), "2/11/1958", False),
        ("fec_nac", date(1958, 2, 25), "2/25/58", False),
        ("fec_nac", date(1958, 2, 11), "1958-11-02", True),
        ("fec_nac", date(1958, 2, 11), "12/02/1958", True),
        ("fechas_existencia", "1998-02", "feb-98", False),
    ],
)
def test_what_a_spreadsheet_rewrites_in_a_csv_is_no_edit(column, stored, cell, is_edit):
    person = edit(Persona.objects.get(alias="El Mojarra"), **{column: stored})
    report = load_back("personas", [{**row_of(rows_of("personas"), person), column: cell}])
    assert (counts(report)[1], "cambio-no-aplicado" in codes(report)) == (is_edit, not is_edit)


def test_a_csv_that_was_saved_as_a_workbook_has_no_edits():
    edit(Persona.objects.get(alias="El Mojarra"), telefono="+34 600", observaciones="- Nació en la Viña")
    book, rows = openpyxl.Workbook(), rows_of("personas")
    book.active.append(list(rows[0]))
    for row in rows:
        book.active.append([cell.encode().decode("latin-1") for cell in row.values()])
    book.save("personas.xlsx")
    assert counts(import_data("personas.xlsx")) == [0, 0, len(rows)]


def test_an_emptied_title_is_listed_as_the_one_that_takes_its_place():
    rows, lyric = rows_of("letras"), Letra.objects.get(titulo="La vez")
    report = load_back("letras", [{**row_of(rows, lyric), "titulo": ""}])
    assert changes(report) == [("titulo", "La vez", lyric.attributed_title())]


def _edits(kind, rows):
    """For each column: the first row with another row's cell in it, or its own a little longer; and with none."""
    for name in [name for name in rows[0] if name != STAMP_HEADING]:
        row = next((row for row in rows if row[name]), rows[0])
        other = next((each[name] for each in rows if each[name] not in ("", row[name])), f"{row[name]}1")
        yield from ((name, row, cell) for cell in (other, "") if cell != row[name])


@pytest.mark.parametrize("kind", KINDS)
def test_an_edit_to_any_column_is_applied_or_told(kind):
    def path(edit):
        column = KINDS[kind].column_named(edit[0])
        is_plain = column.field and column.field.model is KINDS[kind].model and not column.field.is_relation
        return is_plain or (edit[0], not edit[2])

    rows = rows_of(kind)
    for name, row, cell in one_of_each(_edits(kind, rows), path):
        with transaction.atomic():
            report = load_back(kind, [{**row, name: cell}], "--kind", kind)
            if not (report["errors"] or {"cambio-no-aplicado", "credito-dudoso"} & {*codes(report)}):
                now = {id_of(each): each for each in rows_of(kind)}
                assert counts(report) == [0, 1, 0], (name, cell)
                # An emptied title or date is made again, and a list may come in another order.
                assert now[id_of(row)][name] != row[name], (name, cell)
                assert not cell or set(now[id_of(row)][name].split("; ")) == set(cell.split("; ")), (name, cell)
            transaction.set_rollback(True)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed.")
def test_after_libreoffice_has_saved_it(photos, tmp_path):
    edit(photos[0], fechas="1/2", estante="007", tipo_soporte="papel", notas="=1+1\n\n 3,50")
    lyric, book = Letra.objects.exclude(transcripcion="").first(), export("xlsx")
    type_in(book, "letras", lyric, titulo="Otro título")
    profile = f"-env:UserInstallation={(tmp_path / 'perfil').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "ods", book], check=True, capture_output=True)
    report = import_data(book.with_suffix(".ods"))
    assert (counts(report)[:2], codes(report)) == ([0, 1], [])
    assert changes(report) == [("titulo", lyric.titulo, "Otro título")]
