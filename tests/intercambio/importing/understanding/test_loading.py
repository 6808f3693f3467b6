"""Sheets with other people's headings, through the command."""

from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command
from xlsxwriter import Workbook

from archivo.models import Documento
from entidades.models import AgrupacionAnio, Persona
from eventos.models import Actuacion, Participacion
from intercambio.importing.undo import undo_import
from intercambio.models import Importacion
from obras.models import Letra
from tests.intercambio.importing.running import catalogue, counts, import_data, places

GROUPS = (
    "Grupo,Tipo,Pueblo,Peña,Pts\n"
    "Los del faro,CHIRIGOTA,Rota (Cádiz),El Erizo,n/a\n"
    "Las salineras (Comparsa infantil),INFANTIL,Cádiz,,120\n"
    "El vaporcito azul,CORO,,,muchos\n"
)
ANSWERS = ("--constant", "anio=2001", "--constant", "categoria=adultos")


def groups():
    return list(AgrupacionAnio.objects.order_by("pk").values_list("nombre", "modalidad__nombre", "categoria"))


def test_all_that_is_missing_is_asked_at_once(load):
    [error] = load(grupos_2001=GROUPS)["errors"]
    assert error["code"] == "columna-ausente" and " ".join(ANSWERS) in error["detail"]
    [error] = load(*ANSWERS[:2], grupos=GROUPS)["errors"]
    assert "en 2 filas" in error["detail"] and "--constant categoria=adultos" in error["detail"]


def test_an_answer_does_not_overrule_a_row(load):
    before = catalogue()
    report = load(*ANSWERS, grupos=GROUPS)
    assert groups() == [
        ("Los del faro", "Chirigota", "adultos"),
        ("Las salineras", "Comparsa", "infantil"),
        ("El vaporcito azul", "Coro", "adultos"),
    ]
    assert [(each["column"], each["fields"], each["kept"]) for each in report["columns"]][2:] == [
        ("Pueblo", ["localidad", "provincia"], False),
        ("Peña", [], True),
        ("Pts", [], True),
    ]
    assert '--constant "concurso=' in report["warnings"][-1]["detail"]
    undo_import(report["id"])
    assert catalogue() == before


def test_a_cell_that_cannot_be_read_is_kept(load):
    report = load(*ANSWERS, "--constant", "concurso=Concurso del muelle", grupos=GROUPS)
    assert (4, "Pts", "celda-sin-leer") in places(report["warnings"])
    assert list(Participacion.objects.order_by("pk").values_list("puntos", flat=True)) == [None, 120, None]
    assert "muchos" in AgrupacionAnio.objects.get(nombre="El vaporcito azul").datos_de_origen


def test_our_own_headings_take_no_value_for_a_number_but_refuse_a_wrong_one(load):
    sheet = "nombre,anio,categoria,num_componentes\nLos del faro,2001,adultos,N/A\nLas salineras,2001,adultos,doce"
    assert places(load(grupos=sheet)["errors"]) == [(3, "num_componentes", "invalid")]


def test_only_a_plain_yes_publishes(load):
    assert counts(load(fotos="Title,Date,Public\nBaile,1950,TRUE\nBoda,1951,\nEntierro,1952,n/a")) == [3, 0, 0]
    assert {each.titulo for each in Documento.objects.public()} == {"fotos", "Baile"}


def test_repeated_and_missing_headings_lose_nothing(load):
    assert counts(load(fotos=",Title,Subject,Subject\nA7,Baile,Máscaras,Teatros")) == [1, 0, 0]
    document = Documento.objects.get(titulo="Baile")
    assert {each.nombre for each in document.descriptores.all()} == {"Máscaras", "Teatros"}
    assert "A7" in document.datos_de_origen


def test_a_released_mapping_of_two_dates(run):
    mapping = {"kind": "documentos", "columns": {"fechas": {"from": ["Desde", "Hasta"]}}}
    assert counts(run("titulo,Desde,Hasta\nActas,1950,1960\nActa,1961,\nRecibos,,", mapping=mapping)) == [3, 0, 0]
    dates = dict(Documento.objects.exclude(padre=None).values_list("titulo", "fechas"))
    assert dates == {"Actas": "1950-1960", "Acta": "1961", "Recibos": "Sin fecha"}


def test_the_command_says_how_it_read_each_column(run):
    Path("fotos.csv").write_text("Title,Date,Lens\nBaile,1950,50 mm", encoding="utf-8")
    call_command("import_data", "fotos.csv", stdout=(output := StringIO()), stderr=(warnings := StringIO()))
    assert "fotos.csv se lee como documentos:\n  «Title» como titulo\n  «Date» como fechas\n" in output.getvalue()
    assert "«Lens»" in warnings.getvalue()


def test_a_row_may_head_those_that_follow(load):
    sheet = "CARNAVAL 2001\nGrupo,Autor\nCOROS\nEl vaporcito azul,Ana Gil\nJUVENILES\nCOMPARSAS\nLas salineras,\n"
    assert counts(load(*ANSWERS[2:], grupos=sheet + "2002\nCHIRIGOTAS\nGrupo,Autor\nLos del faro,Eva Sol")) == [3, 0, 0]
    assert groups() == [
        ("El vaporcito azul", "Coro", "adultos"),
        ("Las salineras", "Comparsa", "juvenil"),
        ("Los del faro", "Chirigota", "juvenil"),
    ]
    assert list(AgrupacionAnio.objects.order_by("pk").values_list("anio", flat=True)) == [2001, 2001, 2002]


