"""Makes a row's cells fit the catalogue's rules. What it replaces is kept with the record."""

import re
from collections.abc import Callable
from dataclasses import replace

from django.utils.translation import gettext as _

from archivo.choices import LOCATION_FIELDS, TYPE_OF_LEVEL, UNDATED, TipoDocumento, TipoSoporte
from archivo.models.dated import Dated
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import references
from intercambio.importing.kinds.base import Column
from intercambio.importing.kinds.own.contest import recorded
from intercambio.importing.kinds.own.contest.sessions import OF_SESSION
from intercambio.importing.kinds.own.holdings import accessions
from intercambio.importing.kinds.own.inventory import words
from intercambio.importing.kinds.own.inventory.columns import DEPTH, OF_HOLDERS
from intercambio.importing.kinds.own.inventory.earlier.refusals import UNDER
from intercambio.importing.kinds.own.inventory.units import CODE, DEPTH_PATTERN
from intercambio.importing.kinds.own.inventory.words import LEVEL, MEDIUM, TYPE, Word
from intercambio.importing.kinds.row import WITHIN, CellValue, Row
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import exact
from intercambio.standards.crosswalk import SOURCE_ID, UNLOCATED
from obras.choices import WORK_OF_PIECE, TipoObra
from obras.links import Links

# What a replaced cell is kept as.
ORIGINAL = {
    LEVEL: "Nivel original",
    TYPE: "Tipo original",
    MEDIUM: "Soporte original",
    "titulo": "Título original",
    CODE: "Código original",
    "padre": "Unidad superior original",
    "url": "Otras URL",
    SOURCE_ID: "Identificador de origen",
}
UNLINKED = "vinculo-no-cargado"
ADAPTED = {LEVEL: "nivel-adaptado", TYPE: "tipo-adaptado", MEDIUM: "soporte-adaptado"}

# The most that each type may record of a group. Any other is taken for its lyrics.
_WORKS_OF_TYPE: dict[str, list[str]] = {
    TipoDocumento.VIDEO: TipoObra.values,
    TipoDocumento.AUDIO: [TipoObra.LITERARIA, TipoObra.MUSICAL],
    TipoDocumento.IMAGEN: [TipoObra.GRAFICA],
    TipoDocumento.OBJETO: [TipoObra.GRAFICA],
}
_OF_GROUP = ("agrupacion", "obras", *WORK_OF_PIECE)
_NO_CODE = {"", "s_n", "sn", "s_s", "sin_signatura", "sin_numero", "sin_codigo"}
_NEXT_URL = re.compile(r"[\s,;|](?=https?://)")
_GROUP_HOLDERS = (TipoDocumento.FONDO, TipoDocumento.SERIE, TipoDocumento.COLECCION)


def kept_as(column: str) -> str:
    """Never its own heading, which would be taken for that of a cell that has found a field."""
    return ORIGINAL.get(column) or f"{column} (sin cargar)"


def keep(row: Row, column: str, text: object) -> None:
    row.kept[kept_as(column)] = "; ".join(text) if isinstance(text, list) else str(text)


class Adapted:
    """Changes the row's values, and knows what they only suggest."""

    __slots__ = ("kept", "notices", "type", "under")

    def __init__(self, row: Row) -> None:
        self.notices: list[InputError] = []
        # The row's kept cells once a link is dropped, since each attempt starts from those that it was read with.
        self.kept: dict[str, str] | None = None
        # For a new document, if the row gives none.
        self.type = ""
        given = row.values
        # The code of the unit that its sheet was filed under, if it was refused then.
        self.under = given.pop(WITHIN).removeprefix(UNDER) if given.get(WITHIN, "").startswith(UNDER) else ""
        medium = getattr(given.get(MEDIUM), "given", given.get(MEDIUM, ""))
        for column in ADAPTED:
            if isinstance(given.get(column), Word):
                self._translate(row, column)
        if SOURCE_ID in given:
            keep(row, SOURCE_ID, given[SOURCE_ID])
        if "padre" in given:
            # It takes their place.
            for column, text in row.pick(*OF_HOLDERS).items():
                keep(row, column, text)
        if DEPTH in given and not DEPTH_PATTERN.fullmatch(given[DEPTH]):
            error = InputError("invalid", _("«%s» no es un número entero.") % given[DEPTH][:60], column=DEPTH)
            (self.notices if row.is_foreign else row.errors).append(error)
            keep(row, DEPTH, given.pop(DEPTH))
        if row.is_foreign:
            _tidy(row)
            self.type = "" if TYPE in given else _likely_type(row, medium)
            self._record_works(row)

    def _translate(self, row: Row, column: str) -> None:
        word = row.values.pop(column)
        keep(row, column, word.given)
        if column == MEDIUM and row.values.get(TYPE) == TipoDocumento.VIDEO and word == TipoSoporte.CASETE:
            row.values[column] = TipoSoporte.VHS.value
        elif word:
            row.values[column] = str(word)
        else:
            detail = _("«%s» no está en la lista: se guarda aparte, y se deduce de los demás datos.") % word.given[:60]
            self.notices.append(InputError(ADAPTED[column], detail, column=column))

    def _record_works(self, row: Row) -> None:
        """A collector's list names the group, and leaves it to the type to say what of it is recorded."""
        given = row.values
        if not row.pick("agrupacion", "obra") or row.pick(*WORK_OF_PIECE):
            return
        kind = given.get(TYPE, self.type)
        if kind in _GROUP_HOLDERS or given.get(LEVEL) in TYPE_OF_LEVEL.keys() - {"unidad_documental_compuesta"}:
            for column in row.pick("agrupacion", "obra", "obras"):
                keep(row, column, given.pop(column))
            return
        given.setdefault("obras", list(map(str, _WORKS_OF_TYPE.get(kind, [TipoObra.LITERARIA]))))
        group, title = given.get("agrupacion", ""), given.get("titulo")
        if title and fold(group) not in fold(title):
            keep(row, "titulo", title)
            given["titulo"] = f"{group}. {title}"
            detail = _("El título debe nombrar a la agrupación: se carga como «%s».") % given["titulo"][:200]
            self.notices.append(InputError("titulo-adaptado", detail, column="titulo"))

    def drop_unknown(self, row: Row, draft: Draft) -> None:
        """Another's sheet may name a group, an event, a performance or an accession that is not here."""
        given = row.values
        if self.kept is not None:
            row.kept = dict(self.kept)
        finders: dict[tuple[str, ...], Callable[[], object]] = {
            # With no year, a group that is not here cannot be created.
            _OF_GROUP: lambda: "anio" in given or "agrupacion" not in given or references.group(row, draft),
            ("evento",): lambda: [references.event(row, draft, text) for text in given["evento"]],
            ("actuaciones", *OF_SESSION): lambda: recorded.performances_in(row, draft, "actuaciones"),
            ("ingreso",): lambda: [accessions.accession(draft, number, "ingreso") for number in given["ingreso"]],
        }
        for columns, find in finders.items():
            before = draft.misses
            try:
                if row.pick(*columns):
                    find()
            except InputError as error:
                if draft.misses == before:
                    detail = f"{error.detail} " + _("El documento se carga sin ese vínculo.")
                    self.notices.append(InputError(UNLINKED, detail, column=next(iter(row.pick(*columns)))))
                    for column in row.pick(*columns):
                        keep(row, column, given.pop(column))
                    if columns == _OF_GROUP:
                        self._forget_works(row)
                    self.kept = dict(row.kept)

    def _forget_works(self, row: Row) -> None:
        if "obras" not in row.headed:
            row.kept.pop(kept_as("obras"), None)
        if title := row.kept.pop(ORIGINAL["titulo"], ""):
            row.values["titulo"] = title
            self.notices = [each for each in self.notices if each.column != "titulo"]


