"""Where each row of a sheet of documents goes, once its tree is known."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, count, islice

from django.utils.translation import gettext as _

from archivo.choices import NivelDescripcion
from archivo.models import Documento
from carnaval.core.expressions import AnyOf
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import cell_hash
from intercambio.importing.draft.records import PRETENDED_ID
from intercambio.importing.kinds import identifiers, references
from intercambio.importing.kinds.foreign.placing import UNTITLED, Parents, fitting_level
from intercambio.importing.kinds.own.inventory.adapting import Adapted, keep
from intercambio.importing.kinds.own.inventory.earlier import leftovers
from intercambio.importing.kinds.own.inventory.earlier.precedents import Precedents
from intercambio.importing.kinds.own.inventory.earlier.refusals import UNDER, Refusals
from intercambio.importing.kinds.own.inventory.holders import OF_FILE, Holder
from intercambio.importing.kinds.own.inventory.parentage import ITSELF
from intercambio.importing.kinds.own.inventory.tree import Tree, surveyed
from intercambio.importing.kinds.own.inventory.units import CODE, LINKING, Unit, codes_for, is_weak, level_of, number_of
from intercambio.importing.kinds.own.inventory.words import is_container
from intercambio.importing.kinds.own.same_document import HOLDERS
from intercambio.importing.kinds.row import WITHIN, Row
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import SOURCE_ID
from obras.links import Links

UNKNOWN_PARENT = "superior-desconocida"
# A sheet that is no longer than this is read once.
_HELD = 2000
# They tell the sheets of one import apart.
_TOKENS = count()


def filed(rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
    """The rows, each with its `Spot`, and after the one that holds it."""
    reading = _adapted(rows())
    if not (held := list(islice(reading, _HELD))):
        return
    first = held[0]
    again = partial(iter, held) if len(held) < _HELD else lambda: _adapted(rows())
    tree = surveyed(again, first)
    filing = Filing(tree, first.sheet_title)
    if "publicado" in first.headed:
        loose = (row for row in again() if filing.spot_of(row).is_loose(row))
        # An export has no loose rows, and is not read again to look for one.
        is_export = first.origin or first.is_of_older_export
        filing.units[OF_FILE].is_hidden = not (is_export or any(row.values.get("publicado", True) for row in loose))
    reading = chain(iter(held), reading)
    del held, again
    for row in tree.in_order(reading):
        row.context = spot = filing.spot_of(row)
        unit = spot.unit
        if row.is_foreign and unit.has_namesake and unit.code:
            _share_code(row, unit)
        if WITHIN not in row.values:
            row.within = partial(spot.code_of_parent, is_loose=spot.is_loose(row))
        if unit.repeats:
            row.repeats = unit.repeats
            detail = _("Tiene el código de la fila %d, y no dice nada más que ella: se carga una vez.") % unit.repeats
            row.warnings.append(InputError("fila-repetida", detail))
        yield row


def _share_code(row: Row, unit: Unit) -> None:
    """Other rows have it too. It may be that of their box, or a number that starts again in each unit."""
    if is_container(unit.code) and "contenedor" not in row.values and "titulo" in row.values:
        row.values["contenedor"], unit.code = row.values.pop(CODE if CODE in row.values else "signatura"), ""
    elif is_weak(unit.code):
        keep(row, CODE, unit.code)


def _adapted(rows: Iterator[Row]) -> Iterator[Row]:
    for row in rows:
        row.context = Adapted(row)
        yield row


class Filing:
    """What the units of one sheet have turned out to be."""

    def __init__(self, tree: Tree, title: str) -> None:
        collection = Unit(OF_FILE, level=NivelDescripcion.COLECCION, title=title if fold(title) else UNTITLED)
        self.units = {**tree.units, OF_FILE: collection}
        self.parents, self.token = Parents(), next(_TOKENS)
        # By the id of a document above the items, its unit.
        self.described: dict[int, int] = {}
        # By their parent, the units whose codes could not be looked up until it had its own.
        self._awaiting: dict[int, dict[int, Unit]] = {}
        # The holders that the rows of a batch would make, to judge by pretence.
        self._wanted: dict[Row, int] = {}
        self.precedents, self.refusals = Precedents(), Refusals(title)
        # By a holder that rows have moved out of, the number of the first.
        self.left: dict[int, int] = {}
        # The code of the unit that the sheet was filed under before, and the number of the row that was told so.
        self.home, self.told_of_home = "", 0
        self._unnamed: dict[int | None, list[tuple[int, set[int]]]] | None = None

    def spot_of(self, row: Row) -> "Spot":
        return Spot(self, self.units.get(row.number) or Unit(row.number, number_of(row), level_of(row)), row.context)

    def holder(self, number: int, row: Row, draft: Draft, *, make: bool) -> Documento:
        """One that only columns name may be missing. Unless it is to be made, it is then a stand-in."""
        if make and number < 0 and draft.is_pretending:
            self._wanted[row] = number
        elif make and number < 0 and row in self._wanted and not self.parents.loaded(number, draft):
            self._make_wanted(row, draft)
        return self._holder(number, row, draft, make=make)

    def is_in(self, stored: Documento, number: int, row: Row, draft: Draft) -> bool:
        try:
            return self.holder(number, row, draft, make=False).pk == stored.padre_id
        except InputError:
            return False

    def _make_wanted(self, row: Row, draft: Draft) -> None:
        """All at once, from the top, since each level waits for the codes of the one above."""
        wanted, self._wanted, numbers = self._wanted, {}, set()
        for other, number in wanted.items():
            if other.errors or other.fingerprint.whole in draft.memory.with_key(other.identity).by_cells:
                continue
            above = []
            while number < 0:
                above.append(number)
                number = self.units[number].parent
            if not number or self.parents.loaded(number, draft):
                numbers.update(above)
            else:
                self._wanted[other] = above[0]
        for number in sorted(numbers, key=lambda each: (self.units[each].depth, -each)):
            self._holder(number, row, draft, make=True)

    def _holder(self, number: int, row: Row, draft: Draft, *, make: bool) -> Documento:
        unit = self.units[number]
        if number > 0:
            stored = unit.code and not (row.is_foreign or number in self.parents.ids) and draft.with_code(unit.code)
            return stored if stored and not draft.is_pretending else self.parents.get(number, draft)
        if draft.is_pretending and self.parents.is_guessed(number):
            return self.parents.get(number, draft)
        before = draft.misses
        if found := self.parents.loaded(number, draft):
            return found
        parent = self._holder(unit.parent, row, draft, make=make) if unit.parent else row.context.home(draft)
        if parent and parent.pk == PRETENDED_ID and not draft.is_pretending:
            return references.stand_in_parent("")
        self.look_up_codes(unit, parent, draft)
        holder = Holder(unit, parent, draft)
        found = holder.find(lambda each: self.described.get(each.pk, number) == number or each == draft.under)
        if found is None and draft.misses == before:
            found = self._renamed(unit, parent, draft)
        if draft.is_pretending:
            if found:
                holder.bring_up_to_date(found, row)
            self.parents.guess(number, found, next(iter(codes_for(unit, parent)), ""), is_unsure=draft.misses > before)
            return self.parents.get(number, draft)
        if found:
            holder.bring_up_to_date(found, row)
        elif make:
            found = holder.create(row)
        else:
            return references.stand_in_parent("")
        self._settle(draft, unit, found)
        return found

    def _renamed(self, unit: Unit, parent: Documento | None, draft: Draft) -> Documento | None:
        """One that was made for a name that the sheet no longer has, and whose rows are now all in this unit."""
        if unit.code or not unit.contents:
            return None
        if self._unnamed is None:
            titles = {cell_hash(each.title) for each in self.units.values() if each.number <= 0}
            self._unnamed = leftovers.unnamed(draft, titles)
        contents = set(unit.contents)
        for pk, rows in self._unnamed.get(parent.pk if parent else None, ()):
            if rows <= contents and self.described.get(pk, unit.number) == unit.number:
                stored = draft.get(Documento, pk)
                level = fitting_level(unit.level, parent, holds_others=True)
                if stored and stored.nivel_descripcion == level and leftovers.is_made(draft.memory.of_record(pk)):
                    return stored
        return None

    def settle(self, row: Row, draft: Draft, unit: Unit, document: Documento) -> None:
        self._wanted.pop(row, None)
        self._settle(draft, unit, document)

    def _settle(self, draft: Draft, unit: Unit, document: Documento) -> None:
        if unit.holds_others or unit.number <= 0:
            self.parents.settle(unit.number, document)
            if document._state.adding:
                # Until it is written, it takes no query to know that it is empty.
                draft.folder(Links(padre=document))
        if unit.holds_others or document.nivel_descripcion in HOLDERS:
            self.described[document.pk] = unit.number

    def look_up_codes(self, unit: Unit, parent: Documento | None, draft: Draft) -> None:
        """A code may start with its parent's, which pretence cannot know. Those that waited are read together."""
        if not (unit.code and parent):
            return
        if draft.is_pretending:
            if parent.pk == PRETENDED_ID:
                self._awaiting.setdefault(unit.parent, {})[unit.number] = unit
            return
        is_known = all(draft.known((Documento, CODE), fold(code)) is not None for code in codes_for(unit, parent))
        if parent.pk != PRETENDED_ID and not (parent.codigo_referencia and is_known):
            draft.flush()
            draft.look_ahead(list(self._awaiting), lambda number: self.parents.loaded(number, draft))
            ready = [(self.parents.loaded(number, draft), number) for number in self._awaiting]
            codes = [
                code
                for above, number in ready
                if above
                for each in self._awaiting.pop(number).values()
                for code in codes_for(each, above)
            ]
            draft.look_ahead(codes, draft.with_code)

    @cached_property
    def codes(self) -> dict[int, str]:
        """By the number of each unit that was loaded. It is for when the sheet is done."""
        ids = self.parents.ids
        codes = dict(Documento.objects.filter(AnyOf("pk", set(ids.values()))).values_list("pk", CODE))
        return {number: codes[pk] for number, pk in ids.items() if pk in codes}


