"""The admin's page of backups. One holds every private datum and password, so it is for superusers alone."""

from datetime import timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from carnaval.core.admin.pages import Context, render_page
from carnaval.core.admin.registry import SitePage, extend_site
from carnaval.core.responses import refusal_response
from medios.showing.serving import send
from medios.store import cause_of
from respaldo import schedule, shelf


def may_use(request: HttpRequest) -> bool:
    return bool(getattr(request.user, "is_superuser", False))


def status() -> Context:
    kept, failure = [], schedule.last_failure()
    try:
        kept = shelf.listed()
    except OSError as error:
        failure = _("No se pueden leer las copias: %s.") % cause_of(error)
    last = next((each for each in kept if each.reason == shelf.Reason.WHOLE), None)
    hours = settings.CARNAVAL_BACKUP_HOURS
    is_old = last and (timezone.now() - last.made) / timedelta(hours=1) > 2 * (hours or 7 * 24)
    return {"kept": kept, "last": last, "failure": failure, "is_old": is_old, "hours": hours}


def _page(request: HttpRequest) -> HttpResponseBase:
    if not may_use(request):
        raise PermissionDenied
    if request.method == "POST":
        schedule.request()
        return redirect(request.path)
    context = {"backups": status(), "is_requested": schedule.is_requested(), "address": shelf.address()}
    return render_page(request, "respaldo/backups", _("Copias de seguridad"), **context)


def _download(request: HttpRequest, name: str) -> HttpResponseBase:
    if not may_use(request):
        raise PermissionDenied
    try:
        kept = shelf.listed()
    except OSError as error:
        return refusal_response(request, 503, "almacen", _("No se pueden leer las copias: %s.") % cause_of(error))
    for each in kept:
        if each.name == name:
            return send(request, each.key, "application/zip", name, shelf.place())
    raise Http404


extend_site(
    pages=[
        SitePage("copias/", _page, "respaldo_backups"),
        SitePage("copias/<str:name>", _download, "respaldo_download"),
    ]
)
