import csv
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from eventos.models import Actuacion, Participacion, Premio, Sesion
from intercambio.importing.loading import loader
from intercambio.importing.undo import undo_import
from tests.intercambio.importing.again.working import changes, codes, delete, edit
from tests.intercambio.importing.kinds.editing import as_text, edited, exported
from tests.intercambio.importing.running import catalogue, counts, import_data, places
from tests.intercambio.importing.test_mappings import MAPPINGS

GROUPS = "nombre,anio,categoria\n" + "".join(f"{name},2020,adultos\n" for name in "ABCDE")


def order(nights, phase="", heading="nombre"):
    """From «11:ABC 12:DE», the days of January with their groups. A «!» spoils the row before it."""
    lines = [f"{heading},concurso,sesion_fase,sesion_fecha" + ",categoria" * (heading == "nombre")]
    for day, _colon, names in (night.partition(":") for night in nights.split()):
        for name in names:
            if name == "!":
                lines[-1] = lines[-1].replace("adultos", "nada")
            else:
                lines.append(f"{name},Falla,{phase},{day}/01/2020" + ",adultos" * (heading == "nombre"))
    return "\n".join(lines)


def stored():
    def night(session):
        own = session.actuaciones.order_by("orden", "pk")
        return "".join(f"{each.participacion.agrupacion_anio.nombre}{each.orden or '-'}" for each in own)

    return " ".join(f"{each.fecha.day}:{night(each)}" for each in Sesion.objects.order_by("fecha"))


def performance(name):
    return Actuacion.objects.get(participacion__agrupacion_anio__nombre=name)


@pytest.mark.parametrize(("phase", "heading"), [("Cuartos", "nombre"), ("", "agrupacion")])
def test_a_corrected_sheet_reorders_and_moves_across_batches(load, monkeypatch, phase, heading):
    monkeypatch.setattr(loader, "LARGEST_BATCH", 2)
    load(grupos=GROUPS)
    empty = catalogue()
    first = load(orden=order("11:ABC 12:DE", phase, heading))
    assert (stored(), codes(first)) == ("11:A1B2C3 12:D1E2", ["orden-de-las-filas"])
    loaded, moved = catalogue(), performance("B").pk
    assert counts(load(orden=order("11:ABC 12:DE", phase, heading))) == [0, 0, 5]
    second = load(corregida=order("11:CA 12:EBD", phase, heading))
    assert (stored(), performance("B").pk, counts(second)) == ("11:C1A2 12:E1B2D3", moved, [0, 5, 0])
    assert [field for field, _before, _after in changes(second)].count("sesion") == 1
    undo_import(second["id"])
    assert catalogue() == loaded
    undo_import(first["id"])
    assert catalogue() == empty


@pytest.mark.parametrize(
    ("phases", "name", "nights", "result"),
    [
        (("Cuartos", "Final"), "orden", "20:BA", "11:A1B2C3 12:D1E2 20:B1A2"),
        (("", ""), "otra", "20:ED", "11:A1B2C3 12:D1E2 20:E1D2"),
        (("", ""), "otra", "11:ABC 12:DE 20:DA", "11:A1B2C3 12:D1E2 20:D1A2"),
        (("", ""), "otra", "11:ABC 13:DE", "11:A1B2C3 13:D1E2"),
        (("", ""), "orden", "11:AC", "11:A1B2C3 12:D1E2"),
        (("", ""), "orden", "11:CA", "11:C1A2B- 12:D1E2"),
        (("", ""), "otra", "11:F", "11:A1B2C3F- 12:D1E2"),
        (("Cuartos", "Cuartos"), "otra", "11:E", "11:A1B2C3E- 12:D1"),
    ],
    ids=["next phase", "next round", "grown", "day corrected", "filtered", "withdrawn", "latecomer", "one moved"],
)
def test_a_second_sheet(load, phases, name, nights, result):
    load(orden=order("11:ABC 12:DE", phases[0]))
    report = load(**{name: order(nights, phases[1])})
    assert (report["errors"], stored()) == ([], result)
    assert ("turno-desconocido" in codes(report)) == ("-" in result)


