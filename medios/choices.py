from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from archivo.choices import TipoDocumento
from carnaval.core.visibility.rights import Rights

FILE_RIGHTS = Rights()
RECORDINGS = (TipoDocumento.AUDIO, TipoDocumento.VIDEO)


class Estado(TextChoices):
    PENDIENTE = "pendiente", _("Pendiente")
    LISTO = "listo", _("Listo")
    DANIADO = "daniado", _("Dañado")
    AUSENTE = "ausente", _("No se ha podido leer del almacén")


class Origen(TextChoices):
    """Of a page's text."""

    PENDIENTE = "pendiente", _("Sin leer")
    PDF = "pdf", _("Del PDF")
    OCR = "ocr", _("Reconocido automáticamente")
    FALLIDO = "fallido", _("No se ha podido leer")
