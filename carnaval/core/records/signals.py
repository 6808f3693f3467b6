from collections.abc import Callable
from typing import Any, TypeVar

from django.apps import apps
from django.db import models
from django.dispatch import Signal

from carnaval.core.rules.common import GESTION_EXISTE
from carnaval.core.rules.definition import RULES

_Receiver = TypeVar("_Receiver", bound=Callable[..., object])


def on(signal: Signal, *bases: type[models.Model]) -> Callable[[_Receiver], _Receiver]:
    """Connect a receiver to these models and their subclasses. A proxy sends signals under its own name."""

    def connect(receiver: _Receiver) -> _Receiver:
        for model in apps.get_models():
            if issubclass(model, bases):
                signal.connect(receiver, sender=model)
        return receiver

    return connect


def keeps(*rule_ids: str) -> Callable[[_Receiver], _Receiver]:
    """Say which rules a receiver keeps from breaking. The table in docs/rules.md leads to it."""

    def note(receiver: _Receiver) -> _Receiver:
        for rule_id in rule_ids:
            RULES[rule_id].keepers.append(receiver)
        return receiver

    return note


@keeps(GESTION_EXISTE.id)
def create_management_record(sender: Any, instance: models.Model, created: bool, raw: bool, **kwargs: object) -> None:
    if created and not raw:
        management = sender.gestion.related.related_model
        management.objects.bulk_create([management(pk=instance.pk)])
