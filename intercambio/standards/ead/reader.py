"""Reads one unit of a finding aid, in EAD 2002 or EAD3, without the components that it holds."""

import re
from xml.etree.ElementTree import Element

from archivo.choices import LOCATION_FIELDS
from archivo.dates import read_years
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.text import words
from intercambio.sheets.cells import one_line
from intercambio.standards import relators
from intercambio.standards.crosswalk import OWN
from intercambio.standards.ead.crosswalk import EAD_ACCESSION, EAD_MATERIALS, EAD_NAMES, EAD_OTHER_ID, EAD_PROSE
from intercambio.standards.marc.records import unpunctuated
from intercambio.standards.reading.dates import date_text
from intercambio.standards.reading.descriptions import Record
from intercambio.standards.reading.markup import is_internal, take_internal, text_of
from intercambio.standards.relators import Role

UNIT = re.compile(r"archdesc|c|c0[1-9]|c1[0-2]")

_PERIODS = ("datesingle", "daterange")
# Where a record keeps its dates as the file says them, while it is being read.
_SAID = "unitdate"
_FIELDS = {
    **{tag: field for field, tag in reversed(EAD_PROSE.items())},
    **dict.fromkeys(("physdesc", "physdescset", "physdescstructured"), "volumen_soporte"),
    **dict.fromkeys(("note", "didnote"), "notas"),
    "abstract": "alcance_contenido",
    "langmaterial": "lengua",
    "materialspec": "caracteristicas_fisicas",
    "separatedmaterial": "unidades_relacionadas",
    "fileplan": "organizacion",
    "legalstatus": "condiciones_acceso",
}
_BY_NUMBER = {number: field for field, number in ELEMENT_NUMBERS.items() if EAD_PROSE.get(field) == "processinfo"}
_KINDS = {**{tag: kind for kind, tag in EAD_NAMES.items()}, "name": ""}
_LABELS = {
    "repository": "Archivo de procedencia",
    "prefercite": "Cita recomendada",
    "index": "Índice",
    "geogname": "Lugar",
    "function": "Función",
    "occupation": "Ocupación",
    "title": "Título citado",
    "unittitle": "Otro título",
    "unitdatestructured": "Fechas",
    **dict.fromkeys(("p", "head", "emph", "odd"), ""),
}
# An address in another system, and no reference code.
_FOREIGN_IDS = re.compile(r"aspace_uri|ark|ark-superseded|handle|doi|ur[iln]|uuid|former.*|old.*|alternat.*")
_MATERIALS = re.compile(r"mat[eé]ri\w+|medium|support|soporte", re.IGNORECASE)
# To an archivist it is whoever formed the fonds, and no one's part in a film.
_PRODUCER = re.compile(r"produ(ctora?|cteur|tor)", re.IGNORECASE)
# A heading made of these only names its element, as the catalogue's own label does.
_STOCK_WORDS = words(
    """abstract access accruals acquisition administrative and appraisal arrangement biographical biography
    collection conditions content contents copies custodial description descriptive existence finding aids general
    governing historical history immediate information location material materials note notes of on originals other
    physical preferred citation processing provenance related restrictions scope separated source summary use
    alcance y contenido condiciones de acceso uso reproduccion organizacion historia archivistica nota notas"""
)


def describe(unit: Element, *, is_own: bool) -> Record:
    record = Record()
    record["propio"] = is_own
    level = unit.get("level", "")
    record.level(unit.get("otherlevel", "") if level.lower() == "otherlevel" else level)
    _read(unit, record)
    structured = [each for each in unit.iterfind("did/unitdatestructured") if not is_internal(each)]
    said = record.pop(_SAID, "") or "; ".join(text_of(each).replace(", ", " - ") for each in structured)
    _structured_dates([part for each in structured for part in each.iter() if part.tag in _PERIODS], record)
    record.title_by_dates(said)
    return record


def _structured_dates(periods: list[Element], record: Record) -> None:
    """Those of EAD3. Beside a `unitdate`, they only give it the years that it does not say."""
    texts = list(filter(None, map(_period, periods)))
    if not record.get("fechas"):
        record.say("fechas", "; ".join(texts))
    elif texts and not record["propio"]:
        years = read_years("; ".join(texts))
        record["fechas"] = date_text(record["fechas"], str(years.first or ""), str(years.last or ""))


