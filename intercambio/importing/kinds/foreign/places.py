"""Finds, or creates, the places that another catalogue's record names, with those that contain them."""

from contextlib import suppress

from django.utils.translation import gettext as _

from archivo.models import Documento, Lugar
from carnaval.core.text import distinct, fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import by_id
from intercambio.importing.kinds import references
from intercambio.importing.kinds.again import as_new, deleted_since
from intercambio.importing.kinds.foreign.access_points import MAX_NAME
from intercambio.importing.kinds.row import Row
from intercambio.importing.kinds.twins import DOUBTFUL
from intercambio.sheets.errors import InputError


class Places:
    """They are only added. A row is known again without them, since earlier versions loaded it without them."""

    def __init__(self, row: Row, draft: Draft, stored: Documento | None, *, may_create: bool) -> None:
        self._row, self._draft, self._stored, self._may_create = row, draft, stored, may_create
        self._found: list[Lugar] = []

    @property
    def values(self) -> dict[str, list[Lugar]]:
        if not self._found:
            return {}
        present = self._draft.linked(self._stored, "lugares") if self._stored else []
        return {"lugares": [*(by_id(Lugar, pk) for pk in present), *self._found]}

    def add(self, path: list[str]) -> bool:
        """From the widest to the place itself. False if it has to stay as text."""
        # A province and its capital are one term, since no two may share a name.
        names = distinct(name for name in reversed(path) if fold(name))
        if not names or len(names[0]) > MAX_NAME:
            return False
        if self._was_deleted(names[0]):
            self._row.warnings.append(deleted_since(names[0]))
            return True
        if (place := self._place(names[0])) is None:
            return False
        self._found.append(place)
        if self._may_create:
            self._nest(place, [name for name in names[1:] if len(name) <= MAX_NAME and not self._was_deleted(name)])
        return True

    def _was_deleted(self, name: str) -> bool:
        is_in_bin = self._row.known and self._draft.past.is_in_bin(Lugar, ("nombre",), name)
        return bool(is_in_bin) and self._known(name) is None

    def _known(self, name: str) -> Lugar | None:
        with suppress(InputError):
            return references.term(self._draft, Lugar, name)
        return None

    def _place(self, name: str) -> Lugar | None:
        # A synonym of several terms leads to none, and cannot be the name of another.
        if (found := self._known(name)) or not self._may_create or self._draft.having(Lugar, "variante", name):
            return found
        with as_new(self._draft):
            return self._draft.create(Lugar, {"nombre": name})

    def _nest(self, place: Lugar, wider: list[str]) -> None:
        """A place that has a broader term keeps it, and one that an archivist left without any stays so."""
        draft = self._draft
        for position, name in enumerate(wider):
            if above := self._above(place):
                if above.isdisjoint(each.pk for each in map(self._known, wider[position:]) if each):
                    detail = _("«%(place)s» no está aquí dentro de «%(wider)s». Compruebe que es el mismo lugar.")
                    self._row.warnings.append(InputError(DOUBTFUL, detail % {"place": place, "wider": name}))
                return
            steps = [] if draft.is_new(Lugar, place.pk) else draft.past.steps(place, "generales")
            if any(step.is_by_hand for step in steps):
                return
            if (broader := self._place(name)) is None or place.pk in {broader.pk, *self._above(broader)}:
                continue
            draft.follow(place, {"generales": [broader]})
            place = broader

    def _above(self, place: Lugar) -> set[int]:
        found: set[int] = set()
        waiting = [place]
        while waiting:
            ids = set(self._draft.linked(waiting.pop(), "generales")) - found
            found |= ids
            waiting += filter(None, (self._draft.get(Lugar, pk) for pk in ids))
        return found
