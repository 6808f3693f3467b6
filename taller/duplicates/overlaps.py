"""A later merge may have made one role or credit out of two, and undoing an earlier one would then lose either."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import Max
from django.utils.translation import gettext as _

from carnaval.core.history.merges import standing_merges
from carnaval.core.history.models import Accion, Cambio, Operacion
from carnaval.core.history.scope import Net, net_changes
from carnaval.core.history.undoing.deleted import Redirects
from carnaval.core.history.undoing.recovering import UNRECOVERABLE
from carnaval.core.rules import Refusal, Violation
from obras.models import PIECE_MODELS


@contextmanager
def refusing_overlaps(operation: Operacion) -> Iterator[None]:
    """Around the undoing of a merge."""
    own = {net.key: net for net in net_changes(operation.cambios.order_by("pk"))}
    joined = [(merge, net) for merge, net in _deleted_by_later_merges(operation) if _is_noted(net)]
    for merge, net in joined:
        if net.key in own and not net.table.link:
            raise _refusal(merge)
    yield
    for merge, net in joined:
        if net.key not in own and not _is_noted(net):
            raise _refusal(merge)


def refuse_taking_a_joined_row(operation: Operacion, **kwargs: object) -> None:
    """Before an import is undone: a role that it created may stand for another too."""
    for merge, net in _deleted_by_later_merges(operation):
        created = operation.cambios.filter(tabla=net.table.name, accion=Accion.ALTA).values("fila")
        if not net.table.link and not created.filter(fila=net.row).exists():
            twins = net.table.model._base_manager.filter(**_ends(net), pk__in=created)
            if twins.exists():
                raise _refusal(merge)


def _ends(net: Net) -> dict[str, object]:
    values = Redirects().of(net.table, net.before or {})
    return {
        field.attname: values[field.attname]
        for field in net.table.fields
        if field.is_relation and values[field.attname]
    }


def _deleted_by_later_merges(operation: Operacion) -> Iterator[tuple[int, Net]]:
    last = operation.cambios.aggregate(last=Max("pk", default=0))["last"]
    for merge in standing_merges(Cambio.objects.filter(pk__gt=last, accion=Accion.BAJA)):
        for net in net_changes(Cambio.objects.filter(operacion=merge).order_by("pk")):
            if net.before and net.after is None and net.table.related_field and not net.table.is_bookkeeping:
                yield merge, net


def _is_noted(net: Net) -> bool:
    """Whether the kept records have a row that stands for this one."""
    ends = _ends(net)
    for name, model in PIECE_MODELS.items():
        is_a_credit = net.table.model is model.coautores.through
        if is_a_credit and model.objects.filter(pk=ends[f"{name}_id"], autor=ends["entidad_id"]).exists():
            return True
    return net.table.model._base_manager.filter(**ends).exists()


def _refusal(merge: int) -> Refusal:
    message = _("Una fusión posterior unió un rol o una autoría que esta había movido. Deshaga antes esa: %s.")
    return Refusal([Violation(UNRECOVERABLE, message % Operacion.objects.get(pk=merge).detalle)])
