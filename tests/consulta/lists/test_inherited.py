"""Every list, by every trait, gives what `expected` works out: in the API and the admin, for staff and for visitors."""

import html
import re

import pytest
from django.contrib.auth.models import Permission

from archivo.models import Credito, Documento, Tema
from carnaval.core.admin.registry import lists
from carnaval.core.api.views import ReadableView
from carnaval.core.lists import paging, traits, ways
from carnaval.core.lists.traits import traits_of
from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.rules import change
from carnaval.urls import router
from entidades.models import AgrupacionAnio, Modalidad, Persona, Rol
from eventos.models import Concurso, Participacion
from taller.duplicates.merging import merge
from tests.carnaval.core.admin.forms import submit
from tests.consulta.lists.expected import VISITOR, Archive, hide_some
from tests.support import effort, error_codes, results

pytestmark = pytest.mark.usefixtures("demo")

MODELS = [model for model in catalogue_models() if traits_of(model)]
ROUTES = {view.model: route for route, view, _name in router.registry if issubclass(view, ReadableView)}


def listed(client, route, **query):
    return [row["id"] for row in results(client.get(f"/api/v1/{route}/", {"fields": "id", "page_size": 500, **query}))]


def admin_list(client, model, query):
    response = client.get(f"/admin/{model._meta.label_lower.replace('.', '/')}/", query, follow=True)
    assert response.status_code == 200
    return response


def in_admin(client, model, **query):
    return [record.pk for record in admin_list(client, model, {"all": "", **query}).context["cl"].result_list]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.__name__)
def test_a_list_is_filtered_by_each_trait(model, api, visitor, admin_user):
    hide_some()
    whole, public, found = Archive(admin_user), Archive(VISITOR), 0
    readers = [(api, whole), *[(visitor, public)] * bool(public.all(model))]
    for name, trait in traits_of(model).items():
        values = [True, False] if trait.field is None else whole.values(model, name)
        telling = [value for value in values if public.having(model, name, value) != whole.having(model, name, value)]
        for value in effort([*telling, *values][:1] if trait.field else values, values):
            for client, archive in readers if telling else readers[-1:]:
                got = listed(client, ROUTES[model], **{name: value})
                assert sorted(got) == sorted(archive.having(model, name, value)), (name, value)
                found += len(got)
    assert found


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.__name__)
def test_the_admin_filters_and_shows_the_same(model, admin_client, admin_user):
    hide_some()
    archive, page = Archive(admin_user), admin_list(admin_client, model, {})
    assert 'class="sortable column-' in page.text
    form = page.context["cl"].filter_specs[0].form
    offered = {name: trait for name in form.fields if (trait := traits_of(model).get(name.removesuffix("__in")))}
    assert {trait.name for trait in offered.values()} == set(traits_of(model)) - {"premio"}
    for parameter, trait in effort(list(offered.items())[len(model.__name__) % 5 :: 5], offered.items()):
        values = [True] if trait.field is None else archive.values(model, trait.name)[:2]
        sets = [archive.having(model, trait.name, value) for value in values]
        is_typed = trait.field and not (trait.target or trait.field.choices)
        sent = ", ".join(map(str, values)) if is_typed else [str(value).lower() for value in values]
        if values:
            expected = set.intersection(*sets) if trait.asks_for_all else set.union(*sets)
            assert sorted(in_admin(admin_client, model, **{parameter: sent})) == sorted(expected), parameter
    spare = [trait.name for trait in lists()[model].spare_columns()]
    every = ".".join(map(str, range(len(lists()[model].columns) + len(spare), 0, -1)))
    assert sorted(in_admin(admin_client, model, columnas=spare, o=every)) == [each.pk for each in archive.all(model)]
    ids = [each.pk for each in archive.all(model)]
    for trait in (trait for trait in traits_of(model).values() if trait.is_sortable):
        shown = {pair for pair in traits.values_of(model, ids, trait, admin_user) if pair[1]}
        name = "shown tipo" if trait.name == "tipo" else trait.name
        assert shown == {(pk, value) for pk in ids for value in archive.of(model, pk)[name]}, name


