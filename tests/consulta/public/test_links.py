"""The contest, recognitions, credits, places and objects on the public pages, and what follows from links."""

import re
from datetime import date
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Credito, Documento, Funcion, Lugar, Tema
from carnaval.core.rules import change
from entidades.models import Agrupacion, Persona
from eventos.models import Actuacion, Evento, Participacion, Sesion
from medios.demo import pdf_of, tune
from medios.models import Fichero, Segmento
from obras import actions
from obras.models import Disenio, Reconocimiento
from tests.consulta.asking import group, lyric
from tests.consulta.public.test_pages import in_order, structured, text_of
from tests.medios.making import PUBLIC, upload
from tests.support import run_media_jobs

_CHURRO, _MAPS, _TIDE = "Los últimos de la cola del churro", "Las cartógrafas del viento", "¡Ojú, qué marea más larga!"


def links(client, path):
    return re.findall(r'<a\s[^>]*href="([^"]*)', client.get(path).text.replace("&amp;", "&"))


def hide(*documents):
    Documento.objects.filter(pk__in=documents).update(publicado=False)


def test_what_each_page_tells(client):
    told = {
        "/concursos/2/": [
            *("Del 24 de febrero al 1 de marzo de 2019", "821,35 821 puntos"),
            f"Sesión 1 Domingo, 24 de febrero de 2019 1 {_CHURRO} Chirigota Puntuación 405,80",
            *(f"1 {_TIDE} Coro Vídeo 1:00", "640,00", f"2 {_MAPS}", "391,54"),
            *(f"Final Viernes, 1 de marzo de 2019 1 {_MAPS}", f"2 {_CHURRO} Chirigota Vídeo"),
        ],
        "/agrupaciones-anio/3/": [
            *("Puntuación: 821,35", "Semifinal, sesión 1, 24/02/2019 Turno 1 Puntuación 405,80", "Turno 2 Vídeo"),
            *("Objetos que se conservan Objeto Traje del que pide la vez Franela", "Documentos", "Tipo Oficios"),
        ],
        "/agrupaciones-anio/4/": ["Premios y homenajes Mejor piropo Cañaílla de Oro", "2018 Concedido a Salitre"],
        "/agrupaciones-anio/5/": ["También aparece en", "Segunda semifinal, entera desde 45:00"],
        "/agrupaciones-anio/6/": [f"ntegrantes {Persona.objects.get(pk=13)}"],
        "/agrupaciones/19/": [_CHURRO, "Tipo: Oficios", "Mención del público", "Los sereneros del wifi"],
        "/anios/2019/": ["Concurso Imaginario", "Del 24 de febrero", "2 de marzo de 2019", "16 de noviembre"],
        "/eventos/7/": ["Quién lo recibió Mejor piropo Salitre La cofradía", "Mención del público Los sereneros"],
        "/personas/3/": ["Premios y homenajes Homenaje Homenaje a El Mojarra 16 de noviembre de 2019"],
        "/personas/13/": [_TIDE, "Integrante No consta su voz"],
        "/personas/27/": ["Cámara Vídeo", "Actuación en la final", "Fotografía Imagen", "en la cabalgata"],
        "/letras/8/": ["Premios y homenajes Mejor piropo Cañaílla de Oro"],
        "/disenios/1/": ["Objetos que se conservan Objeto Traje", "Documentos"],
        "/documentos/9/": ["Créditos Wenceslao Fogonazo Trípode Cámara", f"Actuación {_CHURRO} · Final, 01/03/2019"],
        "/documentos/14/": ["Álbum familiar, colección particular. http", "Línea de crédito", "Lugares Barrio"],
        "/documentos/19/": ["Materiales Franela", "Medidas Talla 52"],
        "/documentos/20/": [f"El coro del Aljibe {_TIDE} · Semifinal, sesión 2"],
        "/lugares/2/": ["2 resultados", "Está en Cádiz Comprende Plaza del Espejismo"],
    }
    assert [path for path, parts in told.items() if not in_order(text_of(client, path), *parts)] == []
    assert "/concursos/2/#sesion-3" in links(client, "/documentos/9/")
    assert 'id="sesion-3"' in client.get("/concursos/2/").text
    assert "405.80" in client.get("/concursos/2/", headers={"accept-language": "en"}).text
    assert "descosido" not in text_of(client, "/documentos/19/")


