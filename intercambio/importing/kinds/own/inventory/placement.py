"""What a row's place in the tree means for its document: which one it is, and its parent, level and code."""

from dataclasses import replace

from django.utils.translation import gettext as _

from archivo.choices import NivelDescripcion
from archivo.models import Documento
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import UNLOADED
from intercambio.importing.draft.records import PRETENDED_ID
from intercambio.importing.kinds.foreign.placing import fitting_level
from intercambio.importing.kinds.matching import Trust
from intercambio.importing.kinds.own.inventory import adapting
from intercambio.importing.kinds.own.inventory.columns import OF_HOLDERS, PLACING
from intercambio.importing.kinds.own.inventory.filing import Spot, codes_for
from intercambio.importing.kinds.own.inventory.same_unit import Search, title_of
from intercambio.importing.kinds.own.inventory.units import CODE, LINKING
from intercambio.importing.kinds.own.inventory.words import LEVEL, MEDIUM
from intercambio.importing.kinds.own.same_document import document_for, is_cited, keep_title, uncited
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from obras.links import Links


class Placement:
    """For one attempt at a row."""

    def __init__(self, row: Row, draft: Draft) -> None:
        self._row, self._draft = row, draft
        self.spot: Spot = row.context
        self._unit, self._misses = self.spot.unit, draft.misses
        self._code = ""

    def _is_searched(self) -> bool:
        """Otherwise the row says which document it is as any in our own headings does."""
        row, spot = self._row, self.spot
        if row.pick(*LINKING[:-1]):
            return False
        if row.is_foreign:
            return True
        return CODE not in row.values and (spot.is_deduced(row) or (spot.is_loose(row) and not self._draft.under))

    def means_another(self, stored: Documento) -> bool:
        """The very same cells may be in another's inventory, or under another unit of this one."""
        row, draft, memory = self._row, self._draft, self._draft.memory
        if not self._is_searched() or "evento" in row.values:
            return False
        is_told_apart = self._unit.way or not self._unit.has_namesake
        if is_told_apart and any(map(memory.is_sheet_again, memory.of_record(stored.pk))):
            return False
        try:
            self.spot.begin(row, draft)
            search = Search(row, self.spot, draft, Links(padre=self.spot.parent(row, draft)))
        except InputError:
            return False
        finally:
            row.warnings.clear()
        return search.weigh(stored, Trust.NONE) is None

    def find(self, links: Links, values: dict[str, object]) -> Documento | None:
        row, draft, spot = self._row, self._draft, self.spot
        if not self._is_searched():
            if (
                links.recorded
                and spot.is_deduced(row)
                and (row.is_foreign or not draft.with_code(row.values.get(CODE, "")))
            ):
                # Whether it fills a placeholder depends on whether its parent is public.
                links = replace(links, padre=spot.parent(row, draft, make=True))
            return document_for(row, draft, links, values)
        if not (row.is_foreign or spot.is_deduced(row)) and (found := self._unanchored(links, values)):
            return found
        found = Search(row, spot, draft, replace(links, padre=spot.parent(row, draft))).document()
        if found:
            keep_title(row, draft, found, values)
        return found

    def _unanchored(self, links: Links, values: dict[str, object]) -> Documento | None:
        """The row may cite a document by its number, or a fonds by its title."""
        row, draft = self._row, self._draft
        if not (is_cited(row, links) or draft.folder(links).titled(row.values.get("titulo", ""))):
            return None
        told = len(row.warnings)
        if found := document_for(row, draft, links, values):
            return found
        row.twin, row.warnings[told:] = None, []
        return None

    def for_new(self, links: Links, values: dict[str, object]) -> Links:
        """It makes the units above, and completes `values`."""
        row, draft, spot, unit = self._row, self._draft, self.spot, self._unit
        if not (row.is_foreign or spot.is_deduced(row) or unit.holds_others) and (error := uncited(row, draft, links)):
            raise error
        if spot.is_deduced(row) or (spot.is_loose(row) and not draft.under):
            values["padre"] = parent = spot.parent(row, draft, make=True)
            links = replace(links, padre=parent)
        if row.is_foreign or (LEVEL not in row.values and (unit.holds_others or unit.title)):
            values[LEVEL] = self._level(links)
        if unit.title and not row.is_foreign:
            values.setdefault("titulo", unit.title)
        if row.is_foreign:
            values.update(adapting.supplied(row, links, str(values[LEVEL]), spot.adapted.type))
            if "titulo" not in values and not links.recorded:
                values["titulo"] = title = title_of(row, spot, links)
                if not unit.title:
                    self._warn("sin-titulo", "titulo", _("No tiene título: se le da «%s».") % title[:200])
        if unit.code and not links.recorded and (row.is_foreign or not row.pick(CODE, "signatura")):
            values[CODE] = self._free_code(links.padre)
        self._code = str(values.get(CODE) or row.values.get("signatura", ""))
        return links

    def _free_code(self, parent: Documento | None) -> str:
        """With none, the catalogue gives it one."""
        draft, given = self._draft, self._unit.code
        self.spot.filing.look_up_codes(self._unit, parent, draft)
        code = next((code for code in codes_for(self._unit, parent) if not draft.with_code(code)), "")
        if fold(code) != fold(given):
            detail = _("«%s» no basta para distinguirla: recibe otro código, y el suyo se conserva.")
            self._warn("codigo-adaptado", CODE if CODE in self._row.values else "signatura", detail % given)
        return code

    def _level(self, links: Links) -> str:
        unit = self._unit
        if links.recorded or (links.eventos and not (links.padre or unit.level)):
            level = NivelDescripcion.COMPUESTA if unit.holds_others else links.defaults({})[LEVEL]
            level = links.level() or level
        else:
            level = fitting_level(unit.level or None, links.padre, holds_others=unit.holds_others)
        given = self._row.values.get(LEVEL, level)
        if level != given:
            self._row.kept.setdefault(adapting.ORIGINAL[LEVEL], given)
            detail = _("«%(original)s» se carga como %(level)s.") % {"original": given, "level": level}
            self._warn(adapting.ADAPTED[LEVEL], LEVEL, detail)
        return str(level)

    def for_stored(self, stored: Documento, links: Links, values: dict[str, object]) -> None:
        """It moves the document if the sheet has, and completes `values`."""
        row, draft, unit = self._row, self._draft, self._unit
        parent = self._new_parent(stored, links)
        if parent:
            values["padre"] = parent
        if row.is_foreign:
            is_given = values.pop(LEVEL, None) and LEVEL not in row.turn.same
            is_outgrown = unit.holds_others and stored.nivel_descripcion == NivelDescripcion.SIMPLE
            if (is_given or is_outgrown or parent) and not row.pick(*LINKING[:-1]):
                above = parent or (draft.get(Documento, stored.padre_id) if stored.padre_id else None)
                values[LEVEL] = self._level_of(stored, above, is_given=bool(is_given))
            if not stored.is_real and MEDIUM in values:
                supplied = adapting.supplied(row, links, stored.nivel_descripcion, self.spot.adapted.type)
                values.update(supplied if links.recorded else {k: v for k, v in supplied.items() if k == "ubicacion"})

    def _level_of(self, stored: Documento, parent: Documento | None, *, is_given: bool) -> str:
        if is_given:
            return self._level(Links(padre=parent))
        return fitting_level(stored.nivel_descripcion, parent, holds_others=self._unit.holds_others)

    def _new_parent(self, stored: Documento, links: Links) -> Documento | None:
        row, draft, spot = self._row, self._draft, self.spot
        if not spot.is_deduced(row):
            return None
        earlier, cells = row.earlier.cells if row.earlier else {}, set(PLACING).intersection(row.turn.changed)
        # A cell that an earlier release left unread says nothing new.
        is_told = any(UNLOADED + name not in earlier for name in cells)
        is_filled = bool(links.recorded) and not stored.is_real
        if not (row.is_foreign or is_filled) and (not row.known or (cells and not is_told)):
            self._leave(stored)
            return None
        try:
            parent = spot.parent(row, draft, make=is_told or is_filled or not row.known)
        except InputError:
            if is_told or not row.known:
                raise
            return None
        if parent is None or parent.pk in (PRETENDED_ID, stored.pk, stored.padre_id):
            return None
        if cells.isdisjoint(earlier) and any(step.is_by_hand for step in draft.past.steps(stored, "padre")):
            return None
        return parent if row.is_foreign or is_told or is_filled or draft.is_new(Documento, parent.pk) else None

    def _leave(self, stored: Documento) -> None:
        """In our own headings, only `padre` moves a document that the row did not make."""
        row, named = self._row, self._row.pick(*OF_HOLDERS)
        if not named or self.spot.filing.is_in(stored, self._unit.parent, row, self._draft):
            return
        for column, text in named.items():
            adapting.keep(row, column, text)
        detail = _("Este documento ya existía, y se queda donde está. Para moverlo, escriba su «padre».")
        self._warn("cambio-no-aplicado", next(iter(named)), detail)

    def settle(self, document: Documento) -> None:
        """For the rows that it holds."""
        draft, filing = self._draft, self.spot.filing
        if not draft.is_pretending:
            filing.settle(self._row, draft, self._unit, document)
        elif self._unit.holds_others:
            stored = document if document.pk else None
            filing.parents.guess(self._unit.number, stored, self._code, is_unsure=draft.misses > self._misses)

    def _warn(self, code: str, column: str, detail: str) -> None:
        self._row.warnings.append(InputError(code, detail, column=column))
