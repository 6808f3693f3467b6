"""The fonds, series and collections that no row describes: columns name them, or the file's name does."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from archivo.choices import NivelDescripcion
from archivo.models import Documento
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import UNLOADED, Fingerprint, Remembered, cell_hash, long_hash
from intercambio.importing.kinds import identifiers
from intercambio.importing.kinds.again import as_new
from intercambio.importing.kinds.foreign.placing import fitting_level, is_same_text, was_titled
from intercambio.importing.kinds.matching import MAX_CANDIDATES
from intercambio.importing.kinds.own.inventory.earlier.leftovers import MADE, TITLE
from intercambio.importing.kinds.own.inventory.units import Unit, codes_for, is_weak
from intercambio.importing.kinds.row import Row
from intercambio.importing.kinds.twins import CREATED_HIDDEN, is_misprint
from intercambio.sheets.errors import InputError
from obras.links import Links

# The number of the unit that is the file's own collection.
OF_FILE = 0


class Holder:
    def __init__(self, unit: Unit, parent: Documento | None, draft: Draft) -> None:
        self._unit, self._parent, self._draft = unit, parent, draft
        name = "" if unit.number == OF_FILE else (unit.level, fold(unit.code or unit.title))
        # It is remembered as a row is, and so is found again when it, or the file, has another name.
        self._key = long_hash(("holder", parent and parent.pk, name))

    def find(self, is_free: Callable[[Documento], bool]) -> Documento | None:
        return next(filter(is_free, (*self._remembered(), *self._alike())), None)

    def _rows(self) -> list[Remembered]:
        is_in_new = self._parent and self._draft.is_new(Documento, self._parent.pk)
        return [] if is_in_new else self._draft.memory.with_key(self._key)

    def _remembered(self) -> list[Documento]:
        unit, memory, found = self._unit, self._draft.memory, []
        for each in reversed(self._rows()):
            if memory.is_own(each) and (document := self._get(each.record)):
                is_retitled = unit.number != OF_FILE and each.cells[TITLE] != cell_hash(unit.title)
                if not (is_retitled and is_weak(unit.code)) or is_misprint(fold(unit.title), fold(document.titulo)):
                    found.append(document)
        return found

    def _alike(self) -> list[Documento]:
        unit, draft, links = self._unit, self._draft, Links(padre=self._parent)
        coded = list(filter(None, [draft.with_code(code) for code in codes_for(unit, self._parent)]))
        cited = draft.with_code(unit.title) if unit.number != OF_FILE and not unit.code else None
        former = draft.past.once_called(Documento, ("titulo",), unit.title)
        ids = (*draft.folder(links).titled(unit.title), *former)[:MAX_CANDIDATES]
        found = [self._parent] if self._parent and self._parent == draft.under and self._is(self._parent) else []
        for each in filter(None, (*coded, *map(self._get, ids))):
            is_here = each.padre_id == (self._parent and self._parent.pk)
            is_named = was_titled(draft, each, unit.title) or unit.title == unit.code
            has_code = each in coded or identifiers.shared(each, [unit.code])
            has_none = not unit.code or (
                each.codigo_referencia.startswith(links.code_stem()) and not each.otros_identificadores
            )
            if is_named and ((is_here and (has_code or has_none)) or (has_code and not is_weak(unit.code))):
                found.append(each)
        found += [cited] if cited and not is_weak(unit.title) else []
        return [each for each in found if each.nivel_descripcion != NivelDescripcion.SIMPLE]

    def _is(self, document: Documento) -> bool:
        names = {fold(document.titulo), fold(document.codigo_referencia)}
        return fold(self._unit.title) in names

    def _get(self, pk: int) -> Documento | None:
        return self._draft.get(Documento, pk)

    def bring_up_to_date(self, document: Documento, row: Row) -> None:
        """Its title may have been corrected in the sheet. One that was corrected here stays."""
        unit, draft, memory = self._unit, self._draft, self._draft.memory
        every = [each for each in memory.of_record(document.pk) if TITLE in each.cells]
        rows = list(filter(memory.is_own, every)) or [each for each in every if each.key == self._key]
        is_retitled = rows and unit.number != OF_FILE and rows[-1].cells[TITLE] != cell_hash(unit.title)
        if is_retitled and self._is_new_title(document):
            details = {"old": document.titulo[:200], "new": unit.title[:200]}
            draft.follow(document, {"titulo": unit.title})
            detail = _("«%(old)s» pasa a llamarse «%(new)s», como dice ahora la hoja.") % details
            row.warnings.append(InputError("unidad-renombrada", detail))
        is_made = any(MADE in each.cells for each in every)
        if is_made and not (unit.is_hidden or document.publicado or draft.past.steps(document, "publicado")):
            detail = _("«%s» se creó sin publicar, y oculta todo lo que contiene. Publíquela en su ficha si procede.")
            row.warnings.append(InputError(CREATED_HIDDEN, detail % document.titulo[:200]))
        if not draft.is_pretending and (is_retitled or all(each.key != self._key for each in every)):
            self._remember(document)

    def _is_new_title(self, document: Documento) -> bool:
        unit, draft = self._unit, self._draft
        is_corrected = any(step.is_by_hand for step in draft.past.steps(document, "titulo"))
        is_former = is_corrected and was_titled(draft, document, unit.title)
        return not (is_former or unit.title == unit.code or is_same_text(document.titulo, unit.title))

    def create(self, row: Row) -> Documento:
        unit, draft, parent = self._unit, self._draft, self._parent
        code = next((code for code in codes_for(unit, parent) if not draft.with_code(code)), "")
        values = {
            "codigo_referencia": code,
            "titulo": unit.title,
            "nivel_descripcion": fitting_level(unit.level, parent, holds_others=True),
            "padre": parent,
            "publicado": not unit.is_hidden,
            **identifiers.for_new([unit.code] if unit.code and unit.code != code else []),
        }
        with as_new(draft):
            document = draft.create_document(Links(padre=parent), values)
        self._remember(document, MADE)
        if unit.number == OF_FILE:
            detail = _("Lo que no está en ningún fondo va en «%s».") % unit.title
        else:
            details = {"title": unit.title[:200], "level": document.get_nivel_descripcion_display().lower()}
            detail = _("Se crea «%(title)s», como %(level)s.") % details
        if unit.is_hidden:
            detail += " " + _("Queda sin publicar, como todo lo que contiene.")
        row.warnings.append(InputError("coleccion-creada" if unit.number == OF_FILE else "unidad-creada", detail))
        return document

    def _remember(self, document: Documento, *marks: str) -> None:
        cells = {TITLE: cell_hash(self._unit.title), f"{UNLOADED}clave": cell_hash(self._key)}
        cells.update(dict.fromkeys(marks, 1))
        self._draft.memory.add(document.pk, self._key, Fingerprint(unloaded=cells))
