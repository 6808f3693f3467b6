from collections.abc import Callable
from functools import partial, wraps
from typing import TypeVar, cast

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.asking import asking_first
from carnaval.core.admin.editing.autocomplete import AutocompleteView
from carnaval.core.admin.kept import kept, page_of
from carnaval.core.admin.pages import Context
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Via
from carnaval.core.models import Term
from carnaval.core.visibility.privacy import sees_private

_View = TypeVar("_View", bound=Callable[..., HttpResponseBase])

# Sections as in Django's `app_list`.
Menu = Callable[[HttpRequest], list[Context]]
HomeContext = Callable[[HttpRequest], Context]


class CarnavalAdminSite(admin.AdminSite):
    site_header = _("Archivo del Carnaval")
    site_title = _("Carnaval")
    index_title = _("Catálogo")

    # The apps give these through `registry.extend_site`.
    pages: list[URLPattern] = []
    menu: Menu = staticmethod(lambda request: [])
    home: HomeContext = staticmethod(lambda request: {})

    def get_urls(self) -> list[URLPattern | URLResolver]:
        return [*self.pages, *super().get_urls()]

    def index(self, request: HttpRequest, extra_context: Context | None = None) -> TemplateResponse:
        return super().index(request, {**self.home(request), **(extra_context or {})})

    def admin_view(self, view: _View, cacheable: bool = False) -> _View:
        @wraps(view)
        def recorded(request: HttpRequest, *args: object, **kwargs: object) -> HttpResponseBase:
            if request.method != "POST":
                return view(request, *args, **kwargs)
            with acting(Via.ADMIN, request.user):
                return asking_first(request, partial(view, request, *args, **kwargs))

        return super().admin_view(cast(_View, recorded), cacheable)

    def autocomplete_view(self, request: HttpRequest) -> HttpResponse:
        return cast(HttpResponse, AutocompleteView.as_view(admin_site=self)(request))

    def each_context(self, request: HttpRequest) -> Context:
        own = {"is_demo": settings.CARNAVAL_DEMO, "sees_private": sees_private(request.user)}
        context = {**super().each_context(request), **own}
        entries = (entry for app in context["available_apps"] for entry in app["models"])
        links = [(entry["object_name"], entry.get("admin_url"), entry.get("add_url")) for entry in entries]
        return {**context, "sidebar_key": (get_language(), page_of(request), links)}

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Context]:
        apps = kept(request, (self, app_label), partial(self._sections, app_label))
        return [*(() if app_label else self.menu(request)), *apps]

    def _sections(self, app_label: str | None, request: HttpRequest) -> list[Context]:
        """The catalogue before the accounts, and each app's records before its lists of terms."""
        order = [
            "entidades",
            "obras",
            "eventos",
            "archivo",
            "ingresos",
            "medios",
            "consulta",
            "intercambio",
            "historial",
        ]
        apps = super().get_app_list(request, app_label)
        for app in apps:
            app["models"].sort(key=lambda entry: issubclass(entry["model"], Term))
        apps.sort(key=lambda app: order.index(app["app_label"]) if app["app_label"] in order else len(order))
        return apps
