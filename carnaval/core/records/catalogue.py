from django.apps import apps
from django.conf import settings

from carnaval.core.models import Record


def catalogue_models() -> list[type[Record]]:
    """The catalogue's tables, each after the ones that it stands on."""
    return [
        model
        for label in settings.CATALOGUE_APPS
        for model in apps.get_app_config(label).get_models()
        if issubclass(model, Record) and not model._meta.proxy
    ]