@pytest.mark.parametrize("model", [Documento, Persona], ids=lambda model: model.__name__)
def test_a_filter_that_finds_too_many_to_list_finds_the_same(model, visitor, monkeypatch):
    hide_some()
    monkeypatch.setattr(ways, "_FEW", 0)
    archive = Archive(VISITOR)
    for name in traits_of(model).keys() & {"anio", "modalidad", "autores", "concurso"}:
        value = archive.values(model, name)[-1]
        assert sorted(listed(visitor, ROUTES[model], **{name: value})) == sorted(archive.having(model, name, value))


def walked(client, route, link="next", **query):
    pages = [client.get(f"/api/v1/{route}/", {"fields": "id", **query}).json()]
    while pages[-1]["next"]:
        pages.append(client.get(pages[-1]["next"]).json())
    if link == "previous":
        pages = pages[-1:]
        while pages[0]["previous"]:
            pages.insert(0, client.get(pages[0]["previous"]).json())
    return [row["id"] for page in pages for row in page["results"]]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.__name__)
def test_a_list_is_sorted_by_each_trait(model, api, visitor, admin_user):
    hide_some()
    client, archive = (visitor, Archive(VISITOR)) if model.objects.public() else (api, Archive(admin_user))
    names = dict(Modalidad.objects.values_list("pk", "nombre"))
    keys = {"anio": int, "puesto": int, "modalidad": names.get, "categoria": str, "real": int, "con_premio": int}
    sortable = [name for name, trait in traits_of(model).items() if trait.is_sortable]
    for name in sortable:
        sign = "-" if len(name) % 2 else ""
        if name not in keys:
            continue
        unknown = 0 if traits_of(model)[name].field is None else None
        first = {
            each.pk: min(map(keys[name], archive.of(model, each.pk)[name]), default=unknown)
            for each in archive.all(model)
        }
        known = sorted((pk for pk in first if first[pk] is not None), key=first.get, reverse=bool(sign))
        expected = [*known, *(pk for pk in first if first[pk] is None)]
        assert listed(client, ROUTES[model], ordering=sign + name) == expected, name
    assert sorted(listed(client, ROUTES[model], ordering=",".join(sortable))) == [r.pk for r in archive.all(model)]


@pytest.mark.parametrize(("route", "order"), [("documentos", "anio"), ("documentos", "-fechas"), ("letras", "-anio")])
def test_a_long_list_read_by_spans_of_years_has_the_same_order(route, order, visitor, monkeypatch):
    hide_some()
    whole = listed(visitor, route, ordering=order)
    monkeypatch.setattr(paging, "_READ_BY_SPANS_FROM", 0)
    size = len(whole) // 4
    assert walked(visitor, route, "previous", ordering=order, page_size=size) == whole
    assert walked(visitor, route, ordering=order, page_size=size) == whole
    assert listed(visitor, route, ordering=order, page_size=size, page=2) == whole[size : size * 2]


IN_TIME = [
    *("1932", "antes de 1950", "1985-86", "1985 - marzo de 1990", "1985-02", "2019", "2019, enero, 9", "1/2/2019"),
    *("Domingo, 3 de febrero de 2019", "2019-02-10", "20190211", "12 feb. 2019", "marzo de 2019", "1 de marzo de 2019"),
    *("2-4 de marzo de 2019", "10 de marzo de 2019", "1 de setiembre de 2019", "10/2019", "2019-12-01/2020-01-05"),
]


def test_dates_sort_in_time_with_the_unknown_last(api, admin_client, monkeypatch):
    dates = ["s. f.", *IN_TIME[::-1]]
    ids = list(Documento.objects.order_by("pk").values_list("pk", flat=True)[: len(dates)])
    with change():
        for pk, text in zip(ids, dates, strict=True):
            Documento.objects.filter(pk=pk).update(fechas=text)
    order = [text for text in IN_TIME if text != "1985 - marzo de 1990"]
    rising = [ids[dates.index(text)] for text in order]
    asked = {"id__in": ",".join(map(str, [ids[0], *rising]))}
    assert listed(api, "documentos", ordering="fechas", **asked) == [*rising, ids[0]]
    assert listed(api, "documentos", ordering="-fechas", **asked) == [*rising[::-1], ids[0]]
    monkeypatch.setattr(paging, "_READ_BY_SPANS_FROM", 0)
    monkeypatch.setattr(lists()[Documento], "list_per_page", 20)
    pages = (admin_list(admin_client, Documento, {"o": "-3", "p": page}).context["cl"] for page in (1, 2, 3, 4))
    shown = list(dict.fromkeys(record.pk for page in pages for record in page.result_list))
    assert [pk for pk in shown if pk in (ids[0], *rising)] == [*rising[::-1], ids[0]]
    assert shown.index(ids[dates.index("1985 - marzo de 1990")]) > shown.index(ids[dates.index("1985-02")])


