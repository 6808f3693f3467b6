"""Gives a document the credits that another catalogue's record states."""

from collections.abc import Callable
from contextlib import suppress

from django.utils.translation import gettext as _

from archivo.models import Credito, Documento, Funcion
from entidades.models import Entidad
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import references
from intercambio.importing.kinds.again import as_new
from intercambio.importing.kinds.own.holdings.credits import credits_of, give_credit
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from intercambio.standards.relators import Role, marc_code

# From the ids of those who have that credit already, and whether someone new may be created.
Finder = Callable[[list[int], bool], Entidad | None]


class Credits:
    """They are only added. A row is known again without them, since earlier versions loaded it without them."""

    def __init__(self, row: Row, draft: Draft, stored: Documento | None, *, is_own: bool) -> None:
        self._row, self._draft, self._stored, self._is_own = row, draft, stored, is_own
        self._is_repeat = draft.edits.turn.is_repeat
        self._found: list[tuple[Entidad, Funcion]] = []
        # For those whose name cannot be linked.
        self.notes: list[str] = []

    def add(self, name: str, role: Role, find: Finder) -> None:
        function = self._function(role)
        present, is_settled = self._bearers(function), self._is_repeat and self._were_corrected()
        with as_new(self._draft):
            entity = find(present, not is_settled)
            if entity and entity.pk in present:
                return
            if is_settled:
                detail = _("Los créditos de este documento se han corregido aquí: no se le añade «%s».")
                self._row.warnings.append(InputError("correccion-conservada", detail % self.as_text(name, role)))
            elif entity:
                values = {"nombre": self._name(role), "codigo": marc_code(self._code(role))}
                self._found.append((entity, function or self._draft.create(Funcion, values)))
            elif (note := self.as_text(name, role)) not in self.notes:
                self.notes.append(note)

    def has(self, role: Role, find: Finder) -> bool:
        present = self._bearers(self._function(role))
        return bool(present and (entity := find(present, False)) and entity.pk in present)

    def as_text(self, name: str, role: Role) -> str:
        return f"{self._function(role) or self._name(role)}: {name}"

    def give_to(self, document: Documento) -> None:
        with as_new(self._draft):
            for entity, function in self._found:
                give_credit(self._draft, document, entity, function)

    def _name(self, role: Role) -> str:
        return role.term if self._is_own else role.name

    def _code(self, role: Role) -> str:
        return role.code if self._is_own else role.likely_code

    def _function(self, role: Role) -> Funcion | None:
        """The archive's own words come before the usual ones. In its own files, two functions may share a code."""
        draft = self._draft
        if self._is_own:
            return self._called(role.term)
        exact = [*draft.having(Funcion, "nombre", role.term), *draft.having(Funcion, "codigo", role.code)]
        found = next(iter(exact), None) or self._called(role.term)
        return found or next(iter(draft.having(Funcion, "codigo", role.likely_code)), None) or self._called(role.name)

    def _called(self, name: str) -> Funcion | None:
        with suppress(InputError):
            return references.term(self._draft, Funcion, name) if name else None
        return None

    def _present(self) -> list[Credito]:
        return credits_of(self._draft, self._stored) if self._stored else []

    def _bearers(self, function: Funcion | None) -> list[int]:
        return [each.entidad_id for each in self._present() if function and each.funcion_id == function.pk]

    def _were_corrected(self) -> bool:
        past = self._draft.past
        steps = [step for each in self._present() for name in ("entidad", "funcion") for step in past.steps(each, name)]
        was_deleted = self._stored and past.is_in_bin(Credito, ("documento_id",), self._stored.pk)
        return bool(was_deleted) or any(step.is_by_hand for step in steps)
