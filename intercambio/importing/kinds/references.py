"""Finds the group, contest, work, piece or document that a row refers to."""

import re
from functools import lru_cache
from typing import TypeVar, cast, overload

from django.utils.translation import gettext as _

from archivo.choices import NivelDescripcion
from archivo.models import Documento
from carnaval.core.models import Record, Term
from carnaval.core.text import fold, is_id
from entidades.choices import UNKNOWN
from entidades.models import AgrupacionAnio
from eventos.models import Concurso, Evento
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import PRETENDED_ID
from intercambio.importing.kinds.again import by_former_name
from intercambio.importing.kinds.base import Column, NotAppliedError, at_most_one, field_columns, filled, not_found
from intercambio.importing.kinds.groups import founding
from intercambio.importing.kinds.groups.finding import hint_for
from intercambio.importing.kinds.groups.finding import years_called as years_called
from intercambio.importing.kinds.groups.finding import years_of as years_of
from intercambio.importing.kinds.identifiers import document_cited
from intercambio.importing.kinds.row import Row
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from obras.choices import WORK_OF_PIECE
from obras.models import Componente, Described, Obra

_R = TypeVar("_R", bound=Record)
_E = TypeVar("_E", bound=Evento)
_P = TypeVar("_P", bound=Componente)
_D = TypeVar("_D", bound=Described)
_T = TypeVar("_T", bound=Term)

DOCUMENT_COLUMN = Column("documento", labels=("codigo_referencia", "código de referencia"))
GROUP_COLUMNS = [Column("agrupacion", labels=("nombre de la agrupación",)), *field_columns(AgrupacionAnio, "anio")]
WORK_COLUMNS = [*GROUP_COLUMNS, Column("obra", cells.code)]
CONTEST_COLUMNS = [
    Column("concurso", lambda cell: cells.short_text(cell, 255)),
    *field_columns(Concurso, "localidad", "provincia", prefix="concurso_"),
]
OF_GROUP, OF_WORK, OF_CONTEST = (
    tuple(column.name for column in columns) for columns in (GROUP_COLUMNS, WORK_COLUMNS, CONTEST_COLUMNS)
)
_EVENT_LABEL = re.compile(r"(.*) \((.*), ([0-9]{4})\)")


def group(row: Row, draft: Draft) -> AgrupacionAnio:
    name, year = row.values["agrupacion"], row.values.get("anio")
    if found := at_most_one(years_of(draft, name, year), "agrupacion", name, "anio"):
        return found
    label = f"{name} ({year})" if year else name
    raise not_found(AgrupacionAnio, "agrupacion", label, hint_for(draft, name, year))


def contest(row: Row, draft: Draft, year: int, category: str | None) -> Concurso:
    """It is created if it is new and its category is known."""
    name, place = row.values["concurso"], _place(row)
    known = events_like(draft, Concurso, name, year, place)
    if found := at_most_one(known, "concurso", name, "concurso_localidad"):
        return found
    if category is None:
        raise not_found(Concurso, "concurso", f"{name} ({year})", " " + _("Para crearlo, escriba su «categoria»."))
    values = {"localidad": UNKNOWN, "provincia": UNKNOWN, **place}
    return draft.create(Concurso, {**values, "nombre": name, "anio": year, "categoria": category})


def events_like(draft: Draft, model: type[_E], name: str, year: int | None, place: dict[str, str]) -> list[_E]:
    named = [event for event in draft.having(model, "nombre", name) if year in (None, event.anio)]
    if found := [each for each in named if all(fold(getattr(each, key)) == fold(text) for key, text in place.items())]:
        return found
    if not named:
        columns, values = (("nombre", "anio"), (name, year)) if year else (("nombre",), (name,))
        former = (draft.get(model, each.pk) for each in by_former_name(draft, Evento, columns, *values))
        named = list(filter(None, former))
    return [each for each in named if all(fold(text) in draft.past.texts(each, key) for key, text in place.items())]


def existing_contest(row: Row, draft: Draft, year: int) -> Concurso:
    """For an edited cell, which may as well be meant to rename the contest."""
    filled(row, "concurso")
    name = row.values["concurso"]
    if found := at_most_one(events_like(draft, Concurso, name, year, _place(row)), "concurso", name):
        return found
    raise NotAppliedError(_("no existe ese concurso. Créelo, o corríjalo, en su propia hoja o ficha."))


def _place(row: Row) -> dict[str, str]:
    return {key: row.values[f"concurso_{key}"] for key in ("localidad", "provincia") if f"concurso_{key}" in row.values}


def event(row: Row, draft: Draft, text: str) -> Evento:
    """By its name, in the row's year if there is one then; or by its label, "Nombre (Localidad, año)"."""
    named = events_like(draft, Evento, text, None, {})
    found = [each for each in named if row.values.get("anio") in (None, each.anio)]
    if not named and (label := _EVENT_LABEL.fullmatch(text)):
        # A town may have brackets of its own, so every way of cutting the label is tried.
        names = [text[: match.start()] for match in re.finditer(r" \(", text)]
        found = [
            each
            for name in names
            for each in events_like(draft, Evento, name, int(label[3]), {})
            if fold(str(each)) == fold(text)
        ]
    if match := at_most_one(found, "evento", text):
        return match
    raise not_found(Evento, "evento", text, cells.perhaps(named[0]) if named else "")


@overload
def work_of_group(draft: Draft, year: AgrupacionAnio, kind: str) -> Obra: ...
@overload
def work_of_group(draft: Draft, year: AgrupacionAnio, kind: str, *, create: bool) -> Obra | None: ...
def work_of_group(draft: Draft, year: AgrupacionAnio, kind: str, *, create: bool = True) -> Obra | None:
    works = draft.having(Obra, "agrupacion_anio", year)
    found = next((work for work in works if work.tipo_obra == kind), None)
    return found or (draft.create(Obra, {"agrupacion_anio": year, "tipo_obra": kind}) if create else None)


