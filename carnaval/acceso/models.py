import hashlib
import secrets
from typing import Any

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

_SHOWN_CHARACTERS = 6


def digest(secret: str) -> str:
    # The secret is random and long, so a fast hash is enough.
    return hashlib.sha256(secret.encode()).hexdigest()


class Token(models.Model):
    """A key to the API. Only its hash is stored."""

    usuario = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, verbose_name=_("usuario"))
    huella = models.CharField(max_length=64, unique=True, editable=False)
    inicio = models.CharField(_("empieza por"), max_length=_SHOWN_CHARACTERS, editable=False)
    creado = models.DateTimeField(_("creado"), auto_now_add=True)

    class Meta:
        verbose_name = _("token de la API")
        verbose_name_plural = _("tokens de la API")
        permissions = [("ver_datos_privados", "Puede ver los datos privados")]

    def __str__(self) -> str:
        return f"{self.inicio}… ({self.usuario})"

    @classmethod
    def issue(cls, user: Any) -> str:
        """Create a token and return its secret, which cannot be read again."""
        secret = secrets.token_hex(24)
        cls.objects.create(usuario=user, huella=digest(secret), inicio=secret[:_SHOWN_CHARACTERS])
        return secret
