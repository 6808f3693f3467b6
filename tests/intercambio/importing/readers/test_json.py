import json

import pytest

from obras.models import Letra
from tests.intercambio.importing.readers.conftest import table
from tests.intercambio.importing.running import counts

A, B = {"nombre": "Los Faros", "tipo": "coro"}, {"nombre": "Las Boyas", "tipo": "comparsa"}
VERSES = "Ya llegó\nel levante\na mi ventana"
SHAPES = {
    "objects": (
        [{"texto": "Ya", "metadata": {"titulo": "Sal", "premio": {"puesto": 2, "otros": []}}}],
        "texto|metadata.titulo|metadata.premio.puesto|metadata.premio.otros / Ya|Sal|2|",
    ),
    "lists in step": (
        [A | {"sources": [{"name": "Uno"}, {"name": "Dos; tres", "url": "u2"}]}, B | {"sources": []}],
        r"nombre|tipo|sources.name|sources.url / Los Faros|coro|Uno; Dos\; tres|; u2 / Las Boyas|comparsa||",
    ),
    "a key with a dot": ([{"a.b": "1", "a": {"b": "2"}}], "a.b / 1; 2"),
    "wrapped": ({"version": 1, "data": [A, B]}, "nombre|tipo / Los Faros|coro / Las Boyas|comparsa"),
    "wrapped twice": ({"response": {"numFound": 1, "docs": [A]}}, "nombre|tipo / Los Faros|coro"),
    "wrapped, with its year": ({"año": 1999, "items": [A]}, "año|nombre|tipo / 1999|Los Faros|coro"),
    "by date": (
        {"11/01/2026": [A], "12/01/2026": [B], "13/01/2026": []},
        "fecha|nombre|tipo / 11/01/2026|Los Faros|coro / 12/01/2026|Las Boyas|comparsa",
    ),
    "by date, with a phase": (
        {"2026-01-11": {"fase": "Final", "agrupaciones": [A]}},
        "fecha|fase|nombre|tipo / 2026-01-11|Final|Los Faros|coro",
    ),
    "by year and more": ({"2012": {"coros": [A]}}, "año|clave|nombre|tipo / 2012|coros|Los Faros|coro"),
    "names by year": (
        {"2012": {"coros": ["A"], "cuartetos": ["B"]}, "2013": {"coros": ["C"]}},
        "año|clave|nombre / 2012|coros|A / 2012|cuartetos|B / 2013|coros|C",
    ),
    "by a year that it has": ({"2012": [{"anio": 2011, "clave": "x"}]}, "clave 2|anio|clave / 2012|2011|x"),
    "by id": ({"id1": A}, "clave|nombre|tipo / id1|Los Faros|coro"),
    "by slug, wrapped": (
        {"version": 2, "grupos": {"faros": A, "boyas": B}},
        "clave|nombre|tipo / faros|Los Faros|coro / boyas|Las Boyas|comparsa",
    ),
    "by modalidad": (
        {"coros": [A], "comparsas": [B]},
        "clave|nombre|tipo / coros|Los Faros|coro / comparsas|Las Boyas|comparsa",
    ),
    "a group with its lyrics": (
        A | {"letras": [{"tipo": "tango", "texto": VERSES}, {"tipo": "cuplé", "texto": VERSES}]},
        f"nombre|superior.tipo|tipo|texto / Los Faros|coro|tango|{VERSES} / Los Faros|coro|cuplé|{VERSES}",
    ),
    "a group with none": (
        [{"grupo": "A", "letras": [{"titulo": "Sal"}]}, {"grupo": "B", "letras": []}],
        "grupo|titulo / A|Sal / B|",
    ),
    "one record": (
        A | {"fuentes": [{"a": "1", "b": "2", "c": "3"}]},
        "nombre|tipo|fuentes.a|fuentes.b|fuentes.c / Los Faros|coro|1|2|3",
    ),
    "by year and category": (
        {"2012": {"adultos": {"coros": [A]}}},
        "año|clave|clave 2|nombre|tipo / 2012|adultos|coros|Los Faros|coro",
    ),
    "like fields": ([{"autor1": {"n": "a"}, "autor2": {"n": "b"}}] * 2, "autor1.n|autor2.n / a|b / a|b"),
    "named values": (
        [{"id": 1, "element_texts": [{"text": text, "element": {"name": name}} for name, text in A.items()]}],
        "id|element_texts.nombre|element_texts.tipo / 1|Los Faros|coro",
    ),
    "phpMyAdmin": ([{"type": "header"}, {"type": "table", "name": "t", "data": [A]}], "nombre|tipo / Los Faros|coro"),
    "rows": ([["nombre", "año"], ["A", 2012]], "nombre|año / A|2012"),
    "columns and rows": ({"columns": ["nombre", "año"], "data": [["A", 2012]]}, "nombre|año / A|2012"),
    "stanzas": ([{"estrofas": [["a", "b"], ["c", "d"]]}], "estrofas / a\nb\n\nc\nd"),
    "Omeka S": (
        [
            {
                "@context": "https://example.org/api-context",
                "o:owner": {"@id": "https://example.org/u/1", "o:id": 1},
                "dcterms:title": [{"type": "literal", "property_id": 1, "@value": "Sal; y sol"}],
                "dcterms:creator": [{"@value": "Ana"}, {"@value": "Eva"}, {"@value": "Luz", "is_public": False}],
            }
        ],
        "o:owner|dcterms:title|dcterms:creator|valores_no_publicos"
        " / https://example.org/u/1|Sal; y sol|Ana; Eva|dcterms:creator: Luz",
    ),
    "a page of the API": (
        {"count": 1, "results": [{"temas": [{"id": 1, "etiqueta": "Mar"}], "gestion": {"observaciones": "x"}}]},
        "temas|observaciones_gestion / Mar|x",
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_document_is_one_table(read, shape):
    document, expected = SHAPES[shape]
    (sheet,) = read(json.dumps(document, indent=1))
    assert (" / ".join(map("|".join, table(sheet))), sheet.warnings) == (expected, [])


def test_lists_named_after_kinds_or_by_a_mapping_are_tabs(read):
    for document, tabs, names in (
        ({"letras": [A], "musicas": [B]}, ["letras"], ["letras", "musicas"]),
        ({"version": 1, "letras": [A], "musicas": [B]}, ["letras"], ["letras", "musicas"]),
        ({"2012": [A], "2013": [B]}, ["2013"], ["2012", "2013"]),
    ):
        assert [sheet.name for sheet in read(json.dumps(document), tabs=tabs)] == names


def test_comments_and_a_chats_fence_are_no_data(read):
    assert table(read(f"```json\n// Lista\n{json.dumps([A])}\n```")[0]) == [list(A), list(A.values())]


def test_what_is_outside_the_records_is_told(read):
    (sheet,) = read(json.dumps({"title": "Mi lista", "count": 1, "agrupaciones": [A]}))
    assert (sheet.name, sheet.headings) == ("agrupaciones", list(A))
    assert [(each.code, each.detail.endswith(": title.")) for each in sheet.warnings] == [("clave-omitida", True)]


def test_lyrics_load_from_inside_their_group(run):
    lyrics = [{"genero_letra": "tango", "titulo": title, "transcripcion": f"{title}\n{VERSES}"} for title in "AB"]
    files = (
        "nombre,anio,categoria\nFaros,2012,adultos",
        json.dumps({"2012": [{"agrupacion": "Faros", "letras": lyrics}]}),
    )
    assert (counts(run(*files)), counts(run(*files))) == ([3, 0, 0], [0, 0, 3])
    assert sorted(Letra.objects.values_list("titulo", flat=True)) == ["A", "B"]
