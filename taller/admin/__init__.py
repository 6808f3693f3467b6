"""Hangs the workbench's pages, filters and actions on the admin of the catalogue."""

from functools import partial
from typing import Any

from django.contrib import admin
from django.urls import path

from archivo.models import Documento
from entidades.models import AgrupacionAnio
from taller.admin import bulk, duplicates, filters, home, merge, queue, reports, tree
from taller.duplicates.finding import MERGEABLE
from taller.reports.gaps import SUBJECTS

_PAGES: list[tuple[str, Any, str]] = [
    ("carencias/", reports.gaps_view, "gaps"),
    ("estadisticas/", reports.statistics_view, "statistics"),
    ("arbol/", tree.tree_view, "tree"),
    ("arbol/rama/", tree.branch_view, "branch"),
    ("arbol/mover/", tree.move_view, "move"),
    ("deshacer/<int:pk>/", bulk.undo_view, "undo"),
    ("duplicados/", duplicates.pairs_view, "pairs"),
    ("duplicados/incompletas/", duplicates.incomplete_view, "incomplete"),
    ("duplicados/distintos/", duplicates.distinct_view, "distinct"),
    ("duplicados/fusionar/", merge.merge_view, "merge"),
    ("duplicados/fusiones/", merge.merges_view, "merges"),
]

_site: Any = admin.site
_site.pages += [path(f"taller/{route}", _site.admin_view(view), name=f"taller_{name}") for route, view, name in _PAGES]
_site.menu, _site.home, _site.index_template = home.menu, home.dashboard, "admin/taller/home.html"

for _model in SUBJECTS.values():
    _site.get_model_admin(_model).extra_filters += (filters.GapFilter,)
for _model in (Documento, AgrupacionAnio):
    _site.get_model_admin(_model).extra_filters += (filters.WorklistFilter,)
for _kind in MERGEABLE.values():
    _admin = _site.get_model_admin(_kind.model)
    _admin.actions = (*_admin.actions, merge.merge_selected)
    _admin.tools += (merge.merge_tool,)
    _admin.panels += (merge.merges_panel,)
    _admin.list_tools += (partial(queue.queue_tool, _kind),)
_admin = _site.get_model_admin(Documento)
_admin.actions = bulk.ACTIONS
_admin.tools += (tree.tree_tool,)
