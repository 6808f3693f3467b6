from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _


class TipoEvento(TextChoices):
    CONCURSO = "concurso", _("Concurso")
    PREMIO = "premio", _("Premio")
    HOMENAJE = "homenaje", _("Homenaje")
    EFEMERIDES = "efemerides", _("Efemérides")


class Moneda(TextChoices):
    EUR = "eur", _("Euros")
    ESP = "esp", _("Pesetas")
    REALES = "reales", _("Reales")
