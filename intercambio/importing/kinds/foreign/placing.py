"""Where another archive's unit goes: which stored document it is, or else its code; and a level that fits."""

from collections.abc import Collection, Iterator
from itertools import count
from typing import cast

from django.utils.translation import gettext as _

from archivo.choices import UNDATED, NivelDescripcion, TipoSoporte
from archivo.models import Documento
from archivo.rules import may_hold
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import long_hash
from intercambio.importing.kinds.again import recognise_by_record
from intercambio.importing.kinds.matching import Likeness, Trust, choose, titled_in, weigh_document
from intercambio.importing.kinds.references import stand_in_parent
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import plain
from intercambio.standards.reading.dates import as_shown
from obras.links import Links

MAX_CODE = 240
UNTITLED = "Sin título"

_LEVEL = NivelDescripcion
# What a unit becomes under each level, if it holds others and its own level will not do.
_ONE_BELOW: dict[str, str] = {
    **dict.fromkeys((_LEVEL.FONDO, _LEVEL.COLECCION, _LEVEL.SUBFONDO), _LEVEL.SERIE),
    **dict.fromkeys((_LEVEL.SERIE, _LEVEL.SUBSERIE), _LEVEL.SUBSERIE),
}


def fitting_level(level: str | None, parent: Documento | None, *, holds_others: bool) -> str:
    if level == _LEVEL.SIMPLE and holds_others:
        return _LEVEL.COMPUESTA
    if parent is None:
        return level or _LEVEL.COLECCION
    above = parent.nivel_descripcion
    if level and may_hold(above, level):
        return level
    if not (level or holds_others):
        return _LEVEL.SIMPLE
    if level == _LEVEL.FONDO and may_hold(above, _LEVEL.SUBFONDO):
        return _LEVEL.SUBFONDO
    return _ONE_BELOW.get(above, _LEVEL.COMPUESTA)


def supplied_title(*candidates: str) -> str:
    return next((text for text in candidates if fold(text)), UNTITLED)


def medium_at(places: Collection[str]) -> str:
    """Of a document that only has these of its location's fields."""
    return TipoSoporte.ELECTRONICO if set(places) == {"url"} else TipoSoporte.DESCONOCIDO


def is_same_text(stored: str, text: str) -> bool:
    return fold(plain(stored)) == fold(text)


class Parents:
    """What a sheet's units that hold others have turned out to be. A batch that is tried again overwrites its part."""

    def __init__(self) -> None:
        self.ids: dict[int, int] = {}
        # In pretence: what each seems to be, and whether that may still change.
        self._guesses: dict[int, tuple[Documento, bool]] = {}

    def loaded(self, number: int, draft: Draft) -> Documento | None:
        return draft.get(Documento, self.ids[number]) if number in self.ids else None

    def get(self, number: int, draft: Draft) -> Documento:
        if found := self.loaded(number, draft):
            return found
        if not draft.is_pretending:
            raise InputError("does_not_exist", _("Su unidad superior, la de la fila %d, no se ha cargado.") % number)
        guess, is_unsure = self._guesses.get(number) or (stand_in_parent(""), True)
        draft.misses += is_unsure
        return guess

    def is_guessed(self, number: int) -> bool:
        return number in self._guesses and not self._guesses[number][1]

    def guess(self, number: int, document: Documento | None, code: str, *, is_unsure: bool) -> None:
        self._guesses[number] = (document or stand_in_parent(code), is_unsure)

    def settle(self, number: int, document: Documento) -> None:
        self.ids[number] = document.pk
        self._guesses.pop(number, None)


