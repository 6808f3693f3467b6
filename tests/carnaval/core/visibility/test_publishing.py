"""What would become public as a side effect is told first."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from archivo.models import Documento
from carnaval.core.actions import save_record
from carnaval.core.admin.panels import page_url
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Operacion
from carnaval.core.rules import change
from carnaval.core.rules.change import overseen_by
from carnaval.core.visibility import upkeep
from carnaval.core.visibility.publishing import Disclosure, Lookout, describe, overseer_for
from entidades.models import AgrupacionAnio, Persona
from medios.models import Fichero
from obras.models import Letra
from taller.duplicates.merging import merge
from tests.carnaval.core.admin.forms import assert_saved, errors_of, submit
from tests.carnaval.core.visibility.questions import agree, asked
from tests.support import refused, snapshot

pytestmark = pytest.mark.usefixtures("demo")

SERIES, LETTER = 5, 6
FORM = page_url(Documento, "change", LETTER)


def is_public(model, pk):
    return model.objects.public().filter(pk=pk).exists()


def letter():
    return f"documento «{Documento.objects.get(pk=LETTER)}»"


def edit(record, **values):
    with acting():
        save_record(record, values)
    return Operacion.objects.latest("pk").pk


def in_bulk(client, action, ids, **values):
    data = {"action": action, "_selected_action": ids, "aplicar": 1, **values}
    return client.post(page_url(Documento, "changelist"), data)


@pytest.mark.parametrize("is_stored", [True, False])
def test_the_lookout_tells_records_files_and_texts_but_nothing_new(is_stored):
    Fichero.objects.filter(pk=1).update(acceso="restringido")
    Letra.objects.filter(pk=2).update(transcripcion_acceso="embargo", transcripcion_embargo_hasta="2999-01-01")
    Documento.objects.filter(pk=10).update(url_acceso="restringido")
    if is_stored:
        upkeep.refresh()
    lookout = Lookout()
    assert lookout.newly_public() == []
    Persona.objects.create(nombre="Nuria", apellido1="Bajamar", apellido2="Estero")
    Fichero.objects.filter(pk=1).update(acceso="publico")
    Letra.objects.filter(pk=2).update(transcripcion_embargo_hasta="2998-01-01")
    Documento.objects.filter(pk=10).update(url_acceso="publico")
    Documento.objects.filter(pk=LETTER).update(padre=4)
    found = lookout.newly_public()
    assert found == [
        Disclosure(Documento, LETTER),
        Disclosure(Documento, 10, "url"),
        Disclosure(Letra, 2, "transcripcion"),
        Disclosure(Fichero, 1),
    ]
    assert describe(found, limit=1) == [letter(), "Y 3 registros más."]
    assert describe(found, limit=2) == [letter(), "transcripción de letra «La contraseña»", "Y 2 registros más."]


def test_a_form_that_moves_a_unit_out_of_a_hidden_series_asks_first(admin_client):
    before = snapshot()
    question = submit(admin_client, FORM, padre=4, notas="Una\r\n«nota» <b>")
    assert asked(question) == [letter()]
    assert snapshot() == before and not list(question.context["messages"])
    assert_saved(agree(admin_client, question))
    assert is_public(Documento, LETTER) and Documento.objects.get(pk=LETTER).notas == "Una\n«nota» <b>"


def test_saying_no_gives_the_form_back_as_it_was_typed(admin_client):
    question = submit(admin_client, FORM, padre=4, notas="Una nota")
    assert 'name="_descartado"' in question.text
    before = snapshot()
    response = agree(admin_client, question, _descartado="")
    form = response.context["adminform"].form
    assert (form["padre"].value(), form["notas"].value()) == ("4", "Una nota")
    assert errors_of(response) == {"__all__": ["sin-confirmar"]} and snapshot() == before


def test_an_answer_holds_only_for_what_was_listed(admin_client):
    question = in_bulk(admin_client, "archivar", [LETTER], padre=4)
    person = Persona.objects.create(nombre="Nuria", apellido1="Bajamar", apellido2="Estero")
    Documento.objects.get(pk=LETTER).entidades_tratadas.add(person)
    again = agree(admin_client, question)
    assert asked(again) == [letter(), f"persona «{person}»"] and not is_public(Documento, LETTER)
    assert agree(admin_client, again).status_code == 302
    assert is_public(Persona, person.pk)


def test_the_question_asks_again_for_the_files_of_the_form(admin_client):
    question = submit(admin_client, FORM, padre=4, adjuntar=SimpleUploadedFile("carta.txt", b"Hola"))
    assert 'type="file" name="adjuntar"' in question.text and "carta.txt" in question.text
    assert_saved(agree(admin_client, question, adjuntar=SimpleUploadedFile("carta.txt", b"Hola")))
    assert Fichero.objects.filter(documento=LETTER).count() == 1


def test_the_tree_asks_too(admin_client):
    url, move = "/admin/taller/arbol/mover/", {"documento": LETTER, "padre": 4}
    answer = admin_client.post(url, move).json()
    assert letter() in answer["error"] and not is_public(Documento, LETTER)
    assert "done" in admin_client.post(url, {**move, **answer["confirm"]}).json()
    assert is_public(Documento, LETTER)


def test_publishing_in_so_many_words_asks_nothing(admin_client):
    assert_saved(submit(admin_client, page_url(Documento, "change", SERIES), publicado="on"))
    edit(Documento.objects.get(pk=SERIES), publicado=False)
    assert in_bulk(admin_client, "publicar", [SERIES], publicado="si").status_code == 302
    edit(Fichero.objects.get(pk=1), acceso="restringido")
    assert_saved(submit(admin_client, page_url(Fichero, "change", 1), acceso="publico"))
    assert_saved(submit(admin_client, page_url(Persona, "change", 15), publicada="on"))
    assert is_public(Documento, LETTER) and is_public(Fichero, 1) and is_public(Persona, 15)


def test_making_a_childrens_group_adult_names_the_children(admin_client):
    question = submit(admin_client, page_url(AgrupacionAnio, "change", 7), categoria="adultos")
    assert f"persona «{Persona.objects.get(pk=15)}»" in asked(question)


def test_restoring_a_version_that_was_filed_in_public_asks(admin_client):
    edit(Documento.objects.get(pk=LETTER), padre=Documento.objects.get(pk=4))
    operation = edit(Documento.objects.get(pk=LETTER), padre=Documento.objects.get(pk=SERIES))
    question = admin_client.post(page_url(Documento, "restore", LETTER, operation) + "?antes=1")
    assert asked(question) == [letter()] and not is_public(Documento, LETTER)
    agree(admin_client, question)
    assert is_public(Documento, LETTER)


def test_recovering_into_a_series_that_has_been_published_since_asks(admin_client):
    line = letter()
    Documento.objects.get(pk=LETTER).delete()
    edit(Documento.objects.get(pk=SERIES), publicado=True)
    upkeep.refresh()
    assert asked(admin_client.post(page_url(Documento, "recover", LETTER))) == [line]


def test_merging_a_hidden_person_into_a_public_one_is_told():
    child, adult = Persona.objects.get(pk=15), Persona.objects.get(pk=3)
    line, lookout = f"persona «{child}», como parte de «{adult}»", Lookout()
    merge(adult, child)
    assert describe(lookout.newly_public()) == [line]


def test_the_api_does_it_and_says_so(api):
    [notice] = api.patch(f"/api/v1/documentos/{LETTER}/", {"padre": 4}).json()["avisos"]
    assert notice["code"] == "hecho-publico" and letter() in notice["detail"]
    assert api.get(f"/api/v1/documentos/{LETTER}/").json()["avisos"] == []
    assert api.patch(f"/api/v1/documentos/{SERIES}/", {"publicado": True}).json()["avisos"] == []


def test_a_list_that_publishes_one_record_still_tells_of_another_that_it_moves(api):
    edit(Documento.objects.get(pk=18), publicado=False)
    first, _second = api.patch(
        "/api/v1/documentos/", [{"id": 18, "publicado": True}, {"id": LETTER, "padre": 4}]
    ).json()
    assert [each["detail"] for each in first["avisos"]] == [f"Con este cambio pasa a ser público: {letter()}"]


def test_a_fixture_that_lifts_a_restriction_says_so(tmp_path, capsys):
    call_command("dumpdata", "obras.letra", pks="2", output=tmp_path / "letra.json", verbosity=0)
    edit(Letra.objects.get(pk=2), transcripcion_acceso="restringido")
    call_command("loaddata", tmp_path / "letra.json")
    assert "transcripción de letra «La contraseña». [hecho-publico]" in capsys.readouterr().err
    call_command("loaddata", tmp_path / "letra.json")
    assert capsys.readouterr().err == ""


def test_someone_who_may_not_see_it_is_refused(editor):
    with refused("datos-privados"), overseen_by(overseer_for(editor, print, is_by_hand=True)), change():
        Documento.objects.filter(pk=LETTER).update(padre=4)
    assert not is_public(Documento, LETTER)
