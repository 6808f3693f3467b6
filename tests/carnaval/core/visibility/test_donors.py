"""Someone known only as the source of an accession is hidden, and stays so. The ids are the demo's."""

import json

import pytest
from django.core.management import call_command
from django.db import connection

from archivo.models import Credito, Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Operacion
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from carnaval.core.history.undoing.reverting import revert
from entidades.models import Empresa, Entidad, Persona
from ingresos.models import Ingreso
from obras.models import Letra, Reconocimiento
from taller.duplicates.merging import merge, unmerge
from tests.carnaval.core.visibility.questions import agree
from tests.carnaval.core.visibility.test_people import first_version
from tests.conftest import client_of, member_of
from tests.support import error_codes, sql

pytestmark = pytest.mark.usefixtures("demo")

NAMES = {
    Persona: {"nombre": "Nuria", "apellido1": "Bajamar", "apellido2": "Estero"},
    Empresa: {"nombre": "Familia Bajamar Estero", "localidad": "Cádiz", "provincia": "Cádiz"},
}
HIDDEN_LETTER, POSTER, TRIBUTE, CHILD, AUTHOR = 6, 18, 6, 15, 3


@pytest.fixture(params=NAMES, ids=lambda model: model.__name__)
def donor(request):
    with acting():
        return request.param.objects.create(**NAMES[request.param])


def gives(donor):
    with acting():
        return Ingreso.objects.create(tipo_ingreso="donacion", cedente_id=donor.pk)


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def is_public(record):
    [shown] = {model.objects.public().filter(pk=record.pk).exists() for model in (type(record), Entidad)}
    return shown


def test_a_donor_stays_hidden_however_the_accession_goes(donor, tmp_path):
    model = type(donor)
    assert is_public(donor)
    accession = gives(donor)
    given = Operacion.objects.first()
    (tmp_path / "old.json").write_text(
        json.dumps([{"model": model._meta.label_lower, "pk": donor.pk, "fields": NAMES[model]}])
    )
    steps = [
        lambda: Ingreso.objects.filter(pk=accession.pk).update(cedente=AUTHOR),
        lambda: restore(fresh(accession), given),
        lambda: revert(given),
        lambda: restore(fresh(donor), first_version(donor)),
        lambda: call_command("loaddata", tmp_path / "old.json", verbosity=0),
        lambda: sql(f"UPDATE {model._meta.db_table} SET reservada = false"),
        lambda: fresh(donor).delete(),
        lambda: recover(model, donor.pk),
    ]
    for step in steps:
        with acting():
            step()
        assert not Entidad.objects.public().filter(pk=donor.pk).exists()
    assert not fresh(donor).ingresos.exists() and not is_public(donor)


def test_a_hidden_company_is_in_no_list_and_has_no_page(visitor):
    family = Empresa.objects.create(**NAMES[Empresa])
    pages = [f"/empresas/{family.pk}/", f"/api/v1/empresas/{family.pk}/", f"/api/v1/entidades/{family.pk}/"]
    lists = ["/api/v1/empresas/", "/api/v1/entidades/?q=bajamar", "/sitemap-empresas.xml"]
    lists += ["/api/v1/buscar/?q=bajamar", "/buscar/completar/?q=bajamar"]

    def ways():
        connection.check_constraints()
        texts = (visitor.get(url).text for url in lists)
        listed = (family.nombre in text or pages[0] in text for text in texts)
        return {*(visitor.get(url).status_code == 200 for url in pages), *listed}

    assert ways() == {True}
    gives(family)
    assert ways() == {False}


def test_a_company_that_only_unpublished_records_name_is_still_shown():
    firm = Empresa.objects.create(**NAMES[Empresa])
    Documento.objects.get(pk=HIDDEN_LETTER).entidades_productoras.add(firm)
    assert is_public(firm) and not fresh(firm).reservada


@pytest.mark.parametrize("path", [f"personas/{AUTHOR}", "personas/12", "empresas/17"])
def test_nothing_tells_that_someone_well_known_gave_something(visitor, path):
    def seen():
        answers = [visitor.get(url) for url in (f"/{path}/", f"/api/v1/{path}/")]
        return [(each.status_code, each.content, each.get("ETag")) for each in answers]

    before = seen()
    gives(Entidad(pk=int(path.split("/")[1])))
    assert seen() == before and before[0][0] == 200


