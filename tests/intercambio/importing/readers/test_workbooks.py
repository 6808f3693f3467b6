from datetime import date, datetime, time
from decimal import Decimal

import openpyxl
import pytest
from odf import number, opendocument, style, text
from odf import table as odf_table

from archivo.models import Documento
from entidades.models import AgrupacionAnio, Persona
from intercambio.sheets import cells
from tests.intercambio.importing.readers.conftest import table
from tests.intercambio.importing.running import counts, places
from tests.intercambio.importing.test_far_cells import saved, xlsx_of

URL = "https://example.org/v/1"


def workbook(*rows, **links):
    """A pair is a value and its format."""
    book = openpyxl.Workbook()
    for top, row in enumerate(rows, 1):
        for left, each in enumerate(row, 1):
            value, code = each if isinstance(each, tuple) else (each, None)
            cell = book.active.cell(top, left, value)
            cell.number_format = code or cell.number_format
    for place, address in links.items():
        book.active[place].hyperlink = address
    return saved(book)


def test_a_cell_is_read_as_it_is_shown(read):
    shown = {
        (date(1985, 2, 1), "mmm-yy"): "1985-02",
        (date(1985, 2, 1), '[$-C0A]mmmm\\ "de"\\ yyyy;@'): "1985-02",
        (date(1985, 1, 1), "yyyy"): "1985",
        (date(1985, 2, 17), "dd/mm/yy"): "1985-02-17",
        (datetime(1985, 2, 17, 20, 30), "dd/mm/yyyy"): "1985-02-17",
        (time(3, 25), "h:mm"): "3:25",
        (time(0, 3, 25), "mm:ss"): "3:25",
        (7, "0000"): "0007",
        (12345, "000"): "12345",
        (7, '"CA-"000'): "CA-007",
        (1203, "00\\-000"): "01-203",
        (1.1, "0.00"): "1.10",
        (1.234, "0.00"): "1.234",
        (2012, "0.00"): "2012",
        (0.15, "0%"): "15%",
        (12, '0" cm"'): "12 cm",
        (1500.5, '#,##0.00\\ "€"'): "1500.5",
        (-7, "0000"): "-7",
        ("7", "0000"): "7",
    }
    (sheet,) = read(workbook(["fecha", "titulo"], *([each, "A"] for each in shown)))
    assert ([row[0] for row in table(sheet)[1:]], sheet.warnings) == (list(shown.values()), [])


def test_a_number_or_a_date_column_reads_the_exact_value(run):
    people = workbook(
        ["nombre", "apellido1", "apellido2", "fec_nac", "cp"],
        ["Ana", "Boya", "Faro", (date(1970, 2, 3), "yyyy"), (8001, "00000")],
    )
    groups = workbook(
        ["nombre", "anio", "categoria", "presupuesto", "num_componentes"],
        ["Faros", (date(2012, 2, 3), "yyyy"), "adultos", (1.5, "0.000"), (12, '0" voces"')],
    )
    assert counts(run(people, groups)) == [2, 0, 0]
    assert Persona.objects.values_list("fec_nac", "cp").get(nombre="Ana") == (date(1970, 2, 3), "08001")
    assert AgrupacionAnio.objects.values_list("anio", "presupuesto", "num_componentes").get() == (
        2012,
        Decimal("1.5"),
        12,
    )


def test_a_sheet_that_was_loaded_without_its_formats_is_not_doubled(run):
    def sheet(code, month):
        return workbook(
            ["codigo_referencia", "titulo", "tipo_documento", "fechas", "padre"],
            [(7, code), "Legado", "fondo", (date(1985, 2, 1), month)],
            [None, "Baile", "texto", None, (7, code)],
        )

    run(sheet("General", "dd/mm/yyyy"))
    for expected in ([0, 1, 1], [0, 0, 2]):
        report = run(sheet("0000", "mmm-yy"))
        assert (counts(report), [each["code"] for each in report["warnings"]]) == (expected, ["codigo-sin-formato"])
    assert Documento.objects.values_list("codigo_referencia", "fechas").get(titulo="Legado") == ("7", "1985-02")


def test_what_a_spreadsheet_made_a_date_of_is_told(read):
    day = (date(2026, 2, 1), "d-mmm")
    (sheet,) = read(workbook(["fecha", "caja", "signatura"], [day, day, (date(1985, 1, 1), "mmm-yy")], [day, day, "B"]))
    assert table(sheet)[1] == ["2026-02-01", "1-feb", "1985-01"]
    assert [(each.row, each.column, each.code) for each in sheet.warnings] == [
        (2, column, "fecha-automatica") for column in sheet.headings
    ]


