"""The rules of who gets an award or a tribute."""

from functools import reduce
from operator import or_

from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from carnaval.core.expressions import Fold
from carnaval.core.rules import Declared, Rule
from obras.choices import RECIPIENTS

RECONOCIMIENTO_DESTINATARIO = Rule(
    "reconocimiento-destinatario",
    Declared(
        "obras.Reconocimiento",
        _("Elija quién lo recibe: una entidad, una agrupación o una letra. Si son varias, añada uno para cada una."),
        condition=reduce(or_, (Q(**{f"{name}__isnull": name != only for name in RECIPIENTS}) for only in RECIPIENTS)),
    ),
)

RECONOCIMIENTO_UNICO = Rule(
    "reconocimiento-unico",
    *(
        Declared(
            "obras.Reconocimiento",
            _("Ya tiene este reconocimiento en este evento. Si es otro, escriba su distinción."),
            field=name,
            name=name,
            unique=(F("evento"), F(name), Fold("distincion")),
        )
        for name in RECIPIENTS
    ),
)
