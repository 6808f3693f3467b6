import pytest
from django.db import connection
from hypothesis import example, given, settings
from hypothesis import strategies as st

from archivo.models import Tema
from carnaval.core.text import fold, replace_name

TRICKY = "aAnNñÑáÁüÜçÇ~ \t\n\u00a0\u2003\u200b\u00ad\u0301\u0303\ufeffßİıØŒΣςЙЖ한¡!«»ºª·éÉíóú\r\v\x01\x7f…\u2011\u2028"


def in_database(text):
    with connection.cursor() as cursor:
        cursor.execute("SELECT carnaval_fold(%s)", [text])
        return cursor.fetchone()[0]


@pytest.mark.django_db
@settings(max_examples=400)
@given(st.text(TRICKY) | st.text(st.characters(min_codepoint=1, max_codepoint=0x52F)))
@example("PEÑA")
@example(" ¿ÁÉÍÓÚÑ  áéíóúñ? ¡«~»! ")
def test_python_and_the_database_fold_alike(text):
    assert fold(text) == in_database(text)


@pytest.mark.parametrize(
    ("text", "folded"),
    [("  PEÑA  Ángel ", "peña angel"), ("pen\u0303a", "peña"), ("AÑO", "año"), ("Pingüino", "pinguino")],
)
def test_fold(text, folded):
    assert fold(text) == folded


@pytest.mark.django_db
def test_spanish_order():
    ordered = [
        "12 monos",
        "112 monos",
        "Ángel",
        "ano",
        "año",
        "Nube",
        "nzeta",
        "Ñoño",
        "¡Ojú!",
        "Oro",
        "Zeta",
    ]
    Tema.objects.bulk_create(Tema(nombre=name) for name in reversed(ordered))
    assert [tema.nombre for tema in Tema.objects.all()] == ordered


@pytest.mark.parametrize(
    ("text", "old", "expected"),
    [
        ("Vídeo de LOS  PÁJAROS (final)", "Los pajaros", "Vídeo de X (final)"),
        ("Pepa y Pepares, con Pepa", "Pepa", "X y Pepares, con X"),
        ("Disco:¡Ojú!.", "¡Ojú!", "Disco:X."),
        ("La pena", "La peña", "La pena"),
        ("a.c y abc", "a.c", "X y abc"),
    ],
)
def test_replace_name(text, old, expected):
    assert replace_name(text, old, "X") == expected