def _period(period: Element) -> str:
    start, end = (period, period) if period.tag == "datesingle" else (period.find("fromdate"), period.find("todate"))
    shown = [text_of(each) if each is not None and (each.text or "").strip() else "" for each in (start, end)]
    first, last = _standard(start, "notbefore"), _standard(end, "notafter")
    return date_text(date_text("", shown[0] or first, shown[1] or last) if any(shown) else "", first, last)


def _standard(date: Element | None, limit: str) -> str:
    return "" if date is None else date.get(limit) or date.get("standarddate", "")


def _unit_date(element: Element, record: Record) -> None:
    shown = text_of(element)
    # Ours are only what was read in that text, perhaps by an earlier release.
    normal = "" if shown and record["propio"] else element.get("normal", "")
    record.say(_SAID, shown or normal.replace("/", " - "), "; ")
    record.say("fechas", date_text(shown, *(normal.split("/") if normal.count("/") == 1 else [normal])), "; ")


def add_header(ead: Element, record: Record) -> None:
    """It says who wrote the finding aid, and whether it is finished."""
    for part in (each for each in ead if each.tag != "archdesc"):
        states = [part.get("findaidstatus", ""), *(each.get("value", "") for each in part.iter("publicationstatus"))]
        # Not "edited-full-draft" and its like, which is what finished ones say.
        if any(re.fullmatch(r"draft|borrador|in.?pro(cess|gress)", each.strip().lower()) for each in states):
            record["publicado"] = "no"
        _keep_private(part, record)
        for rules in () if is_internal(part) else part.iter("descrules"):
            record.say("reglas_normas", text_of(rules))
            rules.clear()
        lines = filter(None, (text_of(each) for each in part))
        record.note("Instrumento de descripción original", "\n".join(lines), private=is_internal(part))


def _read(holder: Element, record: Record) -> None:
    record.note("", " ".join(filter(None, [holder.text, *(each.tail for each in holder)])).replace("\n", " "))
    for element in holder:
        tag = element.tag
        if tag in ("physloc", "container"):
            _location(element, record)
        elif tag in ("dao", "daogrp", "daoset"):
            _links(element, record)
        elif record["propio"] and _own_element(element, record):
            continue
        elif is_internal(element):
            record.note(_LABELS.get(tag, tag), text_of(element), private=True)
        elif tag in ("did", "descgrp", "dsc", "controlaccess") or (holder.tag == "controlaccess" and tag == "list"):
            _read(element, record)
        else:
            _keep_private(element, record)
            (_access_point if holder.tag == "controlaccess" else _element)(element, record)


def _own_element(element: Element, record: Record) -> bool:
    """Whether it is one that means more in Carnaval's own files, and so has been read."""
    numbers = [each for each in element.iterfind("p/num") if _type(each) == EAD_ACCESSION]
    facets = [each for each in element if each.tag == "dimensions" or _type(each) == EAD_MATERIALS]
    if element.tag == "origination" and (function := one_line(element.get("label", ""))[:200]):
        for name in (each for each in element if each.tag in _KINDS):
            role = Role(relators.marc_code(_role(name)) if _role(name) != function else "", function)
            record.credit(_KINDS[name.tag], text_of(name), role, is_public=not is_internal(name))
    elif element.tag == "acqinfo" and numbers:
        for number in numbers:
            record.link("ingresos", text_of(number))
    elif is_internal(element):
        return False
    elif element.tag == "prefercite":
        _keep_private(element, record)
        record.say("linea_credito", text_of(element))
    elif element.tag.startswith("physdesc") and facets:
        _keep_private(element, record)
        _facets(element, record)
    else:
        return False
    return True


def _type(element: Element) -> str:
    return element.get("type") or element.get("localtype") or ""


def _role(element: Element) -> str:
    return element.get("role") or element.get("relator") or ""


def _facets(element: Element, record: Record) -> None:
    for facet in element.iter():
        if facet.tag == "dimensions":
            unit = facet.get("unit", "")
            is_bare = unit and re.fullmatch(r"[\d\s.,x×]+", text_of(facet))
            record.say("medidas", f"{text_of(facet)} {unit}" if is_bare else text_of(facet), "; ")
        elif facet.tag == "physfacet" and _MATERIALS.fullmatch(_type(facet) or facet.get("label", "")):
            record.say("materiales", text_of(facet), "; ")


def _keep_private(element: Element, record: Record) -> None:
    for part in take_internal(element):
        record.note(_LABELS.get(part.tag, part.tag), text_of(part), private=True)


