from datetime import date

import pytest
from django.utils import translation

from ingresos.models import Ingreso
from ingresos.terms import starting_values


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"tipo_ingreso": "donacion", "fecha": date(2026, 3, 5)}, "Donación, 5 de marzo de 2026."),
        ({"tipo_ingreso": "prestamo_para_copia"}, "Préstamo para copia."),
        ({"tipo_ingreso": "otro", "fecha": date(1999, 1, 1)}, "Ingreso, 1 de enero de 1999."),
        ({"tipo_ingreso": "otro"}, None),
        ({"tipo_ingreso": "compra", "forma_ingreso": "En una subasta."}, "En una subasta."),
    ],
)
def test_the_source_of_acquisition_is_in_spanish_whoever_asks(given: dict[str, object], expected: str | None) -> None:
    with translation.override("en"):
        values = starting_values(Ingreso(permiso="Todo", **given))
    assert values.pop("forma_ingreso", None) == expected
    assert values == {"url_acceso": "restringido"}
