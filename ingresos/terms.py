"""What a document takes from the accession that it came with."""

from django.utils import translation
from django.utils.formats import date_format

from archivo.choices import URL_RIGHTS
from ingresos.choices import GRANTED_RIGHTS, TipoIngreso
from ingresos.models import Ingreso


def starting_values(accession: Ingreso) -> dict[str, object]:
    """The fields that a new document starts with. Those of which the accession says nothing are left out."""
    rights = zip(URL_RIGHTS.names, GRANTED_RIGHTS.names, strict=True)
    values = {
        "forma_ingreso": accession.forma_ingreso.strip() or _manner(accession),
        "linea_credito": accession.linea_credito,
        "condiciones_reproduccion": accession.derechos,
        **{own: getattr(accession, granted) for own, granted in rights},
    }
    return {name: value for name, value in values.items() if value}


def _manner(accession: Ingreso) -> str:
    """It will be public, so it names nobody. It is data, so it is in Spanish whoever asks."""
    with translation.override("es"):
        kind = "Ingreso" if accession.tipo_ingreso == TipoIngreso.OTRO else str(accession.get_tipo_ingreso_display())
        if accession.fecha:
            return f"{kind}, {date_format(accession.fecha, 'DATE_FORMAT').lower()}."
    return "" if accession.tipo_ingreso == TipoIngreso.OTRO else f"{kind}."
