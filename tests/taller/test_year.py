"""A group's year, from its first field to its documents."""

import pytest

from archivo.models import Documento
from entidades.models import Agrupacion, AgrupacionAnio, Persona, Rol
from obras.models import Letra, Obra
from tests.carnaval.core.admin.forms import assert_saved, errors_of, submit
from tests.support import snapshot

pytestmark = pytest.mark.usefixtures("demo")

YEARS = "/admin/entidades/agrupacionanio/"
NEW_YEAR = {"nombre": "Los del estreno", "anio": 2022, "modalidad": 2, "categoria": "adultos"}


def start_year(client, **choice):
    return submit(client, f"{YEARS}add/", **{**NEW_YEAR, **choice})


@pytest.mark.parametrize(
    "choice", [{"agrupacion": 19}, {"nombre_anterior": 1}, {"agrupacion": 19, "nombre_anterior": 2}]
)
def test_a_year_starts_from_a_known_group(as_editor, choice):
    response = start_year(as_editor, **choice)
    year = AgrupacionAnio.objects.get(nombre="Los del estreno")
    assert (year.agrupacion_id, response.url) == (19, f"{YEARS}{year.pk}/change/")


def test_a_year_starts_a_new_group(admin_client):
    assert_saved(start_year(admin_client, es_nueva="on", alias="La de la plaza", localidad="Rota"))
    group = AgrupacionAnio.objects.get(nombre="Los del estreno").agrupacion
    assert (group.alias, group.localidad, group.provincia) == ("La de la plaza", "Rota", "Desconocida")


@pytest.mark.parametrize(
    ("choice", "errors"),
    [
        ({}, {"agrupacion": ["required"]}),
        ({"agrupacion": 19, "es_nueva": "on"}, {"agrupacion": ["invalid"]}),
        ({"agrupacion": 19, "alias": "Otra"}, {"agrupacion": ["invalid"]}),
        ({"agrupacion": 19, "nombre_anterior": 4}, {"agrupacion": ["invalid"]}),
        ({"es_nueva": "on", "anio": 1600}, {"anio": ["anio-en-rango"]}),
    ],
)
def test_a_refused_year_leaves_no_group_behind(admin_client, choice, errors):
    assert errors_of(start_year(admin_client, **choice)) == errors
    assert Agrupacion.objects.count() == 6


def test_the_page_has_the_whole_year(admin_client):
    page = admin_client.get(f"{YEARS}3/change/").content.decode()
    wanted = ["Nicomedes Poniente Erizo", "Pito de caña", "Premio 1.º, 3", "La vez", "Piropo", "Verificada"]
    wanted += ["La churrería al amanecer", "ES.CA.ACC/3+4+5-1", "Copiar integrantes del año anterior"]
    assert [text for text in wanted if text not in page] == []
    first = admin_client.get(f"{YEARS}1/change/").content.decode()
    assert "Sin verificar" in first
    assert "Copiar integrantes" not in first


def link_in(page, panel, label):
    [found] = [
        link for each in page.context["panels"] if each.slug == panel for link in each.links if link.label == label
    ]
    return found.url


def test_a_piece_and_its_work_are_added_in_one_step(admin_client):
    url = link_in(admin_client.get(f"{YEARS}9/change/"), "letras", "Añadir letra")
    piece = {"genero_letra": "parodia", "titulo": "El faro", "autor": 7, "temas": [2, 4], "transcripcion": "Luz"}
    assert submit(admin_client, url, **piece).url == f"{YEARS}9/change/#letras"
    again = submit(admin_client, url, **{**piece, "titulo": "La torre", "_addanother": "1"})
    assert "agrupacion_anio=9" in again.url
    [work] = Obra.objects.filter(agrupacion_anio=9)
    lyrics = [(each.titulo, each.transcripcion, each.temas.count()) for each in work.letras.order_by("signatura")]
    assert lyrics == [("El faro", "Luz", 2), ("La torre", "Luz", 2)]


def test_a_refused_piece_leaves_no_work_behind(admin_client):
    response = submit(admin_client, "/admin/obras/letra/add/?agrupacion_anio=9", genero_letra="pregon", autor=7)
    assert errors_of(response) == {"genero_letra": ["pregon-sin-agrupacion"]}
    assert not Obra.objects.filter(agrupacion_anio=9).exists()


def test_a_piece_is_not_added_to_a_work_that_the_user_cannot_see(as_editor):
    Documento.objects.filter(principal_de_obra=6).update(publicado=False)
    response = submit(as_editor, "/admin/obras/letra/add/?agrupacion_anio=4", genero_letra="cuple", autor=7)
    assert errors_of(response) == {"__all__": ["permission_denied"]}
    assert Letra.objects.filter(obra=6).count() == 1


@pytest.mark.parametrize("address", ["https://example.org/admin/", "//example.org/", "/admin/%0d%0aX: y"])
def test_a_form_only_returns_to_the_admin(admin_client, address):
    assert submit(admin_client, f"/admin/archivo/tema/1/change/?volver={address}").url == "/admin/archivo/tema/"


