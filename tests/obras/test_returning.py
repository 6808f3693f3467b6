"""What comes back from the bin or the history follows its group as it is now, and keeps what was typed."""

import pytest

from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from carnaval.core.history.undoing.reverting import revert
from entidades.models import AgrupacionAnio
from medios.actions import attach
from medios.models import Fichero
from obras import actions
from obras.models import Letra, Literaria, Obra
from tests.obras.doing import VIDEO, code, described, done, placeholder, send

pytestmark = pytest.mark.usefixtures("demo")

CORRECTED = {"nombre": "Los de ahora", "anio": 1999}


def new_lyric(api, **values):
    return send(api.post, "letras", {"obra": 1, "genero_letra": "cuple", "autor": 3, **values})["id"]


def test_a_recovered_piece_takes_the_present_name_year_and_signatura(api):
    untitled, titled = new_lyric(api), new_lyric(api, titulo="Cuplé de «La suegra» (letra 3)", fechas="1950")
    send(api.patch, f"documentos/{placeholder(Letra, titled)}", {"codigo_referencia": "Caja 9/1.3 bis"})
    for pk in (untitled, titled):
        send(api.delete, f"letras/{pk}")
    send(api.patch, "agrupaciones-anio/1", CORRECTED)
    send(api.patch, "obras/1", {"signatura": 70})
    for pk in (untitled, titled):
        done(lambda pk=pk: recover(Letra, pk))
    assert described(Letra, untitled) == ("Cuplé de «Los de ahora» (letra 2)", "1999", 1999)
    assert described(Documento, placeholder(Letra, untitled)) == described(Letra, untitled)
    assert described(Letra, titled) == ("Cuplé de «La suegra» (letra 3)", "1950", 1950)
    assert [code(placeholder(Letra, pk)) for pk in (untitled, titled)] == ["70.2", "Caja 9/70.3 bis"]


def test_a_recovered_work_takes_the_present_name(api):
    work = send(api.post, "obras", {"tipo_obra": "musical", "agrupacion_anio": 1})["id"]
    send(api.delete, f"obras/{work}")
    send(api.patch, "agrupaciones-anio/1", {"nombre": "Los fareros", "anio": 1999})
    done(lambda: recover(Obra, work))
    assert described(Obra, work) == ("Los fareros", "1999", 1999)


def test_a_typed_year_stays_though_it_was_once_the_groups(api):
    former = str(AgrupacionAnio.objects.get(pk=1).anio)
    send(api.patch, "agrupaciones-anio/1", CORRECTED)
    send(api.patch, "letras/1", {"fechas": former})
    typed = Operacion.objects.first()
    send(api.patch, "letras/1", {"transcripcion": "Otra"})
    done(lambda: restore(Letra.objects.get(pk=1), typed))
    send(api.delete, "letras/1")
    done(lambda: recover(Letra, 1))
    assert Letra.objects.get(pk=1).fechas == former


@pytest.mark.parametrize("model", [Letra, Documento])
def test_an_earlier_version_has_the_present_name_and_year(api, model):
    pk = new_lyric(api)
    first = Operacion.objects.first()
    send(api.patch, "agrupaciones-anio/1", CORRECTED)
    send(api.patch, f"letras/{pk}", {"titulo": "La suegra"})
    done(lambda: restore(model.objects.get(pk=pk if model is Letra else placeholder(Letra, pk)), first))
    assert described(Letra, pk) == ("Cuplé de «Los de ahora» (letra 2)", "1999", 1999)


def test_restoring_a_piece_leaves_its_real_document_alone(api):
    send(api.patch, "letras/2", {"titulo": "La suegra"})
    titled = Operacion.objects.first()
    send(api.post, "letras/2/documentos", VIDEO)
    send(api.patch, "letras/2", {"titulo": "La nuera"})
    done(lambda: restore(Letra.objects.get(pk=2), titled))
    assert (described(Letra, 2)[0], described(Documento, placeholder(Letra, 2))[0]) == ("La suegra", "Final del Falla")


def test_a_recovered_file_gives_its_document_back_its_own_title(api, tmp_path):
    (tmp_path / "h.txt").write_bytes(b"Copla")
    document = placeholder(Obra, 1)
    pk = attach(Documento.objects.get(pk=document), tmp_path / "h.txt", "h.txt").pk
    send(api.patch, f"documentos/{document}", {"titulo": "Hojilla de Los fareros sin bombilla", "fechas": "1950"})
    send(api.delete, f"ficheros/{pk}")
    send(api.patch, "agrupaciones-anio/1", CORRECTED)
    assert described(Documento, document) == ("Los de ahora", "1999", 1999)
    done(lambda: recover(Fichero, pk))
    assert described(Documento, document) == ("Hojilla de Los de ahora", "1950", 1950)
    assert described(Obra, 1) == ("Los de ahora", "1999", 1999)


