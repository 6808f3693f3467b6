"""Other people's files, with no mapping, compared with what they say."""

import csv
import json

import pytest

from archivo.models import Documento
from carnaval.core.text import fold, words
from entidades.models import AgrupacionAnio, Persona
from eventos.models import Actuacion, Participacion
from obras.models import Letra
from tests.intercambio.importing.running import catalogue, counts, import_data

pytestmark = pytest.mark.usefixtures("run")

ADULTS = ("--constant", "categoria=adultos")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, skipinitialspace=True))


def twice(*arguments):
    report, stored = import_data(*arguments), catalogue()
    again = import_data(*arguments)
    assert (again["created"], again["updated"], catalogue()) == (0, 0, stored)
    return report


def documents():
    return {each.codigo_referencia: each for each in Documento.objects.select_related("padre__padre")}


def repertoire(year):
    piece = Letra.objects.get(obra__agrupacion_anio=year)
    return {piece.autor.persona.nombre_completo, *(each.persona.nombre_completo for each in piece.coautores.all())}


def test_collectionbuilder(samples):
    path = samples / "sheets/collectionbuilder.csv"
    assert counts(twice(path)) == [34, 0, 0]
    stored = documents()
    for row in rows_of(path):
        own = stored[row["objectid"]]
        assert own.titulo == (row["title"] or row["objectid"]) and own.productores == row["creator"]
        assert own.fechas.removeprefix("ca. ") == (row["date"] or "Sin fecha")
        assert own.padre == stored[row["parentid"]] if row["parentid"] else own.padre.titulo == "collectionbuilder"
        assert row["latitude"] in own.datos_de_origen
    assert [stored[f"demo_00{n}"].tipo_documento for n in (1, 3, 4, 7)] == ["imagen", "audio", "video", "texto"]


def test_istmina(samples):
    path = samples / "sheets/istmina-collections.csv"
    assert counts(twice(path)) == [12, 0, 0]
    assert {
        (code, each.padre.codigo_referencia if each.padre else "", each.titulo, each.fechas)
        for code, each in documents().items()
    } == {
        (row["collection_idno"], row["parent_collection"], row["collection_title"], row["collection_date"])
        for row in rows_of(path)
    }


def test_rionegro(samples):
    path = samples / "sheets/rionegro-collectiveaccess.csv"
    assert counts(twice(path)) == [94, 0, 6]
    stored = documents()
    for row in ({name.removeprefix("ca_collections."): cell for name, cell in each.items()} for each in rows_of(path)):
        own = stored[row["idno"]]
        assert (own.titulo, own.padre.titulo) == (row["preferred_labels"], row["preferred_labels_subfondo"])
        assert (own.padre.codigo_referencia, own.padre.padre.titulo) == (row["idno_subfondo"], "Gobierno")
        assert row["unitdate.date_value"] in (own.fechas, "")


def test_omeka(samples):
    path = samples / "sheets/omeka-dublin-core.csv"
    assert counts(twice(path)) == [3, 0, 0]
    for row in rows_of(path):
        own = Documento.objects.get(titulo=row["Dublin Core:Title"])
        assert [each.persona.nombre_completo for each in own.entidades_productoras.all()] == [
            row["Dublin Core:Creator"]
        ]
        assert {each.nombre for each in own.descriptores.all()} == set(row["tags"].split(", "))
        assert own.url == row["Item Type Metadata:URL"].split(", ")[0]


def test_archivesspace(samples):
    assert counts(twice(samples / "sheets/archivesspace-bulk.xlsx")) == [2, 0, 0]
    below = Documento.objects.get(titulo="A subseries")
    assert (below.nivel_descripcion, below.fechas) == ("subserie", "2010-2011")
    top = below.padre
    assert (top.titulo, top.nivel_descripcion, top.fechas) == ("The first series", "serie", "2010-2020")
    assert "Stuff" in top.datos_de_origen and not top.unidades_relacionadas


def test_an_authors_career(samples):
    report = twice(path := samples / "sheets/coac-author-career.json", *ADULTS, "--skip-invalid")
    assert [each["code"] for each in report["errors"]] == ["agrupacion-nombre-unico"]
    source = {(each["name"], each["year"]): each for each in json.loads(path.read_text(encoding="utf-8"))}
    years = AgrupacionAnio.objects.select_related("modalidad")
    assert len(years) == len(source) - 1
    for year in years:
        given, entry = source[year.nombre, year.anio], Participacion.objects.get(agrupacion_anio=year)
        assert f"{fold(year.modalidad.nombre)} {year.categoria}".removesuffix(" adultos") == given["type"]
        assert given["awards"]["coac_rank"] == (entry.puesto or entry.fase.lower().removesuffix("es") or None)
        assert entry.concurso.categoria == year.categoria
    assert repertoire(years.get(nombre="La pamplina")) == {"Amaro Portillo", "Antonio Martínez Ares"}


def test_the_groups_of_2012(samples):
    path = samples / "coac/as-typed-2012.csv"
    [asked] = import_data(path)["errors"]
    assert "--constant anio=2012 --constant categoria=adultos" in asked["detail"]
    assert counts(twice(path, "--constant", "anio=2012", *ADULTS)) == [192, 0, 1]
    stored = {fold(each.nombre): each for each in AgrupacionAnio.objects.select_related("modalidad", "agrupacion")}
    points = dict(Participacion.objects.values_list("agrupacion_anio", "puntos"))
    for row in rows_of(samples / "coac/agrupaciones-2012.csv"):
        own = stored[fold(row["nombre"])]
        assert own.categoria == fold(row["categoria"]) and row["modalidad"] in (own.modalidad.nombre, "Desconocida")
        assert points.get(own.pk, 0) == int(row["puntos"] or 0)
    assert sum(bool(each.nombre_anterior_pendiente) for each in stored.values()) == 108


def test_the_running_order_of_2026(samples):
    path = samples / "coac/as-typed-2026.csv"
    assert counts(twice(path, *ADULTS, "--constant", "concurso=COAC")) == [124, 0, 0]
    performances = Actuacion.objects.order_by("sesion__fecha", "orden")
    assert [
        (f"{day:%d/%m/%Y}", name, year)
        for day, name, year in performances.values_list(
            "sesion__fecha", "participacion__agrupacion_anio__nombre", "participacion__agrupacion_anio__anio"
        )
    ] == [(row["fecha"], " ".join(row["nombre"].split()), 2026) for row in rows_of(path)]
    assert not Persona.objects.filter(nombre__regex=r" y |,|/").exists()


def test_the_pieces(samples):
    report = twice(path := samples / "coac/as-typed-piezas.csv", *ADULTS, "--skip-invalid")
    [refused] = report["errors"]
    assert refused["code"] == "agrupacion-nombre-unico" and report["created"] == 368
    rows = [row for number, row in enumerate(rows_of(path), start=2) if number != refused["row"]]
    assert sorted(
        (words(name), year)
        for name, year in Letra.objects.values_list("obra__agrupacion_anio__nombre", "obra__agrupacion_anio__anio")
    ) == sorted((words(row["agrupacion"]), int(row["year"])) for row in rows)
    piece = Letra.objects.get(titulo="Caperucita")
    assert (piece.genero_letra, piece.autor.persona.nombre_completo) == ("cuarteta", "Jonathan Pérez Ginel")
