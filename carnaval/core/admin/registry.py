"""The one way for an app to add to an admin page that is not its own. docs/admin.md lists what each page ends up with.

A class declares its page's own parts. What is added here comes after them, in the order of `INSTALLED_APPS`, and goes
to the site's instance of that class, where Django looks for it: no class changes, and no other model that shares it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar, cast

from django.contrib import admin
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpResponseBase
from django.urls import path

from carnaval.core.admin.lists import Action, Exporter, ExtraFilter, FullText, Hints, ListAdmin, ListTool
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.panels import PanelMaker, Tool
from carnaval.core.admin.records import Inline, RecordAdmin
from carnaval.core.admin.site import CarnavalAdminSite, HomeContext, Menu
from carnaval.core.models import Record

_R = TypeVar("_R", bound=Record)


class SitePage(NamedTuple):
    """At `/admin/<route>`, and reversed as `admin:<name>`. Only staff reach it; the view checks anything further."""

    route: str
    view: Callable[..., HttpResponseBase]
    name: str


class Home(NamedTuple):
    template: str
    context: HomeContext


def extend(
    model: type[_R],
    *,
    inlines: Sequence[Inline] = (),
    panels: Sequence[PanelMaker[_R]] = (),
    operations: Sequence[Operation[_R]] = (),
    tools: Sequence[Tool[_R]] = (),
    actions: "Sequence[Action[_R]]" = (),
    filters: Sequence[type[ExtraFilter]] = (),
    list_tools: Sequence[ListTool] = (),
    exporters: "Mapping[str, Exporter[_R]] | None" = None,
    hints: Hints | None = None,
    full_text: FullText | None = None,
) -> None:
    """Add to a model's pages. The first four go on a record's page, and the rest on the list.

    Each is described where `RecordAdmin` or `ListAdmin` declares it. A mistake stops the program as it starts.
    """
    page = admin.site.get_model_admin(model) if admin.site.is_registered(model) else None
    if not isinstance(page, ListAdmin):
        raise ImproperlyConfigured(f"{model.__name__} has no ListAdmin to extend. Is its app installed earlier?")
    if (inlines or panels or operations or tools) and not isinstance(page, RecordAdmin):
        raise ImproperlyConfigured(f"{model.__name__} has a list, but no RecordAdmin to extend.")

    parts: dict[str, object] = {}
    for name, added in (
        ("inlines", inlines),
        ("panels", panels),
        ("operations", operations),
        ("tools", tools),
        ("actions", actions),
        ("extra_filters", filters),
        ("list_tools", list_tools),
    ):
        if added:
            parts[name] = whole = (*getattr(page, name), *added)
            _refuse_repeats(f"{model.__name__}'s {name}", map(_identity, whole))
    if exporters:
        _refuse_repeats(f"{model.__name__}'s exporters", [*page.exporters, *exporters])
        parts["exporters"] = {**page.exporters, **exporters}
    for name, only in (("hints", hints), ("full_text", full_text)):
        if only:
            if getattr(page, name):
                raise ImproperlyConfigured(f"{model.__name__} already has its {name}.")
            parts[name] = only
    vars(page).update(parts)


def extend_site(*, pages: Sequence[SitePage] = (), menu: Menu | None = None, home: Home | None = None) -> None:
    """Add pages that belong to no model. One app may give the menu's first sections, and one the home page."""
    site = cast(CarnavalAdminSite, admin.site)
    routes = [*site.pages, *(path(page.route, site.admin_view(page.view), name=page.name) for page in pages)]
    _refuse_repeats("the site's routes", (str(route.pattern) for route in routes))
    _refuse_repeats("the site's page names", (route.name for route in routes))
    if menu and site.menu is not CarnavalAdminSite.menu:
        raise ImproperlyConfigured("The site already has its menu.")
    if home and site.home is not CarnavalAdminSite.home:
        raise ImproperlyConfigured("The site already has its home.")
    site.pages = routes
    if menu:
        site.menu = menu
    if home:
        site.index_template, site.home = home


def lists() -> dict[type[Record], ListAdmin[Record]]:
    """Every model that can be extended so far, with its admin."""
    return {page.model: page for page in admin.site._registry.values() if isinstance(page, ListAdmin)}


def _identity(part: object) -> object:
    """An operation is reached by its slug, and an action by its name."""
    if isinstance(part, Operation):
        return part.slug
    return getattr(part, "__name__", part) if hasattr(part, "short_description") else part


def _refuse_repeats(where: str, keys: Iterable[object]) -> None:
    if repeated := [key for key, count in Counter(keys).items() if count > 1]:
        raise ImproperlyConfigured(f"Repeated in {where}: {repeated}.")
