"""The pages where duplicates are reviewed."""

import pytest

from archivo.models import Tema
from entidades.models import AgrupacionAnio, Persona, Rol
from intercambio.importing.mapping import Mapping
from intercambio.importing.pipeline import Options, import_files
from taller.duplicates.finding import MERGEABLE, likely_pairs
from tests.running.archive import ROOT
from tests.support import snapshot

QUEUE = "/admin/taller/duplicados/"


def add_person(nombre, **values):
    return Persona.objects.create(nombre=nombre, identidad_incompleta=True, **values)


def pairs(client, kind="personas"):
    return [
        [str(side["record"]) for side in row["sides"]] for row in client.get(QUEUE, {"clase": kind}).context["rows"]
    ]


def test_the_likeliest_come_first_and_nothing_merges(demo, admin_client):
    add_person("Fulgencio Bajamar", dni="00000002W")
    add_person("Remedios  Salina-Camaron")
    Rol.objects.create(agrupacion_anio_id=1, persona=add_person("E. Garita"), tipo_rol="voz", tipo_voz="bajo")
    Tema.objects.create(nombre="Oficio")
    for year in (2018, 2019):
        AgrupacionAnio.objects.create(
            agrupacion_id=23,
            nombre=f"Sereneros del wifi{'!' * (year - 2018)}",
            anio=year,
            modalidad_id=1,
            categoria="adultos",
        )
    before = snapshot()
    assert [pair[1] for pair in pairs(admin_client)] == ["Remedios  Salina-Camaron", "E. Garita", "N. Poniente"]
    assert pairs(admin_client, "temas") == [["Oficios", "Oficio"]]
    assert pairs(admin_client, "agrupaciones-anio") == [["Los sereneros del wifi (2018)", "Sereneros del wifi (2018)"]]
    assert snapshot() == before


def test_a_pair_is_marked_as_different_and_unmarked(demo, admin_client, api):
    for _twice in range(2):
        admin_client.post(QUEUE, {"distintos": "25,5"})
    assert pairs(admin_client) == []
    assert [found["codigo"] for found in api.get("/api/v1/personas/25/sugerencias/").json()] == ["separar-nombre"]
    [mark] = admin_client.get(f"{QUEUE}distintos/").context["rows"]
    admin_client.post(f"{QUEUE}distintos/", {"quitar": mark["pk"]})
    assert pairs(admin_client) == [["Nicomedes Poniente Erizo", "N. Poniente"]]


def test_only_the_splits_that_were_seen_and_ticked_are_applied(demo, admin_client):
    ticked, changed, unticked = map(add_person, ("Ana Boya Faro 'Roca'", "Luis Boya", "Eva Boya"))
    rows = admin_client.get(f"{QUEUE}incompletas/").context["rows"]
    assert [bool(row["split"]) for row in rows] == [True] * 4 + [False]
    posted = [f"{row['record'].pk}:{row['split']}" for row in rows if row["record"] in (ticked, changed)]
    Persona.objects.filter(pk=changed.pk).update(nombre="Luis Faro")
    admin_client.post(f"{QUEUE}incompletas/", {"separar": [*posted, "x"]})
    stored = Persona.objects.filter(pk__in=[ticked.pk, changed.pk, unticked.pk]).order_by("pk")
    assert list(stored.values_list("nombre", "apellido2", "alias", "variantes", "identidad_incompleta")) == [
        ("Ana", "Faro", "Roca", "Ana Boya Faro 'Roca'", False),
        ("Luis Faro", "", "", "", True),
        ("Eva Boya", "", "", "", True),
    ]


