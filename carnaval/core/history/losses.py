"""Nobody destroys what they cannot see. An action is tried first, and its history says what it would lose."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar, cast

from django.db.models import Field, Model
from django.utils.translation import gettext as _

from carnaval.core.expressions import AnyOf
from carnaval.core.history.actors import acting, current_operation
from carnaval.core.history.models import Cambio
from carnaval.core.history.scope import Net, net_changes
from carnaval.core.models import Record, target_of
from carnaval.core.rules import Refusal, Violation, rehearsal
from carnaval.core.rules.change import run_follow_ups
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester

_R = TypeVar("_R", bound=Record)

_no_secret: dict[tuple[type[Model], str], Callable[[Any], bool]] = {}


def no_secret(model: type[_R], *names: str, when: Callable[[_R], bool] = lambda record: True) -> None:
    """These private fields hold nothing that cannot be seen by other means, so anyone may lose them."""
    _no_secret.update({(model, name): when for name in names})


def refuse_hidden_loss(user: Requester, action: Callable[[], object]) -> None:
    """Call it just before the action, which must read its records anew: it is run here too, and rolled back."""
    if not privacy.sees_private(user) and _loses_hidden_data(_tried(action), user):
        message = _("Se perderían datos privados que usted no puede ver. Pídaselo a quien tenga permiso para verlos.")
        raise Refusal([Violation("datos-privados", message)])


class _RollBackError(Exception):
    """Leaves a rehearsal before the rules are checked: the action may be one step of several."""


def _tried(action: Callable[[], object]) -> list[Net]:
    try:
        with rehearsal(), acting():
            action()
            run_follow_ups()
            nets = net_changes(Cambio.objects.filter(operacion=current_operation()).order_by("pk"))
            raise _RollBackError
    except _RollBackError:
        return [net for net in nets if net.before not in (None, net.after) and not net.table.is_bookkeeping]


def _loses_hidden_data(nets: list[Net], user: Requester) -> bool:
    gone: dict[type[Record], set[int]] = defaultdict(set)
    for net in nets:
        if link := net.table.link:
            gone[cast("type[Record]", link.model)].add(net.row)
            gone[target_of(link)].add(cast(int, net.related))
            continue
        model = cast("type[Record]", net.table.model)
        if not privacy.sees_all(user, model) and any(_hidden_fields(model, net)):
            return True
        if net.after is None and not net.table.is_management:
            gone[model].add(net.row)
    return any(
        model.objects.visible_to(user).filter(AnyOf("pk", ids)).count() < len(ids) for model, ids in gone.items()
    )


def _hidden_fields(model: type[Record], net: Net) -> Iterator[Field]:
    before = net.before or {}
    lost = [field for field in net.table.fields if _is_lost(field, before, net.after)]
    if suspect := [f for f in lost if f.name in model.restricted or not privacy.is_public(model, f.name)]:
        record = model.objects.get(pk=net.row)
        for field in suspect:
            if field.name in model.restricted:
                is_hidden = field.name in record.closed_fields()
            else:
                is_hidden = not _no_secret.get((model, field.name), lambda record: False)(record)
            if is_hidden:
                yield field


def _is_lost(field: Field, before: Mapping[str, object], after: Mapping[str, object] | None) -> bool:
    """What the program works out, or only points to another record, was not typed by anyone."""
    if not field.editable or field.is_relation or before.get(field.attname) in (None, "", field.get_default()):
        return False
    return after is None or after.get(field.attname) != before[field.attname]
