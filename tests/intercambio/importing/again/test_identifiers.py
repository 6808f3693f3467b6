"""A collector's number finds its document, and never another collector's."""

from csv import DictReader
from io import StringIO

import pytest
from django.core.management import call_command

from archivo.models import Documento
from carnaval.core.text import lines
from intercambio.importing.kinds.own import documents
from medios.demo import pdf_of
from medios.models import Fichero
from tests.intercambio.importing.again.working import changes, codes, delete, edit
from tests.intercambio.importing.kinds.editing import as_text
from tests.intercambio.importing.running import catalogue, counts, import_data, places

FONDS = "codigo_referencia,titulo,nivel_descripcion,otros_identificadores\nA,Fondo A,fondo,Legado\nB,Fondo B,fondo,"
HEAD = "padre,titulo,tipo_documento,otros_identificadores\n"


def numbers():
    rows = Documento.objects.exclude(padre=None).values_list("titulo", "otros_identificadores")
    return {title: lines(text) for title, text in rows}


def titled(title):
    return Documento.objects.get(titulo=title)


@pytest.fixture(autouse=True)
def _archive(load):
    assert counts(load(fondos=FONDS, a=f"{HEAD}A,Carroza,imagen,118; COL-1\nLegado,Cartel,imagen,COL-2")) == [4, 0, 0]


def test_two_collectors_keep_one_number_and_citing_it_is_an_error(load):
    report = load(b=f"{HEAD}B,Tablao,imagen,118")
    assert (counts(report), codes(report)) == ([1, 0, 0], ["identificador-repetido"])
    assert numbers() == {"Carroza": ["118", "COL-1"], "Cartel": ["COL-2"], "Tablao": ["118"]}
    for column, sheet in (
        ("documento", "documento,deposito_legal\n118,CA 1-1990"),
        ("codigo_referencia", "codigo_referencia,notas\n118,¿Cuál?"),
        ("otros_identificadores", "otros_identificadores,notas\n118,¿Cuál?"),
    ):
        assert places(load(cita=sheet)["errors"]) == [(2, column, "nombre-ambiguo")]


def test_namesakes_with_different_numbers_are_different_documents(load):
    report = load(b=f"{HEAD}A,Carroza,imagen,119")
    assert (counts(report), codes(report)) == ([1, 0, 0], ["coincidencia-dudosa"])
    assert counts(load(c="padre,titulo,otros_identificadores,notas\nA,Carroza,119,La segunda")) == [0, 1, 0]
    assert Documento.objects.get(notas="La segunda").otros_identificadores == "119"


@pytest.mark.parametrize("column", ["codigo_referencia", "otros_identificadores"])
def test_a_row_that_only_cites_a_number_updates_its_document(load, column):
    code = titled("Cartel").codigo_referencia
    report = load(notas=f"{column},notas\ncol-2,Roto")
    assert (counts(report), codes(report)) == ([0, 1, 0], ["otro-identificador"])
    assert (titled("Cartel").notas, titled("Cartel").codigo_referencia, numbers()["Cartel"]) == (
        "Roto",
        code,
        ["COL-2"],
    )
    [error] = load(otra=f"{column},titulo\nCOL-2,De otro")["errors"]
    assert (error["code"], f"Cartel [{code}]" in error["detail"]) == ("otro-titulo", True)


@pytest.mark.parametrize(
    ("head", "start"), [("", ""), ("titulo,", "Foto,"), ("padre,", "B,"), ("padre,titulo,", "B,Foto,")]
)
def test_rows_that_differ_by_number_each_reach_their_own_document(load, head, start):
    def sheet(*rows):
        return "\n".join([f"{head}otros_identificadores,ubicacion", *(start + row for row in rows)])

    def photos():
        return dict(Documento.objects.filter(padre__titulo="Fondo B").values_list("otros_identificadores", "ubicacion"))

    rows = (f"B,Foto,imagen,papel,Caja 1,N-{number}" for number in (1, 2, 3))
    load(b="\n".join(["padre,titulo,tipo_documento,tipo_soporte,ubicacion,otros_identificadores", *rows]))
    for sheets, boxes in (
        ({"cajas": sheet("N-1,Caja 5")}, "511"),
        ({"cajas": sheet("N-2,Caja 5")}, "551"),
        ({"una": sheet("N-1,Caja 7", "N-2,Caja 8")}, "781"),
        ({"otra": sheet("N-3,Caja 7", "N-2,Caja 8")}, "787"),
        ({"ultima": sheet("N-3,Caja 9")}, "789"),
    ):
        report = load(**sheets)
        assert (report["errors"], set(codes(report)) - {"otro-identificador"}) == ([], set())
        assert photos() == {f"N-{number}": f"Caja {box}" for number, box in enumerate(boxes, start=1)}
    before, report = photos(), load(ultima=sheet("N-4,Caja 9"))
    assert photos().items() >= before.items()
    if head != "padre,titulo,":
        assert places(report["errors"]) == [(2, "otros_identificadores", "does_not_exist")]


def test_a_new_number_in_the_same_sheet_is_a_namesake(load):
    report = load(a=f"{HEAD}A,Carroza,imagen,118; COL-1\nLegado,Cartel,imagen,COL-3")
    assert (counts(report), "coincidencia-dudosa" in codes(report)) == ([1, 0, 1], True)


@pytest.mark.parametrize("start", ["", "A"])
def test_citing_a_document_by_its_other_number_takes_none_away(load, start):
    for number in ("118", "COL-1"):
        assert counts(load(notas=f"padre,otros_identificadores,notas\n{start},{number},Es {number}")) == [0, 1, 0]
    assert numbers()["Carroza"] == ["118", "COL-1"]