def test_the_merge_page_asks_where_they_differ(demo, admin_client):
    Persona.objects.filter(pk=25).update(localidad="Rota", provincia="CADIZ", profesion="Farero")
    url = f"{QUEUE}fusionar/?uno=25&otro=5"
    form = admin_client.get(url).context["form"]
    assert {field.name: field.value() for field in form} == {"conservar": "otro", "localidad": "conservado"}
    assert "localidad" in admin_client.post(url, {"conservar": "otro"}).context["form"].errors
    assert admin_client.post(url, {"conservar": "otro", "localidad": "uno"}).status_code == 302
    assert Persona.objects.values_list("localidad", "provincia", "profesion").get(pk=5) == ("Rota", "Cádiz", "Farero")
    assert "siga en el catálogo" in admin_client.post(f"{QUEUE}fusionar/?uno=5&otro=25").content.decode()
    [(fusion, _kept)] = admin_client.get(f"{QUEUE}fusiones/").context["rows"]
    admin_client.post(f"{QUEUE}fusiones/", {"deshacer": fusion.pk})
    assert Persona.objects.get(pk=5).localidad == "Cádiz"


def test_a_refused_merge_says_why(demo, admin_client):
    url = f"{QUEUE}fusionar/?uno=5&otro=7"
    page = admin_client.post(url, {"conservar": "uno"}).content.decode()
    assert "Eustaquio Garita Muralla: Bombo" in page


@pytest.mark.parametrize("kind", MERGEABLE.values(), ids=lambda kind: kind.slug)
def test_any_two_records_can_be_picked_and_compared(demo, admin_client, kind):
    one, other = kind.model.objects.order_by("-pk").values_list("pk", flat=True)[:2]
    box = admin_client.get(f"{QUEUE}fusionar/?clase={kind.slug}&uno={one}").context["form"].fields["otro"].widget
    query = {"app_label": box.field.model._meta.app_label, "model_name": box.field.model._meta.model_name}
    found = admin_client.get("/admin/autocomplete/", {**query, "field_name": box.field.name}).json()["results"]
    assert str(other) in [each["id"] for each in found]
    action = {"action": "merge_selected", "_selected_action": [one, other]}
    page = admin_client.post(f"/admin/{kind.model._meta.label_lower.replace('.', '/')}/", action, follow=True)
    assert [side["record"].pk for side in page.context["sides"]] == [other, one]


@pytest.mark.parametrize("page", ["", "incompletas/", "distintos/", "fusiones/", "fusionar/?uno=5&otro=25"])
def test_it_takes_the_permission_for_private_data(demo, as_editor, page):
    assert [as_editor.get(QUEUE + page).status_code, as_editor.post(QUEUE + page).status_code] == [403, 403]


@pytest.mark.parametrize(("dates", "is_paired"), [("1962-", False), ("1851-", True), ("", True)])
def test_namesakes_whose_lives_do_not_meet_are_no_pair(admin_user, dates, is_paired):
    for each in ("1851-1919", dates):
        Persona.objects.create(nombre="Ana", apellido1="Boyante", apellido2="Faro", fechas_existencia=each)
    assert len(likely_pairs(MERGEABLE["personas"], admin_user)) == is_paired


def test_the_real_lists_have_their_pairs(samples, admin_user):
    mapping = Mapping.load((ROOT / "docs/mappings/coac-2012.json").read_bytes())
    assert import_files([samples / "coac/as-typed-2012.csv"], Options(mapping=mapping)).id
    people = Persona.objects.in_bulk()
    found = [{str(people[pk]) for pk in pair.ids} for pair in likely_pairs(MERGEABLE["personas"], admin_user)]
    assert {"José María Durán", "José Mª Durán"} in found[:20]


def test_choosing_the_other_record_keeps_its_own_values(demo, admin_client):
    Persona.objects.filter(pk=25).update(localidad="Rota")
    url = f"{QUEUE}fusionar/?uno=25&otro=5"
    untouched = {field.name: field.value() for field in admin_client.get(url).context["form"]}
    admin_client.post(url, {**untouched, "conservar": "uno"})
    assert Persona.objects.get(pk=25).localidad == "Rota"
    assert not Persona.objects.filter(pk=5).exists()