def test_a_click_on_a_heading_sorts(admin_client):
    assert '<a href="?o=2">Año</a>' in admin_list(admin_client, AgrupacionAnio, {}).text.replace(' role="button"', "")
    assert in_admin(admin_client, AgrupacionAnio, o="2")[:3] == [8, 9, 1]
    assert in_admin(admin_client, AgrupacionAnio, o="-2.-1")[-3:] == [1, 9, 8]
    # With no place, last both ways.
    assert [in_admin(admin_client, AgrupacionAnio, columnas="puesto", o=o)[:6].count(1) for o in ("6", "-6")] == [0, 0]


def test_the_released_filters_keep_their_meaning(visitor):
    assert (listed(visitor, "letras", autor=5), listed(visitor, "letras", autores=5)) == ([], [1])
    assert listed(visitor, "letras", temas="Sociedad") == []
    assert sorted(listed(visitor, "letras", tema="Sociedad")) == [8, 9]


def test_what_is_asked_together_holds_of_one_entry_or_one_year(api):
    street = Concurso.objects.create(nombre="De calle", anio=2019, localidad="Cádiz", provincia="Cádiz", categoria="x")
    Participacion.objects.create(concurso=street, agrupacion_anio_id=3, puesto=5)
    assert listed(api, "agrupaciones-anio", concurso=street.pk, puesto=5) == [3]
    assert listed(api, "agrupaciones-anio", concurso=street.pk, puesto=1) == []
    assert listed(api, "letras", concurso=street.pk, con_premio=True) == []
    # Someone who wrote for a chirigota of 2019 and for a comparsa of 2018.
    assert 4 in listed(api, "personas", anio=2018, modalidad="Comparsa")
    assert 4 in listed(api, "personas", modalidad="Chirigota")
    assert 4 not in listed(api, "personas", anio=2018, modalidad="Chirigota")