def _tidy(row: Row) -> None:
    given = row.values
    for column, text in row.pick(CODE, "signatura").items():
        if key_of(text) in _NO_CODE:
            keep(row, column, given.pop(column))
    for column, text in row.pick("titulo", "fechas", *LOCATION_FIELDS).items():
        if not fold(text):
            del given[column]
    first, *others = (each.strip(" ,;|") for each in _NEXT_URL.split(given.get("url", "")))
    if others and first.startswith("http"):
        given["url"] = first
        keep(row, "url", others)
    if given.get(MEDIUM) == TipoSoporte.NO_DISPONIBLE and row.pick(*LOCATION_FIELDS):
        del given[MEDIUM]


def _likely_type(row: Row, medium: str) -> str:
    given = row.values
    found = words.likeliest(TYPE, medium[:200]) or words.synonym(TYPE, given.get(MEDIUM, ""))
    if not found or found == TipoDocumento.OTRO:
        found = next(filter(None, map(words.type_at, [given.get("url", ""), *given.get("ficheros", ())])), "")
    if not found and len(works := given.get("obras", ())) > 1:
        found = TipoDocumento.VIDEO if TipoObra.GRAFICA in works else TipoDocumento.AUDIO
    if not found and "agrupacion" in given:
        found = words.likeliest(TYPE, row.sheet_title)
    return "" if found in TYPE_OF_LEVEL.values() else str(found)


def supplied(row: Row, links: Links, level: str, likely_type: str) -> dict[str, object]:
    """For a document that has been real nowhere yet, what another's row leaves out and the rules ask for."""
    values: dict[str, object] = {}
    if TYPE not in row.values:
        is_holder = level in TYPE_OF_LEVEL and not links.recorded
        values[TYPE] = likely_type or (TYPE_OF_LEVEL[level] if is_holder else TipoDocumento.OTRO)
    if row.values.get(MEDIUM, TipoSoporte.NO_DISPONIBLE) != TipoSoporte.NO_DISPONIBLE and not row.pick(
        *LOCATION_FIELDS, "ficheros"
    ):
        values["ubicacion"] = UNLOCATED
    return values


def dates_from_year(row: Row, stored: Dated | None) -> dict[str, str]:
    """Beside a group or a work, the year is theirs. It never replaces a fuller date."""
    if "anio" not in row.values or row.pick("fechas", "agrupacion", "obra"):
        return {}
    is_corrected = bool(row.earlier and "anio" in row.earlier.cells and "anio" in row.turn.changed)
    is_wanted = stored is None or stored.fechas == UNDATED or (is_corrected and stored.fechas.isdigit())
    return {"fechas": str(row.values["anio"])} if is_wanted else {}


def with_unit(column: Column) -> Column:
    """In our own sheets a bare duration is in seconds. In another's, it is as likely in minutes."""

    def adapt(cell: str) -> CellValue:
        seconds = column.read(cell)
        if seconds and re.fullmatch(r"[0-9.]+", number := exact(cell).strip()):
            detail = _("«%(number)s» no dice si son minutos o segundos. Escriba «%(number)s min» o «%(number)s s».")
            raise InputError("tiempo-ambiguo", detail % {"number": number})
        return seconds

    return replace(column, adapt=adapt) if column.name == "duracion" else column
