"""Links the document of an old catalogue's record to the people, bodies and terms that it names."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple

from archivo.models import Descriptor, Documento, RegistroOrigen
from carnaval.core.models import Record
from carnaval.core.text import fold, lines
from entidades.models import Entidad, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.kinds.again import as_new
from intercambio.importing.kinds.foreign import access_points
from intercambio.importing.kinds.foreign.namesakes import AUTHORS, SUBJECTS, Mention, Namesakes, Roll, is_same
from intercambio.importing.kinds.row import Row
from intercambio.standards.crosswalk import BODY
from intercambio.standards.marc.headings import name_fields
from intercambio.standards.marc.records import Record as SourceRecord
from intercambio.standards.marc.status import Withdrawal

_TERMS = "descriptores"


class Context(NamedTuple):
    """What a row knows once the whole file has been read."""

    key: str
    withdrawal: Withdrawal | None
    # By their column.
    mentions: dict[str, list[Mention]]
    roll: Roll


class RecordLinks:
    """They are only added. What cannot be linked goes to the notes."""

    def __init__(self, row: Row, draft: Draft, stored: Documento | None, source: RegistroOrigen | None) -> None:
        self._row, self._draft, self._stored, self._source = row, draft, stored, source
        is_published = row.values.get("publicado", stored.publicado if stored else True)
        self._is_public = is_published and not (draft.is_under_hidden or row.context.withdrawal)
        self.values: dict[str, list[Record]] = {}
        self.notes: list[str] = []
        self._noted = lines(stored.notas) if stored else []
        mentions = row.context.mentions
        for each in mentions["autores"]:
            self._add(AUTHORS, each.name, partial(self._person, AUTHORS, each, "autores"))
        for name in row.values.get("instituciones", ()):
            find = partial(access_points.entity, draft, BODY, name, self._present(AUTHORS), may_create=self._is_public)
            self._add(AUTHORS, name, find)
        for name in row.values.get("materias", ()):
            self._add(_TERMS, name, partial(access_points.descriptor, draft, name, may_create=self._is_public))
        for each in mentions["personas_tratadas"]:
            if not self._is_a_descriptor(each):
                self._add(SUBJECTS, each.name, partial(self._person, SUBJECTS, each, "personas_tratadas"))

    def _present(self, field: str) -> list[int]:
        return self._draft.linked(self._stored, field) if self._stored else []

    def _add(self, field: str, name: str, find: Callable[[], Record | None]) -> None:
        note, present = _note(field, name), self._present(field)
        # What went to the notes was never created, so nobody has deleted it since.
        with as_new(self._draft) if note in self._noted else nullcontext():
            record = find()
        linked = self.values.setdefault(field, [(Descriptor if field == _TERMS else Entidad)(pk=pk) for pk in present])
        # A link from a withdrawn record would hide someone whom nothing else names.
        if record and (record.pk in present or not self._row.context.withdrawal):
            linked.append(record)
        elif note not in self.notes:
            self.notes.append(note)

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
