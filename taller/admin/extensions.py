"""Hangs the workbench's pages, filters and actions on the admin of the catalogue."""

from functools import partial

from archivo.models import Documento
from carnaval.core.admin.registry import Home, SitePage, extend, extend_site
from entidades.models import Empresa, Persona
from taller.admin import bulk, duplicates, filters, hidden, home, merge, queue, reports, tree
from taller.duplicates.finding import MERGEABLE
from taller.reports import worklists
from taller.reports.gaps import SUBJECTS

extend_site(
    pages=[
        SitePage("taller/carencias/", reports.gaps_view, "taller_gaps"),
        SitePage("taller/estadisticas/", reports.statistics_view, "taller_statistics"),
        SitePage("taller/arbol/", tree.tree_view, "taller_tree"),
        SitePage("taller/arbol/rama/", tree.branch_view, "taller_branch"),
        SitePage("taller/arbol/mover/", tree.move_view, "taller_move"),
        SitePage("taller/deshacer/<int:pk>/", bulk.undo_view, "taller_undo"),
        SitePage("taller/duplicados/", duplicates.pairs_view, "taller_pairs"),
        SitePage("taller/duplicados/incompletas/", duplicates.incomplete_view, "taller_incomplete"),
        SitePage("taller/duplicados/distintos/", duplicates.distinct_view, "taller_distinct"),
        SitePage("taller/duplicados/fusionar/", merge.merge_view, "taller_merge"),
        SitePage("taller/duplicados/fusiones/", merge.merges_view, "taller_merges"),
    ],
    menu=home.menu,
    home=Home("admin/taller/home.html", home.dashboard),
)
for _model in SUBJECTS.values():
    extend(_model, filters=[filters.GapFilter])
for _kind in MERGEABLE.values():
    extend(
        _kind.model,
        panels=[merge.merges_panel],
        tools=[merge.merge_tool],
        actions=[merge.merge_selected],
        list_tools=[partial(queue.queue_tool, _kind)],
    )
extend(Persona, panels=[hidden.hidden_panel], operations=[hidden.publishing(Persona)])
extend(Empresa, panels=[hidden.hidden_panel], operations=[hidden.publishing(Empresa)])
for _model in worklists.MODELS:
    extend(_model, filters=[filters.WorklistFilter])
extend(Documento, tools=[tree.tree_tool], actions=bulk.ACTIONS)
