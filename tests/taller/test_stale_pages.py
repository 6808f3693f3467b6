"""An action's page that was left open undoes no one's work."""

import pytest

from archivo.models import Documento
from entidades.models import AgrupacionAnio
from obras.actions import move_works
from obras.models import Obra

pytestmark = pytest.mark.usefixtures("demo")


def test_retitling_a_work_does_not_move_it_back(admin_client):
    url = "/admin/obras/obra/7/trasladar/"
    page = admin_client.get(url)
    shown = {"_shown": page.context["shown_values"], "agrupacion_anio": page.context["form"]["agrupacion_anio"].value()}
    assert f'name="_shown" value="{shown["_shown"]}"' in page.text
    move_works(Obra.objects.get(pk=7), AgrupacionAnio.objects.get(pk=7), "")

    review = admin_client.post(url, {**shown, "agrupacion_anio": shown["agrupacion_anio"] or "", "titulo": "Otro"})
    assert "otra persona ha cambiado" in review.text
    assert [field.value() for field in review.context["form"]] == ["7", "Otro"]
    assert Obra.objects.get(pk=7).agrupacion_anio_id == 7


def test_a_change_to_all_does_not_reach_a_document_that_came_into_the_list_later(admin_client):
    url = "/admin/archivo/documento/?publicado__exact=1"
    Documento.objects.filter(pk=8).update(publicado=False)
    page = admin_client.post(url, {"action": "estado", "select_across": 1, "_selected_action": 7, "index": 0})
    Documento.objects.filter(pk=8).update(publicado=True)
    asked = {"aplicar": 1, "en_deposito": "si"}
    outside = Documento.objects.filter(publicado=True, gestion__en_deposito=False)

    review = admin_client.post(url, {**dict(page.context["posted"]), **asked})
    assert "ya no son los mismos" in review.text
    assert (review.context["count"], outside.exists()) == (page.context["count"] + 1, True)
    assert admin_client.post(url, {**dict(review.context["posted"]), **asked}).status_code == 302
    assert not outside.exists()
