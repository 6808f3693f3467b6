"""What the background job makes of a file's bytes. It can be made again, so it is in no history and no dump."""

from django.db import models

from medios.choices import Estado, Origen


class Contenido(models.Model):
    sha256 = models.CharField(max_length=64, unique=True)
    estado = models.CharField(max_length=20, choices=Estado, db_default=Estado.PENDIENTE)
    detalle = models.TextField(db_default="")
    paginas = models.IntegerField(db_default=0)
    intentos = models.IntegerField(db_default=0)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["id"], condition=models.Q(estado=Estado.PENDIENTE), name="contenido_pendiente")]

    def __str__(self) -> str:
        return self.sha256


class Pagina(models.Model):
    sha256 = models.CharField(max_length=64)
    numero = models.IntegerField()
    # Of its web copy.
    ancho = models.IntegerField()
    alto = models.IntegerField()
    texto = models.TextField(blank=True)
    origen = models.CharField(max_length=20, choices=Origen)
    # Why OCR last failed, and how many times it has been tried.
    detalle = models.TextField(db_default="")
    intentos = models.IntegerField(db_default=0)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["sha256", "numero"], name="pagina_unica")]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(origen=Origen.PENDIENTE), name="pagina_sin_leer"),
            models.Index(fields=["id"], condition=models.Q(origen=Origen.FALLIDO), name="pagina_fallida"),
        ]

    def __str__(self) -> str:
        return f"{self.sha256}/{self.numero}"
