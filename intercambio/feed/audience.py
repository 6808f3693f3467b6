"""What one sort of reader gets from the API's routes."""

import json
from collections.abc import Collection
from functools import cache
from hashlib import blake2b
from importlib import import_module

from django.conf import settings
from django.utils import translation
from rest_framework.request import Request

from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.api.views import ReadableView
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.visibility import privacy
from intercambio.feed.relations import root_name


@cache
def kinds() -> dict[str, type[RecordSerializer[Record]]]:
    """Each route that lists records of the catalogue, by its name."""
    routes = (import_module(f"{app}.api").ROUTES.items() for app in settings.CATALOGUE_APPS)
    return {name: view.serializer_class for each in routes for name, view in each if issubclass(view, ReadableView)}


class Audience:
    """Readers with the same `name` are given the same answers."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.is_private = privacy.sees_private(request.user)
        every: dict[str, type[Record]] = {kind: each.Meta.model for kind, each in kinds().items()}
        self.models = {kind: model for kind, model in every.items() if privacy.may_read(request.user, model)}
        granted = sorted(kind for kind, model in self.models.items() if model.is_for_staff)
        self.name = " ".join(["private" if self.is_private else "public", *granted])

    def kinds_of(self, root: str) -> list[str]:
        """A person is both in `personas` and in `entidades`."""
        return [kind for kind, model in self.models.items() if root_name(model) == root]

    def rows(self, kind: str) -> RecordQuerySet[Record]:
        return self.models[kind].objects.visible_to(self._request.user)

    def digests(self, kind: str, ids: Collection[int]) -> dict[int, int]:
        """A hash of each of these records that they can read."""
        serializer = kinds()[kind].for_reading(self._request)
        with translation.override(settings.LANGUAGE_CODE):
            records = serializer.read(ids, only_visible=True)
            return {record.pk: _digest(serializer.to_representation(record)) for record in records}


def _digest(body: object) -> int:
    return int.from_bytes(blake2b(json.dumps(body, default=str).encode(), digest_size=8).digest(), signed=True)
