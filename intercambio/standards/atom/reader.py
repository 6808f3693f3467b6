"""Reads AtoM's sheets of archival descriptions, of authority records and of accessions."""

import re
from itertools import zip_longest
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from intercambio.sheets.cells import key_of, one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet
from intercambio.standards.atom import accessions
from intercambio.standards.atom.cells import LABELS, Cells, items, rows, whole_number
from intercambio.standards.atom.crosswalk import ATOM_AUTHORITY, ATOM_DESCRIPTION, BESIDE_ATOM, appendix
from intercambio.standards.crosswalk import SOURCE_ID, plain
from intercambio.standards.eac.reader import note_identifier
from intercambio.standards.ead.crosswalk import EAD_NAMES
from intercambio.standards.reading.dates import date_text
from intercambio.standards.reading.descriptions import Authorities, Hierarchy, Record
from intercambio.standards.relators import Role, marc_code

_DESCRIPTIONS = {"legacyid", "levelofdescription", "qubitparentslug", "scopeandcontent"}
# Other programs have a `parentid` too, so it needs one of these beside it.
_ONLY_ATOMS = {
    *(column.lower() for column in ATOM_DESCRIPTION.values() if not column.islower()),
    *("eventdates", "eventactors", "creationdates", "subjectaccesspoints", "publicationstatus", "culture"),
}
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


def is_heading(text: str) -> bool:
    known = {*_DESCRIPTIONS, *_NOT_READ, _AUTHORITY, "parentid", "identifier", "title", "typeofentity", "culture"}
    return text.lower() in known or accessions.is_heading(text)


def converted(sheet: Sheet, scratch: Path, name: str) -> list[Sheet]:
    """Any other sheet is given back as it is."""
    headings = {heading.lower() for heading in sheet.headings}
    if headings & _NOT_READ:
        detail = _(
            "De AtoM se leen descripciones, autoridades e ingresos, y no sus hojas de relaciones, eventos o cajas."
        )
        raise InputError("tipo-de-hoja", detail, row=sheet.heading_row)
    if _AUTHORITY in headings:
        sheets = _authorities(sheet, scratch)
    elif accessions.is_sheet(sheet):
        sheets = accessions.read(sheet)
    elif _is_of_descriptions(headings):
        sheets = _descriptions(sheet, scratch, name)
    else:
        return [sheet]
    if not sheets:
        raise InputError("sin-filas", _("La hoja de AtoM no tiene ninguna fila que cargar."))
    sheets[0].warnings += sheet.warnings
    return sheets


def _is_of_descriptions(headings: set[str]) -> bool:
    is_atoms = headings & _DESCRIPTIONS or ("parentid" in headings and headings & _ONLY_ATOMS)
    return bool(is_atoms and headings & {"title", "identifier"})


def _descriptions(sheet: Sheet, scratch: Path, name: str) -> list[Sheet]:
    hierarchy = Hierarchy(scratch, name)
    numbers: dict[str, tuple[int, str]] = {}
    translations: dict[int, list[Cells]] = {}
    for number, cells in rows(sheet):
        key, culture = whole_number(cells.get("legacyid", "")), cells.get("culture", "")
        first, its_culture = numbers.setdefault(key, (number, culture)) if key else (number, culture)
        if first != number and culture != its_culture:
            translations.setdefault(first, []).append(cells)
            translations[number] = []
        elif first != number:
            numbers[key] = (0, culture)
    for number, cells in rows(sheet):
        if translations.get(number) == []:
            continue
        key = whole_number(cells.take("legacyId"))
        parent = whole_number(cells.take("parentId"))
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


def _description(cells: Cells, extra: dict[str, Any] | None) -> Record:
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
        names = list(filter(None, items(cells.get(key, ""))))
        for name in names:
            record.link(column, whole_number(name), note=f"{LABELS[key]}: {'; '.join(names)}")
    cells.leave_in(record)
    return record


def _identifiers(cells: Cells, record: Record, extra: dict[str, Any] | None) -> None:
    columns = ("alternativeidentifiers", "alternativeidentifierlabels")
    if extra and (own := extra.get("otros_identificadores")):
        exact, (texts, _sorts) = {text.replace("|", "/"): text for text in own}, map(cells.items_of, columns)
        record["otros_identificadores"] = [exact.get(text, text) for text in texts if text]
        return
    # Not taken, so that the notes have them too, with their labels.
    for text, sort in zip_longest(*(items(cells.get(name, "")) for name in columns), fillvalue=""):
        record.identifier(sort, text)


def _events(cells: Cells, record: Record) -> None:
    columns = ("eventActors", "eventTypes", "eventDates", "eventStartDates", "eventEndDates", "eventActorHistories")
    said = []
    for actor, sort, shown, start, end, history in zip_longest(*map(cells.items_of, columns), fillvalue=""):
        dates = shown or " - ".join(dict.fromkeys(filter(None, (start, end))))
        record.say("historia_institucional", history)
        if key_of(sort[:60]) in ("", "creation", "creacion", "accumulation", "acumulacion"):
            said.append(dates)
            record.say("fechas", date_text(shown, start, end), "; ")
            record.say("productores", actor, "; ")
            record.name("entidades_productoras", "", actor)
        else:
            record.note(sort, ", ".join(filter(None, (actor, dates))))
    record.title_by_dates("; ".join(filter(None, said)))


def _access_points(cells: Cells, record: Record) -> None:
    for term in cells.items_of("subjectAccessPoints", "genreAccessPoints"):
        record.add("descriptores", one_line(term))
    for name in cells.items_of("nameAccessPoints"):
        record.name("entidades_tratadas", "", name)
    record.say("lengua", ", ".join(filter(None, cells.items_of("language", "script"))))
    record.say("ubicacion", "; ".join(filter(None, dict.fromkeys(cells.items_of("physicalObjectLocation")))))
    sorts = cells.items_of("physicalObjectType")
    for position, name in enumerate(cells.items_of("physicalObjectName")):
        record.say("contenedor", name and f"{sorts[min(position, len(sorts) - 1)] if sorts else ''} {name}", ", ")


def _own_description(cells: Cells, record: Record, extra: dict[str, Any]) -> None:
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
    for number, cells in rows(sheet):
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