@dataclass(slots=True)
class Spot:
    """A row's own part of the filing."""

    filing: Filing
    unit: Unit
    adapted: Adapted
    # In another's sheet, the stored document that `padre` cites.
    _cited: int | None = None
    # What the row is known by, whatever it is filed under.
    identity: object = None

    def under(self, draft: Draft) -> Documento | None:
        """The import's `--under` or, for a row that was refused, the one that it had then."""
        if draft.under or not self.adapted.under:
            return draft.under
        return references.document(draft, self.adapted.under, WITHIN)

    def home(self, draft: Draft) -> Documento | None:
        """Failing that, the one that the sheet last had."""
        if under := self.under(draft):
            return under
        pk = self.filing.precedents.home(draft)
        return draft.get(Documento, pk) if pk else None

    def former_keys(self, row: Row, draft: Draft) -> list[int]:
        """Only for a row that `--under` would place. One with a link is found by that."""
        if row.pick(*LINKING, *["padre"] * (not (row.is_foreign or self.is_deduced(row)))):
            return []
        return [draft.memory.key_under(under, self.identity) for under in self.filing.precedents.others(draft)]

    @property
    def is_astray(self) -> bool:
        """Its `padre` cites nothing that is known."""
        return self._cited == 0

    def begin(self, row: Row, draft: Draft) -> None:
        """Before the row is loaded, and each time that it is tried."""
        unit = self.unit
        if not (draft.under or self.adapted.under) and (home := self.home(draft)):
            self.filing.home = home.codigo_referencia
        # In our own headings, a doubt about the parent is a fault, unless a stored code settles it.
        fault = unit.fault or (unit.notice if unit.cited_by and not row.is_foreign else None)
        if fault and (row.is_foreign or unit.cited_by != "titulo" or not draft.with_code(row.values["padre"])):
            raise InputError(fault.code, fault.detail, column=fault.column)
        if row.is_foreign:
            self.adapted.drop_unknown(row, draft)
            self._cite(row, draft)
        if self._cited == 0:
            keep(row, "padre", row.values["padre"])
        if row.known is None or row.turn.changed:
            row.warnings += [*self.adapted.notices, *filter(None, [unit.notice])]

    def _cite(self, row: Row, draft: Draft) -> None:
        text, before = row.values.get("padre", "0"), draft.misses
        if text == "0" or self.unit.cited_by or self._cited is not None:
            return
        loaded = self.filing.refusals.cited(text, draft)
        if WITHIN in row.values:
            # That is where it was to go, unless `padre` has been changed to another row.
            within = references.document(draft, row.values[WITHIN], WITHIN)
            if any(within.pk in each for each in loaded) or not loaded or len(loaded[0]) > 1:
                return
        if loaded and len(loaded[0]) == 1:
            stored = draft.get(Documento, min(loaded[0]))
            if stored and stored.nivel_descripcion != NivelDescripcion.SIMPLE:
                self._cited = stored.pk
        if self._cited or WITHIN in row.values:
            return
        # A bare number is a row of some other sheet.
        found = [] if text.isdigit() else [draft.with_code(text)]
        found = found if any(found) or text.isdigit() else [*identifiers.cited(draft, [text])]
        holders = [each for each in found if each and each.nivel_descripcion != NivelDescripcion.SIMPLE]
        if draft.misses == before:
            self._cited = holders[0].pk if len(holders) == 1 else 0
        if self._cited == 0:
            detail = _("«%s» no es ninguna fila de la hoja ni una unidad del catálogo: esta se carga sin ella.")
            self.adapted.notices.append(InputError(UNKNOWN_PARENT, detail % text[:200], column="padre"))

    def is_deduced(self, row: Row) -> bool:
        """Its parent is for `parent` to find. In our own headings, `padre` is a link like any other."""
        if WITHIN in row.values:
            return True
        return bool(self._cited or (self.unit.parent and (row.is_foreign or "padre" not in row.values)))

    def is_loose(self, row: Row) -> bool:
        """Nothing in the sheet anchors it, and it cannot stand alone."""
        unit = self.unit
        if self.is_deduced(row) or row.pick(*LINKING, *["padre"] * (not row.is_foreign)):
            return False
        stands_alone = unit.level in HOLDERS if unit.level else unit.holds_others
        return not stands_alone and bool(row.is_foreign or unit.title or "titulo" in row.values)

    def parent(self, row: Row, draft: Draft, *, make: bool = False) -> Documento | None:
        """For a row that does not link to one. If that is still to be made, and not now, it is a stand-in."""
        if self._cited:
            return draft.get(Documento, self._cited)
        if WITHIN in row.values:
            return references.document(draft, row.values[WITHIN], WITHIN)
        if self.is_deduced(row):
            return self.filing.holder(self.unit.parent, row, draft, make=make)
        before = draft.misses
        home = self.under(draft) if row.pick(*LINKING) else self.home(draft)
        if home is None and draft.misses == before and self.is_loose(row):
            return self.filing.holder(OF_FILE, row, draft, make=make)
        return home

    def linked_parent(self, row: Row, draft: Draft) -> Documento:
        """What `padre` cites in our own headings: a stored code comes before anything but a row's id."""
        unit = self.unit
        try:
            if unit.cited_by != SOURCE_ID:
                return references.parent(draft, row.values["padre"])
        except InputError as error:
            if error.code != "does_not_exist" or not unit.cited_by:
                raise
            if unit.cited_by == ITSELF:
                raise InputError(
                    "jerarquia", _("Una unidad no puede estar dentro de sí misma."), column="padre"
                ) from None
        try:
            return self.filing.parents.get(unit.parent, draft)
        except InputError as error:
            raise InputError(error.code, error.detail, column="padre") from None

    def way(self, row: Row) -> int:
        return self.unit.way if row.is_foreign or (CODE not in row.values and self.is_deduced(row)) else 0

    def distinction(self, row: Row) -> int | None:
        """Identical rows are different units if they hold others, or are in different ones."""
        unit = self.unit
        if not (row.is_foreign or (CODE not in row.values and self.is_deduced(row))):
            return None
        place = (self.filing.token, row.number if unit.holds_others else unit.parent)
        return hash(
            (row.fingerprint.whole, place if unit.holds_others or unit.parent else None, row.values.get(WITHIN))
        )

    def code_of_parent(self, under: str, *, is_loose: bool) -> str | None:
        """If it was loaded, and the row could not say so by itself in a sheet of refused rows. Else, its `--under`.

        An empty one still gives that sheet the column, which shows that a `padre` may cite a row that it lacks.
        """
        unit, filing = self.unit, self.filing
        is_placed = (unit.parent or is_loose) and not (self._cited or unit.fault or self.is_astray)
        if is_placed and (code := filing.codes.get(unit.parent)):
            return code
        under = under or self.adapted.under or filing.home
        return UNDER + under if under else "" if unit.fault or self.is_astray else None
