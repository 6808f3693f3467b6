from typing import Any

from django.utils.translation import gettext as _
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from carnaval.acceso.models import Token, digest


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[Any, Token]:
        token = Token.objects.select_related("usuario").filter(huella=digest(key), usuario__is_active=True).first()
        if token is None:
            raise AuthenticationFailed(_("El token no es válido. Pida otro con «carnaval token USUARIO»."))
        return token.usuario, token
