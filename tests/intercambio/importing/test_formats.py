from datetime import date
from decimal import Decimal
from io import BytesIO

import openpyxl
import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from archivo.models import Documento, Tema
from carnaval.core.integrity.verification import verify
from entidades.models import AgrupacionAnio, Persona
from eventos.models import Premio
from intercambio.exporting import writing
from intercambio.exporting.selection import whole
from intercambio.importing.kinds import KINDS
from obras.models import Letra
from tests.intercambio.importing.running import counts, places
from tests.intercambio.importing.sheets import FORMS, SHEETS, delimited, xlsx
from tests.support import effort

ROWS = sum(len(rows) - 1 for rows in SHEETS.values())
# Between them they have every sort of cell: a date, an amount, a leading zero, a yes, a list and several lines.
_TELLING = ("modalidades", "temas", "personas", "agrupaciones", "letras")
_EXPECTED = {}
# The sheets put an adult in a junior group, that in the adults' contest, and pesetas in 2012.
# They name a file too, and do not carry it.
_DOUBTS = {"adulto-entre-menores", "categoria-distinta", "moneda-de-otra-epoca", "fichero-ausente"}


def as_exported(kinds=KINDS):
    tables = writing.tables(whole([KINDS[name] for name in kinds], private=True), private=True)
    return {name: [list(map(str, row)) for row in rows] for name, _headings, rows in tables}


def test_there_is_a_sheet_of_every_kind():
    assert list(SHEETS) == list(KINDS)


def test_what_the_sheets_mean(run):
    files = list(map(delimited, SHEETS.values()))
    report = run(*files)
    assert (counts(report), {warning["code"] for warning in report["warnings"]}) == ([ROWS, 0, 0], _DOUBTS)
    assert [finding.code for finding in verify()] == ["fichero-ausente"]
    person, year = Persona.objects.get(dni="00000001R"), AgrupacionAnio.objects.get()
    assert (person.fec_nac, person.cp, year.presupuesto) == (date(1970, 2, 3), "08001", Decimal("1234.50"))
    assert [str(role).partition(",")[0] for role in year.roles.order_by("pk")] == [
        *(f"Íñigo Muñoz Peñón: {role}" for role in ("Director", "Relaciones públicas", "Barítono")),
        "La Niña del Güiro: Güiro",
    ]
    cuple, popurri = Letra.objects.order_by("pk")
    assert (cuple.autor_id, cuple.coautores.get().pk, popurri.autor_id) == (person.pk, year.agrupacion_id, 2)
    assert (cuple.transcripcion, popurri.titulo) == (
        "Qué bonito\nestá mi Cai",
        "Popurrí de «¡Ojú, qué peña!» (letra 2)",
    )
    video = Documento.objects.get(titulo="Grabación")
    assert (video.codigo_referencia, video.padre.titulo, video.anio_desde) == (
        "ES.CA.ACC/1.1+2.1-1",
        "Fondo Muñoz",
        2012,
    )
    assert Premio.objects.values_list("cuantia", "moneda").get() == (Decimal("12500.25"), "esp")
    assert counts(run(*files)) == [0, 0, ROWS]


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_in_every_form(run, form):
    kinds = tuple(SHEETS) if form in effort(("untidy", "xlsx", "json"), FORMS) else _TELLING
    sheets = {kind: SHEETS[kind] for kind in kinds}
    if kinds not in _EXPECTED:
        with transaction.atomic():
            run(*map(delimited, sheets.values()))
            _EXPECTED[kinds] = as_exported(kinds)
            transaction.set_rollback(True)
    report = run(*FORMS[form](sheets))
    assert counts(report) == [sum(len(rows) - 1 for rows in sheets.values()), 0, 0]
    assert {warning["code"] for warning in report["warnings"]} <= {"codificacion-deducida", *_DOUBTS}
    assert as_exported(kinds) == _EXPECTED[kinds]


@pytest.mark.parametrize(
    ("text", "day"),
    [
        *((text, date(1970, 2, 3)) for text in ("3/2/1970", "03-02-1970", "3.2.1970", "1970-02-03 00:00:00")),
        *((text, date(1970, 9, 3)) for text in ("3 de Septiembre de 1970", "3-sept.-1970", "1970/9/3")),
        *((text, None) for text in ("3/2/70", "2/23/1970", "25602", "1970", "30/02/1970", "3 de nunca de 1970")),
    ],
)
def test_dates_are_day_first_and_never_guessed(run, text, day):
    report = run(f"nombre,apellido1,apellido2,fecha de nacimiento\nAna,Boya,Faro,{text}")
    assert places(report["errors"]) == ([] if day else [(2, "fecha de nacimiento", "invalid")])
    assert Persona.objects.filter(fec_nac__isnull=False).values_list("fec_nac", flat=True).first() == day


