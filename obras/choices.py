from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from carnaval.core.visibility.rights import Rights


class TipoObra(TextChoices):
    LITERARIA = "literaria", _("Literaria")
    MUSICAL = "musical", _("Musical")
    GRAFICA = "grafica", _("Gráfica")


class GeneroLetra(TextChoices):
    PRESENTACION = "presentacion", _("Presentación")
    PASODOBLE = "pasodoble", _("Pasodoble")
    TANGO = "tango", _("Tango")
    CUPLE = "cuple", _("Cuplé")
    POPURRI = "popurri", _("Popurrí")
    PARODIA = "parodia", _("Parodia")
    PREGON = "pregon", _("Pregón")
    ESTRIBILLO = "estribillo", _("Estribillo")
    CUARTETA = "cuarteta", _("Cuarteta")
    ROMANCE = "romance", _("Romance")
    OTRO = "otro", _("Otro")
    SIN_DETERMINAR = "sin_determinar", _("Sin determinar")


class GeneroMusica(TextChoices):
    PRESENTACION = "presentacion", _("Presentación")
    PASODOBLE = "pasodoble", _("Pasodoble")
    TANGO = "tango", _("Tango")
    CUPLE = "cuple", _("Cuplé")
    POPURRI = "popurri", _("Popurrí")
    RUMBA = "rumba", _("Rumba")
    BOLERO = "bolero", _("Bolero")
    VALS = "vals", _("Vals")
    POLCA = "polca", _("Polca")
    HABANERA = "habanera", _("Habanera")
    KAKE_WALH = "kake_walh", _("Kake-walh")
    ESTRIBILLO = "estribillo", _("Estribillo")
    TANGUILLO = "tanguillo", _("Tanguillo")
    OTRO = "otro", _("Otro")
    SIN_DETERMINAR = "sin_determinar", _("Sin determinar")


class TipoDisenio(TextChoices):
    TIPO = "tipo", _("Tipo")
    DISFRAZ = "disfraz", _("Disfraz")
    ATREZO = "atrezo", _("Atrezo")
    FORILLO = "forillo", _("Forillo")
    CARACTERIZACION = "caracterizacion", _("Caracterización")


# Each kind of piece, by its model's name, and the type of work that holds it.
WORK_OF_PIECE: dict[str, str] = {
    "letra": TipoObra.LITERARIA,
    "musica": TipoObra.MUSICAL,
    "disenio": TipoObra.GRAFICA,
}

TRANSCRIPTION_RIGHTS = Rights("transcripcion_")

# A Reconocimiento has one of these.
RECIPIENTS = ("entidad", "agrupacion_anio", "letra")
