"""Tells which fields of an instance were changed since it was read or saved."""

from collections.abc import Collection, Iterable, Sequence
from operator import attrgetter
from typing import Any, Self

from django.db import connection, models, transaction
from django.db.models.base import ModelState
from django.db.models.signals import class_prepared, post_init, pre_init
from django.dispatch import receiver

from carnaval.core.db.prepared import Slot, prepared


class _Baseline:
    """What the row held, by attribute. One that a save left is void once its transaction is rolled back."""

    def __init__(self, names: Sequence[str], values: Sequence[object], earlier: "_Baseline | None" = None) -> None:
        self.names, self.values, self.earlier = names, values, earlier
        self.is_committed = True

    def await_commit(self) -> None:
        self.is_committed = False
        transaction.on_commit(self._confirm)

    def _confirm(self) -> None:
        self.is_committed, self.earlier = True, None

    def in_force(self) -> "_Baseline | None":
        found: _Baseline | None = self
        # A rollback, to a savepoint too, discards the callbacks that were waiting.
        while found and not found.is_committed:
            if any(found._confirm == waiting for _savepoints, waiting, *_rest in reversed(connection.run_on_commit)):
                break
            found = found.earlier
        return found


class Remembering(models.Model):
    # Replaced, never changed in place: copies of the instance share it.
    _baseline: _Baseline | None = None

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        self._remember(kwargs.get("update_fields"))

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[object]) -> Self:  # type: ignore[override]
        if pre_init.receivers or post_init.receivers:
            instance = super().from_db(db, field_names, values)
        else:
            # As unpickling does. `__init__` would take five times as long to store the same values.
            instance = cls.__new__(cls)
            instance._state = state = ModelState()
            state.adding, state.db = False, db
            vars(instance).update(zip(field_names, values, strict=True))
        instance._baseline = _Baseline(tuple(field_names), tuple(values))
        return instance

    def refresh_from_db(
        self,
        using: str | None = None,
        fields: Iterable[str] | None = None,
        from_queryset: models.QuerySet[Self] | None = None,
    ) -> None:
        names = None if fields is None else list(fields)
        super().refresh_from_db(using, names, from_queryset)
        self._remember(names)

    def _remember(self, only: Collection[str] | None) -> None:
        """The instance and its row now agree on these fields, or on all."""
        held = vars(self)
        agreed = {
            field.attname: held[field.attname]
            for field in self._meta.concrete_fields
            if field.attname in held and (only is None or field.name in only or field.attname in only)
        }
        values = {**_remembered(self), **agreed}
        self._baseline = _Baseline(tuple(values), tuple(values.values()), self._baseline and self._baseline.in_force())
        self._baseline.await_commit()


def _remembered(instance: Remembering) -> dict[str, object]:
    baseline = instance._baseline and instance._baseline.in_force()
    return dict(zip(baseline.names, baseline.values, strict=True)) if baseline else {}


def untouched_fields(instance: Remembering) -> list[str]:
    """The attributes that are as they were read or saved. An instance that came from no row has none."""
    before, held = _remembered(instance), vars(instance)
    if instance._state.adding or instance.pk is None or before.get(instance._meta.pk.attname) != instance.pk:
        return []
    # A list or a dictionary may have been changed in place.
    return [
        name
        for name, value in before.items()
        if name in held and held[name] == value and not isinstance(value, list | dict)
    ]


def take_stored(instance: Remembering, stored: dict[str, object]) -> None:
    """Give the instance values that were just read from its row, and keep the related records that still apply."""
    if newer := [name for name, value in stored.items() if getattr(instance, name) != value]:
        for name in newer:
            setattr(instance, name, stored[name])
        instance._remember(newer)


def stored_values(instance: models.Model, *names: str, is_locked: bool = False) -> dict[str, object] | None:
    """What its row holds now in these attributes, or in all. None if it has no row."""
    model = type(instance)
    names = names or tuple(field.attname for field in model._meta.concrete_fields)

    def row(pk: Slot) -> models.QuerySet[models.Model, tuple[object, ...]]:
        found = model._base_manager.filter(pk=pk).order_by()
        return (found.select_for_update(no_key=True) if is_locked else found).values_list(*names)

    found = prepared(row, model._meta.pk.get_prep_value(instance.pk)) if instance.pk is not None else []
    return dict(zip(names, found[0], strict=True)) if found else None


@receiver(class_prepared)
def _read_pk_directly(sender: type[models.Model], **kwargs: object) -> None:
    """Django's `pk` finds its column anew each time, which is a twentieth of an import's Python."""
    if issubclass(sender, Remembering):
        sender.pk = property(attrgetter(sender._meta.pk.attname), sender._set_pk_val)  # type: ignore[attr-defined]
