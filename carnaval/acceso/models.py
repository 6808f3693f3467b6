import hashlib
import secrets
from datetime import datetime
from typing import Self

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

_SHOWN_CHARACTERS = 6


def digest(secret: str) -> str:
    # The secret is random and long, so a fast hash is enough.
    return hashlib.sha256(secret.encode()).hexdigest()


class TokenQuerySet(models.QuerySet["Token"]):
    def in_force(self, moment: models.Expression | None = None) -> Self:
        lasts = models.Q(caduca=None) | models.Q(caduca__gt=moment or timezone.now())
        return self.filter(lasts, revocado=None, usuario__is_active=True)

    def revoke(self) -> int:
        return self.filter(revocado=None).update(revocado=timezone.now())


class Token(models.Model):
    """A key to the API. Only its hash is stored."""

    usuario = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, verbose_name=_("usuario"))
    huella = models.CharField(max_length=64, unique=True, editable=False)
    inicio = models.CharField(_("empieza por"), max_length=_SHOWN_CHARACTERS, editable=False)
    creado = models.DateTimeField(_("creado"), auto_now_add=True)
    caduca = models.DateTimeField(_("caduca"), null=True, blank=True, help_text=_("En blanco, no caduca."))
    revocado = models.DateTimeField(_("revocado"), null=True, editable=False)

    objects = TokenQuerySet.as_manager()

    class Meta:
        verbose_name = _("token de la API")
        verbose_name_plural = _("tokens de la API")
        permissions = [
            ("ver_datos_privados", "Puede ver los datos privados"),
            ("borrar_datos_privados", "Puede borrar del historial los datos privados de una persona"),
        ]

    def __str__(self) -> str:
        return f"{self.inicio}… ({self.usuario})"

    @classmethod
    def issue(cls, user: User, expires: datetime | None = None) -> str:
        return cls(usuario=user, caduca=expires).save_with_secret()

    def save_with_secret(self) -> str:
        """Return the new secret, which cannot be read again."""
        secret = secrets.token_hex(24)
        self.huella, self.inicio = digest(secret), secret[:_SHOWN_CHARACTERS]
        self.save()
        return secret


class Preferencia(models.Model):
    usuario = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+")
    idioma = models.CharField(max_length=20)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.idioma
