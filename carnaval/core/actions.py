"""The use case behind every form, request and imported row: give a record some values."""

import warnings
from collections.abc import Iterable, Mapping
from typing import TypeVar, cast

from django.core.exceptions import ObjectDoesNotExist
from django.db import models

from carnaval.core.db.remembering import stored_values, take_stored, untouched_fields
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, change, limits
from carnaval.core.rules.change import conflict

_R = TypeVar("_R", bound=Record)


def save_record(record: _R, values: Mapping[str, object]) -> _R:
    """Create or update a record. `values` may hold many-to-many lists, and `gestion` as a dictionary.

    It writes those values and what was changed on the instance. Other fields stay as they are stored now.
    """
    many = {field.name for field in record._meta.get_fields() if field.many_to_many}
    with change():
        catch_up(record)
        for name, value in values.items():
            if not hasattr(type(record), name):
                warnings.warn(f"{type(record).__name__} has no field {name!r}: its value is not stored.", stacklevel=2)
            if name not in many and name != "gestion":
                setattr(record, name, value)
        # Only the fields: the save itself meets every rule.
        record.full_clean(validate_unique=False, validate_constraints=False)
        lists = {name: list(cast(Iterable[object], values[name])) for name in many & values.keys()}
        if excesses := limits.excesses_in(record, lists):
            raise Refusal(excesses)
        record.save()
        for name, targets in lists.items():
            getattr(record, name).set(targets)
        if values.get("gestion"):
            save_record(record.gestion, values["gestion"])  # type: ignore[attr-defined, arg-type]
    return record


def catch_up(record: Record) -> None:
    """Lock the record, and give it what others have stored since it was read, in the fields that it has not changed."""
    if names := untouched_fields(record):
        if (stored := stored_values(record, is_locked=True)) is None:
            raise Refusal([conflict()])
        take_stored(record, {name: stored[name] for name in names})


def lock(rows: models.QuerySet[models.Model]) -> None:
    """Hold off other writers of these rows until the transaction ends. Links to them are not held off."""
    list(rows.order_by("pk").select_for_update(no_key=True).values_list("pk"))


def locked(record: _R) -> _R:
    """The record read again under a lock, so that saving it undoes no one else's change."""
    for rows in record.rows_to_lock():
        lock(rows)
    try:
        record.refresh_from_db()
    except ObjectDoesNotExist:
        raise Refusal([conflict()]) from None
    return record
