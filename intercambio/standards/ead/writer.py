"""Writes EAD 2002 and EAD3."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from urllib.parse import quote

from django.conf import settings
from django.utils import timezone
from django_stubs_ext import StrOrPromise

from archivo.choices import LOCATION_FIELDS, TipoDocumento, TipoSoporte
from archivo.models import Documento
from archivo.models.isadg import ELEMENT_NUMBERS
from intercambio.standards.crosswalk import OWN, WHOLE_ARCHIVE
from intercambio.standards.ead.crosswalk import (
    EAD_ACCESSION,
    EAD_LEVELS,
    EAD_MATERIALS,
    EAD_NAMES,
    EAD_OTHER_ID,
    EAD_PROSE,
)
from intercambio.standards.writing.arrangement import arranged, has_one_top
from intercambio.standards.writing.markup import DECLARATION, Xml, element, opening, optional, schema
from intercambio.standards.writing.names import Name
from intercambio.standards.writing.scope import Scope
from intercambio.standards.writing.units import Unit

_LISTS = {"tipo_documento": dict(TipoDocumento.choices), "tipo_soporte": dict(TipoSoporte.choices)}


class Ead2002:
    namespace, location = "urn:isbn:1-931666-22-9", "http://www.loc.gov/ead/ead.xsd"
    type_attribute, role_attribute = "type", "role"
    prefixes = {"xmlns:xlink": "http://www.w3.org/1999/xlink"}

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def write(self) -> Iterator[str]:
        units = arranged(self.scope)
        yield DECLARATION
        if has_one_top(self.scope):
            yield from self.finding_aid(next(units), units)
        else:
            texts = {"codigo_referencia": settings.CARNAVAL_PREFIJO, "titulo": settings.CARNAVAL_NOMBRE}
            yield from self.finding_aid(Unit(texts, depth=-1), units)

    def finding_aid(self, top: Unit, below: Iterable[Unit] = ()) -> Iterator[str]:
        namespaces = {"xmlns": self.namespace, **self.prefixes, **schema(self.namespace, self.location)}
        yield opening("ead", {**namespaces, "altrender": OWN}) + f"\n{self.header(top)}\n"
        yield self._unit("archdesc", top, relatedencoding="ISAD(G)v2")
        depth = top.depth
        for unit in below:
            yield "\n<dsc>\n" if depth == top.depth else "</c>" * (depth + 1 - unit.depth) + "\n"
            yield self._unit("c", unit)
            depth = unit.depth
        if depth > top.depth:
            yield "</c>" * (depth - top.depth) + "\n</dsc>"
        yield "\n</archdesc></ead>\n"

    def header(self, top: Unit) -> Xml:
        profile = element("profiledesc", element("creation", "Carnaval"), optional("descrules", top["reglas_normas"]))
        return element("eadheader", element("eadid", top["codigo_referencia"]), self.file(top), profile)

    def file(self, top: Unit) -> Xml:
        holder = self.scope.uri(Documento, top.parent) if top.parent else ""
        return element(
            "filedesc",
            element("titlestmt", element("titleproper", top["titulo"])),
            element("publicationstmt", element("publisher", settings.CARNAVAL_NOMBRE)),
            optional("seriesstmt", optional("p", holder)),
        )

    def term(self, tag: str, text: StrOrPromise, **attributes: str) -> Xml:
        return element(tag, text, **attributes)

    def origination(self, text: str) -> list[str]:
        return _lines(text)

    def language(self, text: str) -> list[str]:
        return _lines(text)

    def physical(self, unit: Unit, *facets: Xml) -> Xml:
        return element("physdesc", *facets)

    def link(self, url: str, audience: str) -> Xml:
        return element("dao", audience=audience, **{"xlink:type": "simple", "xlink:href": _as_uri(url)})

    def _unit(self, tag: str, unit: Unit, **more: str) -> str:
        level = EAD_LEVELS.get(unit["nivel_descripcion"])
        attributes = {"level": level} if level else {"level": "otherlevel", "otherlevel": WHOLE_ARCHIVE}
        prose = (
            element(name, *_paragraphs(unit[field]), encodinganalog=ELEMENT_NUMBERS[field])
            for field, name in EAD_PROSE.items()
            if unit[field]
        )
        access = optional(
            "controlaccess",
            *(
                self.term("genreform", labels[unit[field]], source=f"{OWN}-{field}", normal=unit[field])
                for field, labels in _LISTS.items()
                if unit[field]
            ),
            *(self.term("subject", term) for term in unit.descriptors),
            *(self.term("geogname", term) for term in unit.places),
            *map(self._name, unit.subjects),
        )
        numbers = (element("num", number, **{self.type_attribute: EAD_ACCESSION}) for number in unit.accessions)
        return "".join(
            [
                opening(tag, {**attributes, **more, "audience": "" if unit.is_published else "internal"}),
                element("did", *self._identity(unit)),
                *prose,
                optional("prefercite", *_paragraphs(unit["linea_credito"])),
                optional("acqinfo", *(element("p", number) for number in numbers), audience="internal"),
                optional("odd", *_paragraphs(unit["observaciones_gestion"]), audience="internal"),
                access,
            ]
        )

    def _identity(self, unit: Unit) -> Iterator[Xml]:
        for tag, field, write in (
            ("unitid", "codigo_referencia", _lines),
            ("unittitle", "titulo", _lines),
            ("unitdate", "fechas", _lines),
            ("physdesc", "volumen_soporte", _lines),
            ("origination", "productores", self.origination),
            ("langmaterial", "lengua", self.language),
        ):
            if unit[field]:
                normal = "/".join(dict.fromkeys(map(str, unit.years))) if field == "fechas" and all(unit.years) else ""
                yield element(tag, *write(unit[field]), encodinganalog=ELEMENT_NUMBERS[field], normal=normal)
        yield from (element("unitid", text, **{self.type_attribute: EAD_OTHER_ID}) for text in unit.identifiers)
        yield optional("origination", *map(self._name, unit.creators))
        for credit in unit.credits:
            name = self._name(credit.name, **{self.role_attribute: credit.code or credit.function})
            yield element("origination", name, label=credit.function)
        materials = optional("physfacet", *_lines(unit["materiales"]), **{self.type_attribute: EAD_MATERIALS})
        if any(facets := (materials, optional("dimensions", *_lines(unit["medidas"])))):
            yield self.physical(unit, *facets)
        for field in LOCATION_FIELDS[:-1]:
            tag = "container" if field == "contenedor" else "physloc"
            yield optional(tag, unit[field], label=field, audience="internal")
        if unit["url"]:
            yield self.link(unit["url"], "external" if unit.has_public_url else "internal")

    def _name(self, name: Name, **more: str) -> Xml:
        return self.term(EAD_NAMES[name.kind], name.text, audience="external" if name.is_public else "internal", **more)


class Ead3(Ead2002):
    namespace, location = "http://ead3.archivists.org/schema/", "https://www.loc.gov/ead/ead3.xsd"
    prefixes = {}
    type_attribute, role_attribute = "localtype", "relator"

    def header(self, top: Unit) -> Xml:
        event = element(
            "maintenanceevent",
            element("eventtype", value="derived"),
            element("eventdatetime", timezone.localdate()),
            element("agenttype", value="machine"),
            element("agent", "Carnaval"),
        )
        return element(
            "control",
            element("recordid", top["codigo_referencia"]),
            self.file(top),
            element("maintenancestatus", value="derived"),
            element("maintenanceagency", element("agencyname", settings.CARNAVAL_NOMBRE)),
            optional("conventiondeclaration", optional("citation", top["reglas_normas"])),
            element("maintenancehistory", event),
        )

    def term(self, tag: str, text: StrOrPromise, **attributes: str) -> Xml:
        return element(tag, element("part", text), **attributes)

    def origination(self, text: str) -> list[str]:
        return [element("name", element("part", *_lines(text)))]

    def language(self, text: str) -> list[str]:
        # The element takes no line breaks.
        first, _break, rest = text.partition("\n")
        if not rest:
            return [element("language", first)]
        return [element("language"), element("descriptivenote", *_paragraphs(text))]

    def physical(self, unit: Unit, *facets: Xml) -> Xml:
        # Only this element takes them, and it must count something.
        counted = element("quantity", 1), element("unittype", _LISTS["tipo_documento"][unit["tipo_documento"]])
        return element("physdescstructured", *counted, *facets, coverage="whole", physdescstructuredtype="materialtype")

    def link(self, url: str, audience: str) -> Xml:
        return element("dao", audience=audience, daotype="unknown", href=url)


def _lines(text: str) -> list[str]:
    return list(chain.from_iterable((Xml("<lb/>"), line) for line in text.split("\n")))[1:]


def _paragraphs(text: str) -> list[Xml]:
    return [element("p", *_lines(paragraph)) for paragraph in text.split("\n\n") if paragraph]


def _as_uri(url: str) -> str:
    """The catalogue keeps a malformed URL, which the schema would refuse."""
    return url if Documento(url=url).safe_url and not re.search(r"%(?![0-9a-fA-F]{2})|[][]|#.*#", url) else _quoted(url)


def _quoted(url: str) -> str:
    return url if re.fullmatch(r"([\w.~/-]|%[0-9A-F]{2})+", url) and url[:2] != "//" else quote(url, safe="")
