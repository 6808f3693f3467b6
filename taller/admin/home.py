"""The admin's first page, and the workbench's entries in its menu."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from archivo.models import Documento
from archivo.totals import remembered
from carnaval.core.admin.kept import admin_url
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import Link, add_link, page_url
from carnaval.core.db.prepared import prepared
from carnaval.core.history.lookup import Records
from carnaval.core.history.models import Cambio, Operacion
from carnaval.core.history.tables import tracked_tables
from carnaval.core.lists.fetching import has_rows
from carnaval.core.models import Record
from carnaval.core.visibility.privacy import may, may_view, sees_private
from carnaval.core.visibility.requester import Requester
from carnaval.web import health
from entidades.models import AgrupacionAnio, Persona
from eventos.models import Evento
from ingresos.models import Ingreso
from intercambio.models import Importacion
from prestamos.admin import desk
from prestamos.models import Ejemplar
from respaldo import admin as backups
from taller.admin import bulk, charts, queue
from taller.admin.addresses import address
from taller.admin.filters import worklist_url
from taller.duplicates.identities import incomplete_people
from taller.reports import gaps, statistics
from taller.reports.selection import Selection
from taller.reports.worklists import totals, worklists

_YEARS_SHOWN = 6
_CHANGES_SHOWN = 8
# The page counts again after each write, and must not take seconds.
_MAX_COUNTED = 50_000

_T = TypeVar("_T")


def menu(request: HttpRequest) -> list[Context]:
    user = request.user
    pages = [
        ("tree", _("Cuadro de clasificación"), may_view(user, Documento)),
        ("gaps", _("Lo que falta"), may_view(user, AgrupacionAnio)),
        ("statistics", _("Estadísticas"), may_view(user, AgrupacionAnio)),
        ("pairs", _("Duplicados"), queue.may_review(user, Persona)),
    ]
    entries = [
        {"name": title, "object_name": page, "admin_url": address(page), "view_only": True}
        for page, title, is_allowed in pages
        if is_allowed
    ]
    if desk.may_use(request):
        url = admin_url("prestamos_desk")
        entries += [{"name": _("Mostrador"), "object_name": "desk", "admin_url": url, "view_only": True}] * has_rows(
            Ejemplar
        )
    if backups.may_use(request):
        url = admin_url("respaldo_backups")
        entries.append(
            {"name": _("Copias de seguridad"), "object_name": "backups", "admin_url": url, "view_only": True}
        )
    app = {"name": _("Mesa de trabajo"), "app_label": "taller", "app_url": admin_url("index")}
    return [{**app, "models": entries}] if entries else []


def dashboard(request: HttpRequest) -> Context:
    user = request.user
    holdings: list[type[Record]] = [AgrupacionAnio, Documento, Evento, Ingreso]
    context: Context = {
        "title": _("Mesa de trabajo"),
        "alerts": health.alerts(),
        "is_empty": not any(has_rows(model, user) for model in holdings),
        "starts": _starts(request),
        "pending": _pending(user),
        "backups": backups.status() if backups.may_use(request) else None,
        "changes": _recent_changes(user) if may(user, "view", Operacion) else None,
    }
    if may_view(user, AgrupacionAnio) and (
        years := _total("years", user, partial(statistics.tallies, "anio", Selection()))
    ):
        latest = Selection(anio_desde=int(years[-_YEARS_SHOWN:][0].etiqueta))
        missing = _total(f"gaps-{latest.anio_desde}", user, partial(gaps.gaps, "agrupaciones", latest))
        context["heat_map"] = charts.heat_map("agrupaciones", missing, latest)
        context["columns"] = charts.columns(years)
    return context


def _total(name: str, user: Requester, count: Callable[[Requester], _T]) -> _T:
    return remembered(f"{name}-{sees_private(user)}", lambda: count(user), is_slow=True)


def _starts(request: HttpRequest) -> list[tuple[Link, str]]:
    ways = [
        (
            add_link(request, AgrupacionAnio, _("Describir una agrupación")),
            _("Su nombre y su año; después, sus integrantes, sus letras y sus documentos."),
        ),
        (
            add_link(request, Importacion, _("Cargar una hoja de cálculo")),
            _("Si ya tiene listas en Excel o LibreOffice. Se comprueba antes, y se puede deshacer."),
        ),
        (
            add_link(request, Documento, _("Empezar un fondo o una colección"), fondo=1),
            _("Para lo que ha llegado junto: una donación, los papeles de una peña."),
        ),
    ]
    return [(link, text) for links, text in ways for link in links]


def _pending(user: Requester) -> list[tuple[Link, int | str]]:
    offered = [each for each in worklists(user).values() if may_view(user, each.model)]
    slugs = " ".join(each.slug for each in offered)
    sizes = _total(slugs, user, lambda user: totals(offered, lambda each: each.size(user, _MAX_COUNTED + 1)))
    many = _("más de %s") % number_format(_MAX_COUNTED, force_grouping=True)
    pending = [(Link(each.title, worklist_url(each)), size if size <= _MAX_COUNTED else many) for each, size in sizes]
    if queue.may_review(user, Persona):
        pending.append((Link(_("Identidades incompletas"), address("incomplete")), incomplete_people().count()))
    return pending


def _recent_changes(user: Requester) -> list[Context]:
    """Each operation, named after the first record that it wrote."""
    tables = {name: table for name, table in tracked_tables().items() if not table.is_bookkeeping}
    names = tuple(tables)

    def latest() -> QuerySet[Operacion]:
        first = Cambio.objects.filter(operacion=OuterRef("pk"), tabla__in=names).order_by("pk")
        named = {column: Subquery(first.values(column)[:1]) for column in ("tabla", "fila")}
        return Operacion.objects.annotate(**named)[:_CHANGES_SHOWN]

    written = ((each, vars(each)["tabla"], vars(each)["fila"]) for each in prepared(latest))
    keys = {each: (tables[table].root, row) if table else None for each, table, row in written}
    records = Records()
    records.fetch(filter(None, keys.values()))
    return [
        {
            "operation": operation,
            "label": operation.detalle or (records.label(*key) if key else operation.get_via_display()),
            "url": page_url(Operacion, "change", operation.pk),
            "undo_url": address("undo", operation.pk) if bulk.may_undo(user, operation) else "",
        }
        for operation, key in keys.items()
    ]
