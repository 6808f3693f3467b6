"""A group's «tipo», and the recordings that it is in."""

from django.contrib.auth.models import AnonymousUser

from archivo.models import Documento, Tema
from consulta import following
from entidades.models import Integrante
from eventos.models import Actuacion, Sesion
from medios.models import Segmento
from obras.actions import add_document
from obras.models import Disenio, Letra
from tests.conftest import client_of
from tests.consulta.asking import found
from tests.support import results
from tests.taller.test_reports import lacking

VISITOR = AnonymousUser()
SESSION_TAPE = 20


def hide(document):
    Documento.objects.filter(pk=document).update(publicado=False)


def tipos(user):
    return {group: list(map(str, themes)) for group, themes in following.tipos_of(range(10), user).items()}


def recordings(user):
    found = {group: sorted(each.pk for each in following.recordings_of([group], user)) for group in range(10)}
    return {group: each for group, each in found.items() if each}


def test_a_tipo_is_the_themes_of_what_is_worn(admin_user):
    Disenio.objects.get(pk=1).temas.add(2)
    Disenio.objects.get(pk=2).temas.add(5, 4)
    assert tipos(VISITOR) == {3: ["Mar", "Oficios"], 5: ["Mar"]}
    hide(Disenio.objects.get(pk=3).documento_id)
    assert tipos(VISITOR) == {3: ["Mar", "Oficios"]}
    assert tipos(admin_user) == {3: ["Mar", "Oficios"], 5: ["Mar"]}


def test_a_recording_counts_for_each_group_in_it(admin_user):
    everything = {3: [9, 10], 5: [SESSION_TAPE], 6: [SESSION_TAPE]}
    assert recordings(VISITOR) == everything
    assert [each.pk for each in following.segments_of([5, 6], VISITOR)] == [4, 5]
    Documento.objects.get(pk=9).segmentos.all().delete()
    hide(Letra.objects.get(pk=9).documento_id)
    assert recordings(VISITOR) == {3: [9, 10], 6: [SESSION_TAPE]}
    assert [each.pk for each in following.segments_of([5, 6], VISITOR)] == [4]
    hide(SESSION_TAPE)
    hide(9)
    assert recordings(VISITOR) == {3: [10]}
    assert recordings(admin_user) == everything


def test_the_api_shows_the_tipo_and_does_not_write_it(api, visitor):
    address = "/api/v1/agrupaciones-anio/5/"
    read = api.get(address).json()
    assert read["tipo"] == visitor.get(address).json()["tipo"] == [{"id": 2, "etiqueta": "Mar"}]
    assert api.put(address, {**read, "tipo": [4]}, format="json").json() == read
    assert visitor.get(address, {"expand": "tipo", "fields": "tipo.nombre"}).json()["tipo"][0]["nombre"] == "Mar"
    hide(Disenio.objects.get(pk=3).documento_id)
    assert (visitor.get(address).json()["tipo"], api.get(address).json()["tipo"]) == ([], read["tipo"])


def test_tipo_filters_by_what_is_worn_and_tema_by_every_piece(visitor):
    def groups(**query):
        return sorted(row["id"] for row in results(visitor.get("/api/v1/agrupaciones-anio/", query)))

    Disenio.objects.get(pk=1).temas.add(6)
    Disenio.objects.get(pk=2).temas.add(2)
    assert (groups(tipo="Mar"), groups(tema="Mar")) == ([5], [3, 4, 5, 6])
    assert groups(tipo="Sociedad") == groups(tipo="exilio") == [3]


def test_the_search_finds_a_group_by_its_tipo():
    def groups(text, private=False):
        return found(text, private=private, tipo="agrupaciones-anio")

    Disenio.objects.get(pk=3).temas.add(6)
    Disenio.objects.get(pk=2).temas.add(Tema.objects.create(nombre="Buñuelos"))
    for text in ("emigracion", "emigrantes", "sociedad", "tema:exilio comparsa"):
        assert groups(text) == ["Las cartógrafas del viento (2019)"], text
    assert groups("buñuelos") == []
    hide(Disenio.objects.get(pk=3).documento_id)
    assert (groups("emigrantes"), len(groups("emigrantes", private=True))) == ([], 1)


def test_the_gaps_count_a_recording_for_those_who_are_in_it(api, editor):
    assert lacking(api, "agrupaciones", "video", anio=2019) == {7}
    assert 3 in lacking(api, "eventos", "audio")
    assert lacking(api, "personas", "audio", anio=2019, modalidad="Chirigota") >= {15, 16}
    performance = Actuacion.objects.create(participacion_id=6, sesion=Sesion.objects.create(concurso_id=3, numero=1))
    performance.documentos.add(12)
    assert lacking(api, "agrupaciones", "audio", anio=2019) == {6}
    assert lacking(api, "personas", "audio", anio=2019, modalidad="Chirigota").isdisjoint({15, 16})
    assert 3 not in lacking(api, "eventos", "audio")
    hide(Segmento.objects.get(pk=5).letra.documento_id)
    assert lacking(client_of(editor), "agrupaciones", "video", anio=2019) == {5, 7}
    Documento.objects.filter(pk=SESSION_TAPE).update(tipo_soporte="no_disponible", ubicacion="")
    assert lacking(api, "agrupaciones", "video", anio=2019) == {5, 6, 7}


def test_a_member_with_no_known_voice_counts_as_any_other(api):
    Integrante.objects.create(agrupacion_anio_id=6, persona_id=25)
    assert [row["id"] for row in results(api.get("/api/v1/agrupaciones-anio/?personas=25"))] == [6]
    assert [25 in lacking(api, "personas", kind, anio=2019) for kind in ("audio", "video")] == [True, False]


def test_an_object_is_a_real_document_but_no_image(api):
    add_document(Disenio.objects.get(pk=3), {"tipo_documento": "objeto", "tipo_soporte": "objeto", "estante": "1"})
    assert 5 in lacking(api, "agrupaciones", "imagen")
    assert 3 in [row["id"] for row in results(api.get("/api/v1/disenios/?real=true"))]
