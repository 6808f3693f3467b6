"""Reads AtoM's sheets of archival descriptions and of authority records."""

import json
import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from intercambio.sheets.cells import key_of, one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet
from intercambio.standards.atom.crosswalk import ATOM_AUTHORITY, ATOM_DESCRIPTION, ATOM_EXTRA, BESIDE_ATOM, appendix
from intercambio.standards.crosswalk import SOURCE_ID, plain
from intercambio.standards.eac.reader import note_identifier
from intercambio.standards.ead.crosswalk import EAD_NAMES
from intercambio.standards.reading.descriptions import Authorities, Hierarchy, Record
from intercambio.standards.relators import Role, marc_code

_DESCRIPTIONS = {"legacyid", "parentid", "levelofdescription", "qubitparentslug", "scopeandcontent"}
_AUTHORITY = "authorizedformofname"
_NOT_READ = {"subjectauthorizedformofname", "eventactorname", "descriptionslugs"}
_CLASSES = {
    **dict.fromkeys(("person", "persona", "personne"), "persona"),
    **dict.fromkeys(("family", "familia", "famille"), "familia"),
    **dict.fromkeys(("corporate_body", "institucion", "entidad_colectiva", "collectivite"), "institucion"),
}
_UNTRANSLATED = ("legacyid", "parentid", "culture", "accessionnumber")
_LISTED_NOTES = ("notas", "nota_publicaciones", "nota_archivero")
_OWN_AUTHORITY = (
    *("clase", "nombre", "apellido1", "apellido2", "alias", "wikidata", "viaf", "bne"),
    *("localidad", "provincia", "loc_nac", "prov_nac", "profesion"),
)
# Older versions of AtoM, and its exports, have other names for these.
_RENAMED = {
    "creators": "eventactors",
    "creatorhistories": "eventactorhistories",
    **dict.fromkeys(("creationdates", "creatordates"), "eventdates"),
}
_LABELS = {
    "repository": "Archivo de procedencia",
    "accessionnumber": "Número de ingreso",
    "placeaccesspoints": "Lugares",
    "alternativeidentifiers": "Otros identificadores",
    "sources": "Fuentes",
    "legalstatus": "Estatuto jurídico",
    "mandates": "Atribuciones",
    "internalstructures": "Estructura o genealogía",
}


def is_heading(text: str) -> bool:
    return text.lower() in {*_DESCRIPTIONS, *_NOT_READ, _AUTHORITY, "identifier", "title", "typeofentity", "culture"}


def converted(sheet: Sheet, scratch: Path, name: str) -> list[Sheet]:
    """Any other sheet is given back as it is."""
    headings = {heading.lower() for heading in sheet.headings}
    if headings & _NOT_READ:
        detail = _(
            "De AtoM se leen las descripciones y las autoridades, y no sus hojas de relaciones, eventos o cajas."
        )
        raise InputError("tipo-de-hoja", detail, row=sheet.heading_row)
    if _AUTHORITY in headings:
        sheets = _authorities(sheet, scratch)
    elif headings & _DESCRIPTIONS and headings & {"title", "identifier"}:
        sheets = _descriptions(sheet, scratch, name)
    else:
        return [sheet]
    if not sheets:
        raise InputError("sin-filas", _("La hoja de AtoM no tiene ninguna fila que cargar."))
    sheets[0].warnings += sheet.warnings
    return sheets


class _Cells(dict[str, str]):
    """By heading in lower case. What is taken is gone, and the rest goes to the notes."""

    def __init__(self, headings: list[str], cells: list[str]) -> None:
        super().__init__()
        self._headings = {heading.lower(): heading for heading in headings}
        for heading, cell in zip_longest(headings, cells, fillvalue=""):
            key = _RENAMED.get(heading.lower(), heading.lower())
            if cell:
                self[key] = f"{self[key]}|{cell}" if key in self else cell

    def take(self, heading: str) -> str:
        return self.pop(heading.lower(), "")

    def items_of(self, *headings: str) -> list[str]:
        return [item for heading in headings for item in _items(self.take(heading))]

    def extra(self, number: int) -> dict[str, Any] | None:
        if not (cell := self.take(ATOM_EXTRA)):
            return None
        try:
            found = json.loads(cell)
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict) or not all(_is_sound(name, value) for name, value in found.items()):
            raise InputError("invalid", _("Esta celda se ha estropeado. Vacíela."), row=number, column=ATOM_EXTRA)
        return found

    def leave_in(self, record: Record) -> None:
        self.take("culture")
        for key in list(self):
            label, text = _LABELS.get(key) or self._headings.get(key, ""), "; ".join(filter(None, self.items_of(key)))
            record.note(label, text, private=key.startswith("digitalobject"))


