"""Records are found by their credits, places and recognitions, and hidden ones only by staff."""

import pytest

from archivo.models import Credito, Documento, Lugar
from consulta.index import functions as index
from consulta.search import complete, search
from entidades.models import Empresa, Persona
from eventos.models import Sesion
from ingresos.models import Ingreso
from obras.models import Letra, Reconocimiento
from tests.consulta.asking import found
from tests.support import results, sql

VIDEO, PHOTO, COSTUME = 9, 14, 19


def ids(text, kind="documentos", *, private=False):
    return sorted(hit.shown.id for hit in search(text, {"tipo": kind}, private=private).hits)


@pytest.mark.parametrize(
    ("text", "documents"),
    [
        ("franela gomaespuma", [COSTUME]),
        ('"talla 52" objeto', [COSTUME]),
        ("álbum familiar", [PHOTO]),
        ('"el cartón"', []),
        ('lugar:"el cartón"', [VIDEO]),
        ("lugar:carton", [VIDEO]),
        ("lugar:espejismo", [VIDEO, PHOTO]),
        ("lugar:(barrio del espejismo) NO lugar:teat*", [PHOTO]),
        ("lugar:cadiz", [VIDEO, PHOTO]),
        ("lugar:franela", []),
        ("barrio del espejismo", [VIDEO, PHOTO]),
    ],
)
def test_a_document_by_what_it_is_made_of_and_where(text, documents):
    assert ids(text) == documents


def test_a_place_by_its_synonym_and_while_typing():
    Lugar.objects.filter(pk=2).update(variantes="Quimera")
    assert ids("quimera") == [VIDEO, PHOTO]
    assert [(name.kind.route, name.id) for name in complete("quim", private=False)] == [("lugares", 2)]
    assert complete("emigra", private=False) == []


def test_a_credit_follows_who_is_hidden():
    person = Persona.objects.create(nombre="Eduvigis", identidad_incompleta=True, menor=True)
    Credito.objects.filter(pk=1).update(entidad=person)
    assert (found("eduvigis"), ids("eduvigis", private=True)) == ([], [PHOTO])
    assert search("eduvigiz", private=False).correction is None
    assert "Eduvigis" not in str(search("cabalgata", private=False).hits[0].shown)
    Persona.objects.filter(pk=person.pk).update(publicada=True)
    assert ids("autor:eduvigis") == [PHOTO]
    Documento.objects.filter(pk=PHOTO).update(publicado=False)
    Persona.objects.filter(pk=person.pk).update(publicada=False)
    assert (found("eduvigis"), ids("autor:eduvigis", private=True)) == ([], [PHOTO])


def test_a_company_known_only_as_a_donor_is_found_by_staff_until_it_is_credited():
    company = Empresa.objects.create(nombre="Salazones Eduvigis", localidad="Rota", provincia="Cádiz")
    Ingreso.objects.create(tipo_ingreso="donacion", cedente=company).documentos.add(PHOTO)
    assert found("eduvigis") == complete("eduv", private=False) == []
    assert found("eduvigis", private=True) == [str(company)]
    Credito.objects.filter(pk=1).update(entidad=company)
    assert (ids("eduvigis", "empresas"), ids("eduvigis")) == ([company.pk], [PHOTO])


def test_an_event_by_its_recipients_and_they_by_it():
    assert (ids("sereneros mención", "eventos"), ids('"mejor piropo"', "letras")) == ([7], [8])
    assert (ids("cañaílla de oro", "agrupaciones-anio"), ids("homenaje", "personas")) == ([2], [3])
    Letra.objects.filter(pk=8).update(titulo="Gaviota")
    assert ids("gaviota", "eventos") == [7]
    Documento.objects.filter(principal_de_letra=8).update(publicado=False)
    assert (found("gaviota"), ids("gaviota", "eventos", private=True)) == ([], [7])


def test_a_recipients_former_name_leaves_the_list_of_words():
    person = Persona.objects.create(nombre="Eduvigis", identidad_incompleta=True)
    Reconocimiento.objects.create(evento_id=6, entidad=person)
    assert ids("eduvigis", "eventos") == [6]
    Persona.objects.filter(pk=person.pk).update(nombre="Otra")
    index.refresh()
    assert sql("SELECT palabra FROM consulta_palabra WHERE palabra = 'eduvigis'") == []


def test_a_credit_is_asked_whole_and_a_score_filters_and_sorts(visitor):
    def listed(query):
        return [row["id"] for row in results(visitor.get(f"/api/v1/{query}"))]

    Credito.objects.create(documento_id=PHOTO, entidad_id=3, funcion=Credito.objects.get(pk=2).funcion)
    assert listed("documentos/?acreditado=27&funcion=Cámara") == [VIDEO]
    assert listed("actuaciones/?puntuacion__gte=398.56&puntuacion__lte=500&ordering=-puntuacion") == [5, 1, 4]
    assert listed("participaciones/?concurso=2&ordering=puntuacion") == [4, 3, 5]
    Sesion.objects.filter(pk=1).update(fecha="2019-02-26")
    assert listed("actuaciones/?ordering=sesion,-orden") == [3, 2, 1, 5, 4]
