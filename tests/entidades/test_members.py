import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from entidades import listing
from entidades.models import AgrupacionAnio, Instrumento, Integrante, Persona, Rol
from tests.carnaval.core.admin.forms import assert_saved, new_row, submit
from tests.conftest import member_of
from tests.support import error_codes, refused, snapshot

pytestmark = pytest.mark.usefixtures("demo")


def person(nombre="Ana", apellido1="Boya", apellido2="Faro", **values):
    return Persona.objects.create(nombre=nombre, apellido1=apellido1, apellido2=apellido2, **values)


@pytest.fixture
def year():
    values = {"agrupacion_id": 19, "anio": 2021, "modalidad_id": 2, "categoria": "adultos"}
    return AgrupacionAnio.objects.create(nombre="Los de la lista", **values)


def page(year, name="change"):
    return f"/admin/entidades/agrupacionanio/{year.pk}/{name}/"


def roles(year):
    return [(str(role.persona), role.tipo_rol, role.funcion) for role in year.roles.order_by("pk")]


def test_a_member_is_listed_and_later_given_a_voice_on_the_years_page(admin_client, year):
    assert_saved(submit(admin_client, page(year), **new_row("roles-4", 0, persona=person().pk)))
    [member] = year.roles.all()
    assert roles(year) == [("Ana Boya Faro", "integrante", "Integrante")]
    both = submit(admin_client, page(year), **{"roles-4-0-tipo_voz": "tenor", "roles-4-0-instrumento": 1})
    assert "deje vacíos los otros" in both.text
    assert_saved(submit(admin_client, page(year), **{"roles-4-0-tipo_voz": "tenor"}))
    assert (year.roles.get(), roles(year)) == (member, [("Ana Boya Faro", "voz", "Tenor")])


def test_or_an_instrument_on_its_own_page_or_by_patch(admin_client, api, year):
    values = {"agrupacion_anio": year.pk, "tipo_rol": "integrante"}
    one, other = (api.post("/api/v1/roles/", {**values, "persona": person(n).pk}).json()["id"] for n in ("Ana", "Eva"))
    assert error_codes(api.patch(f"/api/v1/roles/{one}/", {"tipo_voz": "bajo", "instrumento": 1})) == {"rol-subtipo"}
    assert api.patch(f"/api/v1/roles/{one}/", {"tipo_voz": "bajo"}).json()["tipo_rol"] == "voz"
    assert_saved(submit(admin_client, f"/admin/entidades/rol/{other}/change/", instrumento=1))
    assert roles(year)[1][1:] == ("orquesta", Instrumento.objects.get(pk=1).nombre)


def test_they_are_copied_from_the_year_before(admin_client, year):
    kept, changed = (Integrante.objects.create(agrupacion_anio=year, persona=person(n)).pk for n in ("Ana", "Eva"))
    later = AgrupacionAnio.objects.create(
        nombre="Los que siguen", agrupacion_id=19, anio=2022, modalidad_id=2, categoria="adultos"
    )
    assert admin_client.get(page(later, "copiar-integrantes")).text.count('value="integrante:" selected') == 2
    ticks = {f"copiar_{kept}": "on", f"copiar_{changed}": "on", f"rol_{changed}": "voz:bajo"}
    admin_client.post(page(later, "copiar-integrantes"), ticks)
    assert [role[2] for role in roles(later)] == ["Integrante", "Bajo"]


def test_more_members_take_no_more_queries_and_a_reader_sees_them(client, year):
    def count(user, name):
        Integrante.objects.create(agrupacion_anio=year, persona=person(name))
        client.force_login(user)
        client.get(page(year))
        with CaptureQueriesContext(connection) as queries:
            assert f"{name} Boya Faro" in client.get(page(year)).text
        return len(queries)

    for user in (member_of("Catalogación"), member_of("Consulta")):
        assert count(user, "Ana") == count(user, "Eva")


@pytest.mark.parametrize(
    "line",
    [
        *("- Ana Boya Faro", "•\tAna  Boya Faro,", "12. ana boya faro.", "3.- Ana Boya Faro", "(4) Ana Boya Faro;"),
        *("5.º Ana Boya Faro", "6\tBoya Faro, Ana", "Ana Boya Faro «La Boya»", "\uf0b7 La Boya", "Anita Boya"),
    ],
)
def test_a_name_is_found_however_it_is_listed(admin_user, year, line):
    ana = person(alias="La Boya", variantes="Anita Boya")
    [listed] = listing.read_members(year, f"\n---\r\n{line}\n", admin_user)
    assert (listed.line, listed.known) == (3, (ana,))


