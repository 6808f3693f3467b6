import pytest

from archivo.models import DepositoLegal, Documento
from carnaval.core.actions import save_record
from carnaval.core.admin.panels import page_url
from entidades.models import Agrupacion, AgrupacionAnio, Persona, Rol
from medios.models import Fichero
from obras import actions
from obras.models import Creacion, Disenio, Letra, Literaria
from tests.carnaval.core.admin.forms import submit
from tests.conftest import client_of, member_of
from tests.support import error_codes, snapshot

pytestmark = pytest.mark.usefixtures("demo")

SECRET = "Secreto"
PUBLIC_URL = {"tipo_soporte": "electronico", "url": "https://example.org/a", "url_acceso": "publico"}


def lyric(**values):
    return save_record(Letra(), {"obra_id": 3, "genero_letra": "cuple", "autor_id": 3, **values})


def document(**values):
    return actions.add_document(Documento.objects.get(pk=1), {"titulo": "Un cartel", **PUBLIC_URL, **values})


def with_file(access):
    made = document(gestion={"esta_digitalizado": True})
    values = {"sha256": "0" * 64, "tamanio": 1, "tipo_mime": "image/png"}
    Fichero.objects.create(documento=made, nombre=SECRET, acceso=access, **values)
    return made


def with_deposit():
    return DepositoLegal.objects.create(documento=document(), deposito_legal=SECRET).documento


def person(**values):
    return Persona.objects.create(alias="Alguien", identidad_incompleta=True, **values)


def year(**values):
    own = {"agrupacion_id": 19, "nombre": "Los de prueba", "anio": 1950, "modalidad_id": 2, "categoria": "adultos"}
    made = save_record(AgrupacionAnio(), {**own, **values})
    Rol.objects.create(agrupacion_anio=made, persona_id=3, tipo_rol="voz", tipo_voz="tenor")
    return made


def annotated_work():
    work = Literaria.objects.create(agrupacion_anio_id=7)
    save_record(work.documento, {"gestion": {"observaciones": SECRET}})
    return work


HIDDEN = {
    "location": ("documentos", lambda: document(estante=SECRET)),
    "url": ("documentos", lambda: document(url_acceso="restringido")),
    "file": ("documentos", lambda: with_file("restringido")),
    "deposit": ("documentos", with_deposit),
    "link": ("documentos", lambda: document(entidades_tratadas=[15])),
    "transcription": ("letras", lambda: lyric(transcripcion=SECRET, transcripcion_acceso="restringido")),
    "placeholder": ("obras", annotated_work),
    "person": ("personas", lambda: person(dni=SECRET)),
    "year": ("agrupaciones-anio", lambda: year(lugar_ensayo=SECRET)),
}
ORDINARY = {
    "file": ("documentos", lambda: with_file("publico")),
    "lyric": ("letras", lambda: lyric(transcripcion="Pública")),
    "restricted but empty": ("letras", lambda: lyric(transcripcion_acceso="restringido")),
    "person": ("personas", person),
    "group": ("agrupaciones", lambda: Agrupacion.objects.create(localidad="Rota", provincia="Cádiz")),
    "year": ("agrupaciones-anio", year),
}


@pytest.fixture
def cataloguer(client):
    user = member_of("Catalogación")
    client.force_login(user)
    return client_of(user)


def test_a_deletion_that_loses_hidden_data_is_refused(cataloguer, client):
    for case, (route, make) in HIDDEN.items():
        record = make()
        model, before = record._meta.concrete_model, snapshot()
        answer = cataloguer.delete(f"/api/v1/{route}/{record.pk}/")
        assert (case, error_codes(answer)) == (case, {"datos-privados"})
        chosen = {"action": "delete_selected", "_selected_action": [record.pk], "post": "yes"}
        for url in (page_url(model, "delete", record.pk), page_url(model, "changelist")):
            page = client.post(url, chosen).text
            assert "no puede ver" in page
            assert SECRET not in page
        assert snapshot() == before


def test_any_other_deletion_goes_ahead(cataloguer):
    answers = {case: cataloguer.delete(f"/api/v1/{route}/{make().pk}/") for case, (route, make) in ORDINARY.items()}
    assert {case: answer.status_code for case, answer in answers.items()} == dict.fromkeys(ORDINARY, 204)


def test_a_document_is_emptied_only_by_someone_who_sees_what_it_holds(cataloguer, client, api):
    shelved, online = (actions.add_document(lyric(), {**PUBLIC_URL, "estante": shelf}) for shelf in (SECRET, ""))
    before = snapshot()
    assert error_codes(cataloguer.post(f"/api/v1/documentos/{shelved.pk}/vaciar/")) == {"datos-privados"}
    assert "no puede ver" in client.post(page_url(Documento, "vaciar", shelved.pk)).text
    assert snapshot() == before
    client.post(page_url(Documento, "vaciar", online.pk))
    api.post(f"/api/v1/documentos/{shelved.pk}/vaciar/")
    assert set(Documento.objects.filter(pk__in=[shelved.pk, online.pk]).values_list("url", "estante")) == {("", "")}


def test_a_row_with_hidden_data_is_not_deleted_from_its_record_s_form(cataloguer, client):
    Creacion.objects.filter(disenio=3).delete()
    made = Creacion.objects.create(disenio_id=3, entidad_id=3, coste=10)
    ticked = {"creaciones-0-DELETE": "on"}
    assert "no puede ver" in submit(client, page_url(Disenio, "change", 3), **ticked).text
    save_record(made, {"coste": None})
    submit(client, page_url(Disenio, "change", 3), **ticked)
    assert not Creacion.objects.filter(disenio=3).exists()
