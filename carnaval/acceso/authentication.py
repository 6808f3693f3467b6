from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import DateTimeField, QuerySet
from django.db.models.functions import Cast
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from carnaval.acceso.models import Token, digest
from carnaval.core.db.prepared import Slot, prepared


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate(self, request: HttpRequest) -> tuple[User, Token] | None:
        """The rate limit asks first, and the view is spared the query."""
        plain: Any = getattr(request, "_request", request)
        if "HTTP_AUTHORIZATION" not in plain.META:
            return None
        if not hasattr(plain, "bearer"):
            plain.bearer = super().authenticate(cast(Request, request))
        return plain.bearer

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = next(iter(prepared(_with_hash, digest(key), timezone.now().isoformat())), None)
        if token is None:
            message = _("El token no existe, ha caducado o se ha revocado. Pida otro con «carnaval token USUARIO».")
            raise AuthenticationFailed(message)
        return token.usuario, token


def _with_hash(hashed: Slot, moment: Slot) -> QuerySet[Token]:
    return Token.objects.in_force(Cast(moment, DateTimeField())).select_related("usuario").filter(huella=hashed)
