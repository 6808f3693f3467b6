import csv
import re
from io import StringIO
from pathlib import Path

import openpyxl
import pytest
from django.contrib import admin
from django.core.management import CommandError, call_command

from archivo.models import Documento, Tema
from carnaval.core.admin.panels import page_url
from carnaval.core.records.catalogue import catalogue_models
from entidades.models import Persona
from intercambio.importing.kinds import KINDS
from obras.models import Letra
from tests.carnaval.core.api.test_resources import build_of
from tests.intercambio.importing.running import counts, import_data
from tests.intercambio.importing.test_formats import as_exported
from tests.leaks.worlds import TRACES, fill_with_secrets
from tests.support import catalogue_tables, each_once, effort, one_of_each, snapshot, sql, triggers_off

pytestmark = pytest.mark.usefixtures("demo", "run")

ODD = [
    "=1+1",
    "-Hola",
    "+34 956",
    "@Cádiz",
    "'=1",
    "'Qué",
    "a;=1+1",
    "007",
    "1/2",
    "_x000D_",
    "<r>a</r>",
    "\x01a",
    'a,"b"\\',
]


def export(form, *options):
    path = Path(f"todo.{form}")
    call_command("export_data", "--format", form, "--output", path, *options, stderr=StringIO())
    return sorted(path.iterdir()) if path.is_dir() else [path]


@pytest.fixture
def awkward():
    lyric = Letra.objects.get(pk=2)
    lyric.temas.add(*(Tema.objects.create(nombre=text, descripcion=f"{text}\n\n{text}") for text in ODD))
    namesakes = [
        Persona.objects.create(nombre="Ana", apellido1="Boya", apellido2="Faro", profesion=job) for job in "AB"
    ]
    lyric.coautores.add(namesakes[1], 20, Persona.objects.create(nombre="Uno, Dos; Tres", identidad_incompleta=True))


@pytest.mark.parametrize(("form", "private"), each_once(["csv", "xlsx"], [["--private"], []]), ids=str)
def test_an_export_imports_back_unchanged(awkward, form, private):
    Documento.objects.filter(pk=15).update(notas=" Con  espacios\r\ny a\u0301centos\u00a0", volumen_soporte="\t=1")
    Documento.objects.filter(principal_de_obra=5).update(publicado=False)
    before = snapshot()
    report = import_data(*export(form, *private))
    assert (counts(report)[:2], report["rows"] > 200) == ([0, 0], True)
    assert {warning["code"] for warning in report["warnings"]} <= {"fechas-dudosas", "dni-dudoso", "cif-dudoso"}
    assert snapshot() == before


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_a_private_export_loads_into_an_empty_archive_as_the_same_catalogue(awkward, form):
    Letra.objects.get(pk=2).coautores.remove(20)

    def unordered():
        # Namesakes are known by ids, which are new.
        return {
            name: sorted(re.sub(r"\b1[0-9]{3}\b(?=\]|'\]$)", "", str(row)) for row in rows)
            for name, rows in as_exported().items()
        }

    expected, files = unordered(), export(form, "--private")
    with triggers_off():
        for table in catalogue_tables():
            kept = {"entidades_entidad": "id", "entidades_persona": "entidad_ptr_id"}.get(table)
            sql(f"DELETE FROM {table}" + (f" WHERE {kept} > 2" if kept else ""))
    counts(import_data(*files))
    assert unordered() == expected


def test_text_stays_text_in_a_spreadsheet(awkward):
    [path] = export("xlsx", "--kind", "temas")
    cells = [row[0] for row in openpyxl.load_workbook(path).active.iter_rows(min_row=9)]
    assert ({cell.data_type for cell in cells}, cells[0].value, cells[7].value) == ({"s"}, "=1+1", "007")
    [path] = export("csv", "--kind", "temas")
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert [row["tema"] for row in csv.DictReader(file)][7:13] == [
            "'=1+1",
            "'-Hola",
            "'+34 956",
            "'@Cádiz",
            "''=1",
            "'Qué",
        ]


def test_a_public_export_has_nothing_private(tmp_path):
    fill_with_secrets(tmp_path)

    def found(*options):
        text = "".join(path.read_text(encoding="utf-8") for path in export("csv", *options))
        return [trace for trace in TRACES if trace in text]

    assert (found(), found("--private")) == ([], TRACES)


def test_a_root_keeps_what_is_filed_under_it():
    [path] = export("csv", "--kind", "documentos", "--root", "ES.CA.ACC/F1-1-1")
    with path.open(encoding="utf-8-sig", newline="") as file:
        codes = [row["codigo_referencia"].removeprefix("ES.CA.ACC/") for row in csv.DictReader(file)]
    assert codes == ["F1-1-1", "F1-1-1-1", "3", "12.1"]
    with pytest.raises(CommandError, match="--private"):
        export("xlsx", "--root", "ES.CA.ACC/F1-2")


_EXPORTED = [
    model
    for model in catalogue_models()
    if admin.site.is_registered(model) and (not model.is_for_staff or model.__name__ in ("Ejemplar", "Lector"))
]


@pytest.mark.parametrize(
    "model",
    # Every kind's columns are tried above.
    one_of_each(_EXPORTED, lambda model: build_of(model) if model is not Letra else model),
    ids=lambda m: m.__name__,
)
def test_every_admin_list_exports_what_imports_back(admin_client, run, awkward, model):
    url = page_url(model, "changelist")
    assert 'href="exportar/csv/?' in admin_client.get(url).text
    # A workbook has the rows of the CSV. Entities are several kinds, so only a workbook holds them.
    for form in {"Entidad": ["xlsx"], "Letra": ["csv", "xlsx"]}.get(model.__name__, effort(["csv"], ["csv", "xlsx"])):
        report = run(admin_client.get(f"{url}exportar/{form}/").getvalue())
        assert counts(report)[:2] == [0, 0]
        assert report["rows"] >= model.objects.count()


def test_the_list_is_exported_as_it_is_filtered(admin_client):
    response = admin_client.get("/admin/obras/letra/exportar/csv/", {"genero_letra__exact": "pasodoble", "q": "churro"})
    assert [row["titulo"] for row in csv.DictReader(StringIO(response.getvalue().decode("utf-8-sig")))] == ["La vez"]
    assert admin_client.get("/admin/entidades/entidad/exportar/csv/").status_code == 302
    assert admin_client.get("/admin/entidades/entidad/exportar/csv/", {"tipo_entidad": "empresa"}).status_code == 200


def test_a_field_with_a_database_default_has_its_own_too():
    """An import writes every column, and cannot leave one to the database."""
    fields = (field for model in catalogue_models() for field in model._meta.local_concrete_fields)
    assert [str(field) for field in fields if field.has_db_default() and not field.has_default()] == []


def test_every_stored_field_has_a_column():
    for kind in KINDS.values():
        filled = {column.field.name if column.field else column.name for column in kind.columns}
        plain = {
            field.name
            for field in kind.model._meta.fields
            if field.editable and not (field.is_relation or field.primary_key)
        }
        assert plain - filled <= {"tipo_rol", "tipo_cargo", "tipo_voz"}, kind.name