def test_a_workbooks_number_is_never_read_as_thousands(run):
    rows = [
        ["nombre", "anio", "categoria", "presupuesto"],
        ["A", 2012, "adultos", 1.234],
        ["B", 2012, "adultos", 0.1 + 0.2],
    ]
    assert places(run(xlsx({"Hoja": rows}), options=["--skip-invalid"])["errors"]) == [(2, "presupuesto", "invalid")]
    assert AgrupacionAnio.objects.get().presupuesto == Decimal("0.30")


def saved(book):
    book.save(output := BytesIO())
    return output.getvalue()


def test_merged_cells_notes_and_hidden_tabs(run):
    book = openpyxl.Workbook()
    for row in (["nombre", "anio", "categoria"], ["A", 2012, "adultos"], ["B", None, "adultos"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.create_sheet("Notas").append(["Hecho en febrero"])
    (hidden := book.create_sheet("Vieja")).append(["tema"])
    hidden.append(["Uno"])
    hidden.sheet_state = "hidden"
    report = run(saved(book))
    assert (counts(report), Tema.objects.count()) == ([2, 0, 0], 0)
    assert [(w["file"], w["code"]) for w in report["warnings"]] == [
        (f"hoja0.csv [{tab}]", "hoja-omitida") for tab in ("Notas", "Vieja")
    ]


def test_a_cell_in_the_far_corner_is_refused_and_crashes_nothing(run):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "tema"
    assert places(run(saved(book))["errors"]) == [(1048576, None, "fichero-grande")]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ('[{"tema": "A"},', "json-mal-formado"),
        ('{"tema": "A"}\n{"tema": }\n', "json-mal-formado"),
        ('[{"tema": "A", "tema": "B"}]', "json-mal-formado"),
        ('[{"tema": ' + "[" * 12 + '"A"' + "]" * 12 + "}]", "json-mal-formado"),
        ('[{"tema": "\\u0000"}]', "json-mal-formado"),
        ('[{"tema": "\\ud800"}]', "json-mal-formado"),
        ("[" * 100_000, "json-mal-formado"),
        ('[{"tema": "A"}, 7]', "json-mal-formado"),
        ("[]", "sin-cabecera"),
        ("<html><table>", "formato-desconocido"),
        (xlsx(SHEETS)[:-200], "formato-desconocido"),
        ('"Sin cerrar', "csv-mal-formado"),
        ("tema\n" + "x" * 201, "max_length"),
        ("nombre,anio,categoria,num_componentes\nA,2012,adultos," + "9" * 15, "valor-admitido"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_damaged_file_names_its_cause(run, content, code):
    assert [error["code"] for error in run(content)["errors"]] == [code]


@settings(max_examples=effort(40, 1500), suppress_health_check=list(HealthCheck))
@given(
    kind=st.sampled_from(list(KINDS)),
    data=st.data(),
    odd=st.sampled_from(
        [
            "",
            "0",
            "-1",
            "1",
            "9" * 19,
            "²",
            ";",
            "\\",
            "[id 1]",
            "A [id 3]",
            "La agrupación",
            "sí",
            "x" * 300,
            "A, B",
            "\u200b",
        ]
    ),
)
def test_no_cell_is_a_crash(run, kind, data, odd):
    column = data.draw(st.sampled_from([column.name for column in KINDS[kind].columns]))
    rows = [dict(zip(SHEETS[kind][0], row, strict=True)) | {column: odd} for row in SHEETS[kind][1:]]
    if not AgrupacionAnio.objects.exists():
        run(*map(delimited, SHEETS.values()))
    report = run(delimited([list(rows[0]), *(row.values() for row in rows)]), options=["--dry-run", "--kind", kind])
    assert report["created"] + report["updated"] + report["unchanged"] + len(report["errors"]) >= report["rows"]


def test_a_formula_with_no_value_is_not_taken_for_an_empty_cell(run):
    rows = [["tema", "descripcion"], ["A", "#DIV/0!"], ["B", "=1+1"], ["C", "Bien"]]
    assert places(run(xlsx({"Hoja": rows}))["errors"]) == [(row, "descripcion", "celda-con-error") for row in (2, 3)]


def test_digits_that_a_program_saved_as_a_float(run):
    run(
        "agrupacion,anio,genero_musica,signatura,fechas\nA,2.012E+03,tango,3.0,1999.0",
        "nombre,anio,categoria\nA,2012,adultos",
    )
    assert Documento.objects.values_list("codigo_referencia", "fechas").latest("pk") == ("ES.CA.ACC/1.3", "1999")
    assert places(run("nombre,anio\nA,2.01E+03")["errors"]) == [(2, "anio", "invalid")]
