"""Files from a folder or a sheet's column, and segments from a sheet."""

import unicodedata
from datetime import time

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from archivo.models import Documento
from intercambio.importing import jobs
from medios.demo import tune
from medios.models import Fichero, Segmento
from obras.models import Letra
from tests.intercambio.importing.running import catalogue, counts, import_data, places
from tests.intercambio.importing.sheets import xlsx
from tests.medios.making import faults, png_claiming
from tests.windows import not_on_windows

pytestmark = pytest.mark.usefixtures("own_store")


@pytest.fixture
def folder(tmp_path):
    def fill(*names, **contents):
        for name, content in {**{name: name.encode() for name in names}, **contents}.items():
            (path := tmp_path / "escaneos" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "escaneos"

    return fill


def names_in(pk):
    return list(Fichero.objects.filter(documento=pk).values_list("nombre", flat=True))


def test_a_folder_is_attached_by_code_in_order_once_and_reversibly(folder, own_store):
    before = catalogue()
    path = folder(
        *("ES.CA.ACC_3_10.tif", "ES.CA.ACC_3_2.tif", "es.ca.acc_5.1.jpg", "caja 2/ES.CA.ACC_7+8-1/cara A.mp3"),
        *("ES.CA.ACC/3.2+4.1-1 ensayo.wav", ".DS_Store", "caja 2/Thumbs.db"),
    )
    assert counts(import_data(path, "--dry-run")) == [5, 0, 0]
    assert not own_store.exists()
    report = import_data(path)
    assert counts(report) == [5, 0, 0]
    assert [names_in(pk) for pk in (8, 13, 12, 10)] == [
        ["ES.CA.ACC_3_2.tif", "ES.CA.ACC_3_10.tif"],
        ["es.ca.acc_5.1.jpg"],
        ["cara A.mp3"],
        ["3.2+4.1-1 ensayo.wav"],
    ]
    assert Documento.objects.get(pk=13).gestion.esta_digitalizado
    assert faults() == []
    assert counts(import_data(path)) == [0, 0, 5]
    call_command("undo_import", report["id"])
    assert catalogue() == before


def test_a_file_of_no_document_or_of_two_is_not_guessed_at(folder, own_store):
    path = folder("ES.CA.ACC_3-7.jpg", "ES.CA.ACC_3/ES.CA.ACC_5.1_1.jpg", "ES.CA.ACC_5.1.jpg")
    assert places(import_data(path)["errors"]) == [(1, "fichero", "does_not_exist"), (2, "fichero", "nombre-ambiguo")]
    assert not own_store.exists()


def test_a_sheets_column_fills_a_placeholder_and_makes_a_document(folder):
    year = Letra.objects.get(pk=2).obra.agrupacion_anio
    sheet = f"""agrupacion,anio,letra,padre,titulo,ficheros
        "{year.nombre}",{year.anio},La contraseña,,,Audio\\CANCIÓN.WAV
        ,,,ES.CA.ACC/3,Hojilla,1.txt; 2.txt"""
    path = folder("1.txt", "2.txt", **{unicodedata.normalize("NFD", "audio/canción.wav"): tune(2), "hoja.csv": sheet})
    assert counts(import_data(path / "hoja.csv")) == [2, 0, 0]
    filled = Letra.objects.get(pk=2).documento
    assert (filled.tipo_documento, filled.tipo_soporte, filled.duracion) == ("audio", "electronico", 2)
    assert names_in(filled.pk) == ["canción.wav"]
    assert names_in(Documento.objects.get(titulo="Hojilla").pk) == ["1.txt", "2.txt"]
    assert counts(import_data(path / "hoja.csv")) == [0, 0, 2]
    assert faults() == []


@not_on_windows("a user may not make symbolic links.")
def test_each_bad_file_is_named_and_the_rest_can_be_loaded(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ajeno.txt").write_text("De otro")
    names = ["falta.jpg", "../ajeno.txt", str(tmp_path / "ajeno.txt"), "enlace", "vacio", "enorme", "x" * 300, "bueno"]
    sheet = "documento,fichero,acceso\n" + "".join(f"ES.CA.ACC/5.1,{name},público\n" for name in names)
    path = folder("bueno", vacio=b"", enorme=png_claiming(60_000, 60_000), **{"hoja.csv": sheet})
    (path / "enlace").symlink_to(tmp_path / "ajeno.txt")
    codes = [
        each["code"].removeprefix("fichero-") for each in import_data(path / "hoja.csv", "--skip-invalid")["errors"]
    ]
    assert codes == ["ilegible", "fuera", "fuera", "fuera", "vacio", "imagen-grande", "ilegible"]
    assert list(Fichero.objects.values_list("nombre", "acceso")) == [("bueno", "publico")]


def test_a_repeated_file_is_noticed(folder):
    path = folder(**dict.fromkeys(["ES.CA.ACC_3_1.txt", "ES.CA.ACC_3_2.txt", "ES.CA.ACC_5.1.txt"], "igual"))
    report = import_data(path)
    assert counts(report) == [2, 0, 1]
    assert places(report["warnings"]) == [(2, None, "fichero-repetido"), (3, None, "fichero-repetido")]


def test_a_reference_to_bytes_that_the_store_lacks_is_noticed(folder, tmp_path):
    import_data(folder(**{"ES.CA.ACC_3.txt": "aquí"}))
    here = Fichero.objects.get().sha256
    rows = (f"ES.CA.ACC/5.1,a.txt [sha256 {each} 5 text/plain]\n" for each in (here, "a" * 64))
    (sheet := tmp_path / "ficheros.csv").write_text("documento,fichero\n" + "".join(rows), "utf-8")
    report = import_data(sheet)
    assert (counts(report), places(report["warnings"])) == ([2, 0, 0], [(3, None, "fichero-ausente")])


def test_an_uploaded_sheet_reads_no_file_of_the_server(api):
    sheet = SimpleUploadedFile("hoja.csv", b"documento,fichero\nES.CA.ACC/3,hoja.csv")
    pk = api.post("/api/v1/importaciones/", {"fichero": sheet}, format="multipart").json()["id"]
    assert jobs.run_next()
    assert "no lleva sus ficheros" in api.get(f"/api/v1/importaciones/{pk}/informe/").text


def test_segments_from_a_workbook_whose_times_may_have_become_hours(folder):
    rows = [["documento", "inicio", "fin", "titulo", "letra", "temas"]]
    rows += [["ES.CA.ACC/7+8-1", time(0, 12, 30), "15:00", "Pasodoble", "ES.CA.ACC/3.2", "Piropo"]]
    typed = ["ES.CA.ACC/7+8-1", time(12, 30), "", "Cuplé", "", ""]
    path = folder(**{"mal.xlsx": xlsx({"a": [*rows, typed]}), "bien.xlsx": xlsx({"a": rows})})
    assert places(import_data(path / "mal.xlsx")["errors"]) == [(3, "inicio", "tiempo-ambiguo")]
    assert counts(import_data(path / "bien.xlsx")) == [1, 0, 0]
    assert list(Segmento.objects.filter(documento=12).values_list("inicio", "fin", "letra", "temas")) == [
        (750, 900, 4, 1)
    ]
