"""Words as people type them, against words as they were written."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from consulta import words
from consulta.models import FormaCantada
from consulta.search import complete, search
from entidades.models import Persona
from tests.consulta.asking import found, group, lyric, lyrics
from tests.support import sql

SAME = [
    ("cuplé", "cuple", "cuplés", "CUPLÉS"),
    ("agrupación", "agrupacion", "agrupaciones"),
    ("popurrí", "popurrís", "popurries", "popurri"),
    ("disfraz", "disfraces"),
    ("peña", "PEÑA", "pen\u0303as"),
    ("pingüino", "PINGÜINOS", "pinguino"),
    ("mes", "meses"),
    ("Cádiz", "Cai", "cadiz"),
    ("nada", "ná", "na"),
    ("colgado", "colgao", "colgaos", "colgados"),
    ("saladas", "salás", "salá", "salada"),
    ("perdido", "perdío"),
    ("ciudad", "ciudá"),
    ("Ørsted", "ørsted"),
    ("ΩΜΈΓΑ", "ωμεγα"),
]


@pytest.mark.parametrize("forms", SAME, ids=lambda forms: forms[0])
def test_each_form_finds_every_other(forms):
    titles = {lyric(f"Prueba {number}", f"¡Ay, {form}!").titulo for number, form in enumerate(forms)}
    # A plain word cannot be told from a sung one with its accent dropped, so each is asked as it is written.
    assert {form: set(found(f"{form} titulo:prueba")) for form in forms} == dict.fromkeys(forms, titles)


@pytest.mark.parametrize(
    ("typed", "written"),
    [("saladas", "salas"), ("salas", "saladas"), ("mamada", "mamá"), ("Cádiz", "caí"), ("mes", "me"), ("todos", "tos")],
)
def test_words_that_only_look_alike_stay_apart(typed, written):
    lyric("Prueba", written)
    assert (found(f"{typed} titulo:prueba"), found(f"{written} titulo:prueba")) == ([], ["Prueba"])


def test_pa_is_para_in_a_phrase():
    assert lyrics('"para pedir los churros"') == lyrics('"pa pedir los churros"') == ["La aplicación"]


def test_archivists_edit_the_sung_forms(api):
    lyric("Prueba", "Qué bonita es mi arma")
    assert lyrics("alma") == []
    assert api.post("/api/v1/formas-cantadas/", {"nombre": "alma", "variantes": ["arma"]}).status_code == 201
    assert lyrics("alma") == ["Prueba"]
    FormaCantada.objects.get(nombre="Cádiz").delete()
    assert lyrics("cadiz") == []


def test_an_enye_that_was_typed_comes_first():
    lyric("Ano", "ano ano ano")
    lyric("Otra", "un año")
    assert found("año", tipo="letras") == ["Otra", "Ano"]
    assert found("ano", tipo="letras") == ["Ano", "Otra"]


def test_a_keyboard_with_no_enye_finds_the_penia():
    lyric("Otra", "qué pena, flamenca")
    group("Peña Flamenca")
    assert found("pena flamenca") == ["Peña Flamenca (1990)", "Otra"]


@pytest.mark.parametrize("name", ["Los de antes", "Los que no son", "Las de", "NO O Y", 'Los (otros) "hijos"', "¡Ojú!"])
def test_an_exact_name_comes_first(name):
    lyric(f"{name} y más", f"{name}\n" * 5)
    group(f"{name} del puerto", 1991)
    group(name)
    assert found(name)[0] == found(name.upper())[0] == found(words.plain(name))[0] == f"{name} (1990)"


def test_a_person_by_nickname_variant_or_a_name_without_accents():
    assert found("el mojarra")[0] == "Fulgencio Bajamar Caballa «El Mojarra»"
    assert found("angela pleamar")[0] == "Ángela Pleamar Ostión"
    Persona.objects.filter(pk=4).update(variantes="La Ostiona")
    assert found("ostiona")[0] == "Ángela Pleamar Ostión"
    assert "Salitre" in found("autor:ostiona")


def test_a_verse_comes_before_its_scattered_words():
    lyric("Mañana de madre", "enero, enero: la vez que mi madre pidió una mañana")
    assert found("mi madre pidio la vez una manana de enero")[::2] == ["La vez", "Mañana de madre"]


@pytest.mark.parametrize(
    "line",
    [
        "con su cesta y su monedero",
        "mi padre pidio la vez",
        "por eso no tengo mucha prisa",
        "por eso no prisa",
        "siempre me toca un sol",
        "mi abuela pidio la vez una tarde de enero y me la dejo en herencia con su bolsa",
    ],
)
def test_a_misremembered_line(line):
    assert found(line)[0] == "La vez"


def test_results_that_lack_a_word_say_so():
    assert search("mi padre pidio la vez", private=False).is_approximate
    assert not search("mi madre pidio la vez", private=False).is_approximate
    assert found("madre pidio zanahorias") == found('"mi padre pidio la vez"') == []


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("monedreo", "monedero"),
        ("Mojara", "Mojarra"),
        ("autor:mojara O salitre", "autor:mojarra O salitre"),
        ("cartografaz del biento", "cartógrafas del viento"),
        ("serenro", "sereneros"),
        ("monedero", None),
        ("xyzzyq", None),
        ("monedero salitre", None),
    ],
)
def test_did_you_mean(typed, meant):
    assert search(typed, private=False).correction == meant


def test_a_hidden_word_is_neither_proposed_nor_completed():
    minor = Persona.objects.get(pk=15)
    for private in (True, False):
        assert bool(search(minor.nombre + "x", private=private).correction) == private
        assert (str(minor) in [each.etiqueta for each in complete(minor.nombre, private=private)]) == private


def test_names_complete_by_the_start_of_any_word(visitor):
    def offered(text):
        return [each["etiqueta"] for each in visitor.get("/api/v1/buscar/completar/", {"q": text}).json()]

    assert offered("ang ple") == ["Ángela Pleamar Ostión"]
    assert offered("los ser") == ["Los sereneros del wifi (2018)"]
    assert offered("a") == offered("") == offered("':*") == []


@settings(max_examples=150)
@given(
    st.text(st.sampled_from("aZñÑÁü ß.\n'İΣΩЖ9º\u0301\u0303\u00ad«中_") | st.characters(codec="utf-8", min_codepoint=1))
)
def check_twins(text):
    [(in_sql,)] = sql("SELECT carnaval_search_words(%s)", text)
    assert [word[: words.MAX_WORD_LENGTH] for word in in_sql] == words.words(text)


def test_the_database_and_python_split_words_alike():
    check_twins()
