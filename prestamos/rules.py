"""The rules of copies, readers and loans. What a policy allows is in `actions`, since policies change."""

from django.db.models import BigIntegerField, F, Q, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from carnaval.core.expressions import Fold
from carnaval.core.rules import Declared, Rule, common

common.unique_term("prestamos.TipoEjemplar")
common.unique_term("prestamos.TipoLector")

NUMERO_UNICO = Rule(
    "numero-unico",
    *(
        Declared(label, message, field="numero", unique=(Fold("numero"),))
        for label, message in {
            "prestamos.Ejemplar": _("Ya hay un ejemplar con este número."),
            "prestamos.Lector": _("Ya hay un lector con este número."),
        }.items()
    ),
)

POLITICA_UNICA = Rule(
    "politica-unica",
    Declared(
        "prestamos.Politica",
        _("Ya hay una política para esos tipos de lector y de ejemplar. Cambie esa."),
        unique=tuple(
            Coalesce(name, Value(0), output_field=BigIntegerField()) for name in ("tipo_lector", "tipo_ejemplar")
        ),
    ),
)

EJEMPLAR_PRESTADO = Rule(
    "ejemplar-prestado",
    Declared(
        "prestamos.Prestamo",
        _("Este ejemplar ya está prestado. Devuélvalo antes."),
        field="ejemplar",
        unique=("ejemplar",),
        condition=Q(devuelto=None),
    ),
)

PRESTAMO_FECHAS = Rule(
    "prestamo-fechas",
    *(
        Declared(
            "prestamos.Prestamo",
            _("Un préstamo no vence ni se devuelve antes de su fecha."),
            field=name,
            name=name,
            condition=Q(**{f"{name}__gte": F("fecha")}),
        )
        for name in ("vence", "devuelto")
    ),
)

PRESTAMO_CON_LECTOR = Rule(
    "prestamo-con-lector",
    Declared(
        "prestamos.Prestamo",
        _("Diga quién lo tiene. Solo un préstamo devuelto puede ser anónimo."),
        field="lector",
        condition=Q(lector__isnull=False) | Q(devuelto__isnull=False),
    ),
)
