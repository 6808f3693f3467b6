"""The rules of accessions."""

from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from carnaval.core.expressions import Fold
from carnaval.core.rules import Declared, Rule
from ingresos.choices import GRANTED_RIGHTS

GRANTED_RIGHTS.hold("ingresos.Ingreso")

INGRESO_NUMERO_UNICO = Rule(
    "ingreso-numero-unico",
    Declared(
        "ingresos.Ingreso",
        _("Ya hay un ingreso con este número. Escriba otro, o déjelo en blanco."),
        field="numero",
        unique=(Fold("numero"),),
        condition=~Q(numero=""),
    ),
)

INGRESO_FECHAS = Rule(
    "ingreso-fechas",
    *(
        Declared(
            "ingresos.Ingreso",
            _("La devolución no puede ser anterior al ingreso. Revise las dos fechas."),
            field=name,
            name=name,
            condition=Q(**{f"{name}__gte": F("fecha")}),
        )
        for name in ("devolver_el", "devuelto_el")
    ),
)
