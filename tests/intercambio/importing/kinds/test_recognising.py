import pytest

from intercambio.admin.forms import proposal
from intercambio.importing.kinds import KINDS
from intercambio.importing.recognising import likely_kinds
from intercambio.sheets.sheet import Sheet


@pytest.mark.parametrize(
    ("headings", "kinds"),
    [
        ("agrupacion anio concurso fase fecha puntuacion", ["participaciones"]),
        ("agrupacion anio concurso fase fecha orden puesto", ["participaciones"]),
        ("agrupacion concurso fase fecha numero", ["participaciones"]),
        ("agrupacion anio nombre", ["agrupaciones"]),
        ("nombre codigo", []),
        ("agrupacion anio concurso sesion_fecha", ["actuaciones"]),
        ("nombre modalidad concurso sesion_fecha orden", ["agrupaciones"]),
        ("codigo_referencia materiales medidas", ["documentos"]),
    ],
)
def test_later_kinds_and_columns_take_no_sheet_from_another(headings, kinds):
    assert [kind.name for kind in likely_kinds(Sheet(headings.split(), 1, list), "hoja")] == kinds


@pytest.mark.parametrize(
    ("kind", "headings", "columns"),
    [
        ("documentos", "titulo fecha", {"titulo", "fechas"}),
        ("agrupaciones", "nombre fecha orden", {"nombre"}),
        ("agrupaciones", "nombre fecha orden concurso", {"nombre", "sesion_fecha", "orden", "concurso"}),
    ],
)
def test_the_wizard_takes_a_date_for_a_sessions_only_in_a_contest(kind, headings, columns):
    cells = {"titulo": "Cartel", "nombre": "Los unos", "fecha": "11/01/2026", "orden": "1", "concurso": "Del barrio"}
    sheet = Sheet(headings.split(), 1, lambda: (row for row in [(2, [cells[each] for each in headings.split()])]))
    assert set(proposal(sheet, KINDS[kind])) - {"anio"} == columns
