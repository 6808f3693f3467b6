from typing import TYPE_CHECKING

from django.conf import settings
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from carnaval.core.visibility.privacy import may, may_read, sees_private

if TYPE_CHECKING:
    # It loads these classes as it is imported.
    from rest_framework.views import APIView

_VERBS = {"POST": "add", "PUT": "change", "PATCH": "change", "DELETE": "delete"}


class MayRead(BasePermission):
    def has_permission(self, request: Request, view: "APIView") -> bool:
        return bool(settings.CARNAVAL_PUBLIC or request.user.is_authenticated)


class CataloguePermission(MayRead):
    """Anyone reads public data. Writing takes the same permissions as in the admin."""

    def has_permission(self, request: Request, view: "APIView") -> bool:
        if not super().has_permission(request, view):
            return False
        model = getattr(view, "model", None)
        if model is None:
            return True
        if not may_read(request.user, model):
            return False
        method = str(request.method)
        if method in SAFE_METHODS or method not in view.allowed_methods:
            return True
        needs = getattr(view, "needs", ())
        return request.user.has_perms(needs) if needs else may(request.user, _VERBS[method], model)


class HistoryPermission(BasePermission):
    def has_permission(self, request: Request, view: "APIView") -> bool:
        return sees_private(request.user)
