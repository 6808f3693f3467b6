"""Reads one authority record, in EAC-CPF 2.0 or in the version of 2010."""

from xml.etree.ElementTree import Element

from entidades.models.authority import REGISTRIES
from intercambio.sheets.cells import one_line
from intercambio.standards.crosswalk import OWN
from intercambio.standards.reading.descriptions import Record
from intercambio.standards.reading.markup import take_internal, text_of

ROOTS = ("eac", "eac-cpf")

_CLASSES = {"person": "persona", "corporatebody": "institucion", "family": "familia"}
_PARTS = {"surname": "apellido1", "forename": "nombre", **{name: name for name in ("nombre", "apellido1", "apellido2")}}
_PLACES = ("localidad", "provincia", "loc_nac", "prov_nac")
_FIELDS = {
    "bioghist": "historia",
    "generalcontext": "notas_autoridad",
    **dict.fromkeys(("function", "occupation"), "funciones"),
    "place": "lugares",
}
_LABELS = {
    "legalstatus": "Estatuto jurídico",
    "mandate": "Atribuciones",
    "structureorgenealogy": "Estructura o genealogía",
    "languageused": "Lengua",
    "control": "Registro original",
    "identityid": "Identificador",
    "entityid": "Identificador",
    **dict.fromkeys(("p", "descriptivenote", "emph"), ""),
}
_WRAPPERS = {
    *("multipleidentities", "cpfdescription", "identity", "description", "relations", "nameentryset"),
    *("nameentryparallel", "functions", "occupations", "places", "legalstatuses", "mandates", "languagesused"),
    *("localdescriptions", "otherentitytypes"),
}
_RELATIONS = ("relation", "cpfrelation", "resourcerelation", "functionrelation")


def describe(root: Element) -> Record:
    record = Record("notas_autoridad")
    record["propio"] = any(each.get("localtype") == OWN for each in root.iter("otherentitytype"))
    for part in take_internal(root):
        record.note(_LABELS.get(part.tag, part.tag), text_of(part), private=True)
    names = list(root.iter("nameentry"))
    authorised = (e for e in names if e.get("status") == "authorized" or e.find("authorizedform") is not None)
    if (heading := next(authorised, names[0] if names else None)) is not None:
        _heading(heading, record)
    _read(root, record)
    return record


def note_identifier(text: str, record: Record) -> bool:
    """Whether it is an address in a registry that the catalogue has a field for."""
    for field, registry in REGISTRIES.items():
        if registry.site in text and (found := registry.identifier_in(text)):
            record.setdefault(field, found)
            return bool(record[field] == found)
    return False


def _heading(entry: Element, record: Record) -> None:
    record["encabezamiento"] = _name(entry)
    parts = {_PARTS.get(part.get("localtype", "")): one_line(text_of(part)) for part in entry.iter("part")}
    if parts.get("nombre") and parts.get("apellido1"):
        record.update({name: text for name, text in parts.items() if name})
        if None in parts:
            record.add("variantes", _name(entry))
    entry[:] = [each for each in entry if each.tag == "usedates"]


def _name(entry: Element) -> str:
    return ", ".join(filter(None, (one_line(text_of(part)).rstrip(",") for part in entry.iter("part"))))


def _read(holder: Element, record: Record) -> None:
    is_own = record["propio"]
    for element in holder:
        tag, sort = element.tag, element.get("localtype", "")
        if tag in _WRAPPERS:
            _read(element, record)
        elif tag == "entitytype":
            record.setdefault("clase", _CLASSES.get(text_of(element).lower(), ""))
        elif tag == "nameentry":
            _other_name(element, record)
        elif tag in _RELATIONS:
            _relation(element, record)
        elif is_own and (tag == "control" or sort == "anual"):
            continue
        elif is_own and (field := {OWN: "clase", **{p: p for p in _PLACES}}.get(sort) or _own_field(tag)):
            record[field] = text_of(element)
        elif tag == "existdates":
            record.say("fechas_existencia", _dates(element), "; ")
        elif tag in _FIELDS:
            record.say(_FIELDS[tag], text_of(element))
        elif not (tag in ("identityid", "entityid") and note_identifier(text_of(element), record)):
            record.note(_LABELS.get(tag, tag), text_of(element))


def _own_field(tag: str) -> str:
    return "profesion" if tag == "occupation" else ""


def _other_name(entry: Element, record: Record) -> None:
    name, sort = _name(entry), entry.get("localtype") if record["propio"] else ""
    if sort == "alias":
        record["alias"] = name
    else:
        record.add("nombres_anuales" if sort == "anual" else "variantes", name)
    if sort != "anual" and (used := entry.find("usedates")) is not None:
        record.note(f"Fechas del nombre {name}".strip(), _dates(used))


def _dates(element: Element) -> str:
    for span in element.iter("daterange"):
        span.text, span[:] = "-".join(text_of(span.find(end)) for end in ("fromdate", "todate")), []
    return one_line(text_of(element))


def _relation(element: Element, record: Record) -> None:
    addresses = [each.get("href") or each.get("valueuri") or "" for each in element.iter()]
    sort = (
        element.get("cpfrelationtype") or element.get("resourcerelationtype") or text_of(element.find("relationtype"))
    )
    if sort.lower() in ("identity", "sameas") and any(note_identifier(each, record) for each in addresses):
        return
    element[:] = [each for each in element if each.tag != "relationtype"]
    record.say("relaciones", f"{sort or 'Relación'}: {_dates(element)}", "\n")
