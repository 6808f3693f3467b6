import pytest
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.html import strip_tags

from intercambio.admin.labels import ALL_KINDS, column_label, given_label, kind_label
from intercambio.admin.telling import Telling, in_plain_words
from intercambio.importing.kinds import KINDS, MAPPED_KINDS
from intercambio.importing.report import Report
from intercambio.sheets.errors import Problem


def test_every_kind_and_column_has_a_label_of_its_own():
    assert len(set(map(kind_label, ALL_KINDS))) == len(ALL_KINDS)
    for kind in MAPPED_KINDS.values():
        assert [column.name for column in kind.columns if not given_label(column.name, kind)] == [], kind.name
        labels = [column_label(column.name, kind) for column in kind.columns]
        assert [label for label in labels if labels.count(label) > 1 or "_" in label] == [], kind.name


@pytest.mark.parametrize(
    ("detail", "told"),
    [
        ("Rellene «nombre» o «anio».", "Rellene «Nombre» o «Año»."),
        ("Esta columna no se carga. ¿autor_letra?", "Esta columna no se carga. ¿Autor de la letra?"),
        ("Una hoja de usos-instrumento no vale.", "Una hoja de totales de instrumentos no vale."),
        ("Falta el año. Añada --constant anio=2012.", "Falta el año. Puede indicarlo al revisar las columnas."),
        ("Se carga como unidad_documental_simple.", "Se carga como unidad documental simple."),
        ("«El nombre» está en autor_letra.csv.", "«El nombre» está en autor_letra.csv."),
        ("«Cádiz -- Historia» no existe.", "«Cádiz -- Historia» no existe."),
    ],
)
def test_a_message_names_no_identifier_or_option(detail, told):
    assert in_plain_words(detail, KINDS["agrupaciones"]) == told


def test_nor_does_one_in_english():
    with translation.override("en"):
        assert in_plain_words("Fill in «anio».") == "Fill in «Year»."


def test_like_messages_are_one_line():
    def problem(row, detail, code="invalid"):
        return Problem("a.csv", row, "sesion_fecha", code, detail)

    errors = [problem(row, f"«{row % 2}» no es un día.") for row in (2, 3, 4, 9)] + [problem(5, "Es de otro año.")]
    warnings = [problem(2, "Se ha puesto «x».", "puesto"), problem(None, "Y 40 avisos más como este.", "puesto")]
    shown = Telling(Report(errors=errors, warnings=warnings)).messages()
    assert [(line.count, line.column, line.place, len(line.cases)) for each in shown for line in each.lines] == [
        (4, "Fecha de la sesión", "Filas 2-4, 9", 2),
        (1, "Fecha de la sesión", "Fila 5", 1),
        (41, "Fecha de la sesión", "Fila 2…", 1),
    ]


@pytest.mark.parametrize("count", [2, 5])
def test_a_line_shows_that_its_rows_differ(count):
    errors = [Problem("a.csv", row, "anio", "invalid", f"«8{row}» no vale.") for row in range(2, count + 2)]
    page = render_to_string(
        "admin/imports/report/messages.html", {"telling": Telling(Report(errors=errors)), "wizard": True}
    )
    unfolded, _mark, folded = " ".join(strip_tags(page.replace("<", " <")).split()).partition("Ver los demás casos")
    assert "«82» no vale. Fila 2 «83» no vale. Fila 3" in unfolded
    assert folded.strip() == ("«85» no vale. Fila 5 «86» no vale. Fila 6" if count == 5 else "")
