"""Decides whether a row may replace a stored value, and notes each that it does."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from itertools import takewhile

from django.utils.translation import gettext as _

from carnaval.core.models import Record, Term
from carnaval.core.rules.limits import Move
from carnaval.core.visibility.rights import Acceso
from entidades.choices import Categoria
from intercambio.importing.draft.past import Past, Step
from intercambio.sheets.errors import InputError

# What a record is called by. A sheet never brings an old one back.
_NAMES = {
    *("nombre", "apellido1", "apellido2", "apellidos", "alias", "variantes", "identidad_incompleta", "homonimo"),
    *("titulo", "signatura", "codigo_referencia", "numero", "deposito_legal", "genero_letra", "genero_musica"),
    *("tipo_disenio", "anio", "dni", "cif"),
}
# What a record is part of. A name in a cell that has not changed may have come to mean another.
_HOLDERS = {"obra", "agrupacion_anio", "documento", "obras", "letras", "musicas", "disenios", "concurso", "disenio"}


class Outcome(Enum):
    REPLACED = auto()
    # An archivist had written the value that is replaced.
    OVERRODE = auto()
    KEPT = auto()
    # Only because corrections are being kept.
    SPARED = auto()

    @property
    def is_applied(self) -> bool:
        return self in (Outcome.REPLACED, Outcome.OVERRODE)


@dataclass(frozen=True)
class Edit:
    record: Record
    field: str
    # Related records go as their ids.
    stored: object
    given: object
    outcome: Outcome


@dataclass(slots=True)
class Turn:
    """What is known of the row that is being loaded, and what it has done."""

    # The columns whose cells are, and are not, as the sheet last gave them. Both are empty for a row that is new.
    same: Collection[str] = ()
    changed: Collection[str] = ()
    # Every cell behind what is being written now is as it was.
    is_repeat: bool = False
    # The record that it made has been merged into another.
    is_absorbed: bool = False
    # It is of an exported sheet, and holds only the cells that were edited there.
    is_returned: bool = False
    # The fields in which an emptied document's past says nothing of the new one that fills it.
    vacant: Collection[str] = ()
    # What it has put under another record. How deep that is can only be told once its batch is written.
    moves: list[Move] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    warnings: list[InputError] = field(default_factory=list)


class GivenBeforeError(Exception):
    """A cell that was loaded once would create a record: so the one that it made was deleted, or is another now."""


class Edits:
    def __init__(self, past: Past) -> None:
        self._past = past
        self.keeps = False
        self.file = ""
        self.turn = Turn()

    def allows(
        self, record: Record, name: str, stored: object, given: object, is_same: Callable[[object], bool]
    ) -> bool:
        """`is_same` says whether an earlier value of the field is the one that is given."""
        if not (self.turn.is_returned or name in self.turn.changed) and self._past.was_erased(record, name):
            # With no value in it, or the report would keep that.
            detail = _("Los datos privados de «%s» se borraron, y una hoja no los repone. Si procede, use su ficha.")
            self.turn.warnings.append(InputError("correccion-conservada", detail % record, column=name))
            return False
        outcome = self._outcome(record, name, given, self._past.steps(record, name), is_same)
        if outcome and (outcome is not Outcome.REPLACED or stored not in (None, "", [])):
            self.turn.edits.append(Edit(record, name, stored, given, outcome))
        return bool(outcome and outcome.is_applied)

    def _outcome(
        self, record: Record, name: str, given: object, steps: list[Step], is_same: Callable[[object], bool]
    ) -> Outcome | None:
        """None keeps the stored value, with nothing to tell."""
        turn = self.turn
        if turn.is_returned:
            # Only the same edit, loaded a second time, can be out of date.
            since = list(takewhile(lambda step: not step.is_returned, steps))
            is_stale = 0 < len(since) < len(steps) and since[-1].is_by_hand and is_same(since[-1].before)
            return self._stale(record, name, given, was_given=True) if is_stale else Outcome.REPLACED
        if name in turn.vacant:
            return Outcome.REPLACED
        corrections = list(takewhile(lambda step: step.is_by_hand, steps))
        if turn.is_repeat or name in turn.same:
            if turn.is_absorbed or _is_fixed(record, name):
                return None
            if corrections or any(is_same(step.before) for step in steps):
                return self._stale(record, name, given, was_given=True)
        elif name not in turn.changed and any(is_same(step.before) for step in corrections):
            return self._stale(record, name, given, was_given=self._past.was_loaded_from(record, self.file))
        elif name not in turn.changed:
            # The row of a record that was merged away, in an archive that does not remember it.
            held = [is_ours for value, is_ours in self._past.absorbed(record, name, self.file) if is_same(value)]
            if held:
                return None if any(held) else self._stale(record, name, given, was_given=False)
        return Outcome.OVERRODE if corrections else Outcome.REPLACED

    def _stale(self, record: Record, name: str, given: object, *, was_given: bool) -> Outcome:
        if _is_fixed(record, name) or (was_given and _may_publish(record, name, given)):
            return Outcome.KEPT
        return Outcome.SPARED if self.keeps else Outcome.OVERRODE

    def overlook(self, record: Record, names: Collection[str]) -> None:
        """Take back what was noted of these fields, and of any that was only off: the record was a placeholder."""
        self.turn.edits = [
            edit
            for edit in self.turn.edits
            if not edit.outcome.is_applied
            or edit.record.pk != record.pk
            or not (edit.field in names or edit.stored is False)
        ]


def _is_fixed(record: Record, name: str) -> bool:
    # A term's synonyms are not names that it has had.
    return name in _HOLDERS or (name in _NAMES and not (name == "variantes" and isinstance(record, Term)))


def _may_publish(record: Record, name: str, given: object) -> bool:
    if name.endswith("embargo_hasta"):
        return not isinstance(given, date) or given < (getattr(record, name) or date.max)
    if name.endswith("acceso") and name != "condiciones_acceso":
        return given != Acceso.RESTRINGIDO
    return name == "padre" or (name, given) in (
        ("publicado", True),
        ("publicada", True),
        ("categoria", Categoria.ADULTOS),
    )
