"""Fonds, series and their documents as a tree. The page asks for each branch as it is opened."""

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from archivo.actions import move_document
from archivo.choices import NivelDescripcion
from archivo.filing import ancestors, units_under
from archivo.models import Documento
from carnaval.core.admin.editing.asking import CONFIRMED, UnconfirmedError
from carnaval.core.admin.pages import Context, render_page
from carnaval.core.admin.panels import Link, page_url
from carnaval.core.rules import Refusal
from carnaval.core.text import is_id
from carnaval.core.visibility.privacy import may, may_view, sees_private
from carnaval.core.visibility.requester import Requester
from taller.admin.addresses import address

_BRANCH_SIZE = 100


def tree_tool(request: HttpRequest, document: Documento) -> list[Link]:
    is_in_tree = document.padre_id or units_under(None, request.user).filter(pk=document.pk).exists()
    return [Link(_("Ver en el cuadro"), address("tree", abrir=document.pk))] if is_in_tree else []


def tree_view(request: HttpRequest) -> HttpResponse:
    wanted = _document(request, "abrir")
    path = [unit.pk for unit in reversed(ancestors(wanted))]
    return render_page(request, "taller/tree", _("Cuadro de clasificación"), path=path, **_branch(request, None, 0))


def branch_view(request: HttpRequest) -> HttpResponse:
    start = request.GET.get("desde", "")
    branch = _branch(request, _document(request, "padre"), int(start) if is_id(start) and len(start) < 10 else 0)
    return render(request, "admin/taller/branch.html", branch)


class _MoveForm(forms.Form):
    def __init__(self, data: QueryDict, user: Requester) -> None:
        super().__init__(data)
        for name in ("documento", "padre", "antes_de", "despues_de"):
            rows = Documento.objects.visible_to(user)
            self.fields[name] = forms.ModelChoiceField(rows, required=name == "documento")


@require_POST
def move_view(request: HttpRequest) -> HttpResponse:
    if not may(request.user, "change", Documento):
        raise PermissionDenied
    form = _MoveForm(request.POST, request.user)
    if not form.is_valid():
        return JsonResponse({"error": _("Ese documento ya no está. Cargue de nuevo la página.")})
    values = form.cleaned_data
    try:
        beside = values["antes_de"] or values["despues_de"]
        move_document(values["documento"], values["padre"], beside, after=not values["antes_de"])
    except UnconfirmedError as question:
        return JsonResponse({"error": question.as_text(), "confirm": {CONFIRMED: question.token}})
    except Refusal as refusal:
        private = sees_private(request.user)
        return JsonResponse({"error": " ".join(found.text(private=private) for found in refusal.violations)})
    return JsonResponse({"done": _("Se ha movido «%s».") % values["documento"].titulo})


def _document(request: HttpRequest, parameter: str) -> Documento | None:
    if not may_view(request.user, Documento):
        raise PermissionDenied
    if not (pk := request.GET.get(parameter)):
        return None
    if not is_id(pk):
        raise Http404
    return get_object_or_404(Documento.objects.visible_to(request.user), pk=pk)


def _branch(request: HttpRequest, parent: Documento | None, start: int) -> Context:
    user = request.user
    units = list(units_under(parent, user)[start : start + _BRANCH_SIZE + 1])
    inside = Documento.objects.visible_to(user).filter(padre__in=units).order_by()
    counts = dict(inside.values_list("padre").annotate(Count("pk")))
    nodes = [
        {
            "unit": unit,
            "url": page_url(Documento, "change", unit.pk),
            "count": counts.get(unit.pk, 0),
            "can_hold": unit.nivel_descripcion != NivelDescripcion.SIMPLE,
        }
        for unit in units[:_BRANCH_SIZE]
    ]
    permissions = {"may_move": may(user, "change", Documento), "may_add": may(user, "add", Documento)}
    return {"nodes": nodes, "has_more": len(units) > _BRANCH_SIZE, **permissions}