def test_a_value_written_once_for_each_block(load):
    sheet = (
        "Año,Modalidad,Premio,Agrupación\n1998,Coros,1º,Desierto\n,,2º,La marea\n,Chirigotas infantiles,1º,Los peques\n"
        ",,2º,Los del cole\n1999,Coros,1º,Las olas\n"
    )
    report = load(*ANSWERS[2:], coac=sheet)
    assert places(report["warnings"]) == [
        (2, None, "fila-omitida"),
        (None, "Año", "celda-heredada"),
        (None, "Modalidad", "celda-heredada"),
    ]
    entries = Participacion.objects.order_by("pk")
    assert list(entries.values_list("agrupacion_anio__anio", "puesto")) == [(1998, 2), (1998, 1), (1998, 2), (1999, 1)]
    assert [each[1:] for each in groups()] == [
        ("Coro", "adultos"),
        *[("Chirigota", "infantil")] * 2,
        ("Coro", "adultos"),
    ]


def test_blanks_that_are_just_unknown_are_not_filled(load):
    sheet = (
        "Año,Tipo,Grupo\n1998,Coro,Las olas\n1998,,La marea\n1998,Coro,La sal\n1998,Coro,El faro\n,,El tren\n,,La ola"
    )
    report = load(*ANSWERS[2:], "--skip-invalid", grupos=sheet)
    assert [each["row"] for each in report["errors"]] == [6, 7]
    assert [each[1] for each in groups()] == ["Coro", "Desconocida", "Coro", "Coro"]


@pytest.mark.parametrize("headings", ["Grupo,Año,Categoría", "nombre,anio,categoria"])
def test_an_answer_does_not_overrule_a_column_of_categories(load, headings):
    load(
        *ANSWERS[2:],
        grupos=f"{headings}\nLos peques,2001,Infantil\n"
        + "\n".join(
            f"Las {each},2001,{said}"
            for each, said in (("olas", "Adultos"), ("salinas", "Adultos"), ("redes", "Adultos"), ("barcas", ""))
        ),
    )
    assert [each[2] for each in groups()] == ["infantil", *["adultos"] * 4]


def test_a_list_of_children_is_one_of_members(load):
    sheet = "Nombre,Agrupación,Año\nLucía Gil Sol,Los peques,2020\nHugo Mesa Paz,Los peques,2020"
    assert counts(load("--constant", "categoria=infantil", lista=sheet)) == [2, 0, 0]
    assert groups() == [("Los peques", "Desconocida", "infantil")]
    assert not Persona.objects.public().filter(nombre__contains="Lucía").exists()


def test_a_running_order_creates_its_groups(load):
    sheet = "Fecha,Orden,Modalidad,Agrupación\n09/01/2024,1,Coro,La marea\n,,,DESCANSO\n09/01/2024,2,Coro,Las olas"
    assert counts(load(*ANSWERS[2:], coac=sheet)) == [2, 0, 0]
    assert list(Actuacion.objects.order_by("pk").values_list("orden", flat=True)) == [1, 2]


@pytest.mark.parametrize(
    ("headings", "shown", "hidden"),
    [
        ("¿Se puede publicar?", "Sí", "No"),
        ("Publicado,Confidencial", "sí,", "sí,sí"),
        ("No publicar", "", "x"),
        ("Acceso", "Previa cita", "Confidencial"),
        ("ca_objects.access", "1", "0"),
    ],
)
def test_any_column_may_hide_a_row(load, headings, shown, hidden):
    load(fotos=f"Title,Date,{headings}\nBaile,1950,{shown}\nBoda,1951,{hidden}")
    assert {each.titulo for each in Documento.objects.public()} == {"fotos", "Baile"}
    verses = "ya llegó el levante a mi ventana y me trajo la arena de la playa"
    rows = (f"Los del faro,2001,Tango,{title},{verses} {title},{said}" for title, said in (("A", shown), ("B", hidden)))
    load(*ANSWERS[2:], letras=f"Grupo,Year,Tipo,Title,Letra,{headings}\n" + "\n".join(rows))
    assert dict(Letra.objects.values_list("titulo", "transcripcion_acceso")) == {"A": "publico", "B": "restringido"}


def test_a_column_that_an_earlier_version_left_out_stays_out(load):
    sheet = "codigo_referencia,titulo,fechas,nivel_descripcion,Resumen\nF,Legado,1950,fondo,Debe dinero"
    first = load(fondo=sheet.replace(",Resumen", "").replace(",Debe dinero", ""))
    warning = {"file": "fondo.csv", "row": 1, "column": "Resumen", "code": "columna-desconocida", "detail": ""}
    older = {name: first[name] for name in ("rows", "created", "updated", "unchanged", "errors")}
    Importacion.objects.filter(pk=first["id"]).update(informe={**older, "warnings": [warning]})
    load(fondo=sheet)
    document = Documento.objects.get()
    assert not document.alcance_contenido and "Debe dinero" in document.datos_de_origen


def test_a_workbook_with_a_tab_for_each_phase(run):
    tabs = {
        "Preliminares": [
            ["Fecha", "Tipo", "Grupo"],
            ["09/01/2024", "Coro", "La marea*"],
            ["09/01/2024", "Coro", "Las olas"],
        ],
        "Final": [["Fecha", "Tipo", "Grupo"], ["09/02/2024", "Coro", "La marea"]],
    }
    with Workbook("coac.xlsx") as workbook:
        for name, rows in tabs.items():
            tab = workbook.add_worksheet(name)
            for number, cells in enumerate(rows):
                tab.write_row(number, 0, cells)
    assert counts(import_data("coac.xlsx", *ANSWERS[2:])) == [2, 1, 0]
    assert list(Actuacion.objects.order_by("pk").values_list("sesion__fase", flat=True)) == [
        *["Preliminares"] * 2,
        "Final",
    ]
    assert counts(import_data("coac.xlsx")) == [0, 0, 3]
