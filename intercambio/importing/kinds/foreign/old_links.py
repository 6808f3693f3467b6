"""Links the document of an old catalogue's record to the people, bodies, places and terms that it names."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple, TypeVar

from archivo.models import Descriptor, Documento, RegistroOrigen
from carnaval.core.models import Record
from carnaval.core.text import fold, lines
from entidades.models import Entidad, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.kinds.again import as_new
from intercambio.importing.kinds.foreign import access_points
from intercambio.importing.kinds.foreign.credits import Credits
from intercambio.importing.kinds.foreign.namesakes import AUTHORS, SUBJECTS, Mention, Namesakes, Roll, is_same
from intercambio.importing.kinds.foreign.places import Places
from intercambio.importing.kinds.row import Row
from intercambio.standards.crosswalk import BODY, PERSON
from intercambio.standards.marc.credits import Named, bodies_called
from intercambio.standards.marc.headings import Heading, name_fields, tokens
from intercambio.standards.marc.records import Record as SourceRecord
from intercambio.standards.marc.records import subfields
from intercambio.standards.marc.status import Withdrawal
from intercambio.standards.relators import Role

_R = TypeVar("_R", bound=Record)

_TERMS = "descriptores"
_PLACE_TAGS = ("651", "662", "607", "617")


class Context(NamedTuple):
    """What a row knows once the whole file has been read."""

    key: str
    withdrawal: Withdrawal | None
    # By their column.
    mentions: dict[str, list[Mention]]
    roll: Roll
    is_own: bool
    # The entries that have a role, and the printers.
    credited: list[Named]
    makers: list[tuple[str, Role]]


class RecordLinks:
    """They are only added. What cannot be linked goes to the notes."""

    def __init__(self, row: Row, draft: Draft, stored: Documento | None, source: RegistroOrigen | None) -> None:
        self._row, self._draft, self._stored, self._source = row, draft, stored, source
        is_published = row.values.get("publicado", stored.publicado if stored else True)
        self._is_public = is_published and not (draft.is_under_hidden or row.context.withdrawal)
        self.values: dict[str, list[Record]] = {}
        self.credits = Credits(row, draft, stored, is_own=row.context.is_own)
        self.notes: list[str] = []
        self._noted = lines(stored.notas) if stored else []
        mentions, credited = row.context.mentions, [] if row.context.is_own else row.context.credited
        for each in mentions["autores"]:
            person = self._add(AUTHORS, each.name, partial(self._person, AUTHORS, each, "autores"))
            self._credit(each.name, person, [entry for entry in credited if entry.heading == each.heading])
        for name in row.values.get("instituciones", ()):
            find = partial(access_points.entity, draft, BODY, name, self._present(AUTHORS), may_create=self._is_public)
            self._credit(name, self._add(AUTHORS, name, find), bodies_called(name, credited))
        self._credit_others()
        placed = self._place()
        for name in (name for name in row.values.get("materias", ()) if tokens(name) not in placed):
            self._add(_TERMS, name, partial(access_points.descriptor, draft, name, may_create=self._is_public))
        for each in mentions["personas_tratadas"]:
            if not self._is_a_descriptor(each):
                self._add(SUBJECTS, each.name, partial(self._person, SUBJECTS, each, "personas_tratadas"))
        self.notes += self.credits.notes

    def _credit(self, name: str, author: Entidad | None, entries: list[Named]) -> None:
        for role in dict.fromkeys(role for entry in entries for role in entry.roles):
            self.credits.add(name, role, lambda present, may_create: author)

    def _credit_others(self) -> None:
        """Those who are credited without being its producers."""
        context = self._row.context
        for entry in context.credited if context.is_own else ():
            mention = Mention(entry.text, entry.heading)
            self.credits.add(entry.text, entry.roles[0], partial(self._credited, entry.kind, mention))
        for name, role in context.makers:
            self.credits.add(name, role, partial(self._credited, BODY, Mention(name, Heading(name))))

    def _credited(self, kind: str, mention: Mention, present: list[int], may_create: bool) -> Entidad | None:
        context, may_create = self._row.context, may_create and self._is_public
        found: Entidad | None
        if kind == PERSON:
            namesakes = Namesakes(self._row, self._draft, context.roll, mention, "autores")
            found = namesakes.credited(present) or namesakes.find(present, is_public=may_create, may_create=may_create)
        else:
            found = access_points.entity(self._draft, kind, mention.name, present, may_create=may_create)
        return found if found and (found.pk in present or not context.withdrawal) else None

    def _place(self) -> set[tuple[str, ...]]:
        """Gives the subjects that are only a place, and so need no descriptor."""
        places, placed = Places(self._row, self._draft, self._stored, may_create=self._is_public), set()
        subjects = self._row.values.get("materias", ())
        for path in self._row.values.get("lugares", ()):
            if places.add(path):
                placed.add(tokens(path[-1]))
            elif not any(subject.startswith(path[-1]) for subject in subjects):
                self.notes.append(f"Lugar: {', '.join(reversed(path))}")
        self.values.update((name, list(found)) for name, found in places.values.items())
        if not placed:
            return placed
        fields = SourceRecord.from_text(self._row.values.get("origen_registro", "")).fields
        topics = (text for tag, _indicators, text in fields if tag[0] == "6" and tag not in _PLACE_TAGS)
        return placed - {tokens(value) for text in topics for code, value in subfields(text) if code == "a"}

    def _present(self, field: str) -> list[int]:
        return self._draft.linked(self._stored, field) if self._stored else []

    def _add(self, field: str, name: str, find: Callable[[], _R | None]) -> _R | None:
        note, present = _note(field, name), self._present(field)
        # What went to the notes was never created, so nobody has deleted it since.
        with as_new(self._draft) if note in self._noted else nullcontext():
            record = find()
        linked = self.values.setdefault(field, [(Descriptor if field == _TERMS else Entidad)(pk=pk) for pk in present])
        # A link from a withdrawn record would hide someone whom nothing else names.
        if record and (record.pk in present or not self._row.context.withdrawal):
            linked.append(record)
            return record
        if note not in self.notes:
            self.notes.append(note)
        return None

    def _person(self, field: str, mention: Mention, column: str) -> Persona | None:
        context, present, was_given = self._row.context, self._present(field), self._was_given(mention)
        namesakes = Namesakes(self._row, self._draft, context.roll, mention, column)
        person = namesakes.credited(present) if was_given else None
        if person or context.withdrawal:
            return person
        was_doubtful = was_given and namesakes.people and _note(field, mention.name) in self._noted
        return namesakes.find(present, is_public=self._is_public, may_create=self._is_public and not was_doubtful)

    def _is_a_descriptor(self, mention: Mention) -> bool:
        """A subject that an earlier mapping made a descriptor stays one."""
        if not self._was_given(mention):
            return False
        term = access_points.descriptor(self._draft, mention.name, may_create=False)
        return bool(term and term.pk in self._present(_TERMS))

    def _was_given(self, mention: Mention) -> bool:
        """Whether the record had this heading when it was last loaded."""
        if self._source is None:
            return False
        if self._source.contenido == self._row.values.get("origen_registro"):
            return True
        earlier = SourceRecord.from_text(self._source.contenido)
        if earlier.family:
            return any(is_same(mention.heading, each.heading) for each in name_fields(earlier))
        return fold(mention.name) in fold(self._source.contenido)


def _note(field: str, name: str) -> str:
    return f"Autor: {name}" if field == AUTHORS else f"Materia: {name}"
