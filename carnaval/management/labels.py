"""The models that a command's arguments name."""

from collections.abc import Iterable

from django.apps import apps
from django.core.management.base import CommandError
from django.db.models import Model


def models_in(labels: Iterable[str]) -> list[type[Model]]:
    """Each label is an app or an `app.modelo`."""
    found: list[type[Model]] = []
    for label in labels:
        try:
            found += [apps.get_model(label)] if "." in label else apps.get_app_config(label).get_models()
        except (LookupError, ValueError):
            raise CommandError(f"No existe ninguna aplicación ni modelo «{label}».") from None
    return list(dict.fromkeys(found))
