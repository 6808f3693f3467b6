"""Which stored document a row of an inventory describes. Two archives may well use one code, so more must agree."""

from collections.abc import Iterator
from itertools import chain

from django.conf import settings

from archivo.choices import ITEM_LEVELS, LOCATION_FIELDS, UNDATED
from archivo.models import Documento
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import UNLOADED, Remembered
from intercambio.importing.draft.records import PRETENDED_ID
from intercambio.importing.kinds import identifiers
from intercambio.importing.kinds.again import recognise, recognise_by_record
from intercambio.importing.kinds.foreign.placing import is_same_text, supplied_title, top_of, was_titled
from intercambio.importing.kinds.matching import (
    MAX_CANDIDATES,
    NEVER,
    Likeness,
    Trust,
    choose,
    titled_in,
    weigh_document,
)
from intercambio.importing.kinds.own.inventory.columns import PLACING
from intercambio.importing.kinds.own.inventory.earlier.leftovers import is_made
from intercambio.importing.kinds.own.inventory.filing import Spot
from intercambio.importing.kinds.own.inventory.units import CODE, codes_for, is_weak
from intercambio.importing.kinds.own.same_document import is_anchored_as
from intercambio.importing.kinds.row import Row
from intercambio.importing.kinds.twins import DOUBTFUL, is_misprint
from intercambio.standards.crosswalk import SOURCE_ID
from obras.links import Links

_ID = UNLOADED + SOURCE_ID
# Unrelated rows seldom agree in these.
_TELLING = {"fechas", "anio", "alcance_contenido", "productores", "notas", "volumen_soporte", *LOCATION_FIELDS}


def title_of(row: Row, spot: Spot, links: Links) -> str:
    given = (row.values.get("titulo", ""), spot.unit.title, links.defaults({})["titulo"])
    return supplied_title(*given, spot.unit.code, row.values.get("fechas", ""))