def _element(element: Element, record: Record) -> None:
    tag = element.tag
    for head in (each for each in element.iter("head") if set(words(text_of(each))).issubset(_STOCK_WORDS)):
        head.text, head[:] = "", []
    if tag == "unitid":
        sort, code = _type(element), one_line(text_of(element))
        if record["propio"] and sort == EAD_OTHER_ID:
            record.add("otros_identificadores", code)
        elif "codigo_referencia" in record or _FOREIGN_IDS.fullmatch(sort.lower()):
            record.identifier(f"{sort} {element.get('label', '')}", code)
            record.note(f"Otro identificador ({sort})" if sort else "Otro identificador", code)
        else:
            record.say("codigo_referencia", code)
    elif tag == "unitdate":
        _unit_date(element, record)
    elif tag == "unittitle":
        _title(element, record)
    elif tag == "origination":
        names = [each for each in element if each.tag in _KINDS and (_KINDS[each.tag] or not record["propio"])]
        for name in names:
            _name(name, "entidades_productoras", record)
        if not (names and record["propio"]):
            record.say("productores", text_of(element), "; ")
    elif tag in _FIELDS:
        numbered = _BY_NUMBER.get(element.get("encodinganalog", "")) if tag == "processinfo" else None
        record.say(numbered or _FIELDS[tag], text_of(element))
        if tag.startswith("physdesc"):
            _facets(element, record)
    elif tag != "unitdatestructured":
        record.note(_LABELS.get(tag, tag), text_of(element))


def _title(element: Element, record: Record) -> None:
    dates = list(element.iter("unitdate"))
    for date in dates:
        _element(date, record)
    if dates and dates[-1] is element[-1] and not (dates[-1].tail or "").strip(" \t\n.,"):
        del element[-1]
    title = text_of(element).rstrip(" ,") if dates else text_of(element)
    if "titulo" in record:
        record.note(_LABELS["unittitle"], title)
    else:
        record.say("titulo", title)


def _access_point(element: Element, record: Record) -> None:
    source = element.get("source", "")
    if source in (f"{OWN}-tipo_documento", f"{OWN}-tipo_soporte"):
        record.say(source.partition("-")[2], element.get("normal", ""))
    elif element.tag in ("subject", "genreform"):
        record.add("descriptores", one_line(text_of(element)))
    elif element.tag in _KINDS:
        is_creator = _role(element).lower() in ("creator", "cre")
        _name(element, "entidades_productoras" if is_creator else "entidades_tratadas", record)
    elif element.tag == "geogname":
        _place(element, record)
    else:
        _element(element, record)


def _name(element: Element, column: str, record: Record) -> None:
    kind, text, is_public = _KINDS[element.tag], text_of(element), element.get("audience") == "external"
    record.name(column, kind, text, is_public=is_public)
    if _role(element) and not (record["propio"] or _PRODUCER.fullmatch(_role(element))):
        for role in relators.roles([_role(element)]):
            record.credit(kind, text, role, is_public=is_public)


def _place(element: Element, record: Record) -> None:
    """What follows a place is a subject's subdivision, unless the heading says that it is a hierarchy."""
    text = text_of(element)
    note = f"{_LABELS['geogname']}: {text}"
    record.note(_LABELS["geogname"], text)
    parts = [name for part in element.findall("part") or [element] for name in text_of(part).split("--")]
    if record["propio"]:
        record.link("lugares", text, note=note)
    elif len(parts) == 1 or element.get("encodinganalog", "")[:3] in ("662", "752"):
        record.link("lugares", *(unpunctuated(part.strip()) for part in parts), note=note)
    else:
        record.link("lugares", unpunctuated(parts[0].strip()))


def _location(element: Element, record: Record) -> None:
    label, text = element.get("label", ""), text_of(element)
    if record["propio"] and label in LOCATION_FIELDS:
        record.say(label, text)
    elif element.tag == "physloc":
        record.say("ubicacion", text, "; ")
    elif text:
        record.say("contenedor", f"{_type(element) or label} {text}", ", ")


def _links(element: Element, record: Record) -> None:
    """An address is for staff until an archivist says otherwise."""
    for link in (each for each in element.iter() if each.get("href", "").strip()):
        address = link.attrib.pop("href").strip()
        if "url" in record:
            record.note("Otra dirección", address, private=True)
        else:
            record.say("url", address)
            record["url_publica"] = record["propio"] and link.get("audience") == "external"
    titles = [each.get("title") or each.get("linktitle") or "" for each in element.iter()]
    record.note("Objeto digital", " ".join([*titles, text_of(element)]), private=True)