def test_the_same_row_follows_a_number_that_was_on_the_wrong_document(load):
    sheet = "otros_identificadores,notas\nCOL-2,Roto"
    load(notas=sheet)
    edit(titled("Cartel"), otros_identificadores="", notas="")
    edit(titled("Carroza"), otros_identificadores="COL-2")
    assert [counts(load(notas=sheet)) for _ in range(2)] == [[0, 1, 0], [0, 0, 1]]
    assert (titled("Carroza").notas, titled("Cartel").notas) == ("Roto", "")


@pytest.mark.parametrize(
    ("column", "text"), [("codigo_referencia", "COL-2"), ("signatura", "COL-2"), ("otros_identificadores", "A")]
)
def test_a_code_that_is_another_documents_number_is_told(load, column, text):
    report = load(b=f"{column},padre,titulo,tipo_documento\n{text},B,Tablao,imagen")
    assert (counts(report), places(report["warnings"])) == ([1, 0, 0], [(2, column, "identificador-repetido")])


def test_a_code_that_an_earlier_row_is_about_to_get_wins_over_a_number(load):
    head = "padre,titulo,nivel_descripcion,otros_identificadores\n"
    assert counts(load(b=f"{head}A,Señuelo,serie,B-1\nB,Serie,serie,\nB-1,Carta,,")) == [3, 0, 0]
    assert titled("Carta").padre == titled("Serie")


def test_a_code_wins_even_from_the_bin(load):
    assert counts(load(b="codigo_referencia,padre,titulo,tipo_documento\n118,B,Tablao,imagen")) == [1, 0, 0]
    load(depositos="documento,deposito_legal\n118,CA 1-1990")
    assert titled("Tablao").depositos_legales.count() == 1
    delete(titled("Tablao"))
    assert places(load(mas="documento,deposito_legal\n118,CA 2-1990")["errors"]) == [(2, "documento", "does_not_exist")]


def test_sheets_add_numbers_and_a_corrected_cell_replaces_only_its_own(load):
    assert changes(load(mas="otros_identificadores,notas\nCOL-1; Peña 7,Vista")) == []
    report = load(a=f"{HEAD}A,Carroza,imagen,181; COL-1\nLegado,Cartel,imagen,COL-2")
    assert (counts(report), numbers()["Carroza"]) == ([0, 1, 1], ["COL-1", "Peña 7", "181"])
    assert changes(report) == [("otros_identificadores", "118; COL-1; Peña 7", "COL-1; Peña 7; 181")]
    call_command("undo_import", report["id"], verbosity=0)
    assert numbers()["Carroza"] == ["118", "COL-1", "Peña 7"]


def test_a_number_taken_away_by_hand_does_not_come_back(load):
    edit(titled("Cartel"), otros_identificadores="")
    assert counts(load(a=f"{HEAD}A,Carroza,imagen,118; COL-1\nLegado,Cartel,imagen,COL-2")) == [0, 0, 2]


def test_a_signatura_that_cannot_be_the_code_is_kept(load, monkeypatch):
    sheet = "codigo_referencia,signatura,padre,titulo,tipo_documento\n{}"
    report = load(b=sheet.format("B-1,F-9,B,Con código,imagen\n,A,B,Ocupada,imagen\n,F-10,B,Libre,imagen"))
    assert codes(report) == ["signatura-no-cargada"]
    assert numbers().items() >= {"Con código": ["F-9"], "Ocupada": ["A"], "Libre": []}.items()
    # As when the column was dropped.
    with monkeypatch.context() as earlier:
        earlier.setattr(documents, "numbered", lambda row: ())
        load(c=sheet.format("B-2,F-11,B,Antigua,imagen"))
    before = catalogue()
    assert (counts(load(c=sheet.format("B-2,F-11,B,Antigua,imagen"))), catalogue()) == ([0, 0, 1], before)


def test_an_exported_sheet_has_them_and_one_without_the_column_clears_none(load, tmp_path):
    edit(titled("Cartel"), otros_identificadores="COL-2\nuno; dos")
    call_command(
        "export_data", "--format", "csv", "--output", tmp_path / "documentos.csv", "--kind", "documentos", "--private"
    )
    exported, before = (tmp_path / "documentos.csv").read_text(encoding="utf-8-sig"), catalogue()
    rows = DictReader(StringIO(exported))
    without = as_text([{name: cell for name, cell in row.items() if name != "otros_identificadores"} for row in rows])
    for sheet in (exported, without):
        assert (counts(load(documentos=sheet)), catalogue()) == ([0, 0, 4], before)
    assert counts(load(documentos=exported.replace("118; COL-1", "COL-1; col-1"))) == [0, 1, 3]
    assert numbers() == {"Carroza": ["COL-1"], "Cartel": ["COL-2", "uno; dos"]}


def test_a_file_is_named_by_a_number_unless_a_code_or_another_number_fits(tmp_path):
    coded = titled("Cartel").codigo_referencia.replace("/", "_")
    for name in ("COL-1.pdf", "COL-2_003.pdf", f"{coded}/118.pdf", "COL-2/118.pdf"):
        (path := tmp_path / "fotos" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pdf_of([name]))
    report = import_data(tmp_path / "fotos", "--skip-invalid")
    assert [error["code"] for error in report["errors"]] == ["nombre-ambiguo"]
    assert codes(report) == ["otro-identificador"] * 2
    attached = sorted(Fichero.objects.values_list("nombre", "documento__titulo"))
    assert attached == [("118.pdf", "Cartel"), ("COL-1.pdf", "Carroza"), ("COL-2_003.pdf", "Cartel")]


def test_an_import_is_filed_under_a_number(load):
    load("--under", "legado", b="titulo,fechas\nPregón,1990")
    assert titled("Pregón").padre == titled("Fondo A")
