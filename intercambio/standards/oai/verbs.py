"""The six verbs. Each gives the content of its element."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime

from django.conf import settings
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from archivo.choices import ITEM_LEVELS, TipoDocumento
from intercambio.standards import dublin_core
from intercambio.standards.dublin_core import identifier, stamp
from intercambio.standards.ead.writer import Ead2002
from intercambio.standards.oai import ledger
from intercambio.standards.oai.ledger import Entry
from intercambio.standards.oai.requests import OaiError, date_conditions, resumed, token_for
from intercambio.standards.writing.markup import Xml, element, optional
from intercambio.standards.writing.scope import Scope
from intercambio.standards.writing.units import Unit, units_of

PAGE_SIZE = 200

_Arguments = dict[str, str]
_Writer = Callable[[Unit, Scope], Xml]
_FORMATS: dict[str, tuple[str, str, _Writer]] = {
    "oai_dc": (dublin_core.LOCATION, dublin_core.NAMESPACE, dublin_core.record),
    "oai_ead": (
        Ead2002.location,
        Ead2002.namespace,
        lambda unit, scope: Xml("".join(Ead2002(scope).finding_aid(unit))),
    ),
}


def _identify(arguments: _Arguments, scope: Scope) -> Iterator[Xml]:
    said = {
        "repositoryName": settings.CARNAVAL_NOMBRE,
        "baseURL": f"{scope.site}/oai",
        "protocolVersion": "2.0",
        "adminEmail": settings.CARNAVAL_CORREO,
        "earliestDatestamp": stamp(ledger.earliest() or datetime(2000, 1, 1, tzinfo=UTC)),
        "deletedRecord": "persistent",
        "granularity": "YYYY-MM-DDThh:mm:ssZ",
    }
    return (element(name, text) for name, text in said.items())


def _list_formats(arguments: _Arguments, scope: Scope) -> Iterator[Xml]:
    if "identifier" in arguments:
        _entry(arguments["identifier"])
    for prefix, (location, namespace, _writer) in _FORMATS.items():
        yield element(
            "metadataFormat",
            *(element("metadataPrefix", prefix), element("schema", location), element("metadataNamespace", namespace)),
        )


def _list_sets(arguments: _Arguments, scope: Scope) -> Iterator[Xml]:
    after = resumed(arguments).get("after", 0)
    tops = scope.top_documents().exclude(nivel_descripcion__in=ITEM_LEVELS).filter(pk__gt=after).order_by("pk")
    fonds = list(tops.values_list("pk", "titulo")[: PAGE_SIZE + 1])
    sets: dict[str, StrOrPromise] = {f"fondo:{pk}": title for pk, title in fonds[:PAGE_SIZE]}
    if not after:
        sets = {"fondo": _("Lo archivado en fondos y colecciones"), **sets}
    if len(fonds) <= PAGE_SIZE:
        # On the last page, which is then never empty.
        sets |= {"tipo": _("Por tipo de documento"), **{f"tipo:{kind}": name for kind, name in TipoDocumento.choices}}
    for spec, name in sets.items():
        yield element("set", element("setSpec", spec), element("setName", name))
    yield _token(resumed(arguments), [pk for pk, _title in fonds])


def _get_record(arguments: _Arguments, scope: Scope) -> Iterator[Xml]:
    entry = _entry(arguments["identifier"])
    return _records([entry], _writer(arguments), scope)


def _list(arguments: _Arguments, scope: Scope) -> Iterator[Xml]:
    asked = resumed(arguments)
    writer = _writer(asked)
    conditions = {"id >": asked.get("after", 0), **date_conditions(asked), **_in_set(asked.get("set", "tipo"))}
    if not (entries := ledger.entries(conditions, PAGE_SIZE + 1)):
        if "after" in asked:
            # A list may not be empty.
            raise OaiError("badResumptionToken", _("Los registros que faltaban ya no cumplen esas condiciones."))
        raise _no_records()
    page = entries[:PAGE_SIZE]
    yield from _records(page, writer, scope) if asked["verb"] == "ListRecords" else map(_header, page)
    yield _token(asked, [entry.pk for entry in entries])


def _token(asked: Mapping[str, object], ids: list[int]) -> Xml:
    """The last page of several has an empty one."""
    if len(ids) > PAGE_SIZE:
        return element("resumptionToken", token_for(asked, ids[PAGE_SIZE - 1]))
    return element("resumptionToken") if "after" in asked else Xml()


def _in_set(spec: str) -> dict[str, int | str]:
    if found := re.fullmatch(r"fondo(?::([1-9][0-9]{0,17}))?", spec):
        return {"fondo =": int(found[1])} if found[1] else {"fondo >": 0}
    if found := re.fullmatch(r"tipo(?::(.+))?", spec):
        return {"tipo =": found[1]} if found[1] else {}
    raise _no_records()


def _no_records() -> OaiError:
    return OaiError("noRecordsMatch", _("Ningún registro cumple esas condiciones."))


def _writer(arguments: _Arguments) -> _Writer:
    if arguments["metadataPrefix"] not in _FORMATS:
        raise OaiError("cannotDisseminateFormat", _("Los formatos son: %s.") % ", ".join(_FORMATS))
    return _FORMATS[arguments["metadataPrefix"]][2]


def _entry(text: str) -> Entry:
    found = re.fullmatch(re.escape(identifier("")) + "([1-9][0-9]{0,17})", text)
    if not (entries := found and ledger.entries({"id =": int(found[1])})):
        raise OaiError("idDoesNotExist", _("Ningún registro tiene ese identificador."))
    return entries[0]


def _header(entry: Entry) -> Xml:
    return element(
        "header",
        element("identifier", identifier(entry.pk)),
        element("datestamp", stamp(entry.changed)),
        optional("setSpec", f"fondo:{entry.fonds}" if entry.fonds else ""),
        element("setSpec", f"tipo:{entry.kind}"),
        status="deleted" if entry.is_deleted else "",
    )


def _records(entries: list[Entry], writer: _Writer, scope: Scope) -> Iterator[Xml]:
    units = units_of([entry.pk for entry in entries if not entry.is_deleted], scope)
    for entry in entries:
        # The catalogue has the last word on what is public, whatever the ledger says.
        unit = units.get(entry.pk)
        header = _header(replace(entry, is_deleted=unit is None))
        yield element("record", header, element("metadata", writer(unit, scope)) if unit else "", Xml("\n"))


VERBS = {
    "Identify": _identify,
    "ListMetadataFormats": _list_formats,
    "ListSets": _list_sets,
    "GetRecord": _get_record,
    "ListIdentifiers": _list,
    "ListRecords": _list,
}
