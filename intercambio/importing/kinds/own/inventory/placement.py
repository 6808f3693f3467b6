"""What a row's place in the tree means for its document: which one it is, and its parent, level and code."""

from dataclasses import replace

from django.utils.translation import gettext as _

from archivo.choices import NivelDescripcion
from archivo.models import Documento
from archivo.rules import may_hold
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import UNLOADED
from intercambio.importing.draft.records import PRETENDED_ID
from intercambio.importing.kinds.foreign.placing import fitting_level
from intercambio.importing.kinds.matching import Trust
from intercambio.importing.kinds.own.inventory import adapting
from intercambio.importing.kinds.own.inventory.columns import OF_HOLDERS, PLACING
from intercambio.importing.kinds.own.inventory.earlier import leftovers
from intercambio.importing.kinds.own.inventory.filing import UNKNOWN_PARENT, Spot
from intercambio.importing.kinds.own.inventory.same_unit import Search, title_of
from intercambio.importing.kinds.own.inventory.units import CODE, LINKING, RECORDING, codes_for
from intercambio.importing.kinds.own.inventory.words import LEVEL, MEDIUM
from intercambio.importing.kinds.own.same_document import document_for, is_cited, keep_title, uncited
from intercambio.importing.kinds.row import WITHIN, Row
from intercambio.importing.kinds.twins import CREATED_HIDDEN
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
        if row.pick(*RECORDING):
            return False
        if row.is_foreign:
            return True
        if CODE in row.values:
            return False
        if spot.is_deduced(row) or (spot.is_loose(row) and not self._draft.under):
            return True
        return "titulo" in row.values and bool(spot.former_keys(row, self._draft))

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
        if spot.is_deduced(row) or (spot.is_loose(row) and not draft.under) or self._follows_its_sheet(links):
            values["padre"] = parent = spot.parent(row, draft, make=True)
            links = replace(links, padre=parent)
        self._tell_of_home()
        if spot.is_astray and not links.recorded:
            self._guard_stray(links, values)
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

    def _follows_its_sheet(self, links: Links) -> bool:
        """A unit that could stand alone goes where the sheet was filed before, as the rest do."""
        row, level = self._row, self._unit.level
        if links.padre or row.pick(*LINKING) or not (home := self.spot.home(self._draft)):
            return False
        return row.is_foreign or bool(level and may_hold(home.nivel_descripcion, level))

    def _tell_of_home(self) -> None:
        row, draft, spot = self._row, self._draft, self.spot
        if self._unit.parent > 0 or spot.under(draft) or WITHIN in row.values or not spot.former_keys(row, draft):
            return
        if (home := spot.home(draft)) and not (draft.is_pretending or spot.filing.told_of_home not in (0, row.number)):
            spot.filing.told_of_home = row.number
            detail = _("Esta hoja ya se cargó en «%s»: sus filas nuevas van también ahí.") % home.titulo[:200]
            row.warnings.append(InputError("cargada-antes", detail))

    def _guard_stray(self, links: Links, values: dict[str, object]) -> None:
        """The unit that it cites, and that is not known, may be a hidden one."""
        if not (values.get("publicado", True) and self._draft.is_published(links.padre)):
            return
        if WITHIN in self._row.headed or self.spot.filing.refusals.are_known:
            values["publicado"] = False
            detail = _("Se crea sin publicar, porque su unidad superior podría estar oculta. Revíselo en su ficha.")
            self._warn(CREATED_HIDDEN, "padre", detail)
            return
        told = " " + _("Queda a la vista del público, aunque esa unidad no lo estuviera.")
        self._row.warnings[:] = [
            InputError(each.code, each.detail + told, column=each.column) if each.code == UNKNOWN_PARENT else each
            for each in self._row.warnings
        ]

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
        parent = self._refiled(stored) if self._was_unfiled(stored) else self._new_parent(stored, links)
        if parent:
            values["padre"] = parent
            self._move_out(stored, parent, values)
        if row.is_foreign:
            is_given = values.pop(LEVEL, None) and LEVEL not in row.turn.same
            is_outgrown = unit.holds_others and stored.nivel_descripcion == NivelDescripcion.SIMPLE
            if (is_given or is_outgrown or parent) and not row.pick(*RECORDING):
                above = parent or (draft.get(Documento, stored.padre_id) if stored.padre_id else None)
                values[LEVEL] = self._level_of(stored, above, is_given=bool(is_given))
            if not stored.is_real and MEDIUM in values:
                supplied = adapting.supplied(row, links, stored.nivel_descripcion, self.spot.adapted.type)
                values.update(supplied if links.recorded else {k: v for k, v in supplied.items() if k == "ubicacion"})

    def _was_unfiled(self, stored: Documento) -> bool:
        """The row has only been loaded with no `--under`, and now has one that would place it."""
        row, draft = self._row, self._draft
        if not draft.under or self._unit.parent > 0 or stored == draft.under or WITHIN in row.values:
            return False
        keys = {each.key for each in draft.memory.of_record(stored.pk)}
        if not keys or row.identity in keys or (self.spot.is_deduced(row) and not self._unit.parent):
            return False
        return not keys.isdisjoint(self.spot.former_keys(row, draft))

    def _refiled(self, stored: Documento) -> Documento | None:
        """`--under` files what has no parent, or only one that an import made up for it."""
        row, draft, spot, misses = self._row, self._draft, self.spot, self._draft.misses
        is_free = not stored.padre_id or leftovers.is_made(draft.memory.of_record(stored.padre_id))
        steps = draft.past.steps(stored, "padre")
        # Undoing an import counts as by hand too, but puts it back.
        if is_free and not (steps and steps[0].is_by_hand and steps[-1].before != stored.padre_id):
            parent = spot.parent(row, draft, make=draft.misses == misses)
            if parent is None or parent.pk in (PRETENDED_ID, stored.pk, stored.padre_id):
                return None
            level = self._level_of(stored, parent, is_given=False)
            # Any other change of level might not suit what it holds.
            if level == stored.nivel_descripcion or (row.is_foreign and level == NivelDescripcion.SUBFONDO):
                row.turn.vacant = ("padre",)
                return parent
        elif (parent := spot.parent(row, draft)) and parent.pk == stored.padre_id:
            return None
        detail = _("Este documento ya existía, y se queda donde está. Para moverlo, escriba su «padre».")
        row.warnings.append(InputError("cambio-no-aplicado", detail))
        return None

    def _move_out(self, stored: Documento, parent: Documento, values: dict[str, object]) -> None:
        """It does not become public by leaving a hidden unit, which may be left empty."""
        row, draft = self._row, self._draft
        if not stored.padre_id or self._unit.parent > 0:
            return
        is_said = "publicado" in row.turn.changed or "padre" in row.turn.changed
        if stored.publicado and not is_said and not draft.is_published(stored) and draft.is_published(parent):
            values["publicado"] = False
            detail = _("Sale de una unidad oculta, así que queda sin publicar. Publíquelo en su ficha si procede.")
            row.warnings.append(InputError(CREATED_HIDDEN, detail))
        if leftovers.is_made(draft.memory.of_record(stored.padre_id)) and not draft.is_pretending:
            row.is_waiting = self.spot.filing.left.setdefault(stored.padre_id, row.number) == row.number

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
        if not is_told and self._is_filed_elsewhere(stored):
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

    def _is_filed_elsewhere(self, stored: Documento) -> bool:
        """By an earlier `--under`, that is not the whole sheet's."""
        draft, precedents = self._draft, self.spot.filing.precedents
        if draft.under or precedents.others(draft) == [precedents.home(draft)]:
            return False
        keys = self.spot.former_keys(self._row, draft)
        return any(each.key in keys for each in draft.memory.of_record(stored.pk))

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
