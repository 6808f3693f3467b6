"""The catalogue's many-to-many field."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, TypeVar, cast

from django.db import models
from django.db.models.fields.related import lazy_related_operation
from django.db.models.fields.related_descriptors import ManyToManyDescriptor

from carnaval.core.rules import change

_To = TypeVar("_To", bound=models.Model)
_Through = TypeVar("_Through", bound=models.Model)


class _Descriptor(ManyToManyDescriptor):
    @cached_property
    def related_manager_cls(self) -> type:
        stock: type = ManyToManyDescriptor(self.rel, self.reverse).related_manager_cls
        # `change()` doubles as a decorator, and keeps the `alters_data` mark that templates respect.
        writes = {name: change()(getattr(stock, name)) for name in ("add", "remove", "clear", "set")}
        return type(stock.__name__, (stock,), writes)


class LinksField(models.ManyToManyField[_To, _Through]):
    """Each write is a `change()`, and the end that it `protects` cannot be deleted while it has links."""

    def __init__(self, *args: Any, protects: Literal["target", "owner"] | None = "target", **kwargs: Any) -> None:
        self.protects = protects
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        name, _path, args, kwargs = super().deconstruct()
        # The table is a stock one, and migrations run without the rules.
        return name, "django.db.models.ManyToManyField", args, kwargs

    def contribute_to_class(self, cls: type[models.Model], name: str, **kwargs: bool) -> None:  # type: ignore[override]
        super().contribute_to_class(cls, name, **kwargs)
        setattr(cls, name, _Descriptor(self.remote_field, reverse=False))
        if self.protects and not cls._meta.abstract:
            lazy_related_operation(self._protect, cls, self.remote_field.model)

    def contribute_to_related_class(self, cls: type[models.Model], related: Any) -> None:
        super().contribute_to_related_class(cls, related)
        setattr(cls, related.accessor_name, _Descriptor(self.remote_field, reverse=True))

    def clone(self) -> Any:
        _name, _path, args, kwargs = self.deconstruct()
        return models.ManyToManyField(*args, **kwargs)

    def _protect(self, *related: type[models.Model]) -> None:
        through = cast("type[models.Model]", self.remote_field.through)
        owner, target = (field for field in through._meta.fields if isinstance(field, models.ForeignKey))
        (target if self.protects == "target" else owner).remote_field.on_delete = models.PROTECT