def test_schema_org(client):
    contest, costume, photograph = (
        structured(client, f"/{p}/") for p in ("concursos/2", "documentos/19", "documentos/14")
    )
    assert (contest["startDate"], contest["endDate"]) == ("2019-02-24", "2019-03-01")
    assert structured(client, "/eventos/6/")["about"][0]["url"] == "http://testserver/personas/3/"
    assert structured(client, "/letras/8/")["award"][0].startswith("Mejor piropo, Cañaílla")
    assert "award" not in structured(client, "/agrupaciones-anio/4/")
    assert costume["material"].startswith("Franela") and photograph["contentLocation"][0]["@type"] == "Place"
    assert photograph["contributor"][0]["roleName"] == "Fotografía"


def test_phases_go_by_their_dates_on_both_pages(client):
    for phase, day, number in [
        ("Gala", None, None),
        ("preliminar", None, 2),
        ("Preliminar", date(2019, 2, 9), 3),
        ("Preliminar", date(2019, 2, 1), 1),
    ]:
        session = Sesion.objects.create(concurso_id=2, fase=phase, fecha=day, numero=number)
        Actuacion.objects.create(participacion_id=3, sesion=session, puntuacion=number or 0)
    scores = ["1,00", "2,00", "3,00", "405,80", "415,55", "Puntuación 0,00"]
    assert in_order(text_of(client, "/agrupaciones-anio/3/"), *scores)
    assert in_order(text_of(client, "/concursos/2/"), *scores)
    assert [each for each in links(client, "/concursos/2/") if "#fase" in each] == [f"#fase-{n}" for n in (1, 2, 3, 4)]


def test_an_entry_with_no_place_is_ranked_by_its_score(client):
    for name, values in [
        ("Aaa", {"puntos": 300}),
        ("Bbb", {"puntuacion": Decimal("300.01")}),
        ("Ccc", {"puntos": 301}),
    ]:
        Participacion.objects.create(agrupacion_anio=group(name, 2019), concurso_id=2, **values)
    assert in_order(text_of(client, "/concursos/2/"), "Ccc 301", "Bbb 300,01", "Aaa 300")


def test_a_session_opens_at_the_groups_first_public_segment_on_the_first_side(api, client):
    sides = [int(upload(api, 20, tune(seconds), f"{seconds}.wav", **PUBLIC).split("/")[-2]) for seconds in (3, 4)]
    Segmento.objects.create(documento_id=20, fichero_id=sides[1], inicio=0, letra_id=9)
    hidden = lyric("Inédita", year=5)
    Segmento.objects.create(documento_id=20, fichero_id=sides[0], inicio=1, letra=hidden)
    hide(hidden.documento_id)
    assert "/documentos/20/?segmento=5#grabacion" in links(client, "/agrupaciones-anio/5/")
    assert "/documentos/20/?segmento=4#grabacion" in links(client, "/concursos/2/")
    assert "También aparece" not in text_of(client, "/agrupaciones-anio/3/")
    Actuacion.objects.get(pk=1).documentos.add(20)
    assert links(client, "/agrupaciones-anio/3/").count("/documentos/20/") == 2
    hide(20)
    pages = ["/concursos/2/", *(f"/agrupaciones-anio/{pk}/" for pk in (3, 5, 6))]
    assert [path for path in pages if re.search("documentos/20/|También aparece", client.get(path).text)] == []


def test_a_theme_lists_the_groups_that_went_as_it(client):
    Tema.objects.get(pk=4).generales.add(7)
    Disenio.objects.get(pk=2).temas.add(5)
    assert f"Agrupaciones con este tipo {_CHURRO} Chirigota 2019" in text_of(client, "/temas/7/")
    assert "con este tipo" not in text_of(client, "/temas/5/")
    hide(13)
    assert "con este tipo" not in text_of(client, "/temas/7/")
    assert "Oficios" not in text_of(client, "/agrupaciones/19/")


def test_a_place_counts_each_public_document_once(client):
    Documento.objects.get(pk=14).lugares.add(1, 3)
    assert "Barrio del Espejismo 2 Cádiz 2 Teatro de Cartón 2" in text_of(client, "/lugares/")
    assert "2 resultados" in text_of(client, "/lugares/1/")
    assert "/lugares/" in links(client, "/") and "/lugares/" in links(client, "/fondos/")
    hide(9, 14)
    assert "0 resultados" in text_of(client, "/lugares/1/") and "Todavía no" in text_of(client, "/lugares/")
    assert "/lugares/" not in links(client, "/") + links(client, "/fondos/")


