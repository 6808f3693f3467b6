"""Tells the archivist which titles followed a group's new name."""

from collections import defaultdict

from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from carnaval.core.history.actors import current_operation
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.tables import tracked_tables
from carnaval.core.visibility.requester import Requester

_MAX_LISTED = 40


def retitled_message(user: Requester) -> str:
    """About the operation that is being written. It is empty if no title that this user may see has changed."""
    changes = Cambio.objects.filter(operacion=current_operation() or 0, accion=Accion.CAMBIO, despues__has_key="titulo")
    by_table: dict[str, dict[int, tuple[str, str]]] = defaultdict(dict)
    for change in changes.order_by("pk"):
        by_table[change.tabla][change.fila] = (change.antes["titulo"], change.despues["titulo"])
    # A set: a placeholder and its record, or a group's three works, have one title.
    titles = sorted(
        {
            found[pk]
            for table, found in by_table.items()
            for pk in tracked_tables()[table]
            .root.objects.visible_to(user)
            .filter(pk__in=found)
            .values_list("pk", flat=True)
        }
    )
    if not titles:
        return ""
    lines = [_("«%(old)s» es ahora «%(new)s».") % {"old": old, "new": new} for old, new in titles[:_MAX_LISTED]]
    if len(titles) > _MAX_LISTED:
        lines.append(_("Y %d registros más.") % (len(titles) - _MAX_LISTED))
    listed = format_html_join("", "<br>{}", ((line,) for line in lines))
    return format_html("{}{}", _("Con el nombre han cambiado estos títulos:"), listed)
