import re
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from hypothesis import given
from hypothesis import strategies as st

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.text.timecodes import LONGEST, clock, read_time
from entidades.models import Persona
from intercambio.importing.pipeline import import_files
from medios.demo import tune
from medios.models import Segmento
from medios.showing.chapters import webvtt
from tests.medios.making import PUBLIC, upload
from tests.support import error_codes, labels, results, snapshot


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [("1:02:03", "3723"), ("62:03", "3723"), ("1:02:03:12", "3723.48"), ("0:05,5", "5.5"), (" 90 ", "90")],
)
def test_times(typed, seconds):
    assert read_time(typed) == Decimal(seconds)


@pytest.mark.parametrize(
    ("typed", "seconds"),
    [
        *(("2h 11m", 7860), ("1 h 5 min", 3900), ("45'", 2700), ("PT3M20S", 200), ("3'20\"", 200), ("3’20", 200)),
        *(("1h30", 5400), ("1,5 horas", 5400), ("90 min.", 5400), ("3:20 min", 200), ("1:30 h", 5400), ("20''", 20)),
        *(("1 hora y 5 minutos", 3900), ("P0DT1H2M3S", 3723)),
    ],
)
def test_times_with_units(typed, seconds):
    assert read_time(typed) == seconds


@pytest.mark.parametrize("typed", ["1.30 h", "3,20 min", "1h 75m", "P3M", "PT", "h", "5 min 1 h", "999 h", "1.5h 5m"])
def test_units_that_leave_a_doubt(typed):
    with pytest.raises(ValidationError, match="no es un tiempo"):
        read_time(typed)


@pytest.mark.parametrize("typed", ["12.30", "1:60", "1:60:00", "1:02:03:25", "-1:00", "1:2", "", "١:٠٠", "999:00:00"])
def test_what_is_no_time(typed):
    with pytest.raises(ValidationError):
        read_time(typed)


@given(st.decimals(0, LONGEST, places=3), st.booleans())
def test_a_time_reads_back_as_it_is_shown(seconds, with_hours):
    assert read_time(clock(seconds, with_hours=with_hours)) == seconds


def test_a_segment_points_to_a_piece_and_leaves_the_document_as_it_was(api, demo):
    before = api.get("/api/v1/documentos/9/").json()
    made = api.post("/api/v1/segmentos/", {"documento": 9, "inicio": "10:00", "fin": "0:12:03:05", "letra": 2}).json()
    assert (made["inicio"], made["fin"], made["letra"]["id"]) == (600, 723.2, 2)
    assert api.get("/api/v1/documentos/9/").json() == before


def test_a_pasted_list(admin_client, demo):
    pasted = "00:00 Presentación\r\n\r\n2. 12:30 - Pasodoble «1812»\r\nCuplé (15:10)\r\n1:02:03-1:04:00 Popurrí"
    for _again in range(2):
        assert admin_client.post(page_url(Documento, "segmentos", 12), {"lista": pasted}).status_code == 302
    assert list(Segmento.objects.filter(documento=12).values_list("inicio", "fin", "titulo")) == [
        (0, 750, "Presentación"),
        (750, 910, "Pasodoble «1812»"),
        (910, 3723, "Cuplé"),
        (3723, 3840, "Popurrí"),
    ]


@pytest.mark.parametrize("second", ["Pasodoble", "0:30 Antes", "12:75 Mal", "28:31 Fuera", "5:00-4:00 Al revés"])
def test_a_list_with_a_bad_line_adds_nothing_and_names_it(api, demo, second):
    before = snapshot()
    response = api.post("/api/v1/documentos/9/segmentos/", {"lista": f"1:00 Bien\n{second}"})
    assert error_codes(response)
    assert "Línea 2" in response.text
    assert snapshot() == before


def test_chapters(api, visitor, demo):
    api.patch("/api/v1/segmentos/1/", {"titulo": "<b>A --> B</b> & C"})
    response = visitor.get("/api/v1/documentos/9/capitulos/", HTTP_ACCEPT="text/vtt")
    assert response["Content-Type"] == "text/vtt; charset=utf-8"
    assert response.text.split("\n\n") == [
        "WEBVTT",
        "1\n00:00:45.000 --> 00:04:10.000\n&lt;b&gt;A --&gt; B&lt;/b&gt; &amp; C",
        "2\n00:04:10.000 --> 00:07:12.500\nPrimer pasodoble",
        "3\n00:25:00.000 --> 00:28:30.000\nEntrevista en los camerinos\n",
    ]


@pytest.mark.parametrize("text", ["camerino", "salio la idea", "entrevista autor:mojarra"])
def test_search_finds_a_segment(visitor, demo, text):
    assert [(hit["tipo"], hit["id"]) for hit in results(visitor.get("/api/v1/buscar/", {"q": text}))] == [
        ("segmentos", 3)
    ]


def test_a_lyric_plays_each_recording_from_its_second_on_the_right_side(api, visitor, demo):
    _first, second = (upload(api, 12, tune(length), **PUBLIC) for length in (1, 9))
    side = api.get(second).json()["id"]
    assert (
        api.post("/api/v1/segmentos/", {"documento": 12, "fichero": side, "inicio": 4.5, "letra": 4}).status_code == 201
    )
    page = visitor.get("/letras/4/").text
    assert f'src="{second}contenido/#t=4.500"' in page
    assert 'src="/api/v1/ficheros/2/contenido/#t=6.000"' in page
    assert 'href="/documentos/9/?segmento=2#grabacion"' in page


@pytest.mark.parametrize(
    "query",
    [
        {"duracion__gte": 600, "duracion__lte": 3600},
        {"fecha_grabacion": "2019-03-01"},
        {"fecha_emision__lte": "2019-12-31"},
    ],
)
def test_recordings_are_filtered_by_their_length_and_dates(visitor, demo, query):
    assert labels(visitor.get("/api/v1/documentos/", query)) == [str(Documento.objects.get(pk=9))]


def test_chapters_nest_and_never_overlap_in_part():
    spans = [(0, 100), (10, 30), (20, 40)]
    text = webvtt([Segmento(titulo="a", inicio=Decimal(start), fin=Decimal(end)) for start, end in spans], None)
    assert re.findall(r"--> 00:(\d\d:\d\d)", text) == ["01:40", "00:20", "00:40"]


def test_a_public_export_comes_back_without_unlinking_a_minor(demo, tmp_path):
    minor = Persona.objects.exclude(pk__in=Persona.objects.public())[0]
    Segmento.objects.get(pk=1).personas.add(minor, 3)
    before = snapshot()
    call_command("export_data", format="csv", kind="segmentos", output=tmp_path / "segmentos.csv")
    assert (import_files([tmp_path / "segmentos.csv"]).errors, snapshot()) == ([], before)