def test_a_refused_row_keeps_its_place(load):
    report = load("--skip-invalid", orden=order("11:AB!CD").replace("C,Falla,,11/01", "C,Falla,,41/01"))
    assert stored() == "11:A1D4"
    refused = Path(f"orden-rechazadas-{report['id']}.csv").read_text(encoding="utf-8-sig")
    counts(load(resto=refused.replace("nada", "adultos").replace("41/01", "11/01")))
    assert stored() == "11:A1B2C3D4"


def test_what_was_corrected_or_deleted_by_hand_stays(load):
    sheet = order("11:ABC 12:DE", "Cuartos")
    load(orden=sheet)
    edit(performance("A"), sesion=performance("D").sesion, orden=3)
    delete(performance("B"))
    edit(performance("C"), orden=1)
    edit(performance("D").sesion, fecha=date(2020, 1, 14))
    assert counts(load("--keep-edits", renombrada=sheet)) == [0, 0, 5]
    assert stored() == "11:C1 14:D1E2A3"


def test_a_group_has_a_row_for_each_phase(load):
    sheet = (
        "nombre,categoria,director,concurso,puesto,sesion_fase,sesion_fecha,actuacion_puntuacion\n"
        'A,adultos,Eva Mar,Falla,1,Cuartos,11/01/2020,"201,5"\nA,,,Falla,,Final,20/01/2020,"295,54"\n'
    )
    assert counts(load(orden=sheet)) == [1, 1, 0]
    assert list(Actuacion.objects.values_list("orden", "puntuacion")) == [
        (None, Decimal("201.5")),
        (None, Decimal("295.54")),
    ]
    assert counts(load(orden=sheet)) == [0, 0, 2]
    report = load(orden=sheet.replace("Falla,,Final", "Falla,2,Final"))
    assert places(report["errors"]) == [(3, "puesto", "fila-contradictoria")]
    counts(load(notas="agrupacion,concurso,sesion_fase,puntos\nA,Falla,cuartos,199\n"))
    assert [each.puntuacion for each in Actuacion.objects.all()] == [199, Decimal("295.54")]


def test_a_turn_is_given_once(load):
    counts(load(grupos=GROUPS, orden=order("11:ABC")))
    heading = "agrupacion,concurso,sesion_fecha,orden\n"
    for rows, number in (("D,Falla,11/01/2020,2", 2), ("D,Falla,12/01/2020,1\nE,Falla,12/01/2020,1", 3)):
        assert places(load(otra=heading + rows)["errors"]) == [(number, "orden", "actuacion-orden")]
    counts(load(otra=heading + "A,Falla,11/01/2020,2\nB,Falla,11/01/2020,1\nD,Falla,11/01/2020,"))
    assert stored() == "11:B1A2C3D-"


def test_exported_performances_and_sessions_take_edits(load):
    load(orden=order("11:ABC 12:D", "Cuartos"))
    rows = exported("actuaciones")
    rows[0].update(orden="2", puntuacion="99,5")
    rows[1].update(orden="1")
    rows[2].update(sesion_fecha="2020-01-12")
    assert counts(load(hoja=as_text(rows))) == [0, 3, 1]
    assert counts(load(hoja=edited("sesiones", 1, fecha="2020-01-15", numero="2"))) == [0, 1, 1]
    assert (stored(), performance("A").puntuacion) == ("11:B1A2 15:D1C3", Decimal("99.5"))


def test_a_sheet_of_sessions_completes_those_that_it_finds(load):
    load(orden=order("11:A"))
    sheet = "concurso,fase,fecha,numero\nFalla,Cuartos,11/01/2020,1\nFalla,Cuartos,11/01/2020,2\n"
    assert places(load(sesiones=sheet)["errors"]) == []
    assert counts(load(sesiones=sheet)) == [0, 0, 2]
    assert [(each.numero, each.actuaciones.count()) for each in Sesion.objects.all()] == [(1, 1), (2, 0)]
    assert places(load(orden=order("11:B"))["errors"]) == [(2, "sesion_fecha", "nombre-ambiguo")]


