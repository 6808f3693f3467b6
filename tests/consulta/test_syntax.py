import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from archivo.models import Documento
from carnaval.core.db.statements import Statement
from consulta.search import QueryError, search
from consulta.search.tsquery import constant, lexeme, without_constants
from obras.models import Letra
from tests.consulta.asking import found, lyric, lyrics
from tests.support import effort, error_codes, sql


@pytest.fixture
def _lyrics():
    lyric("Uno", "gaviota blanca sobre el faro", year=1)
    lyric("Dos", "blanca gaviota y no delfín", year=2, autor_id=4)
    lyric("Faro", "delfín o gavilán", year=3)


@pytest.mark.usefixtures("_lyrics")
def test_operators_and_fields():
    expected = {
        "gaviota blanca": "Dos Uno",
        '"gaviota blanca"': "Uno",
        "«gaviotas blancas»": "Uno",
        '"gaviota blanca': "Uno",
        "gaviota Y delfin": "Dos",
        "gaviota AND delfin": "Dos",
        "gavilan O sobre": "Faro Uno",
        "gavilan OR sobre": "Faro Uno",
        "gaviota NO delfin": "Uno",
        "gaviota AND NOT delfin": "Uno",
        "delfin NO titulo:faro": "Dos",
        "gavilan O gaviota delfin": "Dos Faro",
        "(gavilan O sobre) delfin": "Faro",
        "((gavilan O sobre) delfin": "Faro",
        "gavilan) delfin": "Faro",
        "delfin NO (gavilan O sobre)": "Dos",
        "delfin o gavilan": "Faro",
        "gaviota y no delfin": "Dos",
        "gaviota o gavilan": "",
        "Y no delfin": "Dos",
        "delfin O": "Faro",
        "gavi*": "Dos Faro Uno",
        "delfí*": "Dos Faro",
        "gavi": "",
        '"blanca gav*"': "Dos",
        "gaviota CERCA/3 delfin": "Dos",
        "delfin NEAR/3 gaviota": "Dos",
        "gaviota CERCA/2 delfin": "",
        '"gaviota blanca" CERCA/3 (faro O delfin)': "Uno",
        "uno CERCA/20 gaviota": "",
        "titulo:faro": "Faro",
        "TÍTULO: (uno O dos)": "Dos Uno",
        'autor:"angela pleamar" gaviota': "Dos",
        "autor:gaviota": "",
        "gavi* anio:2018": "Dos",
        "gavi* año:2018..2019": "Dos Faro",
        "gavi* anio:..2017": "Uno",
        "gavi* anio:2019..": "Faro",
        "gavi* NO anio:2018": "Faro Uno",
        "gaviota: blanca": "Dos Uno",
        "tema:tecnologia tema:oficio": "La contraseña",
    }
    assert {text: " ".join(lyrics(text)) for text in expected} == expected


def test_a_code_present_or_former_goes_to_its_document(visitor, admin_client):
    document = Documento.objects.get(pk=3)
    former, document.codigo_referencia = document.codigo_referencia, "Caja 7/Ñ-(2)"
    document.save()
    placeholder = Letra.objects.get(pk=4).documento
    for code, pk in ((former, 3), ("caja 7/ñ-(2) ", 3), (placeholder.codigo_referencia, placeholder.pk)):
        body = visitor.get("/api/v1/buscar/", {"q": code}).json()
        assert (body["directa"], [(hit["tipo"], hit["id"]) for hit in body["results"]]) == (True, [("documentos", pk)])
        assert visitor.get("/buscar/", {"q": code})["Location"] == f"/documentos/{pk}/"
        assert admin_client.get("/admin/buscar/", {"q": code})["Location"] == f"/admin/archivo/documento/{pk}/change/"
    assert found(f"codigo:{former}") == found('codigo:"caja 7*"') == [str(document)]
    assert found(f"codigo:{placeholder.codigo_referencia}") == ["La vez"]


def test_a_code_that_is_a_word_does_not_take_the_search_over():
    Documento.objects.filter(pk=1).update(codigo_referencia="SALITRE")
    results = found("salitre")
    assert str(Documento.objects.get(pk=1)) in results[:2] and "Salitre" in results


@pytest.mark.parametrize(
    "text",
    [
        "anio:ayer",
        "anio:19801",
        "a CERCA/0 b",
        "a CERCA/21 b",
        "(a b) CERCA/2 c",
        "(" * 20 + "a",
        "ab* " * 7,
        "a " * 101,
        "a" * 1001,
    ],
    ids=lambda text: text[:16],
)
def test_what_cannot_be_searched_is_explained(visitor, text):
    assert error_codes(visitor.get("/api/v1/buscar/", {"q": text})) <= {"invalid", "max_length"}
    page = visitor.get("/buscar/", {"q": text})
    assert (page.status_code, 'role="alert"' in page.text) == (400, True)


PARTS = [
    *"\"«»()*:\\'&|!<>-%_{}#=~\0\ud800 ",
    " ",
    " ",
    "Y",
    " O ",
    " NO ",
    " CERCA/2 ",
    "CERCA/",
    "autor:",
    "tema:",
    "anio:",
]
PARTS += [
    "codigo:",
    "titulo:",
    "2019",
    "..",
    "mar",
    " exilio ",
    "la",
    "ñ",
    "\u0301",
    "%s",
    "$$",
    "<->",
    "critica social",
]


@settings(max_examples=effort(150, 3000))
@given(st.lists(st.sampled_from(PARTS) | st.text(max_size=3), max_size=12).map("".join))
def check_any_text(text):
    try:
        results = search(text, private=False, limit=3)
    except QueryError as error:
        assert error.detail
    else:
        assert len([hit.fragment for hit in results.hits]) == min(results.count, 3)


def test_any_text_gives_results_or_a_reason():
    check_any_text()


@pytest.mark.parametrize("text", ["caleta", "d'oro", "a\\b\\\\", "''::tsquery", "$1 %s \\'"])
def test_a_query_means_the_same_as_a_parameter(text):
    query = f"SELECT 'it''s', {constant(lexeme(text))}::text, '', {constant(lexeme('mar', 'A'))}::text"
    prepared, values = without_constants(query)
    assert values == [lexeme(text), "'mar':A"]
    assert Statement(prepared, ("text", "text")).run(*values) == sql(query)