class Placing:
    """Places the rows of one finding aid."""

    def __init__(self) -> None:
        self._parents = Parents()
        # By a holder's row, a hash of what it and those above it are called.
        self._paths: dict[int, int] = {}

    def path_of(self, row: Row, title: str) -> object:
        """It is asked of each row in turn, and so of a holder before what it holds."""
        given = row.values
        path = (self._paths.get(given.get("superior", 0)), fold(given.get("codigo_referencia", "")), fold(title))
        if given.get("contiene"):
            self._paths[row.number] = long_hash((path, fold(as_shown(given.get("fechas", "")))))
        return path

    def parent(self, row: Row, draft: Draft) -> Documento | None:
        return self._parents.get(row.values["superior"], draft) if "superior" in row.values else draft.under

    def locate(self, row: Row, draft: Draft, title: str) -> tuple[Documento | None, Documento | None, str]:
        """Its parent; and the stored document, or else the code for a new one, which may be left to the catalogue."""
        before = draft.misses
        parent = self.parent(row, draft)
        if isinstance(row.known, Documento):
            document, code = cast("Documento | None", row.known), row.known.codigo_referencia
        else:
            document, code = _by_code(row, draft, parent, title)
        if document is None and not code:
            document = _by_title(row, draft, parent, title)
        if draft.is_pretending and row.values.get("contiene"):
            self._parents.guess(row.number, document, code, is_unsure=draft.misses > before)
        return parent, document, code

    def settle(self, row: Row, draft: Draft, document: Documento) -> None:
        if row.values.get("contiene") and not draft.is_pretending:
            self._parents.settle(row.number, document)


def _by_code(row: Row, draft: Draft, parent: Documento | None, title: str) -> tuple[Documento | None, str]:
    likely, spare = _codes(row, draft, parent)
    holders = {code: draft.with_code(code) for code in likely}
    while holders:
        for found in filter(None, holders.values()):
            if draft.memory.is_free(found.pk, row.number) and _is_described(row, draft, found, parent, title):
                recognise_by_record(row, draft, found)
                return found, found.codigo_referencia
        if free := next((code for code, found in holders.items() if not found), ""):
            return None, free
        holders = {(code := next(spare)): draft.with_code(code)}
    return None, ""


def _by_title(row: Row, draft: Draft, parent: Documento | None, title: str) -> Documento | None:
    def weigh(document: Documento, trust: Trust) -> Likeness | None:
        places = (document.padre_id, *(step.before for step in draft.past.steps(document, "padre")))
        if (parent and parent.pk) not in places or not was_titled(draft, document, title):
            return None
        return weigh_document(row.values, draft, document)

    return choose(row, draft, titled_in(row, draft, draft.folder(Links(padre=parent)), title), Documento, weigh)


def was_titled(draft: Draft, document: Documento, title: str) -> bool:
    titles = (document.titulo, *(str(step.before) for step in draft.past.steps(document, "titulo")))
    return any(is_same_text(each, title) for each in titles)


def _codes(row: Row, draft: Draft, parent: Documento | None) -> tuple[list[str], Iterator[str]]:
    """Its identifier, and that after its parent's code; and those to try when both are taken."""
    given = row.values.get("codigo_referencia", "")
    if row.values.get("propio") or not fold(given):
        parent = None
    if parent and not (parent.codigo_referencia or draft.is_pretending):
        draft.flush()
    is_relative = "superior" in row.values and bool(row.values.get("repetido") or given.isdigit())
    codes = likely_codes(given, parent, is_relative=is_relative)
    return codes, (f"{codes[-1]}~{number}" for number in count(2))


def likely_codes(given: str, parent: Documento | None, *, is_relative: bool) -> list[str]:
    """One that `is_relative` only tells a unit from its siblings."""
    codes = [given]
    if parent and (not given.startswith(parent.codigo_referencia) or given == parent.codigo_referencia):
        codes = [*[given] * (not is_relative), f"{parent.codigo_referencia}-{given}"]
    return [code for code in codes if fold(code) and len(code) <= MAX_CODE]


def _is_described(row: Row, draft: Draft, stored: Documento, parent: Documento | None, title: str) -> bool:
    """Two archives may well use one code, so something else must agree too."""
    has_title = was_titled(draft, stored, title)
    if parent and "superior" in row.values and stored.padre_id == parent.pk:
        return True
    if row.values.get("suelta"):
        return has_title and ("superior" not in row.values or bool(row.values.get("propio")))
    if "superior" not in row.values:
        dates = row.values.get("fechas", UNDATED)
        return has_title or (dates != UNDATED and is_same_text(stored.fechas, dates) and stored.padre_id is None)
    return has_title and bool(row.values.get("propio") or top_of(draft, stored) == top_of(draft, parent))


def top_of(draft: Draft, document: Documento | None) -> int | None:
    while document and document.padre_id:
        document = draft.get(Documento, document.padre_id)
    return document.pk if document else None
