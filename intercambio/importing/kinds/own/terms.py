"""A row is an entry of one of the open lists."""

from collections.abc import Iterable
from typing import TypeVar

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archivo.models.terms import Concepto
from carnaval.core.models import Term
from carnaval.core.text import fold, lines
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import by_id, field_of
from intercambio.importing.kinds import references
from intercambio.importing.kinds.base import Amendment, Column, Kind, attributes, field_columns
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import ExportedRow, Row
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

_T = TypeVar("_T", bound=Term, covariant=True)

# Each link between terms, and its name at the other end if it means the same from there.
_LINKS = {"generales": None, "relacionados": "relacionado_con"}


class Terms(Kind[_T]):
    def __init__(self, name: str, model: type[_T], *, is_later: bool = False) -> None:
        self.name, self.model, self.is_later = name, model, is_later
        # Headed by the list's own name, which is what tells these sheets apart.
        self._heading, field = str(model._meta.model_name), field_of(model, "nombre")
        self._others = [name for name in model.public_fields if name not in ("nombre", *_LINKS)]
        self.columns = [
            Column(self._heading, cells.reader_for(field), ("nombre",), field),
            *field_columns(model, *self._others),
        ]
        self.identifying, self.signs = [(self._heading,)], [{self._heading}]

    def load(self, row: Row, draft: Draft) -> None:
        name = row.values[self._heading]
        term = self.known(row) or references.term(draft, self.model, name)
        self.save(row, draft, term, {**row.pick(*self._others), **({} if term else {"nombre": name})})

    def export(self, record: Term, naming: Naming) -> ExportedRow:
        return {self._heading: record.nombre, **attributes(record, *self._others)}


class Concepts(Terms[Concepto]):
    """Synonyms and links are added to those that a term has: a thesaurus from outside erases no local work."""

    def __init__(self, name: str, model: type[Concepto], *, is_later: bool = False) -> None:
        super().__init__(name, model, is_later=is_later)
        self.columns += [Column(link, references.term_names, (field_of(model, link).verbose_name,)) for link in _LINKS]

    def load(self, row: Row, draft: Draft) -> None:
        name, values = row.values[self._heading], row.pick(*self._others)
        links = {link: references.terms(draft, self.model, names) for link, names in row.pick(*_LINKS).items()}
        term = self.known(row) or references.term(draft, self.model, name)
        if term is None:
            self.save(row, draft, None, {**values, **links, "nombre": name})
            return
        if fold(term.nombre) != fold(name) and term in draft.having(self.model, "variante", name):
            detail = _("«%(name)s» es sinónimo de «%(term)s», y sus enlaces y sinónimos van a ese término.")
            row.warnings.append(InputError("sinonimo", detail % {"name": name, "term": term}, column=self._heading))
            values = row.pick("variantes")
        known = set(map(fold, lines(term.variantes)))
        if new := [each for each in lines(values.pop("variantes", "")) if fold(each) not in known]:
            values["variantes"] = "\n".join([*lines(term.variantes), *new])
        for link, targets in links.items():
            from_there = draft.linked(term, reverse) if (reverse := _LINKS[link]) else []
            present = [by_id(self.model, pk) for pk in draft.linked(term, link)]
            values[link] = [*present, *(target for target in targets if target.pk not in from_there)]
        self.save(row, draft, term, values)

    def amend(self, name: str, row: Row, draft: Draft, record: Concepto) -> Amendment:
        if name in _LINKS:
            return record, {name: references.terms(draft, self.model, row.values.get(name, []))}
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Concepto], naming: Naming) -> Iterable[Concepto]:
        return super().for_export(records.prefetch_related(*_LINKS), naming)

    def export(self, record: Term, naming: Naming) -> ExportedRow:
        links = {link: [term.nombre for term in getattr(record, link).all()] for link in _LINKS}
        return {**super().export(record, naming), **links}
