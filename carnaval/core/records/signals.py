from collections.abc import Callable
from typing import Any, TypeVar

from django.apps import apps
from django.db import models
from django.dispatch import Signal

_Receiver = TypeVar("_Receiver", bound=Callable[..., object])


def on(signal: Signal, *bases: type[models.Model]) -> Callable[[_Receiver], _Receiver]:
    """Connect a receiver to these models and their subclasses. A proxy sends signals under its own name."""

    def connect(receiver: _Receiver) -> _Receiver:
        for model in apps.get_models():
            if issubclass(model, bases):
                signal.connect(receiver, sender=model)
        return receiver

    return connect


def create_management_record(sender: Any, instance: models.Model, created: bool, raw: bool, **kwargs: object) -> None:
    if created and not raw:
        management = sender.gestion.related.related_model
        management.objects.bulk_create([management(pk=instance.pk)])