def _is_sound(name: str, value: object) -> bool:
    if name.startswith("entidades_") or name == "creditos":
        shape = [str, str, bool, *[str, str] * (name == "creditos")]
        return isinstance(value, list) and all(
            isinstance(each, list) and list(map(type, each)) == shape and each[0] in EAD_NAMES for each in value
        )
    if name in ("descriptores", "lugares", "variantes", "otros_identificadores"):
        return isinstance(value, list) and all(isinstance(each, str) for each in value)
    return isinstance(value, str) or name in ("url_publica", "hereda_borrador", "interna")


def _rows(sheet: Sheet) -> Iterator[tuple[int, _Cells]]:
    return ((number, _Cells(sheet.headings, cells)) for number, cells in sheet.rows())


def _descriptions(sheet: Sheet, scratch: Path, name: str) -> list[Sheet]:
    hierarchy = Hierarchy(scratch, name)
    numbers: dict[str, tuple[int, str]] = {}
    translations: dict[int, list[_Cells]] = {}
    for number, cells in _rows(sheet):
        key, culture = _id(cells.get("legacyid", "")), cells.get("culture", "")
        first, its_culture = numbers.setdefault(key, (number, culture)) if key else (number, culture)
        if first != number and culture != its_culture:
            translations.setdefault(first, []).append(cells)
            translations[number] = []
        elif first != number:
            numbers[key] = (0, culture)
    for number, cells in _rows(sheet):
        if translations.get(number) == []:
            continue
        key = _id(cells.take("legacyId"))
        parent = _id(cells.take("parentId"))
        if parent and not numbers.get(parent, (1,))[0]:
            detail = _("Varias filas tienen el legacyId %s, y no se sabe en cuál va esta.") % parent[:60]
            raise InputError("jerarquia", detail, row=number, column="parentId")
        record = _description(cells, cells.extra(number))
        record[SOURCE_ID] = key
        if parent and parent not in numbers:
            record.note("parentId", parent)
            detail = _("Ninguna fila tiene el legacyId %s: esta queda en el primer nivel.") % parent[:60]
            sheet.warnings.append(InputError("superior-desconocida", detail, row=number, column="parentId"))
        for other in translations.get(number, ()):
            texts = (text for key, text in other.items() if key not in _UNTRANSLATED)
            record.note(f"Traducción ({other.get('culture', '')})", "\n".join(texts))
        hierarchy.add(record, number, numbers.get(parent, (0,))[0])
    return hierarchy.sheets()


def _id(cell: str) -> str:
    return re.sub(r"^([0-9]+)[.,]0$", r"\1", cell)


def _description(cells: _Cells, extra: dict[str, Any] | None) -> Record:
    record = Record()
    record["propio"] = extra is not None
    record.level(cells.take("levelOfDescription"))
    for field, column in ATOM_DESCRIPTION.items():
        is_list = field in _LISTED_NOTES and extra is None
        text = "\n\n".join(cells.items_of(column)) if is_list else cells.take(column)
        record.say(field, text.removesuffix(appendix(field, extra or {})))
    record["codigo_referencia"] = one_line(record.get("codigo_referencia", ""))
    record.say("url", cells.take("digitalObjectURI"))
    status = key_of(cells.take("publicationStatus")[:60])
    # Only a word that plainly says so publishes it.
    record["publicado"] = "" if not status or status.startswith(("publi", "si")) else "no"
    if extra is None:
        _events(cells, record)
        _access_points(cells, record)
    else:
        _own_description(cells, record, extra)
    _identifiers(cells, record, extra)
    for column, key in (("lugares", "placeaccesspoints"), ("ingresos", "accessionnumber")):
        # Not taken: the note stays if the link cannot be made.
        names = list(filter(None, _items(cells.get(key, ""))))
        for name in names:
            record.link(column, _id(name), note=f"{_LABELS[key]}: {'; '.join(names)}")
    cells.leave_in(record)
    return record


def _identifiers(cells: _Cells, record: Record, extra: dict[str, Any] | None) -> None:
    columns = ("alternativeidentifiers", "alternativeidentifierlabels")
    if extra and (own := extra.get("otros_identificadores")):
        exact, (texts, _sorts) = {text.replace("|", "/"): text for text in own}, map(cells.items_of, columns)
        record["otros_identificadores"] = [exact.get(text, text) for text in texts if text]
        return
    # Not taken, so that the notes have them too, with their labels.
    for text, sort in zip_longest(*(_items(cells.get(name, "")) for name in columns), fillvalue=""):
        record.identifier(sort, text)


