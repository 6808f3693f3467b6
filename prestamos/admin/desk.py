"""The desk: one box that takes a reader's card or a copy, from a scanner or the keyboard."""

from collections.abc import Mapping
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import formats, timezone
from django.utils.translation import gettext_lazy as _

from carnaval.core.actions import locked
from carnaval.core.admin.pages import render_page, reporting_refusal, trail_to
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.lists import lookup
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.text import is_id
from prestamos import actions
from prestamos.choices import ClasePrestamo
from prestamos.models import Ejemplar, Lector, Prestamo
from prestamos.titles import title_of, with_titles

_MODES = {"prestar": _("Prestar"), "devolver": _("Devolver"), "renovar": _("Renovar"), "sala": _("Consulta en sala")}
_LENDING = {"prestar": ClasePrestamo.DOMICILIO, "sala": ClasePrestamo.SALA}
_NEEDS = [f"prestamos.{name}" for name in ("add_prestamo", "change_prestamo", "view_lector", "view_ejemplar")]


def may_use(request: HttpRequest) -> bool:
    return request.user.has_perms(_NEEDS)


def view(request: HttpRequest) -> HttpResponse:
    if not may_use(request):
        raise PermissionDenied
    given = request.POST if request.method == "POST" else request.GET
    mode = given["modo"] if given.get("modo") in _MODES else "prestar"
    reader = Lector.objects.filter(pk=pk).first() if is_id(pk := given.get("lector", "")) else None
    if request.method == "POST":
        query = _handle(request, mode, reader, given.get("codigo", "").replace("\0", "").strip()[:200])
        return redirect(f"{request.path}?{urlencode({'modo': mode, **query})}")
    loans = with_titles(
        Prestamo.objects.open().filter(lector=reader).select_related("ejemplar"), request.user, "ejemplar__"
    )
    return render_page(
        request,
        "prestamos/desk",
        _("Mostrador"),
        trail=trail_to(Prestamo),
        modes=_MODES,
        mode=mode,
        reader=reader,
        loans=[(loan, title_of(loan.ejemplar)) for loan in loans] if reader else [],
        found=_readers_like(request, given["nombre"]) if given.get("nombre") else [],
    )


def _readers_like(request: HttpRequest, text: str) -> list[Lector]:
    return list(Lector.objects.filter(lookup.condition(Lector, text, request.user)).order_by(Lector.label_order())[:20])


def _handle(request: HttpRequest, mode: str, reader: Lector | None, code: str) -> Mapping[str, int | str]:
    """What the next page shows. An empty box ends this reader's turn."""
    if not code:
        return {}
    copy = with_titles(Ejemplar.objects.same_text(numero=code), request.user).first()
    card = Lector.objects.same_text(numero=code).first()
    if card and (copy is None or (reader is None and mode in _LENDING)):
        return {"lector": card.pk}
    staying = {"lector": reader.pk} if reader else {}
    if copy:
        with reporting_refusal(request):
            _act(request, mode, reader, copy)
    elif _readers_like(request, code):
        return {"nombre": code}
    else:
        messages.error(request, _("«%s» no es ningún ejemplar ni ningún lector.") % code)
    return staying


def _act(request: HttpRequest, mode: str, reader: Lector | None, copy: Ejemplar) -> None:
    if mode in _LENDING and reader is None:
        messages.error(request, _("Lea antes el carné del lector, o escriba su nombre."))
        return
    if reader and mode in _LENDING:
        loan, told = actions.lend(copy, reader, _LENDING[mode]), _("Prestado %(copy)s a %(reader)s, hasta el %(due)s.")
    elif mode == "renovar":
        loan, told = _renew_once(copy), _("Renovado %(copy)s a %(reader)s, hasta el %(due)s.")
    else:
        loan, told = (
            actions.take_back(actions.open_loan_of(copy)),
            _("Devuelto %(copy)s, de %(reader)s. Vencía el %(due)s."),
        )
    details = {"copy": f"{copy} «{title_of(copy)}»", "reader": loan.lector, "due": formats.date_format(loan.vence)}
    messages.success(request, told % details)


def _renew_once(copy: Ejemplar) -> Prestamo:
    """A scanner reads a copy twice with ease, and the second reading may come from the next page."""
    with change():
        loan = locked(actions.open_loan_of(copy))
        today = Cambio.objects.filter(
            tabla=Prestamo._meta.db_table,
            fila=loan.pk,
            accion=Accion.CAMBIO,
            operacion__fecha__date=timezone.localdate(),
        )
        if today.filter(antes__renovaciones=loan.renovaciones - 1, despues__renovaciones=loan.renovaciones).exists():
            told = _("%(copy)s ya se ha renovado hoy, hasta el %(due)s. Para renovarlo otra vez, abra su préstamo.")
            details = {"copy": copy, "due": formats.date_format(loan.vence)}
            raise Refusal([Violation("ya-renovado", told % details)])
        return actions.renew(loan)
