"""A record's history page, and the pages that take it back."""

from collections.abc import Callable
from typing import TypeVar, cast

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from carnaval.core.actions import locked
from carnaval.core.admin.differences import drawn
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import Link, page_url
from carnaval.core.history.actors import acting, current_operation
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.reading import Entry, entries, events_of
from carnaval.core.history.scope import Scope
from carnaval.core.history.undoing.recovering import recover
from carnaval.core.history.undoing.restoring import restore
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, Violation, change, rehearsal
from carnaval.core.rules.change import CONFLICT, settle
from carnaval.core.text import is_id
from carnaval.core.visibility import privacy

_R = TypeVar("_R", bound=Record)

_PAGE_SIZE = 25


class HistoryAdmin(admin.ModelAdmin[_R]):
    def get_urls(self) -> list[URLPattern]:
        pages: dict[str, tuple[str, Callable[..., HttpResponse]]] = {
            "restore": ("<int:pk>/restaurar/<int:operation>/", self.restore_view),
            "recover": ("<int:pk>/recuperar/", self.recover_view),
        }
        own = [
            path(route, self.admin_site.admin_view(view), name=f"{self.opts.app_label}_{self.opts.model_name}_{name}")
            for name, (route, view) in pages.items()
        ]
        return [*own, *super().get_urls()]

    def history_scope(self, request: HttpRequest, pk: object, verb: str = "") -> Scope:
        allowed = privacy.may(request.user, verb, self.model) if verb else privacy.may_view(request.user, self.model)
        if not (allowed and privacy.sees_private(request.user)):
            raise PermissionDenied
        if not is_id(str(pk)) or (scope := Scope(self.model, int(str(pk)))).record is None:
            raise Http404
        return scope

    def record_in(self, scope: Scope) -> _R:
        """`history_scope` has made sure that there is one, stored or deleted."""
        return cast(_R, scope.record)

    def history_links(self, request: HttpRequest, record: _R) -> list[Link]:
        can_recover = record._state.adding and privacy.may(request.user, "add", self.model)
        return [Link(_("Recuperar"), page_url(type(record), "recover", record.pk))] if can_recover else []

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Context | None = None) -> HttpResponse:
        scope = self.history_scope(request, object_id)
        page = Paginator(scope.operations(), _PAGE_SIZE).get_page(request.GET.get("p"))
        found = entries(scope, page)
        can_restore = not self.record_in(scope)._state.adding and privacy.may(request.user, "change", self.model)
        shown = [
            {
                "operation": entry.operation,
                "events": drawn(entry.events),
                "links": _ways_back(
                    scope,
                    entry,
                    is_newest=entry is found[0] and not page.has_previous(),
                    is_oldest=entry is found[-1] and not page.has_next(),
                )
                * can_restore,
            }
            for entry in found
        ]
        context: Context = {"entries": shown, "page": page, "links": self.history_links(request, self.record_in(scope))}
        return self.history_page(request, scope, "history", _("Historial"), context)

    def restore_view(self, request: HttpRequest, pk: int, operation: int) -> HttpResponse:
        scope = self.history_scope(request, pk, "change")
        version = get_object_or_404(scope.operations(), pk=operation)
        is_before, latest = "antes" in request.GET, str(scope.changes().values_list("pk", flat=True).last())

        def run() -> str:
            locked(self.record_in(scope))
            if request.POST.get("visto", latest) != str(scope.changes().values_list("pk", flat=True).last()):
                raise Refusal([Violation(CONFLICT, _("El registro acaba de cambiar. Revise de nuevo lo que pasará."))])
            if restore(self.record_in(scope), version, before=is_before):
                return _("Lo que ahora está oculto o restringido sigue así. Si quiere publicarlo, hágalo en su ficha.")
            return ""

        detail = (_("Vuelta a antes de: %s") if is_before else _("Vuelta a la versión de: %s")) % version
        return self._confirm(request, scope, _("Restaurar esta versión"), detail, run, seen=latest)

    def recover_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        scope = self.history_scope(request, pk, "add")
        return self._confirm(
            request, scope, _("Recuperar"), _("Vuelta de la papelera"), lambda: recover(self.model, pk)
        )

    def _confirm(
        self, request: HttpRequest, scope: Scope, title: str, detail: str, run: Callable[[], str | None], seen: str = ""
    ) -> HttpResponse:
        """What the page promises is what a rehearsal wrote to the history. `run` may return a warning."""
        context: Context = {"explanation": detail, "seen": seen}
        try:
            if request.method == "POST":
                with acting(detail=detail), change():
                    warning = run()
                self.message_user(request, _("Hecho. %s.") % detail)
                if warning:
                    self.message_user(request, warning, messages.WARNING)
                return redirect(page_url(self.model, "change", scope.pk))
            with acting(), rehearsal():
                context["warning"] = run()
                settle()
                context["events"] = drawn(
                    events_of(Cambio.objects.filter(operacion=current_operation()).order_by("pk"))
                )
        except Refusal as refusal:
            context["errors"] = errors = [violation.text() for violation in refusal.violations]
            if request.method == "POST":
                self.message_user(request, " ".join(errors), messages.ERROR)
                return redirect(request.get_full_path())
        return self.history_page(request, Scope(self.model, scope.pk), "confirm", title, context)

    def history_page(
        self, request: HttpRequest, scope: Scope, name: str, title: StrOrPromise, context: Context
    ) -> HttpResponse:
        shared = {"title": title, "subtitle": scope.label, "opts": self.opts, "pk": scope.pk}
        shared["is_deleted"] = self.record_in(scope)._state.adding
        context = {**self.admin_site.each_context(request), **shared, **context}
        return TemplateResponse(request, f"admin/history/{name}.html", context)


def _ways_back(scope: Scope, entry: Entry, *, is_newest: bool, is_oldest: bool) -> list[Link]:
    url = page_url(scope.model, "restore", scope.pk, entry.operation.pk)
    own = {event.action for event in entry.events if issubclass(event.subject.model, scope.root)}
    links = [] if is_newest or Accion.BAJA in own else [Link(_("Restaurar esta versión"), url)]
    if is_oldest and Accion.ALTA not in own:
        # A seeded term was never recorded as created.
        links.append(Link(_("Volver a antes de este cambio"), f"{url}?antes"))
    return links