def test_several_values(visitor):
    Tema.objects.filter(pk=5).update(nombre="Ciencia, técnica")
    for query, expected in [
        ({"anio__in": "1932, 2017"}, [1, 11]),
        ({"anio__in": [1932, 2017]}, [1, 11]),
        ({"anio__gte": 1930, "anio__lte": 2017, "categoria__in": "adultos,junior"}, [1, 11]),
        ({"modalidad__in": "murga,Coro,Ninguna"}, [10, 11]),
        ({"temas__in": "Mar,Emigración"}, [8, 9, 10]),
        ({"tema__in": "Ciencia, técnica"}, [2, 5]),
        ({"tema__in": '"Ciencia, técnica",Sociedad'}, [2, 5, 8, 9]),
        ({"tema__in": ["Ciencia, técnica", "Sociedad"]}, [2, 5, 8, 9]),
        ({"autores__in": f"5,10,{10**30}"}, [1, 10]),
        ({"id__in": "3,999,2", "genero_letra__in": ""}, [2, 3]),
        ({"localidad__in": "san fernando,Rota"}, [8, 9]),
    ]:
        assert sorted(listed(visitor, "letras", **query)) == expected, query
    codes = list(Documento.objects.filter(pk__in=[9, 10]).values_list("codigo_referencia", flat=True))
    assert sorted(listed(visitor, "documentos", codigo_referencia__in=",".join(codes).lower())) == [9, 10]


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("letras/?anio__in=1990,ayer", "invalid"),
        ("letras/?categoria__in=adultos,viejos", "invalid_choice"),
        ("letras/?id__in=" + ",".join(map(str, range(501))), "max_length"),
        ("letras/?titulo__in=a%00", "null_characters_not_allowed"),
        ("letras/?autores=3,4", "invalid"),
        ("letras/?anio=1&anio=2", "repeated_parameter"),
        ("letras/?ordering=tema", "invalid_choice"),
        ("agrupaciones-anio/?personas=" + ",".join(map(str, range(21))), "max_length"),
        ("personas/?dni__in=1,2", "unknown_parameter"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_value_is_refused(query, code, visitor):
    assert error_codes(visitor.get(f"/api/v1/{query}")) == {code}


def test_a_merged_id_still_finds(api):
    twin = Persona.objects.create(nombre="Doble", identidad_incompleta=True)
    gone, expected = twin.pk, listed(api, "letras", autores__in="4,10")
    merge(Persona.objects.get(pk=4), twin)
    assert listed(api, "letras", autores__in=f"{gone},10") == expected != []


def test_a_list_is_as_it_was_after_saving_one_of_its_records(admin_client):
    asked = {
        "categoria__in": ["infantil", "adultos"],
        "anio": 2019,
        "columnas": ["puesto", "real"],
        "o": "-7",
        "real": "",
    }
    before = admin_list(admin_client, Rol, asked)
    link = html.unescape(re.search('href="([^"]+/change/[^"]+)"', before.text)[1])
    after = admin_client.get(submit(admin_client, link).url)
    assert after.context["cl"].params == before.context["cl"].params
    assert {role.agrupacion_anio.categoria for role in after.context["cl"].queryset} == {"infantil", "adultos"}


def test_a_list_keeps_its_order_when_its_columns_change(admin_client):
    page = admin_list(admin_client, AgrupacionAnio, {"columnas": "real", "o": "-6.2"})
    sent = dict(re.findall('<input type="hidden" name="(orden-por)" value="([^"]*)">', page.text))
    more = admin_list(admin_client, AgrupacionAnio, {**sent, "columnas": ["puesto", "real"]}).context["cl"]
    assert (more.params["o"], list(more.result_list)) == ("-7.2", list(page.context["cl"].result_list))
    assert admin_list(admin_client, AgrupacionAnio, sent).context["cl"].params == {"o": "2"}


def test_a_faulty_filter_exports_nothing(admin_client):
    assert admin_client.get("/admin/obras/letra/exportar/csv/?anio__in=abc").status_code == 400


def test_a_contests_editions_sort_apart(visitor):
    Concurso.objects.filter(pk=2).update(nombre=Concurso.objects.get(pk=1).nombre)
    assert listed(visitor, "agrupaciones-anio", ordering="concurso", concurso__in="1,2") == [2, 4, 3, 5, 6]


def test_the_admin_offers_no_filter_for_what_the_archive_does_not_use(admin_client):
    Credito.objects.all().delete()
    page = admin_list(admin_client, Documento, {}).text
    assert ("<summary>Lugar<" in page, "<summary>Función<" in page) == (True, False)
    assert in_admin(admin_client, Documento, funcion__in=1) == []


def test_the_admins_form(admin_client, client, editor):
    assert sorted(in_admin(admin_client, AgrupacionAnio, anio__in="1900 - 1990, 2017", localidad__in="")) == [1, 8, 9]
    page = admin_list(admin_client, AgrupacionAnio, {"anio__in": "1990-1980"})
    assert "No se entiende «1990-1980»" in page.text
    assert not page.context["cl"].result_list
    assert "abc" in admin_list(admin_client, AgrupacionAnio, {"autores__in": "abc"}).context["cl"].criteria.summary()[0]
    # The search box sends every value back, and the form the search.
    page = admin_list(admin_client, AgrupacionAnio, {"categoria__in": ["infantil", "junior"], "q": "los"}).text
    assert 'type="hidden" name="categoria__in" value="infantil,junior"' in page
    assert "Categoría: Infantil, Júnior" in page
    assert 'type="hidden" name="q" value="los"' in page
    assert in_admin(admin_client, AgrupacionAnio, modalidad__id__exact=Modalidad.objects.get(nombre="Coro").pk) == [6]

    editor.user_permissions.remove(*Permission.objects.filter(codename__endswith="_concurso"))
    client.force_login(editor)
    minor = Persona.objects.get(roles__agrupacion_anio=7, menor=True, pk=15)
    answers = [admin_list(client, AgrupacionAnio, {"personas": pk}) for pk in (minor.pk, 9999)]
    assert [list(each.context["cl"].result_list) for each in answers] == [[], []]
    assert minor.nombre not in answers[0].text
