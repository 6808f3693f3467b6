"""A sheet costs what it holds, wherever its cells are, and has limits."""

import json
import sys
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest
import xlwt

from archivo.models import Tema
from carnaval.core import children
from intercambio.importing import readers
from intercambio.importing.readers import workbook_process
from intercambio.sheets.errors import InputError
from tests.intercambio.importing.running import counts, places

CLEAN = [(1, ["tema", "descripcion"]), (2, ["Mar", "Agua"])]
_ODF = "application/vnd.oasis.opendocument.spreadsheet"


def saved(book):
    book.save(output := BytesIO())
    return output.getvalue()


def zipped(members):
    with ZipFile(output := BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def book_with(**cells):
    book = openpyxl.Workbook()
    for _number, row in CLEAN:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
        book.active[place].number_format = "@"
    return book


def xlsx(**cells):
    return saved(book_with(**cells))


def xlsx_of(xml):
    with ZipFile(BytesIO(xlsx())) as book:
        return zipped({name: book.read(name) for name in book.namelist()} | {"xl/worksheets/sheet1.xml": xml})


def xls(row, column, value):
    sheet = (book := xlwt.Workbook()).add_sheet("Hoja")
    for number, cells in CLEAN:
        for at, text in enumerate(cells):
            sheet.write(number - 1, at, text)
    sheet.write(row - 1, column - 1, value)
    return saved(book)


def cell(text=None, times=1, more=""):
    start = f'<table:table-cell table:number-columns-repeated="{times}"{more}'
    return f'{start} office:value-type="string"><text:p>{text}</text:p></table:table-cell>' if text else f"{start}/>"


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def ods(*rows, tabs=1):
    table = "".join([*(row(*map(cell, cells)) for _number, cells in CLEAN), *rows])
    tables = "".join(f'<table:table table:name="I&amp;D {tab}">{table}</table:table>' for tab in range(tabs))
    content = f"<office:document-content>{tables}</office:document-content>"
    return zipped({"mimetype": _ODF, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": content})


def csv(*lines):
    return "\n".join(["tema,descripcion", "Mar,Agua", *lines]).encode()


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Within less memory than the rectangle around any of these far cells would take."""
    monkeypatch.setattr(workbook_process, "MAX_MEMORY", 200 * 2**20)

    def rows_of(content):
        (path := tmp_path / "hoja").write_bytes(content)
        return list(readers.read(path, tmp_path, {"tema", "descripcion"}.__contains__)[0].all_rows())

    return rows_of


_LOWEST = row(cell(times=16384), times=1048573)


@pytest.mark.parametrize(
    ("make", "more"),
    [
        (lambda: xlsx(Z1048576=" ", XFD1048575="\u00a0", XFD1048576=None), []),
        (lambda: xlsx(A1048576="Sol", Z9=" "), [(1048576, ["Sol"])]),
        (lambda: xls(65536, 26, " "), []),
        (lambda: xls(65536, 1, "Sol"), [(65536, ["Sol"])]),
        (lambda: ods(row(cell("<text:s/>", 16384), times=1048574)), []),
        (lambda: ods(_LOWEST, row(cell(times=25), cell("x"))), [(1048576, [""] * 25 + ["x"])]),
        (lambda: ods(row(cell("x", 2), times=2), row(cell("y"))), [(3, ["x", "x"]), (4, ["x", "x"]), (5, ["y"])]),
        (lambda: csv(*[","] * 1000, "," * 16383 + "\t", "Sol" + "," * 16383), [(1004, ["Sol"])]),
    ],
)
def test_far_cells_keep_their_place_and_blank_ones_count_for_nothing(read, make, more):
    assert read(make()) == CLEAN + more


@pytest.mark.parametrize(
    "make",
    [
        lambda: xlsx(ALL3="cabe", ALM4="no"),
        lambda: ods(row(cell("cabe", 1000)), row(cell("no", 16384), times=1000)),
        lambda: csv("," * 999 + "cabe", "," * 1000 + "no"),
    ],
)
def test_a_cell_past_the_last_column_is_refused_by_name(run, make):
    [error] = run(make())["errors"]
    assert (error["code"], error["row"], "ALM4" in error["detail"]) == ("fichero-grande", 4, True)


def test_the_fence_around_a_pasted_table_is_no_row(read):
    assert read(csv("```")) == CLEAN


def test_too_many_headings_are_not_an_unknown_kind(run):
    assert places(run(",".join(f"c{at}" for at in range(1001)))["errors"]) == [(1, None, "fichero-grande")]


def test_a_tab_that_is_not_loaded_may_be_of_any_width(run):
    (book := book_with(Z1048576=" ")).create_sheet("Notas")["XFD1"] = "Fin"
    report = run(saved(book))
    assert (counts(report), places(report["warnings"])) == ([1, 0, 0], [(None, None, "hoja-omitida")])
    assert Tema.objects.values_list("descripcion", flat=True).get() == "Agua"


@pytest.mark.parametrize(
    "make",
    [
        lambda: ods(row(cell("x", 1000), times=10**9)),
        lambda: ods(tabs=1001),
        lambda: json.dumps({str(tab): [{f"tema {tab}": "A"}] for tab in range(1001)}).encode(),
    ],
)
def test_endless_rows_and_tabs_are_refused(read, make):
    with pytest.raises(InputError) as refusal:
        read(make())
    assert refusal.value.code == "fichero-grande"


def test_an_ods_has_merged_cells_and_failed_formulas_too(read):
    merged = cell("Común", more=' table:number-rows-spanned="1048574"')
    failed = cell("#DIV/0!", more=' office:string-value="" calcext:value-type="error"')
    content = ods(row(cell("A"), merged), row(cell("B"), "<table:covered-table-cell/>", failed))
    assert read(content) == [*CLEAN, (3, ["A", "Común"]), (4, ["B", "Común", "#N/A"])]


def test_an_xlsx_as_other_programs_write_it(read):
    def text(value, place=""):
        return f"<x:c t='inlineStr'{place}><x:is><x:t>{value}</x:t></x:is></x:c>"

    rows = f"""<x:row>{text("a")}<x:c/>{text('<![CDATA[<c r="A1">]]>')}</x:row><!-- <x:row><x:c> -->
        <x:row/><x:row>{text("b", " r='B3'") + text("c")}</x:row>
        <x:row r="9">{"".join(map(text, range(30)))}</x:row><x:row r="5"><x:c t="e"><x:v>#REF!</x:v></x:c></x:row>"""
    assert read(xlsx_of(f'<x:worksheet xmlns:x="x"><x:sheetData>{rows}</x:sheetData></x:worksheet>')) == [
        (1, ["a", "", '<c r="A1">']),
        (3, ["", "b", "c"]),
        (5, ["#N/A"]),
        (9, list(map(str, range(30)))),
    ]


def test_an_ods_with_a_password_is_not_called_damaged(read):
    with pytest.raises(InputError, match="contraseña"):
        read(zipped({"mimetype": _ODF, "META-INF/manifest.xml": "<manifest:encryption-data/>", "content.xml": "?"}))


def test_a_reader_that_is_killed_does_not_blame_the_workbook(read, monkeypatch):
    run, killed = children.run, [sys.executable, "-c", "import os; os.kill(os.getpid(), 15)"]
    monkeypatch.setattr(children, "run", lambda _command, **limits: run(killed, **limits))
    with pytest.raises(InputError, match="Inténtelo de nuevo"):
        read(xlsx())
