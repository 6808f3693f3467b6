from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from carnaval.core.visibility.rights import Rights


class TipoIngreso(TextChoices):
    DONACION = "donacion", _("Donación")
    DEPOSITO = "deposito", _("Depósito")
    COMPRA = "compra", _("Compra")
    PRESTAMO_PARA_COPIA = "prestamo_para_copia", _("Préstamo para copia")
    OTRO = "otro", _("Otro")


# What came still belongs to someone else.
RETURNABLE = (TipoIngreso.DEPOSITO, TipoIngreso.PRESTAMO_PARA_COPIA)
GRANTED_RIGHTS = Rights()
# The worklist of what is due back.
DUE_BACK_LIST = "por-devolver"
