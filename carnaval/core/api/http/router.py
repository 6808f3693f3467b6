from typing import cast

from rest_framework.routers import DefaultRouter, Route

_COLLECTION = cast(Route, DefaultRouter.routes[0])


class Router(DefaultRouter):
    """A collection takes PUT and PATCH too, with a list."""

    include_format_suffixes = False
    routes = [
        _COLLECTION._replace(mapping={**_COLLECTION.mapping, "put": "bulk_update", "patch": "bulk_partial_update"}),
        *DefaultRouter.routes[1:],
    ]
