from django.db import models


class Programacion(models.Model):
    """The one row that tells every worker how the automatic backups stand."""

    pedida = models.BooleanField(default=False)
    intento = models.DateTimeField(null=True)
    fallo = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.fallo
