"""The migration that gives works and pieces their own title and dates, on what an earlier release left stale."""

from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from archivo.models import Documento
from entidades.models import AgrupacionAnio
from obras.models import Letra
from tests.obras.doing import VIDEO, described, done, placeholder, send

pytestmark = pytest.mark.usefixtures("demo")


def upgrade():
    import_module("obras.migrations.0006_fill_description").fill(apps, connection.schema_editor())


def test_stale_names_and_years_are_mended_and_typed_ones_stay(api):
    original = AgrupacionAnio.objects.get(pk=1).anio
    send(api.patch, "agrupaciones-anio/1", {"anio": 1999})
    stale, typed = (send(api.post, "letras", {"obra": 1, "genero_letra": "cuple", "autor": 3})["id"] for _ in "ab")
    send(api.patch, f"letras/{typed}", {"titulo": "Cuplé de «La suegra» (letra 3)", "fechas": str(original)})
    scan = send(api.post, f"letras/{stale}/documentos", {"tipo_soporte": "papel", "estante": "1"})["id"]
    # Nothing follows an `update()`, as nothing followed a recovery.
    done(lambda: AgrupacionAnio.objects.filter(pk=1).update(nombre="Los fareros", anio=2001))
    upgrade()
    assert described(Letra, stale) == ("Cuplé de «Los fareros» (letra 2)", "2001", 2001)
    assert described(Documento, scan) == described(Letra, stale)
    assert described(Letra, typed) == ("Cuplé de «La suegra» (letra 3)", str(original), original)
    assert described(Documento, placeholder(Letra, 1)) == ("Letra del repertorio de «Los fareros»", "2001", 2001)
    assert Letra.objects.get(pk=stale).obra.titulo == "Los fareros"


def test_only_what_nobody_has_edited_since_a_document_overwrote_it_comes_back(api):
    video = send(api.post, "letras/2/documentos", VIDEO)["id"]
    send(api.patch, f"documentos/{video}", {"titulo": "La clave"})
    upgrade()
    assert described(Letra, 2) == ("La clave", "2018", 2018)
    assert described(Documento, video) == ("La clave", "2005", 2005)


def test_a_piece_with_no_group_gives_back_the_dates_of_its_works_document(api):
    work = send(api.post, "obras", {"tipo_obra": "literaria", "titulo": "Pregón", "fechas": "1980"})["id"]
    send(api.post, f"obras/{work}/documentos", VIDEO)
    values = {"obra": work, "genero_letra": "cuple", "autor": 3, "titulo": "Cuplé de «Final del Falla» (letra 1)"}
    lyric = send(api.post, "letras", {**values, "fechas": "2005"})["id"]
    upgrade()
    assert described(Letra, lyric) == ("Cuplé de «Pregón» (letra 1)", "1980", 1980)
