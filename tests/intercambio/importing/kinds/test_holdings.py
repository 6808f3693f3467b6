from datetime import date
from pathlib import Path

import pytest

from archivo.models import Credito, Documento, Funcion, NotaConservacion
from entidades.models import Persona
from ingresos.models import Ingreso
from intercambio.importing.undo import undo_import
from medios.models import Fichero, Segmento
from obras.models import Disenio, Letra, Reconocimiento
from tests.intercambio.importing.again.working import codes, delete, forget_rows
from tests.intercambio.importing.kinds.editing import as_text, edited, exported
from tests.intercambio.importing.running import catalogue, counts, places

FONDS = "codigo_referencia,titulo,tipo_documento,padre\nF,Fondo,fondo,\nF-1,Foto,imagen,F\n"
ACCESSION = (
    "numero,tipo_ingreso,cedente,fecha,acceso,embargo_hasta,linea_credito\n"
    "2020/7,donacion,Rosa Duna,03/02/2020,embargo,01/01/2090,Colección Duna\n"
)
NIGHTS = (
    "nombre,categoria,concurso,sesion_fase,sesion_fecha\n"
    "A,adultos,Falla,Cuartos,11/01/2020\nB,adultos,Falla,Cuartos,11/01/2020\nA,adultos,Falla,Final,20/01/2020\n"
)


def document(code):
    return Documento.objects.get(codigo_referencia=code)


def credits():
    return sorted(f"{each.funcion}: {each.entidad}" for each in Credito.objects.all())


def test_a_function_is_found_by_name_variant_or_code(load):
    rows = ("Ana Gil,fotografia", "Eva Sol,Impresora", "Luz Paz,VDG", "Luz Paz,Atrezo", "Ana Gil,pht")
    sheet = "documento,entidad,funcion\n" + "".join(f"F-1,{row}\n" for row in rows)
    assert counts(load(fondo=FONDS, hoja=sheet)) == [6, 0, 1]
    assert credits() == ["Atrezo: Luz Paz", "Cámara: Luz Paz", "Fotografía: Ana Gil", "Imprenta: Eva Sol"]
    assert Funcion.objects.count() == Funcion.seeded_count + 1
    assert counts(load(hoja=sheet)) == [0, 0, 5]
    counts(load(hoja=edited("creditos", entidad="Eva Sol", funcion="ill")))
    assert "Ilustración: Eva Sol" in credits()


def test_a_documents_row_gives_its_credits_and_places(load):
    sheet = "codigo_referencia,lugares,creditos\nF-1,La Viña; Cádiz,Fotografía: Ana Gil; Eva Sol; Imprenta: Luz Paz"
    load(fondo=FONDS)
    counts(load(hoja=sheet))
    assert credits() == ["Fotografía: Ana Gil", "Fotografía: Eva Sol", "Imprenta: Luz Paz"]
    delete(Credito.objects.get(entidad__persona__nombre="Eva Sol"))
    assert (codes(load(hoja=sheet)), len(credits())) == (["borrado-despues"], 2)
    assert places(load(hoja=sheet.replace("Fotografía: ", ""))["errors"]) == [(2, "creditos", "invalid")]
    counts(load(hoja=edited("documentos", 1, creditos="Imprenta: Luz Paz; Sonido: Ana Gil", lugares="Cádiz")))
    assert (credits(), str(document("F-1").lugares.get())) == (["Imprenta: Luz Paz", "Sonido: Ana Gil"], "Cádiz")


def test_accessions_with_no_number_get_one_once(load):
    sheet = (
        "numero,tipo_ingreso,cedente,fecha,descripcion\n,donacion,Rosa Duna,03/02/2020,Fotos\n"
        ",compra,,04/02/2020,\n2020/1,deposito,Rosa Duna,,\n"
    )
    assert counts(load(hoja=sheet)) == [3, 0, 0]
    assert list(Ingreso.objects.order_by("pk").values_list("numero", flat=True)) == ["2020/2", "2020/3", "2020/1"]
    assert not Persona.objects.public().filter(nombre="Rosa Duna").exists()
    assert counts(load(hoja=sheet)) == [0, 0, 3]
    forget_rows()
    assert counts(load(otra=sheet)) == [0, 0, 3]


def test_an_accession_names_documents_that_load_after_it(load):
    sheet = "numero,tipo_ingreso,documentos\n2020/1,compra,F-1; F-2\n"
    assert places(load(fondo=FONDS, hoja=sheet)["errors"]) == [(2, "documentos", "does_not_exist")]
    assert counts(load(fondo=FONDS, hoja=sheet.replace("F-2", "F"))) == [3, 0, 0]
    assert Ingreso.objects.get().documentos.count() == 2
    counts(load(hoja=edited("ingresos", documentos="F", cedente="Rosa Duna", devolver_el="2021-01-01")))
    stored = Ingreso.objects.get()
    assert (stored.documentos.get(), str(stored.cedente)) == (document("F"), "Rosa Duna")


