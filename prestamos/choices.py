from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _


class Conservacion(TextChoices):
    BUENO = "bueno", _("Bueno")
    REGULAR = "regular", _("Regular")
    MALO = "malo", _("Malo")
    PERDIDO = "perdido", _("Perdido")
    BAJA = "baja", _("Dado de baja")


class ClasePrestamo(TextChoices):
    DOMICILIO = "domicilio", _("A domicilio")
    SALA = "sala", _("En sala")
    EXPOSICION = "exposicion", _("Para una exposición")


class Medio(TextChoices):
    CARTA = "carta", _("Carta")
    CORREO = "correo", _("Correo electrónico")


GONE = (Conservacion.PERDIDO, Conservacion.BAJA)