def test_undoing_a_rename_reaches_what_was_added_since(api):
    original = AgrupacionAnio.objects.get(pk=1)
    renamed = done(lambda: save_record(AgrupacionAnio.objects.get(pk=1), CORRECTED))
    pk = new_lyric(api)
    done(lambda: revert(renamed))
    assert described(Letra, pk) == (f"Cuplé de «{original.nombre}» (letra 2)", str(original.anio), original.anio)


def test_undoing_a_titling_gives_the_present_name(api):
    titled = done(lambda: save_record(Letra.objects.get(pk=1), {"titulo": "La suegra", "fechas": "1950"}))
    send(api.patch, "agrupaciones-anio/1", CORRECTED)
    done(lambda: revert(titled))
    assert described(Letra, 1) == ("Letra del repertorio de «Los de ahora»", "1999", 1999)


def test_undoing_a_first_document_keeps_the_title_that_the_piece_was_given_since(api):
    filled = done(lambda: actions.add_document(Letra.objects.get(pk=2), VIDEO))
    send(api.patch, "letras/2", {"titulo": "La suegra"})
    done(lambda: revert(filled))
    assert described(Letra, 2) == described(Documento, placeholder(Letra, 2)) == ("La suegra", "2018", 2018)


def test_a_piece_in_the_bin_keeps_its_signatura_and_code(api):
    first = new_lyric(api)
    send(api.delete, f"letras/{first}")
    second = new_lyric(api)
    assert not Documento.objects.with_code("ES.CA.ACC/1.2").exists()
    done(lambda: recover(Letra, first))
    assert [(code(placeholder(Letra, pk)), described(Letra, pk)[0][-9:]) for pk in (first, second)] == [
        ("1.2", "(letra 2)"),
        ("1.3", "(letra 3)"),
    ]


def test_a_piece_whose_signatura_was_typed_for_another_gets_a_new_one(api):
    first = new_lyric(api)
    send(api.delete, f"letras/{first}")
    second = new_lyric(api, signatura=2)
    done(lambda: recover(Letra, first))
    assert (code(placeholder(Letra, first)), described(Letra, first)[0][-9:]) == ("1.3", "(letra 3)")
    assert code(placeholder(Letra, second)) == "1.2-2"


def test_nothing_that_was_moved_or_is_in_the_bin_is_given_again(api):
    send(api.patch, f"letras/{new_lyric(api)}", {"obra": 2})
    assert Letra.objects.get(pk=new_lyric(api)).signatura == 3
    send(api.delete, "documentos/14")
    assert code(send(api.post, "disenios/1/documentos", VIDEO)["id"]) == "5.1-4"
    Literaria.objects.create(agrupacion_anio_id=7, signatura=15).delete()
    assert Literaria.objects.create(agrupacion_anio_id=7).signatura == 16


def test_restoring_a_version_twice_does_not_bring_its_year_back(api):
    pk = new_lyric(api)
    first = Operacion.objects.first()
    send(api.patch, "agrupaciones-anio/1", CORRECTED)
    for _time in range(2):
        done(lambda: restore(Letra.objects.get(pk=pk), first))
        assert described(Letra, pk) == ("Cuplé de «Los de ahora» (letra 2)", "1999", 1999)


def test_only_a_document_that_nobody_described_follows_the_year(api):
    year = AgrupacionAnio.objects.get(pk=1).anio
    on_paper = {"tipo_soporte": "papel", "estante": "1"}
    kept, deleted = (send(api.post, "letras/1/documentos", on_paper)["id"] for _ in "ab")
    titled = send(api.post, "letras/1/documentos", {**VIDEO, "fechas": str(year)})["id"]
    send(api.delete, f"documentos/{deleted}")
    send(api.patch, "agrupaciones-anio/1", CORRECTED)
    done(lambda: recover(Documento, deleted))
    assert {described(Documento, pk) for pk in (kept, deleted)} == {described(Letra, 1)}
    assert (described(Letra, 1)[2], described(Documento, titled)[2]) == (1999, year)