def test_a_new_document_starts_from_its_accession(load):
    load(fondo=FONDS)
    before = catalogue()
    Path("a.txt").write_text("a")
    sheet = (
        "codigo_referencia,titulo,padre,ingreso,linea_credito,url_acceso,ficheros\n"
        "F-1,,,2020/7,,,\nF-2,Dos,F,2020/7,,,a.txt\nF-3,Tres,F,2020/7,Otra,publico,\n"
    )
    report = load(hoja=sheet, ingresos=ACCESSION)
    found = Documento.objects.filter(ingresos__numero="2020/7").order_by("pk")
    assert list(found.values_list("linea_credito", "forma_ingreso", "url_embargo_hasta")) == [
        ("", "", None),
        ("Colección Duna", "Donación, 3 de febrero de 2020.", date(2090, 1, 1)),
        ("Otra", "Donación, 3 de febrero de 2020.", None),
    ]
    assert Fichero.objects.values_list("acceso", "embargo_hasta").get() == ("embargo", date(2090, 1, 1))
    assert counts(load(hoja=sheet, ingresos=ACCESSION)) == [0, 0, 4]
    assert "2020/7" in as_text(exported("documentos"))
    assert not any(text in as_text(exported("documentos", private=False)) for text in ("2020/7", "Rosa"))
    undo_import(report["id"])
    assert catalogue() == before


def test_an_object_fills_the_placeholder_of_its_design(load):
    sheets = {
        "ingresos": ACCESSION,
        "grupos": "nombre,anio,categoria\nA,2020,adultos",
        "disenios": "agrupacion,anio,tipo_disenio,titulo\nA,2020,caracterizacion,Pirata",
        "objetos": "agrupacion,anio,disenio,tipo_documento,materiales,medidas,ubicacion,ingreso,codigo_referencia\n"
        "A,2020,Pirata,Objeto,raso,talla 52,Percha 3,2020/7,O-1",
        "notas": "documento,fecha,estado,nota\nO-1,01/03/2020,malo,Polilla\nO-1,01/03/2020,,Se cepilla",
    }
    counts(load(**sheets))
    costume = Disenio.objects.get().documento
    assert (costume.tipo_soporte, costume.materiales, costume.linea_credito) == ("objeto", "raso", "Colección Duna")
    forget_rows()
    assert counts(load(**sheets))[:2] == [0, 0]
    counts(load(hoja=edited("notas-conservacion", estado="regular")))
    assert list(NotaConservacion.objects.values_list("estado", flat=True)) == ["regular", ""]


def test_recordings_and_segments_name_performances(load):
    def phases(record):
        return [f"{each.participacion.agrupacion_anio.nombre} {each.sesion.fase}" for each in record.actuaciones.all()]

    sheets = {
        "orden": NIGHTS,
        "videos": "codigo_referencia,titulo,tipo_documento,evento,agrupacion,sesion_fase,actuaciones\n"
        "V-1,Uno,video,Falla,A,Final,\nV-2,Dos,video,Falla,,,A (2020): 11/01/2020; B (2020): Cuartos\n",
        "segmentos": "documento,inicio,titulo,agrupacion,sesion_fecha\nV-2,0:10,Cuplé,B,11/01/2020",
    }
    counts(load(**sheets))
    assert (phases(document("V-1")), phases(document("V-2"))) == (["A Final"], ["A Cuartos", "B Cuartos"])
    assert counts(load(**sheets))[:2] == [0, 0]
    cell = exported("documentos")[1]["actuaciones"]
    counts(load(hoja=edited("documentos", actuaciones=cell), otra=edited("segmentos", actuacion="A (2020): Cuartos")))
    assert phases(document("V-1")) == ["A Cuartos", "B Cuartos"]
    assert Segmento.objects.get().actuacion.participacion.agrupacion_anio.nombre == "A"
    [error] = load(hoja="codigo_referencia,actuaciones\nV-1,B (2020): Final")["errors"]
    assert (error["code"], "Cuartos, 11/01/2020" in error["detail"]) == ("does_not_exist", True)


@pytest.fixture
def awards(load):
    sheets = {
        "eventos": "nombre,anio,tipo_evento,localidad,provincia,fecha_inicio\nPito,2020,efemerides,Rota,Cádiz,2/2/2020",
        "grupos": "nombre,anio,categoria\nA,2020,adultos",
        "letras": "agrupacion,anio,genero_letra,titulo,pagina\nA,2020,cuple,La ola,7",
        "hoja": "evento,distincion,entidad,agrupacion,letra\nPito,,Ana Gil,,\nPito,,,A,\nPito,Mejor cuplé,,A,La ola",
    }
    assert counts(load(**sheets)) == [6, 0, 0]
    return sheets


def test_a_recognition_has_one_recipient(load, awards):
    given = Reconocimiento.objects.order_by("pk")
    assert [type(each.recipient).__name__ for each in given] == ["Entidad", "AgrupacionAnio", "Letra"]
    assert (Letra.objects.get().pagina, given[0].evento.fecha_inicio) == (7, date(2020, 2, 2))
    forget_rows()
    assert counts(load(**awards)) == [0, 0, 6]
    report = load(hoja="evento,entidad,agrupacion\nPito,Ana Gil,A")
    assert places(report["errors"]) == [(2, "entidad", "reconocimiento-destinatario")]
    counts(load(hoja=edited("reconocimientos", 1, agrupacion="", anio="", entidad="Eva Sol")))
    assert str(given.all()[1].recipient) == "Eva Sol"