def test_a_hidden_person_is_in_no_credit_and_receives_nothing(api, client):
    minor = Persona.objects.get(pk=15)
    Credito.objects.create(documento_id=14, entidad=minor, funcion=Funcion.objects.called("Imprenta").get())
    Reconocimiento.objects.create(evento_id=5, entidad=minor, distincion="Promesa")
    upload(api, 14, pdf_of(["Cabalgata"]), **PUBLIC)
    run_media_jobs()
    paths = ["/documentos/14/", "/eventos/5/", manifest := "/api/v1/documentos/14/manifiesto/"]
    assert [
        path for path in paths if re.search(f"{minor.nombre}|Imprenta|Promesa|recibió", client.get(path).text)
    ] == []
    shown = client.get(manifest).json()
    assert "Álbum familiar, colección particular" in shown["requiredStatement"]["value"]["es"]
    assert [each["label"]["es"][0] for each in shown["metadata"]][-2:] == ["Fotografía", "lugares"]
    assert in_order(text_of(client, "/documentos/14/"), "Páginas Álbum familiar", "Manifiesto IIIF")


def test_a_group_known_only_by_a_credit_or_a_tribute_has_a_page(client):
    one, other = (Agrupacion.objects.create(alias=name, localidad="Cádiz", provincia="Cádiz") for name in "AB")
    Credito.objects.create(documento_id=14, entidad=one, funcion_id=1)
    Reconocimiento.objects.create(evento_id=6, entidad=other)
    assert "en la cabalgata" in text_of(client, f"/agrupaciones/{one.pk}/")
    assert "Homenaje a El Mojarra" in text_of(client, f"/agrupaciones/{other.pk}/")


def test_a_lyric_leads_to_its_page_and_its_music_and_back(client):
    file = Fichero.objects.get(documento=8).pk
    run_media_jobs()
    assert {f"/documentos/8/?fichero={file}&hoja=4#visor", "/musicas/2/"} <= set(links(client, "/letras/5/"))
    assert "Libreto página 4" in text_of(client, "/letras/5/")
    assert in_order(text_of(client, "/musicas/2/"), "con esta música", "La aplicación", "Ni me cuelo ni me voy")


def test_no_page_takes_more_queries_with_more_of_these(client):
    paths = [
        *("/concursos/2/", "/agrupaciones-anio/3/", "/agrupaciones/19/", "/eventos/7/", "/personas/27/"),
        *("/documentos/20/", "/lugares/1/", "/musicas/1/"),
    ]

    def grown(n):
        with change():
            session = Sesion.objects.create(concurso_id=2, fase=f"Fase {n}")
            entry = Participacion.objects.create(agrupacion_anio=(year := group(f"Grupo {n}", 2019)), concurso_id=2)
            values = {"titulo": f"Sesión {n}", "tipo_documento": "video", "tipo_soporte": "vhs", "estante": "1"}
            tape = actions.add_document(Evento.objects.get(pk=2), values)
            piece = lyric(f"Copla {n}", year=3, genero_letra="pasodoble")
            for pk in (3, entry.pk):
                performance = Actuacion.objects.create(participacion_id=pk, sesion=session)
                performance.documentos.add(tape, 20)
                Segmento.objects.create(documento_id=20, inicio=n, actuacion=performance)
            for recipient in ({"letra": piece}, {"agrupacion_anio": year}, {"entidad_id": 19 + n}):
                Reconocimiento.objects.create(evento_id=7, **recipient)
            for document, entity in ((tape.pk, 27), (20, 19 + n)):
                Credito.objects.create(documento_id=document, entidad_id=entity, funcion_id=n + 1)
            (place := Lugar.objects.create(nombre=f"Calle {n}")).generales.add(1)
            place.documentos.add(tape, 20)
        counts = {}
        for path in paths:
            with CaptureQueriesContext(connection) as captured:
                assert client.get(path).status_code == 200
            counts[path] = len(captured)
        return counts

    small = grown(0)
    assert {path: count for path, count in grown(1).items() if count > small[path]} == {}