@overload
def work(row: Row, draft: Draft, kind: str) -> Obra: ...
@overload
def work(row: Row, draft: Draft, kind: str, *, create: bool) -> Obra | None: ...
def work(row: Row, draft: Draft, kind: str, *, create: bool = True) -> Obra | None:
    """The row's group's or, with no group, the one whose signatura or title is in `obra`."""
    if "agrupacion" in row.values:
        return work_of_group(draft, (founding.group if create else group)(row, draft), kind, create=create)
    if "obra" not in row.values:
        raise InputError(
            "required", _("Escriba la agrupación o, si no tiene, el título de la obra."), column="agrupacion"
        )
    title = row.values["obra"]
    if is_id(title) and len(title) < 10:
        numbered = draft.having(Obra, "signatura", int(title))
        if not numbered:
            raise not_found(Obra, "obra", title)
        if numbered[0].tipo_obra == kind:
            return numbered[0]
        if numbered[0].agrupacion_anio_id:
            return work_of_group(draft, cast(AgrupacionAnio, numbered[0].agrupacion_anio), kind, create=create)
        title = numbered[0].titulo
    found = at_most_one(loose_works(draft, title, kind), "obra", title, "signatura")
    dates = {"fechas": str(row.values["anio"])} if "anio" in row.values else {}
    return found or (draft.create(Obra, {"tipo_obra": kind, "titulo": title, **dates}) if create else None)


def work_holding(draft: Draft, piece: Componente) -> Obra | None:
    """None only in pretence, until it has been read."""
    if (work := draft.get(Obra, piece.obra_id)) is None:
        return None
    if work.agrupacion_anio_id:
        if (year := draft.get(AgrupacionAnio, work.agrupacion_anio_id)) is None:
            return None
        work.agrupacion_anio = year
    piece.obra = work
    draft.shelf(work, type(piece))
    return work


def loose_works(draft: Draft, title: str, kind: str) -> list[Obra]:
    """Those with no group that have this title or, failing that, had it."""
    found = [each for each in draft.loose_works(title) if each.tipo_obra == kind]
    former = [] if found else _once_titled(draft, Obra, title)
    return found or [each for each in former if each.tipo_obra == kind and each.agrupacion_anio_id is None]


def pieces_titled(draft: Draft, work: Obra, model: type[Componente], title: str, genre: str | None = None) -> list[int]:
    """The ids of those that have this title or, failing that, had it."""
    found = draft.shelf(work, model).titled(title, genre)
    return found or [each.pk for each in _once_titled(draft, model, title) if each.obra_id == work.pk]


def _once_titled(draft: Draft, model: type[_D], title: str) -> list[_D]:
    """An older history has the title only in the principal document."""
    found = draft.formerly(model, ("titulo",), title)
    for document in draft.formerly(Documento, ("titulo",), title):
        linked = (draft.get(model, pk) for pk in draft.linked(document, f"{model._meta.model_name}s"))
        found += [each for each in linked if each and each.documento_id == document.pk]
    return list(dict.fromkeys(found))


def piece(row: Row, draft: Draft, model: type[_P]) -> _P:
    """By its signatura or its title, within the row's work."""
    column = str(model._meta.model_name)
    text, holder = row.values[column], work(row, draft, WORK_OF_PIECE[column], create=False)
    if holder:
        shelf = draft.shelf(holder, model)
        numbered = shelf.by_signatura.get(text.upper())
        ids = [numbered] if numbered else pieces_titled(draft, holder, model, text)
        pieces = [found for pk in ids if (found := draft.piece(holder, model, pk))]
        if found := at_most_one(pieces, column, text, "signatura"):
            return found
    raise not_found(model, column, text)


def document(draft: Draft, code: str, column: str) -> Documento:
    if found := document_cited(draft, code, column):
        return found
    detail = _("Ningún documento tiene el código «%s».") % code
    raise InputError("does_not_exist", detail, column=column)


def parent(draft: Draft, code: str) -> Documento:
    """Pretence makes none, so one of the same sheet gets a stand-in. Else the row's other lookups would go unnoted."""
    before = draft.misses
    try:
        return document(draft, code, "padre")
    except InputError as error:
        if draft.is_pretending and draft.misses == before and error.code == "does_not_exist":
            return stand_in_parent(code)
        raise


@lru_cache(maxsize=1024)
def stand_in_parent(code: str) -> Documento:
    return Documento(pk=PRETENDED_ID, codigo_referencia=code, nivel_descripcion=NivelDescripcion.FONDO)


def terms(draft: Draft, model: type[_T], names: list[str]) -> list[_T]:
    """Those that are new are added to the list."""
    return [term(draft, model, name) or draft.create(model, {"nombre": name}) for name in names]


def term(draft: Draft, model: type[_T], name: str) -> _T | None:
    """By its name or, failing that, by a variant or a former name."""
    variants = draft.having(model, "variante", name) if hasattr(model, "variantes") else []
    found = draft.having(model, "nombre", name) or variants or by_former_name(draft, model, ("nombre",), name)[:1]
    return at_most_one(found, str(model._meta.model_name), name)


def term_name(cell: str) -> str:
    return cells.short_text(cell, 200)


def term_names(cell: str) -> list[str]:
    return list(map(term_name, cells.split(cell)))


def unlisted(row: Row, draft: Draft, model: type[_R], linked: list[int]) -> list[_R]:
    """The hidden ones, which a public export could not list."""
    return [model(pk=pk) for pk in linked if not draft.is_shown(model, pk)] if row.values.get("solo_publico") else []
