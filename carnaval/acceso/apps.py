from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AccesoConfig(AppConfig):
    name = "carnaval.acceso"
    verbose_name = _("Acceso")