def copy_page(client, **year):
    year = AgrupacionAnio.objects.create(
        **{"nombre": "Otra", "anio": 2023, "modalidad_id": 2, "categoria": "adultos", **year}
    )
    url = f"{YEARS}{year.pk}/copiar-integrantes/"
    form = client.get(url).context["form"]
    return year, url, {field.name: field.value() for field in form}


def members(year):
    return sorted((role.persona_id, role.funcion) for role in year.roles.all())


def test_last_years_members_are_ticked_and_adjusted(admin_client):
    # A later year with nobody in it is passed over.
    AgrupacionAnio.objects.create(agrupacion_id=19, nombre="Vacía", anio=2021, modalidad_id=2, categoria="adultos")
    year, url, ticked = copy_page(admin_client, agrupacion_id=19)
    del ticked["copiar_14"]
    assert admin_client.post(url, {**ticked, "rol_12": "voz:bajo", "rol_15": "orquesta:3"}).status_code == 302
    assert members(year) == [
        (3, "Guitarra"),
        (5, "Bajo"),
        (5, "Director"),
        (5, "Representante legal"),
        (7, "Bombo"),
        (8, "Caja"),
    ]
    assert [role.persona_id for role in admin_client.get(url).context["form"].roles] == [14]
    assert admin_client.post(url, ticked).status_code == 302
    assert year.roles.count() == 6


@pytest.mark.parametrize(("size", "edit", "place"), [(3, {}, "__all__"), (None, {"rol_11": "voz:bajo"}, "rol_12")])
def test_a_copy_that_breaks_a_rule_copies_nobody(admin_client, size, edit, place):
    _year, url, ticked = copy_page(admin_client, agrupacion_id=19, num_componentes=size)
    before = snapshot()
    assert list(admin_client.post(url, {**ticked, **edit}).context["form"].errors) == [place]
    assert snapshot() == before


def test_minors_are_only_proposed_to_those_who_see_them(admin_client, as_editor):
    _year, url, ticked = copy_page(admin_client, agrupacion_id=22)
    assert len(ticked) == 2 * Rol.objects.filter(agrupacion_anio=7).count() > 0
    assert "Eran menores" in admin_client.get(url).content.decode()
    assert as_editor.get(url).status_code == 302


def people(client, term, model="rol", field="persona", app="entidades"):
    query = {"app_label": app, "model_name": model, "field_name": field, "term": term}
    return [found["text"] for found in client.get("/admin/autocomplete/", query).json()["results"]]


@pytest.mark.parametrize("term", ["ÑIGO", "inigo", "madrab", "levante íñi"])
def test_people_are_found_by_any_part_of_their_name(admin_client, term):
    assert [text.partition(" — ")[0] for text in people(admin_client, term)] == ["Íñigo Almadraba Levante"]


def test_namesakes_come_with_their_years_and_groups(admin_client, as_editor):
    twin = Persona.objects.create(nombre="Otro", alias="El Mojarra", identidad_incompleta=True)
    Rol.objects.create(agrupacion_anio_id=8, persona=twin, tipo_rol="voz", tipo_voz="bajo")
    Rol.objects.create(agrupacion_anio_id=7, persona=twin, tipo_rol="voz", tipo_voz="bajo")
    assert people(admin_client, "ojarr") == [
        "Fulgencio Bajamar Caballa «El Mojarra» — Los últimos de la cola del churro (2019); "
        "Los sereneros del wifi (2018); Los fareros sin bombilla (2017)",
        "Otro «El Mojarra» — Los grumetes del barreño (2019); Los relojeros de la bocana (1932)",
    ]
    assert people(as_editor, "otro", "letra", "autor", "obras") == [
        "Otro «El Mojarra» — Los relojeros de la bocana (1932)"
    ]


def offered(client, model, **form):
    query = {"app_label": "obras", "model_name": f"{model}_documentos", "field_name": model}
    query.update({f"con_{name}": value for name, value in form.items()})
    return sorted(int(found["id"]) for found in client.get("/admin/autocomplete/", query).json()["results"])


@pytest.mark.parametrize(
    ("form", "fields", "works", "musics"),
    [
        ({"tipo_documento": "texto", "letra": 4}, ["letra"], [], []),
        ({"tipo_documento": "audio", "letra": 4}, ["letra", "musica"], [], [1, 2]),
        ({"tipo_documento": "video", "letra": 9}, ["obras", "letra", "musica"], [9], [3]),
        ({"tipo_documento": "audio", "obras": "3"}, ["obras"], [3, 4], []),
        ({"tipo_documento": "video", "obras": "13"}, ["obras"], [13], []),
        ({"tipo_documento": "serie", "obras": "x,"}, [], [], []),
    ],
)
def test_a_document_is_offered_the_links_of_its_type_within_its_group(admin_client, form, fields, works, musics):
    query = {f"con_{name}": value for name, value in form.items()}
    assert admin_client.get("/admin/archivo/documento/vinculos/", query).json() == {"fields": fields}
    assert (offered(admin_client, "obra", **form), offered(admin_client, "musica", **form)) == (works, musics)