def test_a_credit_or_a_recognition_shows_a_donor_with_a_warning_but_never_a_minor(donor, api, editor, visitor):
    gives(donor)
    Credito.objects.create(documento_id=HIDDEN_LETTER, entidad_id=donor.pk, funcion_id=1)
    assert not is_public(donor)
    for model, route, values in (
        (Credito, "creditos", {"documento": POSTER, "funcion": 1}),
        (Reconocimiento, "reconocimientos", {"evento": TRIBUTE}),
    ):
        url = f"/api/v1/{route}/"
        assert client_of(editor).post(url, {**values, "entidad": donor.pk}).status_code == 400
        made = api.post(url, {**values, "entidad": donor.pk}).json()
        [warning] = made["avisos"]
        assert warning["code"] == "hecho-publico" and f"{donor._meta.verbose_name} «{donor}»" in warning["detail"]
        assert is_public(donor)
        model.objects.get(pk=made["id"]).delete()
        assert not is_public(donor)
        of_child = api.post(url, {**values, "entidad": CHILD}).json()["id"]
        assert not is_public(Persona(pk=CHILD)) and visitor.get(f"{url}{of_child}/").status_code == 404
    Letra.objects.get(pk=11).coautores.add(donor)
    assert is_public(donor)


def test_the_page_says_why_and_publishes_on_purpose(donor, admin_client):
    page, publish = (page_url(type(donor), name, donor.pk) for name in ("change", "publicar"))
    assert "El público no ve esta ficha" not in admin_client.get(page).text
    hidden = first_version(donor)
    accession = gives(donor)
    text = admin_client.get(page).text
    assert f'cedente de: <a href="{page_url(Ingreso, "change", accession.pk)}">' in text and publish in text
    accession.delete()
    assert "ha constado solo como cedente" in admin_client.get(page).text
    assert agree(admin_client, admin_client.post(publish)).url == page and is_public(donor)
    assert publish not in admin_client.get(page).text
    published = Operacion.objects.first()
    for version in (hidden, published):
        with acting():
            restore(fresh(donor), version)
        assert not is_public(donor)


def test_the_mark_comes_and_goes_with_a_merge_unless_it_was_earned_meanwhile(donor):
    other = type(donor).objects.create(**{**NAMES[type(donor)], "nombre": "Otra"})
    accession = gives(donor)
    fusion = merge(other, fresh(donor))
    assert (is_public(other), fresh(accession).cedente_id) == (False, other.pk)
    unmerge(fusion)
    assert (is_public(other), is_public(donor), fresh(accession).cedente_id) == (True, False, donor.pk)
    fusion = merge(fresh(other), fresh(donor))
    gives(other).delete()
    unmerge(fusion)
    assert not is_public(other)


def test_merging_a_donor_into_someone_public_asks_first(donor, admin_client):
    gives(donor)
    kind, kept = ("personas", AUTHOR) if isinstance(donor, Persona) else ("empresas", 17)
    url = f"/admin/taller/duplicados/fusionar/?clase={kind}&uno={kept}&otro={donor.pk}"
    form = admin_client.get(url).context["form"]
    answer = admin_client.post(url, {**{name: each.initial for name, each in form.fields.items()}, "conservar": "uno"})
    [line] = answer.context["question"].lines
    assert line.startswith(f"{donor._meta.verbose_name} «{donor}», como parte de")


def test_a_misprinted_fixture_does_not_show_a_hidden_family(tmp_path):
    gives(Empresa.objects.create(**NAMES[Empresa]))
    fields = {**NAMES[Empresa], "nombre": "Familia Bajamar Esteros"}
    (tmp_path / "f.json").write_text(json.dumps([{"model": "entidades.empresa", "fields": fields}]))
    call_command("loaddata", tmp_path / "f.json", verbosity=0)
    assert not is_public(Empresa.objects.get(**fields))


@pytest.mark.parametrize("private", ["accession", "condition"])
def test_a_cataloguer_neither_destroys_nor_learns_of_them(private):
    document = Documento.objects.create(
        codigo_referencia="X", titulo="Colección", fechas="1990", nivel_descripcion="coleccion", tipo_documento="otro"
    )
    if private == "accession":
        Ingreso.objects.get(pk=2).documentos.add(document)
    else:
        document.notas_conservacion.create(fecha="2020-01-01", estado="bueno")
    cataloguer = client_of(member_of("Catalogación"))
    answer = cataloguer.delete(f"/api/v1/documentos/{document.pk}/")
    assert error_codes(answer) == {"datos-privados"}
    Empresa.objects.create(pk=500, publicada=True, **NAMES[Empresa]).ingresos.create(tipo_ingreso="compra")
    told = answer.text + cataloguer.delete("/api/v1/empresas/500/").text
    assert Empresa.objects.filter(pk=500).exists() and "ingreso" not in told and "conservación" not in told
