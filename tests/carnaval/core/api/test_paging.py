import pytest

from archivo.models import Documento, Tema
from carnaval.core.admin.lists import ListAdmin
from carnaval.core.api.views import RecordView
from carnaval.core.lists import paging
from carnaval.urls import router
from obras.api.works import LetraView
from tests.support import one_of_each, sql

pytestmark = pytest.mark.usefixtures("demo")


def ids_of(page):
    return [row["id"] for row in page["results"]]


def walks(client, address):
    """Forwards to the end, and from there backwards."""
    pages = [client.get(address).json()]
    while pages[-1]["next"] and len(pages) < 9:
        pages.append(client.get(pages[-1]["next"]).json())
    back = pages[-1:]
    while back[0]["previous"] and len(back) < 9:
        back.insert(0, client.get(back[0]["previous"]).json())
    assert len(back) == 1 or ids_of(client.get(back[0]["next"]).json()) == ids_of(pages[1])
    return [[pk for page in each for pk in ids_of(page)] for each in (pages, back)]


def _default_order(model):
    return repr(model._meta.ordering or model.label_order())


_LISTS = {route: view for route, view, _name in router.registry if hasattr(view, "shape")}
ORDERINGS = [
    *(("documentos", each) for each in ("padre", "-padre,-orden", "anio_desde,-titulo", "duracion", "-publicado,-id")),
    *(("prestamos", "-vence"), ("premios", "-cuantia"), ("segmentos", "inicio"), ("letras", "-autor")),
    *((route, "") for route in one_of_each(_LISTS, lambda route: _default_order(_LISTS[route].model))),
]


@pytest.mark.parametrize(("route", "ordering"), ORDERINGS)
def test_next_and_previous_give_the_whole_list_in_its_order(api, route, ordering):
    address = f"/api/v1/{route}/?fields=id&ordering={ordering}&page_size="
    whole = ids_of(api.get(f"{address}500").json())
    assert walks(api, f"{address}{len(whole) // 4 + 1}") == [whole, whole]


def test_changes_to_earlier_pages_neither_skip_nor_repeat_a_row(visitor):
    for name in ("Aa", "Ab", "Ac", "Ad"):
        Tema.objects.create(nombre=name)
    first = visitor.get("/api/v1/temas/?page_size=2").json()
    Tema.objects.filter(nombre__in=["Aa", "Ab"]).delete()
    assert [row["nombre"] for row in visitor.get(first["next"]).json()["results"]] == ["Ac", "Ad"]


def test_a_page_can_still_be_asked_for_by_number(visitor):
    def page(number):
        return visitor.get(f"/api/v1/temas/?page_size=3&page={number}")

    whole, second = ids_of(visitor.get("/api/v1/temas/").json()), page(2).json()
    assert (ids_of(second), ids_of(page("last").json())) == (whole[3:6], whole[6:])
    assert [ids_of(visitor.get(second[link]).json()) for link in ("previous", "next")] == [whole[:3], whole[6:]]
    assert [page(number).status_code for number in (4, 0, "x", "9" * 19)] == [404] * 4


def test_a_cursor_serves_only_its_own_list(visitor):
    link = visitor.get("/api/v1/temas/?page_size=3").json()["next"]
    others = [link.replace("temas", "personas"), f"{link}&ordering=-id", f"{link}&page=2", link.replace("or=", "or=x")]
    assert [visitor.get(each).status_code for each in others] == [404] * 4


def test_a_long_list_is_estimated_and_says_so(visitor, admin_client, monkeypatch):
    def counted(query=""):
        page = visitor.get(f"/api/v1/documentos/?{query}").json()
        return page["count"], page["count_exact"]

    total = Documento.objects.public().count()
    monkeypatch.setattr(paging, "EXACT_UP_TO", total)
    assert counted() == (total, True)
    monkeypatch.setattr(paging, "EXACT_UP_TO", 10)
    sql("ANALYZE archivo_documento")
    assert [(count > 10, is_exact) for count, is_exact in [counted()]] == [(True, False)]
    assert counted("tipo_documento=fondo") == (2, True)
    assert "≈ 49 documentos" in admin_client.get("/admin/archivo/documento/").text


def test_a_page_past_the_end_of_an_admin_list_is_its_last(admin_client, monkeypatch):
    monkeypatch.setattr(ListAdmin, "list_per_page", 10)
    page = admin_client.get("/admin/archivo/documento/?p=9").context["cl"]
    assert (page.page_num, len(page.result_list)) == (5, 9)


def test_a_view_that_narrows_its_queryset_shows_no_other_record(demo, visitor, monkeypatch):
    monkeypatch.setattr(LetraView, "get_queryset", lambda view: RecordView.get_queryset(view).filter(pk=9))
    assert [row["id"] for row in visitor.get("/api/v1/letras/").json()["results"]] == [9]
    assert [visitor.get(f"/api/v1/letras/{pk}/").status_code for pk in (9, 5)] == [200, 404]
