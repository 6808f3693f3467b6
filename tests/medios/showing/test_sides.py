"""A segment plays its own side of the tape, or nothing."""

import pytest

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.history.undoing.recovering import recover
from medios.demo import tune
from medios.models import Fichero, Segmento
from medios.showing.viewing import Viewer, performances
from obras.models import Letra
from tests.carnaval.core.admin.forms import assert_saved, submit
from tests.carnaval.core.visibility.questions import agree, asked
from tests.medios.making import PUBLIC, upload

TAPE, LYRIC = 12, 8


@pytest.fixture
def sides(demo, api):
    for name in "AB":
        upload(api, TAPE, tune(1) + name.encode(), f"cara-{name}.wav", **PUBLIC)
    return list(Fichero.objects.filter(documento=TAPE))


def segment(**values):
    return Segmento.objects.create(documento_id=TAPE, inicio=0, titulo="Saludo", letra_id=LYRIC, **values)


def player_of(segment):
    """The same on the lyric's page and on the tape's."""
    recordings = [recording for _document, recording in performances(Letra.objects.get(pk=LYRIC))]
    recordings += Viewer(Documento.objects.get(pk=TAPE), private=False).recordings
    one, other = (recording.file for recording in recordings if segment in recording.segments)
    assert one == other
    return one


def test_with_its_side_restricted_only_a_copy_of_that_side_plays(sides):
    blank = segment()
    assert player_of(blank) == sides[0]
    Fichero.objects.filter(pk=sides[0].pk).update(acceso="restringido")
    assert player_of(blank) is None
    Fichero.objects.filter(pk=sides[1].pk).update(tipo_mime="audio/mpeg", duracion=300)
    assert player_of(blank) is None
    Fichero.objects.filter(pk=sides[1].pk).update(duracion=sides[0].duracion)
    assert player_of(blank) == sides[1]


@pytest.mark.parametrize("side", [0, 1])
def test_with_its_side_deleted_nothing_plays_until_it_is_recovered(sides, side, api, admin_client):
    own = segment(fichero=sides[side] if side else None)
    assert "«Saludo» (0:00), que está en" in admin_client.get(page_url(Fichero, "delete", sides[side].pk)).text
    assert "Saludo" not in admin_client.get(page_url(Fichero, "delete", sides[1 - side].pk)).text
    api.delete(f"/api/v1/ficheros/{sides[side].pk}/")
    assert player_of(own) is None
    assert [each["code"] for each in api.get(f"/api/v1/segmentos/{own.pk}/").json()["avisos"]] == [
        "segmento-sin-fichero"
    ]
    recover(Fichero, sides[side].pk)
    assert player_of(own) == sides[side]


def test_the_documents_form_asks_before_deleting_it(sides, admin_client):
    segment(fichero=sides[1])
    question = submit(admin_client, page_url(Documento, "change", TAPE), **{"ficheros-1-DELETE": "on"})
    assert "cara-B.wav" in asked(question)[0] and Fichero.objects.filter(documento=TAPE).count() == 2
    assert_saved(agree(admin_client, question))
    assert list(Fichero.objects.filter(documento=TAPE)) == sides[:1]


def test_with_both_sides_deleted_the_other_one_comes_back_silent(sides):
    own = segment(fichero=sides[1])
    for side in sides:
        Fichero.objects.get(pk=side.pk).delete()
    recover(Fichero, sides[0].pk)
    assert player_of(own) is None
    recover(Fichero, sides[1].pk)
    assert player_of(own) == sides[1]


@pytest.mark.parametrize("side", [0, 1])
def test_a_segment_that_was_in_the_bin_when_a_side_was_deleted(sides, side):
    own = segment()
    Segmento.objects.get(pk=own.pk).delete()
    Fichero.objects.get(pk=sides[side].pk).delete()
    recover(Segmento, own.pk)
    assert player_of(own) == (sides[0] if side else None)


def test_a_better_copy_replaces_the_only_file(demo, api):
    worse = upload(api, TAPE, tune(1), "mala.wav", **PUBLIC)
    own = segment(fichero=Fichero.objects.get(documento=TAPE))
    api.delete(worse)
    upload(api, TAPE, tune(2), "buena.wav", **PUBLIC)
    Segmento.objects.get(pk=own.pk).delete()
    recover(Segmento, own.pk)
    assert player_of(own).nombre == "buena.wav"
