"""Reads AtoM's sheet of accessions. All of it is private, and what has no field goes to the notes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest

from django.utils.translation import gettext as _

from carnaval.core.text import distinct, fold
from entidades.choices import RESERVED_AUTHORS
from ingresos.choices import TipoIngreso
from intercambio.sheets.cells import joined, key_of, one_line, read_date
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet
from intercambio.standards.atom.cells import Cells, items, rows, whole_number
from intercambio.standards.atom.crosswalk import ATOM_ACCESSIONS, BESIDE_ACCESSION

_NUMBER = "accessionnumber"
# No sheet of descriptions has these.
_TELLING = {
    *("acquisitiondate", "acquisitiontype", "sourceofacquisition", "donorname", "receivedextentunits"),
    *("locationinformation", "resourcetype", "processingstatus", "processingpriority", "processingnotes"),
}
_SHARED = {_NUMBER, "title", "scopeandcontent", "appraisal", "archivalhistory", "culture", ""}
_HEADINGS = [
    *("numero", "tipo_ingreso", "fecha", "cedente", "descripcion", "observaciones", *BESIDE_ACCESSION),
    *("domicilio", "cp", "telefono", "contacto", "slugs"),
]
_WORDS = {
    TipoIngreso.DONACION: "gift donation donacion donativo regalo don donacio doacao",
    TipoIngreso.DEPOSITO: "deposit deposito depot diposit comodato",
    TipoIngreso.COMPRA: "purchase compra compraventa achat",
    TipoIngreso.PRESTAMO_PARA_COPIA: "loan_for_copying copy_loan prestamo_para_copia",
}
_TYPES = {word: sort for sort, words in _WORDS.items() for word in words.split()}
_DESCRIBING = {"title": "", "scopeandcontent": "", "receivedextentunits": "Volumen"}
_ADDRESS = ("donorstreetaddress", "donorcity", "donorregion", "donorcountry")
_LABELS = {
    "acquisitiondate": "Fecha",
    "acquisitiontype": "Tipo de ingreso",
    "sourceofacquisition": "Procedencia",
    "locationinformation": "Ubicación",
    "resourcetype": "Tipo de recurso",
    "archivalhistory": "Historia archivística",
    "appraisal": "Valoración",
    "physicalcondition": "Estado físico",
    "processingstatus": "Estado del tratamiento",
    "processingpriority": "Prioridad",
    "processingnotes": "Notas del tratamiento",
    "eventactors": "Productores",
    "eventdates": "Fechas de los documentos",
    "alternativeidentifiers": "Otros identificadores",
    "qubitparentslug": "Descripción en AtoM",
    "donoremail": "Correo",
    "donorfax": "Fax",
    "donorcontactperson": "Persona de contacto",
    "donornote": "Nota",
}
_IN_FIGURES = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.][0-9]{4}\b")


def is_heading(text: str) -> bool:
    return text.lower() in (_NUMBER, *_TELLING)


def is_sheet(sheet: Sheet) -> bool:
    headings = {heading.lower() for heading in sheet.headings}
    if "levelofdescription" in headings:
        return False
    return bool(headings & _TELLING or headings <= _SHARED) if _NUMBER in headings else len(headings & _TELLING) > 1


def read(sheet: Sheet) -> list[Sheet]:
    """AtoM adds to an accession what a later row with its number says: another donor, or a translation."""
    groups: dict[str | int, list[tuple[int, Cells]]] = defaultdict(list)
    for number, cells in rows(sheet):
        for key in [key for key, cell in cells.items() if cell == "NULL"]:
            del cells[key]
        groups[fold(whole_number(cells.get(_NUMBER, ""))) or number].append((number, cells))
    days = (_IN_FIGURES.match(cells.get("acquisitiondate", "")) for group in groups.values() for _row, cells in group)
    is_month_first = any(day and int(day[1]) <= 12 < int(day[2]) for day in days)
    found = []
    for group in groups.values():
        accession = _Accession(is_month_first=is_month_first)
        for number, cells in group:
            accession.add(number, cells)
        sheet.warnings += accession.warnings
        found.append((group[0][0], accession.cells()))
    return [Sheet(_HEADINGS, 0, lambda: iter(found), "ingresos", kind=ATOM_ACCESSIONS)] if found else []


class _Accession:
    def __init__(self, *, is_month_first: bool) -> None:
        self._is_month_first = is_month_first
        self._values: dict[str, str] = {}
        self._texts: dict[str, list[str]] = defaultdict(list)
        self._slugs: list[str] = []
        self.warnings: list[InputError] = []

    def cells(self) -> list[str]:
        texts = {name: "\n\n".join(dict.fromkeys(said)) for name, said in self._texts.items()}
        values = {**self._values, **texts, "slugs": joined(distinct(self._slugs))}
        return [values.get(name, "") for name in _HEADINGS]

    def add(self, number: int, cells: Cells) -> None:
        """A cell that fills a field is taken, and the others are noted."""
        self._values.setdefault("numero", whole_number(cells.take(_NUMBER)))
        cells.take("culture")
        if (extra := cells.extra(number)) is not None:
            self._values.update((name, extra[name]) for name in BESIDE_ACCESSION if name in extra)
            cells.take("sourceOfAcquisition")
            self._say("observaciones", "", cells.take("processingNotes"))
        self._date(number, cells)
        if word := cells.get("acquisitiontype"):
            sort = _TYPES.get(key_of(word[:60]), TipoIngreso.OTRO)
            if self._values.setdefault("tipo_ingreso", sort) == sort != TipoIngreso.OTRO:
                cells.take("acquisitionType")
        for key, label in _DESCRIBING.items():
            self._say("descripcion", label, cells.take(key))
        for donor in _donors(cells):
            self._donor(donor, cells)
        self._slugs += filter(None, items(cells.get("qubitparentslug", "")))
        for key, text in cells.items():
            self._say("observaciones", _LABELS.get(key) or cells.heading(key), text)

    def _say(self, column: str, label: str, text: str) -> None:
        if text:
            self._texts[column].append(f"{label}: {text}" if label else text)

    def _date(self, number: int, cells: Cells) -> None:
        if not (text := cells.get("acquisitiondate")):
            return
        day = ""
        if not (self._is_month_first and _IN_FIGURES.match(text)):
            with suppress(InputError):
                day = read_date(text).isoformat()
        if day and self._values.setdefault("fecha", day) == day:
            cells.take("acquisitionDate")
            return
        detail = (
            _("Otra fila da a este ingreso otra fecha: «%s» queda en las observaciones.")
            if day
            else _("«%s» no es una fecha segura, y queda en las observaciones. Escríbala como 2020-01-31.")
        )
        self.warnings.append(InputError("fecha-dudosa", detail % text[:60], row=number, column="acquisitionDate"))

    def _donor(self, given: dict[str, str], cells: Cells) -> None:
        name = one_line(given.pop("donorname", ""))
        fields = {
            # With its town, which is public in a field of its own.
            "domicilio": ", ".join(given.pop(key) for key in _ADDRESS if key in given),
            "cp": whole_number(given.pop("donorpostalcode", "")),
            "telefono": whole_number(given.pop("donortelephone", "")),
        }
        others = [f"{_LABELS.get(key) or cells.heading(key)}: {text}" for key, text in given.items()]
        is_first = bool(name) and fold(self._values.setdefault("cedente", name)) == fold(name)
        # «Anónimo» is one record for everybody.
        if is_first and fold(name) not in map(fold, RESERVED_AUTHORS.values()):
            others += [text for key, text in fields.items() if text and self._values.setdefault(key, text) != text]
            self._texts["contacto"] += others
        else:
            other = "" if is_first else name
            said = "; ".join(filter(None, [other, *fields.values(), *others]))
            self._say("observaciones", "Otro cedente" if other else "Contacto del cedente", said)


def _donors(cells: Cells) -> Iterator[dict[str, str]]:
    """Their cells are lists, in step, only if there are several names."""
    taken = {key: cells.take(key) for key in list(cells) if key.startswith("donor")}
    is_list = "|" in taken.get("donorname", "")
    for texts in zip_longest(*(items(cell) if is_list else [cell] for cell in taken.values()), fillvalue=""):
        yield {key: text for key, text in zip(taken, texts, strict=True) if text}
