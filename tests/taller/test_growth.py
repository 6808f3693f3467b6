"""A page takes the same queries, and its selects the same options, however much the archive holds."""

import re

from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import DepositoLegal, Descriptor, Documento, Tema
from carnaval.core.rules import change
from entidades.models import AgrupacionAnio, Instrumento, Modalidad, Persona, Rol, UsoInstrumento
from eventos.models import Concurso, Participacion, Premio
from obras import actions
from obras.models import Creacion, Disenio, Letra, Musica
from taller.duplicates.finding import MERGEABLE, tell_apart
from taller.duplicates.merging import merge
from tests.support import effort

PAGES = [
    "",
    *("entidades/agrupacionanio/3/change/", "entidades/agrupacionanio/add/", "entidades/agrupacionanio/"),
    *("entidades/agrupacionanio/3/copiar-integrantes/", "entidades/agrupacion/19/change/", "entidades/agrupacion/"),
    *("entidades/persona/3/change/", "entidades/persona/?falta-tipo=audio", "entidades/entidad/"),
    *("eventos/concurso/2/change/", "obras/obra/3/change/", "obras/letra/4/change/", "obras/disenio/1/change/"),
    *("obras/letra/add/?agrupacion_anio=3", "archivo/documento/8/change/", "archivo/documento/3/change/"),
    *("archivo/documento/add/?de_documento=4", "historial/borrado/"),
    "autocomplete/?app_label=obras&model_name=letra&field_name=autor",
    *(f"taller/{page}" for page in ("carencias/", "carencias/?clase=personas", "estadisticas/", "arbol/")),
    *(
        f"taller/duplicados/{page}"
        for page in ("", "incompletas/", "distintos/", "fusiones/", "fusionar/?uno=3&otro=5")
    ),
    "taller/arbol/rama/?padre=3",
]


def grow(n):
    year, place = AgrupacionAnio.objects.get(pk=3), {"localidad": "Cádiz", "provincia": "Cádiz"}
    people = [Persona.objects.create(nombre=f"Ana Boya{n}", identidad_incompleta=True) for _each in range(4)]
    tell_apart(MERGEABLE["personas"], *people[:2])
    merge(*people[2:])
    with change():
        person, instrument = people[0], Instrumento.objects.create(nombre=f"Término {n}")
        modalidad, theme, descriptor = (m.objects.create(nombre=f"Término {n}") for m in (Modalidad, Tema, Descriptor))
        AgrupacionAnio.objects.filter(pk__in=[2, 3]).update(num_componentes=None)
        AgrupacionAnio.objects.create(
            agrupacion_id=19, nombre=f"Año {n}", anio=1990 + n, modalidad=modalidad, categoria="adultos"
        )
        Rol.objects.create(agrupacion_anio=year, persona=person, tipo_rol="orquesta", instrumento=instrument)
        Rol.objects.create(agrupacion_anio=year, persona=people[1], tipo_rol="voz", tipo_voz="bajo")
        for pk in (2, 3):
            Rol.objects.create(agrupacion_anio_id=pk, persona=people[pk - 1], tipo_rol="cargo", tipo_cargo="director")
        UsoInstrumento.objects.create(agrupacion_anio=year, instrumento=instrument)
        contest = Concurso.objects.create(nombre=f"Concurso {n}", anio=2019, categoria="adultos", **place)
        Participacion.objects.create(agrupacion_anio=year, concurso=contest, puesto=1)
        Premio.objects.create(concurso=contest, modalidad_id=2, puesto=1)
        Premio.objects.create(concurso_id=2, modalidad=modalidad, puesto=1)
        credits = {"autor": Persona.objects.get(pk=3), "coautores": [person]}
        lyric = actions.add_piece(year, Letra, {"genero_letra": "cuple", "temas": [theme], **credits})
        actions.add_piece(year, Musica, {"genero_musica": "otro", **credits})
        actions.add_piece(year, Disenio, {"tipo_disenio": "tipo", **credits})
        actions.add_document(lyric, {"tipo_soporte": "papel", "estante": "1", "padre": Documento.objects.get(pk=3)})
        actions.start_fonds({"titulo": f"Fondo {n}"})
        Creacion.objects.create(disenio_id=1, entidad=person)
        DepositoLegal.objects.create(documento_id=8, deposito_legal=f"YY {n}")
        Documento.objects.get(pk=8).descriptores.add(descriptor)
        Letra.objects.get(pk=4).coautores.add(person)
    actions.add_piece(year, Letra, {"genero_letra": "cuple", "autor": person}).delete()
    # The same last changes at each size, since the home page reads one table for each kind among them.
    for _each in range(4):
        Tema.objects.create(nombre="De paso").delete()


def measure(client, page):
    with CaptureQueriesContext(connection) as queries:
        response = client.get(f"/admin/{page}")
    assert response.status_code == 200
    if page.endswith("copiar-integrantes/"):
        # Its selects offer the group's own instruments, and those do grow here.
        return len(queries)
    selects = re.findall(r"<select.*?</select>", response.content.decode(), re.DOTALL)
    return len(queries), max((len(re.findall("<option(?![^>]*selected)", each)) for each in selects), default=0)


def test_no_page_grows_with_the_archive(demo, admin_client):
    grow(0)
    # Fills their cache.
    ContentType.objects.get_for_models(*apps.get_models())
    small = {page: measure(admin_client, page) for page in PAGES}
    for n in effort([1], [1, 2, 3]):
        grow(n)
    assert {page: measure(admin_client, page) for page in PAGES} == small