def test_a_decimal_in_puntos_is_the_score(load):
    sheet = (
        'nombre,anio,categoria,concurso,puntos,orden\nA,2020,adultos,Falla,"312,45",1.º\nB,2020,adultos,Falla,1.007,x'
    )
    report = load(hoja=sheet)
    assert codes(report) == ["columna-desconocida", "puntos-con-decimales"]
    results = Participacion.objects.order_by("pk").values_list("puntos", "puntuacion")
    assert list(results.all()) == [(None, Decimal("312.45")), (1007, None)]
    assert counts(load(hoja=sheet)) == [0, 0, 2]
    assert places(load(hoja=sheet.replace("312,45", "312,456"))["errors"]) == [(2, "puntos", "numero-ambiguo")]
    counts(load(hoja=edited("participaciones", 1, puntos="100,7")))
    assert results.last() == (None, Decimal("100.7"))


@pytest.mark.parametrize("is_prize_first", [True, False])
def test_a_typed_prize_and_a_first_place_make_one_prize(load, is_prize_first):
    sheets = [
        "concurso,anio,categoria,modalidad,puesto\nFalla,2020,adultos,Coro,1",
        "nombre,anio,categoria,modalidad,concurso,puesto\nA,2020,adultos,Coro,Falla,1",
    ]
    reports = [load(hoja=sheet) for sheet in sheets[:: 1 if is_prize_first else -1]]
    assert (list(map(counts, reports)), Premio.objects.get().automatico) == ([[1, 0, 0]] * 2, False)


def test_an_exported_automatic_prize_stays_so_until_it_says_more(load):
    groups = "nombre,anio,categoria,modalidad,concurso,puesto\nA,2020,adultos,Coro,Falla,1"
    first = load(grupos=groups)
    prizes = as_text([{**row, "control_de_cambios": ""} for row in exported("premios")])
    undo_import(first["id"])
    counts(load(premios=prizes, grupos=groups))
    assert Premio.objects.get().automatico
    counts(load(premios=edited("premios", cuantia="300 €")))
    assert Premio.objects.values_list("cuantia", "automatico").get() == (300, False)


def test_the_queries_do_not_grow_with_the_rows(load):
    def queries(year, size):
        rows = (f"G{year} {each},adultos,Falla,{each % 28 + 1}/01/{year}\n" for each in range(size))
        sheet = "nombre,categoria,concurso,sesion_fecha\n" + "".join(rows)
        with CaptureQueriesContext(connection) as found:
            counts(load(orden=sheet))
            counts(load(orden=sheet))
        return sum("nextval" not in each["sql"] for each in found)

    queries(2018, 2)
    assert queries(2019, 60) <= queries(2020, 6)


def test_the_running_order_of_2026_as_it_was_typed(run, samples):
    path = samples / "coac/as-typed-2026.csv"
    assert counts(import_data(path, "--map", MAPPINGS / "coac-2026.json")) == [124, 0, 0]
    with path.open(encoding="utf-8", newline="") as file:
        typed = [(row["fecha"], row["nombre"]) for row in csv.DictReader(file)]
    found = Actuacion.objects.values_list("sesion__fecha", "participacion__agrupacion_anio__nombre", "orden")
    assert [(f"{day:%d/%m/%Y}", name, turn) for day, name, turn in found] == [
        (day, name, [each for each, _name in typed[: place + 1]].count(day)) for place, (day, name) in enumerate(typed)
    ]
    assert Sesion.objects.count() == 17


def test_a_date_and_a_turn_tell_performances_from_entries(load):
    counts(load(hoja="nombre,anio,categoria,modalidad\nA,2020,adultos,Coro"))
    counts(load(hoja='concurso,anio,fase,fecha,orden,agrupacion,puntuacion\nFalla,2020,Final,21/02/2020,3,A,"295,54"'))
    stored = Actuacion.objects.values_list("sesion__fase", "orden", "puntuacion", "participacion__puntuacion")
    assert list(stored) == [("Final", 3, Decimal("295.54"), None)]