def test_a_nickname_or_a_conjunction_is_part_of_a_name(admin_user, year):
    text = "Luis Mena (Pulpo)\nPaco Gil «Bombo»\nRufino Ortega y Lasso\nOrtega y Lasso, José Luis\nAna Ruiz-Caja"
    assert [each.name for each in listing.read_members(year, text, admin_user)] == text.splitlines()


@pytest.mark.parametrize(
    "line",
    [
        *("Ana Boya, Eva Faro, Luz Paz", "Dirección: Ana Boya", "Desconocido", "a" * 201, "Tenores", "GUITARRAS"),
        *("Luis Mena (bombo)", "Mario Gil Paz - guitarra", "Paco Gil Paz, tenor", "Ana Sol Mar y Eva Sol Mar"),
    ],
)
def test_what_is_not_one_name_is_refused_by_its_line(admin_user, year, line):
    with refused("invalid") as caught:
        listing.read_members(year, f"Eva Boya\n{line}", admin_user)
    assert caught.value.messages[0].startswith("Línea 2: ")


def review(client, year, text):
    """What the page proposes, as a browser would send it."""
    form = client.post(page(year, "pegar-integrantes"), {"lista": text}).context["review"]
    return {"lista": text, "_guardar": "1", **{name: field.choices[0][0] for name, field in form.fields.items()}}


def test_a_pasted_list_is_reviewed_and_doubles_nobody(admin_client, year):
    known, _twin, twin = person(), person("Eva"), person("Eva", domicilio="Calle Sol")
    text = "1. Ana Boya Faro\n2. Eva Boya Faro\n3. José Luis de la Mar Salada «El Sal»\n4. El Pulpo\n5. Boya Faro, Ana"
    before, address = snapshot(), page(year, "pegar-integrantes")
    sent = review(admin_client, year, text)
    assert [sent.get(f"linea_{n}") for n in range(1, 6)] == [str(known.pk), "", "nueva", "nueva", None]
    assert list(admin_client.post(address, sent).context["review"].errors) == ["linea_2"]
    assert snapshot() == before
    assert admin_client.post(address, {**sent, "linea_2": twin.pk}).status_code == 302
    first, second, third, fourth = (role.persona for role in year.roles.order_by("pk"))
    assert (first, second) == (known, twin)
    assert (third.nombre, third.apellido1, third.alias) == ("José Luis", "de la Mar", "El Sal")
    assert (fourth.alias, fourth.identidad_incompleta) == ("El Pulpo", True)
    stored = snapshot()
    assert admin_client.post(address, {**sent, "linea_2": "tocaya"}).status_code == 302
    assert snapshot() == stored


def test_a_namesake_with_another_nickname_is_not_taken_for_a_member(admin_client, year):
    Integrante.objects.create(agrupacion_anio=year, persona=person(alias="La Grande"))
    sent = review(admin_client, year, "Ana Boya Faro «La Grande»\nAna Boya Faro «La Chica»")
    for _again in range(2):
        admin_client.post(page(year, "pegar-integrantes"), {**sent, "linea_2": "tocaya"})
    assert [role[0] for role in roles(year)] == ["Ana Boya Faro «La Grande»", "Ana Boya Faro «La Chica»"]


def test_someone_created_since_the_review_is_asked_about(admin_client, year):
    sent = review(admin_client, year, "Ana Boya Faro")
    person()
    assert list(admin_client.post(page(year, "pegar-integrantes"), sent).context["review"].errors) == ["linea_1"]


def test_a_list_that_breaks_a_rule_stores_nobody(admin_client, year):
    AgrupacionAnio.objects.filter(pk=year.pk).update(num_componentes=1)
    before = snapshot()
    answer = admin_client.post(page(year, "pegar-integrantes"), review(admin_client, year, "Ana Boya\nEva Faro"))
    assert "más personas con rol que componentes" in answer.text
    assert snapshot() == before


def test_minors_stay_hidden_from_whoever_pastes(client, editor, year):
    client.force_login(editor)
    role = Rol.objects.filter(agrupacion_anio=7, persona__in=Persona.objects.exclude(pk__in=Persona.objects.public()))[
        0
    ]
    assert review(client, year, role.persona.nombre_completo)["linea_1"] == "nueva"
    assert client.get(page(role.agrupacion_anio, "pegar-integrantes")).status_code == 403
