"""What a document, and each of its files, takes from the accessions that it came with."""

from collections.abc import Iterable, Mapping
from datetime import date

from django.utils import translation
from django.utils.formats import date_format

from archivo.choices import URL_RIGHTS
from carnaval.core.visibility.rights import Acceso, Rights
from ingresos.choices import GRANTED_RIGHTS, TipoIngreso
from ingresos.models import Ingreso

# The document's public texts that an accession fills.
STARTING_TEXTS = ("forma_ingreso", "linea_credito", "condiciones_reproduccion")


def starting_values(accession: Ingreso) -> dict[str, object]:
    """The fields that a new document starts with. Those of which the accession says nothing are left out."""
    return document_values([accession], {})


def document_values(accessions: Iterable[Ingreso], given: Mapping[str, object]) -> dict[str, object]:
    """`given`, completed with the texts of all these accessions, and the rights of the most closed."""
    ordered = sorted(accessions, key=lambda each: each.pk or 0)
    texts = {name: together(_texts(each)[name] for each in ordered) for name in STARTING_TEXTS}
    return {**{name: text for name, text in texts.items() if text}, **_with_rights(ordered, given, URL_RIGHTS)}


def file_values(accessions: Iterable[Ingreso], given: Mapping[str, object]) -> dict[str, object]:
    """`given`, completed with the rights of the most closed of its document's accessions."""
    return _with_rights(accessions, given, Rights())


def together(texts: Iterable[str]) -> str:
    return "\n".join(dict.fromkeys(filter(None, map(str.strip, texts))))


def _texts(accession: Ingreso) -> dict[str, str]:
    texts = (accession.forma_ingreso.strip() or _manner(accession), accession.linea_credito, accession.derechos)
    return dict(zip(STARTING_TEXTS, texts, strict=True))


def _manner(accession: Ingreso) -> str:
    """It will be public, so it names nobody. It is data, so it is in Spanish whoever asks."""
    with translation.override("es"):
        kind = "Ingreso" if accession.tipo_ingreso == TipoIngreso.OTRO else str(accession.get_tipo_ingreso_display())
        if accession.fecha:
            return f"{kind}, {date_format(accession.fecha, 'DATE_FORMAT').lower()}."
    return "" if accession.tipo_ingreso == TipoIngreso.OTRO else f"{kind}."


def _with_rights(accessions: Iterable[Ingreso], given: Mapping[str, object], rights: Rights) -> dict[str, object]:
    strictest = max(accessions, key=lambda each: (_opens_on(each), -(each.pk or 0)), default=None)
    if strictest is None:
        return dict(given)
    granted = (getattr(strictest, name) for name in GRANTED_RIGHTS.names)
    values = {name: value for name, value in zip(rights.names, granted, strict=True) if value}
    access, until = rights.names[:2]
    # The access and its date only make sense together.
    if given.get(access, Acceso.EMBARGO) != Acceso.EMBARGO:
        values.pop(until, None)
    elif values[access] == Acceso.PUBLICO and (given.get(until) or GRANTED_RIGHTS.is_contradictory(strictest)):
        values[access] = Acceso.EMBARGO.value
    return {**values, **given}


def _opens_on(accession: Ingreso) -> date:
    return date.max if accession.acceso == Acceso.RESTRINGIDO else accession.embargo_hasta or date.min