def _items(cell: str) -> list[str]:
    """With an empty text for each NULL, since lists go in step."""
    return ["" if (text := item.strip()) == "NULL" else text for item in cell.split("|")] if cell else []


def _events(cells: _Cells, record: Record) -> None:
    columns = ("eventActors", "eventTypes", "eventDates", "eventStartDates", "eventEndDates", "eventActorHistories")
    for actor, sort, dates, start, end, history in zip_longest(*map(cells.items_of, columns), fillvalue=""):
        dates = dates or " - ".join(dict.fromkeys(filter(None, (start, end))))
        record.say("historia_institucional", history)
        if key_of(sort[:60]) in ("", "creation", "creacion", "accumulation", "acumulacion"):
            record.say("fechas", dates, "; ")
            record.say("productores", actor, "; ")
            record.name("entidades_productoras", "", actor)
        else:
            record.note(sort, ", ".join(filter(None, (actor, dates))))


def _access_points(cells: _Cells, record: Record) -> None:
    for term in cells.items_of("subjectAccessPoints", "genreAccessPoints"):
        record.add("descriptores", one_line(term))
    for name in cells.items_of("nameAccessPoints"):
        record.name("entidades_tratadas", "", name)
    record.say("lengua", ", ".join(filter(None, cells.items_of("language", "script"))))
    record.say("ubicacion", "; ".join(filter(None, dict.fromkeys(cells.items_of("physicalObjectLocation")))))
    sorts = cells.items_of("physicalObjectType")
    for position, name in enumerate(cells.items_of("physicalObjectName")):
        record.say("contenedor", name and f"{sorts[min(position, len(sorts) - 1)] if sorts else ''} {name}", ", ")


def _own_description(cells: _Cells, record: Record, extra: dict[str, Any]) -> None:
    """AtoM's own columns say the same as these, less exactly."""
    for key in [key for key in cells if re.match("event|physicalobject|(subject|name)accesspoints", key)]:
        del cells[key]
    for field in BESIDE_ATOM:
        record.say(field, extra.get(field, ""))
    record.update(descriptores=extra.get("descriptores"), url_publica=bool(extra.get("url_publica")))
    for column in ("entidades_productoras", "entidades_tratadas"):
        for kind, text, is_public in extra.get(column, ()):
            if is_public:
                record.name(column, kind, text, is_public=True)
            else:
                record.note(EAD_NAMES[kind], text, private=True)
    for kind, text, is_public, code, function in extra.get("creditos", ()):
        role = Role(marc_code(code), one_line(plain(function))[:200] or Role(code, "").name)
        record.credit(kind, text, role, is_public=is_public)
    if places := extra.get("lugares"):
        exact = {text.replace("|", "/"): text for text in places}
        for text in cells.items_of("placeAccessPoints"):
            record.link("lugares", exact.get(text, text))
    if extra.get("hereda_borrador"):
        record["publicado"] = ""


def _authorities(sheet: Sheet, scratch: Path) -> list[Sheet]:
    authorities = Authorities(scratch)
    for number, cells in _rows(sheet):
        extra, record = cells.extra(number), Record("notas_autoridad")
        if extra and extra.get("interna"):
            detail = _("Una ficha marcada como interna no se carga: aquí las entidades son públicas.")
            sheet.warnings.append(InputError("ficha-interna", detail, row=number))
            continue
        record.update(encabezamiento=one_line(cells.take(_AUTHORITY)), propio=extra is not None)
        if sort := _CLASSES.get(key_of(cells.get("typeofentity", "")[:60])):
            record["clase"] = sort
            cells.take("typeOfEntity")
        for field, column in ATOM_AUTHORITY.items():
            record.say(field, cells.take(column))
        others = cells.items_of("parallelFormsOfName", "standardizedFormsOfName", "otherFormsOfName")
        if extra is None:
            record["variantes"] = list(filter(None, map(one_line, others)))
            for address in re.findall(r"https?://[^\s|;,]+", cells.get("sources", "")):
                note_identifier(address, record)
        else:
            cells.take("sources")
            record.update({field: extra[field] for field in (*_OWN_AUTHORITY, "variantes") if field in extra})
            record["nombres_anuales"] = [one_line(each) for each in others if each and each != extra.get("alias")]
        cells.leave_in(record)
        authorities.add(record, number)
    return authorities.sheets()
