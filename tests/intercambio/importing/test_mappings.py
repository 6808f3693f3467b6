from collections import Counter

import pytest

from entidades.models import AgrupacionAnio
from eventos.models import Concurso
from intercambio.importing.mapping import Mapping, Recipe
from obras.models import Letra, Musica
from tests.intercambio.importing.running import import_data, places
from tests.running.archive import ROOT
from tests.support import snapshot

MAPPINGS = ROOT / "docs/mappings"


@pytest.mark.parametrize(
    ("steps", "cell", "result"),
    [
        ({"split": ["(", ")"], "part": 1}, "Barbate (Cádiz)", "Barbate"),
        ({"capture": r"\((.*)\)"}, "Barbate (Cádiz)", "Cádiz"),
        ({"capture": r"\((.*)\)", "default": "Cádiz"}, "Barbate", "Cádiz"),
        ({"split": ["/", " y "]}, "Ana/ Eva y Yolanda", "Ana; Eva; Yolanda"),
        ({"split": "/", "part": -1}, "11/01/2026", "2026"),
        ({"split": "/", "part": 4}, "11/01/2026", ""),
        ({"split": "/", "part": -4}, "11/01/2026", ""),
        ({"blank": ["nueva agrupacion"]}, "Nueva agrupación", ""),
        ({"translate": {"chiri": "Chirigota"}}, "CHIRI", "Chirigota"),
        ({"translate": {"chiri": "Chirigota"}}, "Coro", "Coro"),
    ],
)
def test_steps(steps, cell, result):
    assert Recipe.parse("x", {"from": "A", **steps}).apply([cell]) == result


def test_what_a_mapping_leaves_out_is_matched_by_heading_or_reported(run):
    columns = {"nombre": "Grupo", "año": {"constant": 2012}, "provincia": {"from": "Pueblo", "capture": r"\((.*)\)"}}
    sheet = "Lista\nGrupo;Pueblo;Categoría;Nota;Sobra;provincia\nLos de allí;Barbate (Cádiz);Adultos;1;2;Otra"
    report = run(sheet, mapping={"kind": "agrupaciones", "columns": columns, "ignore": ["nota"]})
    assert places(report["warnings"]) == [(2, "Sobra", "columna-desconocida"), (2, "provincia", "columna-desconocida")]
    assert AgrupacionAnio.objects.values_list("anio", "categoria", "agrupacion__provincia").get() == (
        2012,
        "adultos",
        "Cádiz",
    )


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ("{", "JSON"),
        ({"kind": "otro", "columns": {}}, "kind"),
        ({"kind": "temas", "columns": {}, "format": 2}, "más reciente"),
        ({"kind": "temas", "columns": {}, "ignorar": []}, "ignorar"),
        ({"kind": "temas", "columns": {"temma": "A"}}, "¿tema?"),
        ({"kind": "temas", "columns": {"tema": "Tmea"}}, "Tmea"),
        ({"kind": "temas", "columns": {"tema": {"split": "/"}}}, "«from» o «constant»"),
        ({"kind": "temas", "columns": {"tema": {"from": "A", "captura": "a"}}}, "¿capture?"),
        ({"kind": "temas", "columns": {"tema": {"from": "A", "capture": "("}}}, "capture"),
        ({"kind": "temas", "columns": {"tema": {"from": "A", "capture": "((a{999}){999}){999}"}}}, "demasiado largo"),
        ({"kind": "temas", "columns": {"tema": {"from": "A", "capture": "(a|aa)+$"}}}, "tarda demasiado"),
        ({"kind": "temas", "columns": {"tema": {"from": "A", "part": 0}}}, "desde 1"),
        ({"kind": "temas", "columns": {"descripcion": "A"}}, "necesita la columna «tema»"),
    ],
)
def test_a_faulty_mapping_says_why(run, mapping, cause):
    [error] = run("A\n" + "a" * 100 + "!", mapping=mapping)["errors"]
    assert cause in error["detail"]


@pytest.mark.parametrize("path", sorted(MAPPINGS.glob("*.json")), ids=lambda path: path.stem)
def test_a_mapping_of_the_first_format_is_read_and_written_whole(path):
    mapping = Mapping.load(path.read_bytes())
    assert Mapping.parse(mapping.as_json()) == mapping


def test_the_samples_as_they_were_typed(run, samples):
    passes = [
        *(("piezas", f"piezas-{kind}") for kind in ("agrupaciones", "letras", "musicas")),
        ("2012", "coac-2012"),
        ("2026", "coac-2026"),
    ]

    def load():
        return [
            import_data(samples / f"coac/as-typed-{sheet}.csv", "--map", MAPPINGS / f"{mapping}.json", "--skip-invalid")
            for sheet, mapping in passes
        ]

    reports = load()
    assert [report["created"] for report in reports] == [255, 368, 367, 188, 124]
    assert [[error["code"] for error in report["errors"]] for report in reports] == [
        ["agrupacion-nombre-unico"], ["does_not_exist"], ["does_not_exist"], [], []
    ]  # fmt: skip
    assert "columna-desconocida" not in {warning["code"] for report in reports for warning in report["warnings"]}

    of_2012 = AgrupacionAnio.objects.filter(anio=2012, participaciones__isnull=False)
    assert Counter(of_2012.values_list("categoria", flat=True)) == {"adultos": 131, "juvenil": 19, "infantil": 14}
    assert Concurso.objects.filter(anio=2012).count() == 3
    assert of_2012.filter(agrupacion__localidad="Barbate", agrupacion__provincia="Cádiz").count() == 6
    assert set(
        Letra.objects.filter(documento__titulo__iexact="Final de popurrí").values_list("genero_letra", flat=True)
    ) == {"cuarteta"}
    pasodobles = [model.objects.filter(**{model.genre_field: "pasodoble"}).count() for model in (Letra, Musica)]
    assert pasodobles[0] == pasodobles[1] + 1
    joined = AgrupacionAnio.objects.filter(anio=2026, agrupacion__anios__anio__lt=2026)
    assert joined.distinct().count() == 14

    before = snapshot()
    assert [report["created"] + report["updated"] for report in load()] == [0] * 5
    assert snapshot() == before


@pytest.mark.parametrize("step", ["constant", "from"])
def test_an_empty_step_is_stored_as_it_was_read(step):
    mapping = Mapping.parse({"kind": "temas", "columns": {"tema": "A", "descripcion": {step: ""}}})
    assert Mapping.parse(mapping.as_json()) == mapping