def test_no_link_is_lost(read):
    rows = [
        ["titulo", "url", "correo"],
        ["Baile", "Ver vídeo", "ana@example.org"],
        ["Cena", "https://example.org/v/2a...", None, "sobra"],
        ['=HYPERLINK("https://example.org/"&C4,"Misa ""mayor""")', f'=HYPERLINK("{URL}")', 7],
        ["Feria", "https://example.org/nueva"],
    ]
    (sheet,) = read(workbook(*rows, A2=f"{URL}?a&b", B2=URL, C2="mailto:ana@example.org", B3=f"{URL}2", B5=URL))
    assert table(sheet) == [
        ["titulo", "url", "correo", "titulo (enlace)", "url (enlace)"],
        ["Baile", URL, "ana@example.org", f"{URL}?a&b", ""],
        ["Cena", f"{URL}2", "", "", "", "sobra"],
        ['Misa "mayor"', URL, "7", "https://example.org/7", ""],
        ["Feria", "https://example.org/nueva", "", "", URL],
    ]
    assert cells.address(table(sheet)[1][0]) == f"{URL}?a&b"


def test_a_links_formula_that_is_copied_down_or_cannot_be_worked_out(read):
    formulas = (
        '<f t="shared" si="0">HYPERLINK("https://example.org/"&amp;A2,"Ver")</f>',
        '<f t="shared" si="0"/>',
        '<f>HYPERLINK(VLOOKUP(A4,Otra!A:B,2),"Ver")</f>',
    )
    rows = "".join(
        f'<row><c><v>{at}</v></c><c t="str">{each}<v>Ver</v></c></row>' for at, each in enumerate(formulas, 7)
    )
    headings = '<row><c t="str"><v>signatura</v></c><c t="str"><v>url</v></c></row>'
    (sheet,) = read(xlsx_of(f"<worksheet><sheetData>{headings}{rows}</sheetData></worksheet>"))
    assert [row[1] for row in table(sheet)[1:]] == ["https://example.org/7", "https://example.org/8", "Ver"]
    assert [(each.row, each.code) for each in sheet.warnings] == [(4, "enlace-no-leido")]


@pytest.mark.parametrize("heading", ["url", "Vídeo"])
def test_a_documents_url_is_the_address(run, tmp_path, heading):
    rows = [
        ["padre", "titulo", "tipo_documento", "tipo_soporte", heading],
        ["F", "Baile", "video", "electronico", "Ver"],
    ]
    run("codigo_referencia,titulo,tipo_documento\nF,Legado,fondo")
    (mapping := tmp_path / "mapeo.json").write_text(
        f'{{"format": 1, "kind": "documentos", "columns": {{"url": "{heading}"}}}}', encoding="utf-8"
    )
    assert places(run(workbook(*rows, E2=URL), options=["--map", mapping])["errors"]) == []
    assert Documento.objects.get(titulo="Baile").url == URL


def test_an_ods_has_formats_links_merged_cells_and_errors_too(read):
    book = opendocument.OpenDocumentSpreadsheet()
    padded, month = number.NumberStyle(name="N1"), number.DateStyle(name="N2")
    padded.addElement(number.Number(minintegerdigits=4, decimalplaces=0))
    for part in (number.Month(), number.Text(text="-"), number.Year()):
        month.addElement(part)
    for name, each in (("N1", padded), ("N2", month)):
        book.automaticstyles.addElement(each)
        book.automaticstyles.addElement(style.Style(name=f"c{name}", family="table-cell", datastylename=name))
    book.spreadsheet.addElement(tab := odf_table.Table(name="Hoja"))
    tab.addElement(odf_table.TableColumn(defaultcellstylename="cN1"))

    def cell(label, address=None, **more):
        (made := odf_table.TableCell(valuetype="string", **more)).addElement(
            line := text.P(text="" if address else label)
        )
        if address:
            line.addElement(text.A(href=address, text=label))
        return made

    for row in (
        map(cell, ("signatura", "fecha", "titulo", "url")),
        [
            odf_table.TableCell(valuetype="float", value=7),
            odf_table.TableCell(valuetype="date", datevalue="1985-02-01", stylename="cN2", numberrowsspanned=2),
            cell("Baile", URL),
            cell("Ver", formula=f'of:=HYPERLINK("{URL}";"Ver")'),
        ],
        [odf_table.TableCell(formula="of:=1+1"), odf_table.CoveredTableCell(), cell("#DIV/0!", formula="of:=1/0")],
    ):
        tab.addElement(line := odf_table.TableRow())
        for each in row:
            line.addElement(each)
    assert table(read(saved(book))[0]) == [
        ["signatura", "fecha", "titulo", "url", "titulo (enlace)"],
        ["0007", "1985-02", "Baile", URL, URL],
        ["#N/A", "1985-02", "#N/A"],
    ]
