"""What stands in the way of taking a whole operation back, in words."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from django.db.models import Exists, F, Model, OuterRef
from django.utils.translation import gettext as _

from carnaval.core.db.references import dangling_references
from carnaval.core.history.lookup import Records
from carnaval.core.history.merges import present_id
from carnaval.core.history.models import Accion, Cambio, Operacion
from carnaval.core.history.scope import net_changes
from carnaval.core.history.tables import Table, table_of, tracked_tables
from carnaval.core.history.undoing.consequences import is_consequence
from carnaval.core.models import target_of
from carnaval.core.rules import Refusal, Violation

EDITED_SINCE = "editado-despues"
_MAX_LISTED = 100


def refuse_if_edited_since(operation: Operacion, tables: list[Table]) -> None:
    """The records that it wrote must be as it left them, but for what followed by itself."""
    records = Records()
    found = _edited_since(operation, tables)
    lines = [_what_happened(records, *each) for each in islice(found, _MAX_LISTED)]
    _refuse(lines, sum(1 for _each in found))


def refuse_if_left_dangling(tables: list[Table]) -> None:
    users: dict[tuple[type[Model], int], tuple[type[Model], int]] = {}
    for field, rows in dangling_references(table.model for table in tables):
        table = table_of(field.model)
        for pk, target in rows.order_by().values_list(table.row_field.attname, field.attname):
            users.setdefault((table.root, pk), (target_of(field), target))
    records, listed = Records(), list(users.items())[:_MAX_LISTED]
    records.fetch(key for pair in listed for key in pair)
    message = _("Se ha añadido o cambiado después: %(record)s. Usa algo que se borraría: %(used)s.")
    lines = [message % {"record": _named(records, *user), "used": _named(records, *used)} for user, used in listed]
    _refuse(lines, len(users) - len(lines))


def _edited_since(operation: Operacion, tables: list[Table]) -> Iterator[tuple[type[Model], int, list[Cambio]]]:
    first = operation.cambios.order_by("pk").values_list("pk", flat=True).first() or 0
    tables = [table for table in tables if not table.is_bookkeeping]
    for root in dict.fromkeys(table.root for table in tables):
        changes = Cambio.objects.filter(tabla__in=[table.name for table in tables if table.root is root])
        # The sum keeps the planner to the index of rows, and from reading the whole operation for each.
        own = changes.alias(writer=F("operacion_id") + 0)
        own = own.filter(writer=operation.pk, fila=OuterRef("fila"), pk__lt=OuterRef("pk"))
        # A record that it only linked to something is not one that it wrote.
        own = own.exclude(accion=Accion.ALTA, tabla__in=[table.name for table in tables if table.link])
        later = changes.filter(Exists(own), pk__gt=first).exclude(operacion=operation)
        for pk, found in groupby(later.order_by("fila", "pk").iterator(), key=lambda each: each.fila):
            if (edits := _edits(list(found))) and not _is_gone_already(operation, root, pk):
                yield root, pk, edits


def _edits(changes: list[Cambio]) -> list[Cambio]:
    """The changes that still stand, without the columns that only followed."""
    standing = [net for net in net_changes(changes) if net.before != net.after]
    edits = []
    for change in changes:
        table = tracked_tables()[change.tabla]
        nets = (net for net in standing if net.table is table and (not table.link or net.related == change.relacionado))
        if (net := next(nets, None)) is None:
            continue
        if net.before is None or net.after is None:
            edits.append(change)
        elif change.accion == Accion.CAMBIO:
            changed = (name for name in change.despues if net.before.get(name) != net.after.get(name))
            if typed := [name for name in changed if not is_consequence(change, name)]:
                change.despues = {name: change.despues[name] for name in typed}
                edits.append(change)
    return edits


def _is_gone_already(operation: Operacion, root: type[Model], pk: int) -> bool:
    """It was deleted since, and the operation either created it or wrote in it only what follows by itself."""
    if root._base_manager.filter(pk=pk).exists() or present_id(root, pk) != pk:
        return False
    tables = [name for name, table in tracked_tables().items() if table.root is root]
    own = list(operation.cambios.filter(tabla__in=tables, fila=pk).order_by("pk"))
    if next((each.accion for each in own if each.tabla == root._meta.db_table), None) == Accion.ALTA:
        return True
    return all(each.despues and all(is_consequence(each, name) for name in each.despues) for each in own)


def _what_happened(records: Records, root: type[Model], pk: int, edits: list[Cambio]) -> str:
    details = {"record": _named(records, root, pk), "when": str(edits[-1].operacion)}
    if (kept := present_id(root, pk)) != pk:
        message = _("Se ha fusionado después (%(when)s): %(record)s, con %(kept)s. Deshaga antes esa fusión.")
        return message % {**details, "kept": _named(records, root, kept)}
    if not root._base_manager.filter(pk=pk).exists():
        return _("Se ha borrado después (%(when)s): %(record)s. Recupérelo antes de la papelera.") % details
    fields = ", ".join(dict.fromkeys(_labels(edits)))
    return _("Se ha cambiado después (%(when)s): %(record)s, en %(fields)s.") % {**details, "fields": fields}


def _labels(edits: Iterable[Cambio]) -> Iterator[str]:
    for change in edits:
        table = tracked_tables()[change.tabla]
        if table.link or change.accion != Accion.CAMBIO:
            yield str((table.link or table.model._meta).verbose_name)
        else:
            yield from (str(table.columns[name].verbose_name) for name in change.despues)


def _named(records: Records, model: type[Model], pk: int) -> str:
    return f"{(records.get(model, pk) or model)._meta.verbose_name} «{records.label(model, pk)}» (id {pk})"


def _refuse(lines: list[str], others: int) -> None:
    if others:
        lines.append(_("Y %d registros más.") % others)
    if lines:
        raise Refusal([Violation(EDITED_SINCE, line) for line in lines])
