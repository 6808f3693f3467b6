"""Who sees what. A field is private unless its model lists it in `public_fields`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from django.db import models, transaction
from django.db.models.expressions import RawSQL
from django.utils.translation import gettext as _

from carnaval.core.db.sql import as_sql
from carnaval.core.rules import Refusal, Violation
from carnaval.core.visibility.requester import Requester
from carnaval.core.visibility.stored import OF_MODEL, IsShown

if TYPE_CHECKING:
    from carnaval.core.models import Record

PRIVATE_DATA_PERMISSION = "acceso.ver_datos_privados"

_R = TypeVar("_R", bound="Record")

_restrictions: dict[type[models.Model], list[Callable[[], models.Q]]] = defaultdict(list)


def sees_private(user: Requester) -> bool:
    return bool(user.is_staff and user.has_perm(PRIVATE_DATA_PERMISSION))


def may(user: Requester, verb: str, model: type[models.Model]) -> bool:
    """Cargo, Voz and the other proxies take the permissions of their table."""
    options = (model._meta.concrete_model or model)._meta
    if not getattr(model, "public_fields", ()) and not sees_private(user):
        return False
    return bool(user.has_perm(f"{options.app_label}.{verb}_{options.model_name}"))


def may_view(user: Requester, model: type[models.Model]) -> bool:
    return may(user, "view", model) or may(user, "change", model)


def may_read(user: Requester, model: type["Record"]) -> bool:
    """Whether the API lists its records, or some of them, for this user."""
    return (bool(model.public_fields) or sees_private(user)) and (not model.is_for_staff or may_view(user, model))


def sees_all(user: Requester, model: type["Record"]) -> bool:
    return sees_private(user) or (model.is_for_staff and may_view(user, model))


def public_only_if(model: type[models.Model], condition: Callable[[], models.Q]) -> None:
    """Also hide the rows of `model` that do not meet `condition`, which is tested on each read and never stored."""
    _restrictions[model].append(condition)


@cache
def public_rows(model: type[models.Model], *, in_bulk: bool = False) -> models.Q:
    if not getattr(model, "public_fields", ()) or getattr(model, "is_for_staff", False):
        return models.Q(pk__in=[])
    table = model._meta.concrete_model or model
    stored = [IsShown(table, in_bulk=in_bulk)] if table in OF_MODEL else []
    return models.Q(*stored, *(condition() for condition in _restrictions.get(table, [])))


def is_only_stored(model: type[models.Model]) -> bool:
    """Whether its stored visibility is all that decides who sees its records."""
    return model in OF_MODEL and model not in _restrictions and not model._meta.proxy


def is_public_sql(model: type["Record"], key: str) -> str:
    """A condition on the record whose id is the SQL expression `key`."""
    if is_only_stored(model):
        return OF_MODEL[model].up_to_date(key)
    # Compiled in a transaction, it is fit for any.
    with transaction.atomic(savepoint=False):
        return f"EXISTS ({as_sql(model.objects.public().filter(pk=RawSQL(key, [])).values('pk'))})"


def is_public(model: type[models.Model], path: str) -> bool:
    """Whether a field, or every step of a path such as `obra__documento__titulo`, is public."""
    name, _, rest = path.partition("__")
    if name not in ("id", "pk", *getattr(model, "public_fields", ())):
        return False
    if not rest:
        return True
    target = model._meta.get_field(name).related_model
    return isinstance(target, type) and is_public(target, rest)


def readable(model: type["Record"], path: str, user: Requester) -> models.Q:
    """The rows in which the user may read a public field."""
    return model.restricted[path].open() if path in model.restricted and not sees_private(user) else models.Q()


def refuse_disclosure(record: "Record", values: Mapping[str, object] | None, user: Requester) -> None:
    """`values` is None for a deletion."""
    if not sees_private(user) and record.would_disclose(values):
        raise disclosure_refusal()


def disclosure_refusal() -> Refusal:
    message = _("Esto podría hacer públicos datos privados. Pídaselo a quien tenga permiso para verlos.")
    return Refusal([Violation("datos-privados", message)])


def keep_private_data(record: "Record", values: dict[str, object], user: Requester) -> dict[str, object]:
    """`values`, without overwriting the fields and links that the user cannot see, and so could not send back."""
    if record._state.adding or sees_private(user):
        return values
    refuse_disclosure(record, values, user)
    kept = {name: value for name, value in values.items() if name not in record.closed_fields()}
    for name, value in values.items():
        links = getattr(record, record.aliases.get(name, name), None)
        if isinstance(links, models.Manager):
            hidden = list(links.exclude(pk__in=links.model.objects.public()))
            if isinstance(value, list):
                kept[name] = [*value, *hidden]
            elif hidden and value is None:
                del kept[name]
    return kept


def only_visible(records: Iterable[_R], user: Requester) -> list[_R]:
    records = list(records)
    if sees_private(user):
        return records
    public = {
        (model, pk)
        for model in {type(record) for record in records}
        for pk in model.objects.visible_to(user)
        .filter(pk__in=[record.pk for record in records])
        .values_list("pk", flat=True)
    }
    return [record for record in records if (type(record), record.pk) in public]
