"""A list sent to a collection: all of it is stored or none, and each error names its position."""

from typing import TYPE_CHECKING, Any, TypeVar

from django.utils.translation import gettext as _
from rest_framework import status
from rest_framework.exceptions import ErrorDetail, PermissionDenied, ValidationError
from rest_framework.response import Response

from carnaval.core.actions import lock
from carnaval.core.api.http.exceptions import Stale, TooLarge
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, change
from carnaval.core.rules.batch import Batch
from carnaval.core.rules.change import CONFLICT
from carnaval.core.text import is_id
from carnaval.core.visibility import privacy

if TYPE_CHECKING:
    from carnaval.core.api.views import RecordView

MAX_ITEMS = 1000

_R = TypeVar("_R", bound=Record)


def write_list(view: "RecordView[_R]") -> Response:
    items = view.request.data
    if not isinstance(items, list):
        raise ValidationError(
            {"non_field_errors": [_("Envíe una lista de registros, cada uno con su id.")]}, "not_a_list"
        )
    if len(items) > MAX_ITEMS:
        raise TooLarge(_("Se admiten como mucho %d registros en una lista. Divídala en varias.") % MAX_ITEMS)
    ids = [_id_of(view, item) for item in items]
    if any(ids) and not privacy.may(view.request.user, "change", view.model):
        raise PermissionDenied
    records, batch = [], Batch()
    errors: dict[int, Any] = {}
    with change():
        # In one order, so that two lists of the same records cannot deadlock.
        lock(view.model.objects.visible_to(view.request.user).filter(pk__in=[pk for pk in ids if is_id(pk)]))
        for position, (item, pk) in enumerate(zip(items, ids, strict=True)):
            try:
                with batch.step(position):
                    records.append(_write(view, item, pk))
            except ValidationError as error:
                errors[position] = error.detail
            except Refusal as refusal:
                if CONFLICT in refusal.codes:
                    raise
                errors[position] = view.errors_for(refusal.violations)
        errors.update({at: view.errors_for(found) for at, found in batch.violations().items()})
        if errors:
            refused = ValidationError({str(position): errors[position] for position in sorted(errors)})
            if any(Stale.default_code in str(codes) for codes in refused.get_codes().values()):  # type: ignore[union-attr]
                refused.status_code = Stale.status_code
            raise refused
    serializer = view.record_serializer()
    body = [serializer.to_representation(stored) for stored in serializer.read([record.pk for record in records])]
    return Response(body, status.HTTP_200_OK if all(ids) else status.HTTP_201_CREATED)


def _id_of(view: "RecordView[_R]", item: object) -> str:
    if view.detail is False and hasattr(view, "edit") and isinstance(item, dict) and item.get("id") is not None:
        return str(item["id"]) or "?"
    return ""


def _write(view: Any, item: object, pk: str) -> Record:
    if not isinstance(item, dict):
        raise ValidationError({"non_field_errors": [_("Cada elemento de la lista es un objeto.")]}, "invalid")
    if not pk:
        if view.request.method != "POST":
            raise ValidationError({"id": [_("Escriba el id del registro que cambia.")]}, "required")
        return view.add(view.validated(item))
    record = view.model.objects.visible_to(view.request.user).filter(pk=pk).first() if is_id(pk) else None
    if record is None:
        raise ValidationError({"id": [_("No existe este registro.")]}, "does_not_exist")
    values = dict(item)
    try:
        record = view.claim(record, values.pop("if_match", None))
    except Stale as stale:
        raise ValidationError({"if_match": [ErrorDetail(str(stale.detail), Stale.default_code)]}) from None
    return view.edit(record, values, partial=view.request.method != "PUT")
