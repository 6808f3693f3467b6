"""What the admin's main pages, and one save, may cost. Raise a ceiling only for something that is worth it."""

from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Documento
from carnaval.core.actions import save_record
from entidades.models import Modalidad
from obras.models import Letra
from tests.carnaval.core.admin.forms import shown_values
from tests.conftest import member_of
from tests.consulta.public.test_costs import ids  # noqa: F401 (a fixture)

DOCUMENT, LYRIC = "/admin/archivo/documento/{document}/change/", "/admin/obras/letra/{lyric}/change/"
# Queries, those of them that Django builds on each request, and kB.
PAGES = {
    "/admin/": (19, 9, 54),
    "/admin/taller/arbol/": (6, 4, 42),
    "/admin/archivo/documento/": (14, 4, 97),
    "/admin/archivo/documento/?tipo_documento__exact=audio": (14, 4, 70),
    "/admin/archivo/documento/add/?fondo=1": (6, 2, 117),
    DOCUMENT: (51, 5, 137),
    "/admin/obras/letra/": (15, 5, 61),
    "/admin/obras/letra/add/": (4, 2, 56),
    LYRIC: (18, 2, 59),
    "/admin/entidades/agrupacionanio/": (9, 4, 58),
    "/admin/entidades/agrupacionanio/add/": (4, 2, 93),
    "/admin/entidades/agrupacionanio/{group}/change/": (58, 7, 147),
    "/admin/entidades/persona/": (9, 4, 62),
    "/admin/entidades/persona/{person}/change/": (20, 3, 65),
    "/admin/eventos/concurso/": (8, 4, 51),
    "/admin/eventos/concurso/{contest}/change/": (19, 5, 86),
}
# Queries, and those that Django builds: by the form, by the API, by `save_record` and by `save()`.
SAVES = {
    Documento: [(78, 33), (34, 11), (5, 2), (3, 1)],
    Letra: [(38, 21), (24, 12), (9, 4), (5, 1)],
}


def measured(act):
    with CaptureQueriesContext(connection) as asked:
        result = act()
    queries = [each["sql"] for each in asked if "SAVEPOINT" not in each["sql"]]
    # Only Django quotes the names in its SQL.
    return result, (len(queries), sum('"' in each and "EXECUTE" not in each for each in queries))


def is_within(cost, ceilings):
    return all(spent <= most for spent, most in zip(cost, ceilings, strict=True))


def test_the_main_pages_keep_within_their_ceilings(ids, admin_client):  # noqa: F811
    over = {}
    for path, ceilings in PAGES.items():
        ask = partial(admin_client.get, path.format(**ids))
        ask()
        response, queries = measured(ask)
        assert response.status_code == 200, path
        if not is_within(cost := (*queries, round(len(response.content) / 1000)), ceilings):
            over[path] = cost
    assert over == {}


@pytest.mark.parametrize(
    ("model", "page", "route", "field"),
    [(Documento, DOCUMENT, "documentos", "notas"), (Letra, LYRIC, "letras", "transcripcion")],
)
def test_one_save_keeps_within_its_ceilings(ids, admin_client, model, page, route, field):  # noqa: F811
    page, pk = page.format(**ids), ids["document" if model is Documento else "lyric"]

    def by_form(text):
        return partial(admin_client.post, page, {**shown_values(admin_client.get(page)), field: text})

    def by_api(text):
        return partial(admin_client.patch, f"/api/v1/{route}/{pk}/", {field: text}, content_type="application/json")

    def by_action(text):
        return partial(save_record, model.objects.get(pk=pk), {field: text})

    def by_model(text):
        setattr(record := model.objects.get(pk=pk), field, text)
        return record.save

    costs = []
    for way in (by_form, by_api, by_action, by_model):
        way("Primera")()
        costs.append(measured(way(way.__name__))[1])
        assert getattr(model.objects.get(pk=pk), field) == way.__name__
    assert all(map(is_within, costs, SAVES[model])), costs


def test_what_is_kept_for_one_role_or_language_is_not_shown_to_another(demo, admin_client, client):
    def page(who, language="es"):
        who.cookies["django_language"] = language
        return who.get("/admin/entidades/persona/add/").text

    client.force_login(user := member_of("Catalogación"))
    private = ('name="dni"', "/admin/ingresos/ingreso/")
    for _turn in range(2):
        assert all(each in page(admin_client) for each in private)
        assert not any(each in page(client) for each in private)
        assert "Workbench" in page(admin_client, "en")
        assert "Workbench" not in page(admin_client)
    user.groups.add(*member_of("Datos personales").groups.all())
    assert all(each in page(client) for each in private)


def test_a_new_term_is_offered_at_once_beside_a_list(demo, admin_client):
    assert "Romancero nuevo" not in admin_client.get("/admin/obras/letra/").text
    Modalidad.objects.create(nombre="Romancero nuevo")
    assert "Romancero nuevo" in admin_client.get("/admin/obras/letra/").text