class Search:
    """`links.padre` is where the row would go, and may be a stand-in."""

    def __init__(self, row: Row, spot: Spot, draft: Draft, links: Links) -> None:
        self._row, self._spot, self._draft, self._links = row, spot, draft, links
        self._unit, self._memory, self._title = spot.unit, draft.memory, title_of(row, spot, links)
        spot.filing.look_up_codes(spot.unit, links.padre, draft)
        # As it was typed too, since a sheet in our own headings stores it so.
        codes = dict.fromkeys([*self.codes(), *filter(None, [self._unit.code])])
        self._coded = list(filter(None, [draft.with_code(code) for code in codes]))

    def codes(self) -> list[str]:
        parent = self._links.padre
        is_unknown = parent and parent.pk == PRETENDED_ID and not self._draft.is_pretending
        return codes_for(self._unit, None if is_unknown else parent)

    def document(self) -> Documento | None:
        row, draft = self._row, self._draft
        if found := self._cited_outright() or self._of_another_tab():
            recognise_by_record(row, draft, found)
            return found
        return choose(row, draft, self._candidates(), Documento, self.weigh) or self._retitled_holder()

    def _cited_outright(self) -> Documento | None:
        """By a code that this catalogue gave, or in a sheet that has no titles and so only adds to documents."""
        code = self._unit.code
        is_ours = code.startswith(f"{settings.CARNAVAL_PREFIJO}/")
        if code and (stored := self._draft.with_code(code)) and not (self._unit.has_namesake or self._unit.title):
            is_here = self._draft.under and stored.padre_id == self._draft.under.pk
            if is_ours or ("titulo" not in self._row.headed and (is_here or not is_weak(code))):
                return stored if self._memory.is_free(stored.pk, self._row.number) else None
        return None

    def _of_another_tab(self) -> Documento | None:
        """Several sheets of one import may start with the same fonds."""
        unit = self._unit
        if unit.level in ITEM_LEVELS or not (unit.level or unit.holds_others):
            return None
        for pk in self._draft.folder(self._links).titled(self._title)[:MAX_CANDIDATES]:
            if not (self._memory.is_free(pk, unit.number) or pk in self._spot.filing.described):
                stored = self._draft.get(Documento, pk)
                if stored and (not unit.code or self._has_number(stored)):
                    return stored
        return None

    def _candidates(self) -> Iterator[int]:
        row, draft, code = self._row, self._draft, self._unit.code
        numbers = [] if self._unit.has_namesake else [code, *identifiers.given(row, identifiers.FIELD)]
        numbered = identifiers.holders(draft, [each for each in numbers if not is_weak(each)])[:MAX_CANDIDATES]
        here = titled_in(row, draft, draft.folder(self._links), self._title)
        # Where a release that built no tree would have left it.
        flat = titled_in(row, draft, draft.folder(Links(padre=self._spot.home(draft))), self._title)
        replaced = (each.record for each in self._memory.replaced_by(row.fingerprint))
        refiled = (pk for key in self._spot.former_keys(row, draft) for pk in self._memory.with_key(key).records)
        return chain((each.pk for each in (*self._coded, *numbered)), here, flat, replaced, refiled)

    def _retitled_holder(self) -> Documento | None:
        """Another title for an item may be another item. For what holds the same rows, it is not."""
        row, memory = self._row, self._memory
        is_version = memory.is_surely_version if self._spot.is_deduced(row) else memory.is_sheet_again
        for earlier in memory.replaced_by(row.fingerprint) if self._unit.holds_others else ():
            stored = self._draft.get(Documento, earlier.record)
            is_free = stored and memory.is_free(stored.pk, row.number) and is_version(earlier)
            if stored and is_free and self._is_here(stored) and self._differing(earlier) == {"titulo"}:
                row.twin, row.warnings[:] = None, [each for each in row.warnings if each.code != DOUBTFUL]
                recognise(row, self._draft, stored, earlier)
                return stored
        return None

    def weigh(self, stored: Documento, trust: Trust = Trust.NONE) -> Likeness | None:
        row, unit, draft, memory = self._row, self._unit, self._draft, self._memory
        rows = memory.of_record(stored.pk)
        is_item = not (unit.holds_others or unit.title) and unit.level in ("", *ITEM_LEVELS)
        if self._spot.filing.described.get(stored.pk, 1) <= 0 or (is_item and is_made(rows)):
            # A document may have the name of a unit that a column names.
            return None
        own = list(filter(memory.is_own, rows))
        is_own = bool(own) or (not rows and trust > Trust.NONE)
        has_number, is_here = self._has_number(stored), self._is_here(stored)
        if unit.code and not has_number and self._has_other_number(stored):
            return None
        has_id = _ID in row.fingerprint.unloaded and any(
            each.cells.get(_ID) == row.fingerprint.unloaded[_ID] for each in own
        )
        is_keyed = has_id or (has_number and not unit.has_namesake)
        others = identifiers.given(row, identifiers.FIELD)
        if others and stored.otros_identificadores and not (is_keyed or identifiers.shared(stored, others)):
            # Namesakes are often told apart by nothing else. It may have been corrected in the catalogue.
            gave = row.fingerprint.loaded[identifiers.FIELD]
            if all(each.cells.get(identifiers.FIELD) != gave for each in rows):
                return None
        is_near = is_here or self._has_moved(stored, own, is_own=is_own, is_keyed=is_keyed)
        is_near = is_near or self._was_filed_otherwise(stored, rows, is_own=is_own)
        if not was_titled(draft, stored, self._title):
            is_corrected = is_keyed and is_near and self._is_retitled(stored, own, is_here=is_here)
            return Likeness(is_proved=True) if is_corrected else None
        likeness = weigh_document(row.values, draft, stored)
        if not is_near:
            is_evident = has_number and not likeness.doubts and (not is_weak(unit.code) or self._tells_alike(stored))
            return Likeness(agreements=likeness.agreements) if is_evident and not self._spot.is_deduced(row) else None
        is_sure = any(map(memory.is_version, own)) or (has_number and not is_weak(unit.code))
        is_proved = is_keyed and (is_sure or (is_own and not likeness.doubts))
        doubts, precedents = likeness.doubts, self._spot.filing.precedents
        if doubts and rows and all(precedents.is_of_another_file(each, draft) for each in rows):
            # The name of a file, or a row or two in common, excuses none.
            doubts = NEVER
        return Likeness(doubts, likeness.agreements + has_number + is_here, likeness.is_proved or is_proved)

    def _has_number(self, stored: Documento) -> bool:
        code = self._unit.code
        return bool(code) and (stored in self._coded or identifiers.shared(stored, [code]) or self._gave_number(stored))

    def _gave_number(self, stored: Documento) -> bool:
        loaded = self._row.fingerprint.loaded
        column = CODE if CODE in self._row.values else "signatura"
        return column in loaded and any(
            each.cells.get(column) == loaded[column] for each in self._memory.of_record(stored.pk)
        )

    def _has_other_number(self, stored: Documento) -> bool:
        if rows := self._memory.of_record(stored.pk):
            return any(not each.cells.keys().isdisjoint((CODE, "signatura")) for each in rows)
        return not stored.codigo_referencia.startswith(self._links.code_stem())

    def _is_here(self, stored: Documento) -> bool:
        parent = self._links.padre
        if is_anchored_as(self._draft, stored, self._links):
            return True
        # The sheet has gained a unit between the two.
        is_inserted = parent and parent.pk != PRETENDED_ID and self._draft.is_new(Documento, parent.pk)
        return bool(
            parent
            and is_inserted
            and parent.padre_id
            and stored.padre_id == parent.padre_id
            and self._is_sheets(stored)
        )

    def _is_sheets(self, stored: Documento) -> bool:
        return any(map(self._memory.is_surely_version, self._memory.of_record(stored.pk)))

    def _has_moved(self, stored: Documento, own: list[Remembered], *, is_own: bool, is_keyed: bool) -> bool:
        """It is elsewhere, and yet it is this row's."""
        draft, memory, parent = self._draft, self._memory, self._links.padre
        home = self._spot.home(draft)
        if is_own and (stored.padre_id == (home and home.pk) or not self._spot.is_deduced(self._row)):
            return True
        gone = (each for each in own if each.sheet == memory.sheet and not memory.is_present(each))
        if any(len(cells := self._differing(each)) == 1 and cells <= set(PLACING) for each in gone):
            return True
        if self._unit.has_namesake and not is_keyed:
            return False
        if any(map(memory.is_sheet_again, own)):
            return True
        is_cited = is_keyed and not is_weak(self._unit.code)
        return (is_own or is_cited) and parent is not None and top_of(draft, stored) == top_of(draft, parent)

    def _was_filed_otherwise(self, stored: Documento, rows: list[Remembered], *, is_own: bool) -> bool:
        """It is elsewhere because only one of the two loads has an `--under`."""
        keys = self._spot.former_keys(self._row, self._draft) if self._unit.parent <= 0 else []
        alike = [each for each in rows if each.key in keys]
        if any(each.whole == self._row.fingerprint.whole for each in alike):
            return is_own or self._tells_alike(stored)
        return bool(alike) and is_own and not self._unit.has_namesake

    def _is_retitled(self, stored: Documento, own: list[Remembered], *, is_here: bool) -> bool:
        """It has the row's number, and another title."""
        row, unit, parent = self._row, self._unit, self._links.padre
        is_full_code = parent and parent.codigo_referencia and unit.code.startswith(parent.codigo_referencia)
        if is_here and is_full_code and self._spot.is_deduced(row) and self._gave_number(stored):
            return True
        if own and ("titulo" not in row.values or is_misprint(fold(self._title), fold(stored.titulo))):
            return True
        for each in own:
            same = (_TELLING & row.fingerprint.loaded.keys()) - (differing := self._differing(each))
            if self._memory.is_surely_version(each) and len(differing) <= 1 + bool(same):
                return True
            if differing <= {"titulo"} and len(same) >= 2 - self._memory.is_version(each):
                return True
        return False

    def _differing(self, earlier: Remembered) -> set[str]:
        cells = {**self._row.fingerprint.loaded, **self._row.fingerprint.unloaded}
        return {name for name in cells.keys() | earlier.cells.keys() if cells.get(name) != earlier.cells.get(name)}

    def _tells_alike(self, stored: Documento) -> bool:
        given = self._row.pick("fechas", "alcance_contenido", "url").items()
        return any(text != UNDATED and is_same_text(getattr(stored, name), text) for name, text in given)
