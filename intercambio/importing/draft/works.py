"""Creates works, pieces and documents as the signals of `obras` do, with the same code, many at a time."""

import gc
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, cast

from django.db.models import ManyToManyField

from archivo import codes
from archivo.choices import TipoSoporte
from archivo.models import CodigoAnterior, Documento
from archivo.models.dated import YEAR_FIELDS, Dated
from carnaval.core.db.bulk import new_record
from carnaval.core.expressions import AnyOf, Fold
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, change
from carnaval.core.rules.change import conflict
from carnaval.core.text import fold
from entidades.lineage import TELLING_FIELDS, Arrivals
from entidades.models import AgrupacionAnio, Entidad
from ingresos.models import Ingreso
from ingresos.numbers import free_numbers
from intercambio.importing.draft.files import NamedFiles
from intercambio.importing.draft.records import FieldValues, RecordDraft, field_of
from intercambio.importing.draft.roll import Roll
from intercambio.importing.draft.shelves import Folder, Shelf, read_folders, read_shelves
from obras import actions, principal, signaturas
from obras.actions.documents import as_fields, is_published, may_fill_placeholder
from obras.following import hold_groups
from obras.links import RECORDED_LISTS, Links
from obras.models import PIECE_MODELS, Componente, Described, Obra
from obras.models.described import SHARED_FIELDS
from prestamos.models.numbered import Numbered

_R = TypeVar("_R", bound=Record)
_P = TypeVar("_P", bound=Componente)

_LIGHT = [
    *((name, model) for name in ("shelf", "retired") for model in PIECE_MODELS.values()),
    *(("folder", name) for name in (*RECORDED_LISTS, "eventos", "padre")),
]
# Past these, what was read is dropped, to be read again if it is needed.
_MAX_RECORDS = 20_000
_MAX_ROWS = 500_000
_MAX_NEW_OBJECTS = 1_000_000
# Each takes a pass over many names, and a sheet of the wrong year would ask for one on every row.
_MAX_SUGGESTIONS = 300


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A draft's objects live until `trim`, so looking for garbage among them any sooner finds none."""
    usual = gc.get_threshold()
    gc.set_threshold(_MAX_NEW_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Draft(RecordDraft):
    def __init__(self, under: Documento | None = None) -> None:
        super().__init__()
        # Where a document with no parent of its own is filed.
        self.under = under
        # Names and terms are public, so a description that is hidden by its place creates none.
        self.is_under_hidden = under is not None and not Documento.objects.public().filter(pk=under.pk).exists()
        self.files = NamedFiles()
        # One of the import's sheets may create documents.
        self.expects_documents = False
        # The ids that a sheet gives to namesakes, and the ones that they have here.
        self.renumbered: dict[int, int] = {}
        self.new_entities: set[int] = set()
        self.roll = Roll()
        # The old catalogues that this import has read from.
        self.bases: set[str] = set()
        self._suggestions: dict[Hashable, str] = {}
        self._arrivals = Arrivals()
        self._rows = 0
        self._start()

    def _start(self) -> None:
        self._allocator = codes.Allocator()
        self._numbers: dict[type[Numbered], Iterator[str]] = {}
        self._accession_numbers: dict[int, Iterator[str]] = {}
        self._works: list[Obra] = []
        self._documents: list[tuple[Documento, Links]] = []
        # The parents whose codes begin those still to be given. None stands for any other anchor.
        self._code_sources: set[Documento | None] = set()
        # Those whose name and year have gone into new works and pieces.
        self._quoted: set[AgrupacionAnio] = set()

    def discard(self) -> None:
        super().discard()
        self._start()

    def trim(self, rows: int) -> None:
        """Between batches, to keep the memory flat."""
        self._rows += rows
        if self._rows > _MAX_ROWS or len(self._records) > _MAX_RECORDS:
            self.release(but=_LIGHT if self._rows <= _MAX_ROWS else ())
        if self._rows > _MAX_ROWS:
            self._rows = 0

    def flush(self) -> None:
        self._hold_quoted_groups()
        works, documents = self._works, self._documents
        self._works, self._documents, self._code_sources = [], [], set()
        unnumbered = [work for work in works if work.signatura is None]
        numbers = signaturas.take(len(unnumbered), avoid={work.signatura for work in works})
        for work, signatura in zip(unnumbered, numbers, strict=True):
            work.signatura = signatura
            self.file(work)
        self._give_codes(documents)
        super().flush()

    def _hold_quoted_groups(self) -> None:
        """If someone has renamed one since it was read, the batch is tried again."""
        groups, self._quoted = self._quoted, set()
        held = hold_groups(group.pk for group in groups)
        if any(held.get(group.pk) != (group.nombre, group.anio) for group in groups):
            raise Refusal([conflict()])

    def _give_codes(self, documents: list[tuple[Documento, Links]]) -> None:
        by_stem = defaultdict(list)
        for document, links in documents:
            if not document.codigo_referencia:
                by_stem[links.code_stem()].append((document, links))
        wanted = {stem: (alike[0][1].code_series(stem), len(alike)) for stem, alike in by_stem.items()}
        typed = (document.codigo_referencia for document, _links in documents)
        for stem, found in self._allocator.take(wanted, avoid=filter(None, typed)).items():
            for (document, _links), code in zip(by_stem[stem], found, strict=True):
                document.codigo_referencia = code
                self.file(document)

    def join_waiting_years(self) -> list[tuple[AgrupacionAnio, AgrupacionAnio]]:
        """Once every row is written, since a later one may bring a namesake of the group that a year waits for."""
        if not self._arrivals:
            return []
        with change():
            joined = self._arrivals.join()
        self.forget()
        return joined

    def free_number(self, model: type[Numbered]) -> str:
        """For a copy or a reader. A row that is not written yet may have typed the next one."""
        numbers = self._numbers.setdefault(model, model.free_numbers())
        return next(number for number in numbers if not self.known((model, "numero"), fold(number)))

    def accession_number(self, year: int, typed: Collection[str]) -> str:
        """The next of that year, but for those that rows have typed."""
        if self.is_pretending:
            return ""
        if year not in self._accession_numbers:
            self.flush()
            self._accession_numbers[year] = free_numbers(year)
        numbers = (number for number in self._accession_numbers[year] if number not in typed)
        return next(number for number in numbers if not self.known((Ingreso, "numero"), number))

    def suggest(self, about: Hashable, find: Callable[[], str]) -> str:
        if about not in self._suggestions and len(self._suggestions) < _MAX_SUGGESTIONS:
            self.flush()
            self._suggestions[about] = find()
        return self._suggestions.get(about, "")

    def shelf(self, work: Obra, model: type[Componente]) -> Shelf:
        if self.is_pretending:
            self._retired(work, model)
        return self.lookup(("shelf", model), work.pk, partial(read_shelves, model), Shelf, is_new=work._state.adding)

    def _retired(self, work: Obra, model: type[Componente]) -> set[str]:
        return self.lookup(
            ("retired", model), work.pk, partial(signaturas.retired, model), set, is_new=work._state.adding
        )

    def piece(self, work: Obra, model: type[_P], pk: int | None) -> _P | None:
        if piece := pk and self.get(model, pk):
            piece.obra = work
        return piece or None

    def folder(self, links: Links) -> Folder:
        """The documents of the first of these links."""
        recorded = next(iter(links.recorded), None)
        anchor = recorded or next(iter(links.eventos), links.padre)
        relation = f"{recorded._meta.model_name}s" if recorded else "eventos" if links.eventos else "padre"
        is_new = bool(anchor and anchor._state.adding)
        read = partial(read_folders, relation)
        folder = self.lookup(("folder", relation), anchor.pk if anchor else 0, read, Folder, is_new=is_new)
        if is_new and recorded and not folder and not self.is_pretending:
            folder.put(recorded.documento_id, recorded.documento.titulo)
        return folder

    def with_code(self, code: str, *, is_reference: bool = False) -> Documento | None:
        """The document that has this code, or had it."""
        present, former = self.having(Documento, "codigo_referencia", code), self.having(CodigoAnterior, "codigo", code)
        if is_reference and not (present or former or self.is_pretending) and self._may_be_given(code):
            self.flush()
        return present[0] if present else self.get(Documento, former[0].documento_id) if former else None

    def _may_be_given(self, code: str) -> bool:
        """Whether an earlier row may be about to get this code."""
        wanted = fold(code)
        return any(
            not (parent and parent.codigo_referencia) or wanted.startswith(fold(Links(padre=parent).code_stem()))
            for parent in self._code_sources
        )

    def loose_works(self, title: str) -> list[Obra]:
        """Those with this title and no group."""
        return self.lookup("loose", fold(title), self._read_loose_works)

    def _read_loose_works(self, titles: list[str]) -> dict[str, list[Obra]]:
        found = defaultdict(list)
        for work in self.read(Obra.objects.filter(AnyOf(Fold("titulo"), titles), agrupacion_anio=None)):
            found[fold(work.titulo)].append(work)
        return found

    def is_shown(self, model: type[Record], pk: int) -> bool:
        return bool(self.lookup(("public", model), pk, partial(_read_public, model), bool))

    def is_public(self, record: Described) -> bool:
        was_public = record._state.adding or self.is_shown(type(record), record.pk)
        # An earlier row may have just hidden it.
        return was_public and (record.documento_id is None or record.documento.publicado)

    def is_published(self, document: Documento | None) -> bool:
        """With every unit above it, as this import has left them."""
        return is_published(document, self._unit)

    def add(self, record: _R, apart: dict[str, Any]) -> _R:
        if not isinstance(record, Described):
            super().add(record, apart)
            if isinstance(record, Entidad):
                self.new_entities.add(record.pk)
            elif isinstance(record, AgrupacionAnio) and not self.is_pretending:
                self._arrivals.note(record)
            return record
        shelf = self.shelf(record.obra, type(record)) if isinstance(record, Componente) else None
        if self.is_pretending:
            return super().add(record, apart)
        if shelf:
            self._number(cast(Componente, record), shelf)
        document = principal.placeholder_for(record)
        document.padre_id = self.under.pk if self.under else None
        record.documento = self._add_document(document, principal.links_for(record), {})
        record.titulo, record.fechas = document.titulo, document.fechas
        record.read_dates()
        if (group := record.work.agrupacion_anio) and not group._state.adding:
            self._quoted.add(group)
        super().add(record, apart)
        self._writer.link(cast(ManyToManyField, record._meta.get_field("documentos")), (record.pk, document.pk))
        self.linked(document, f"{record._meta.model_name}s").append(record.pk)
        if isinstance(record, Obra):
            self._works.append(record)
            if record.agrupacion_anio_id is None and (alike := self.known("loose", fold(record.titulo))) is not None:
                alike.append(record)
        elif shelf and isinstance(record, Componente):
            genre = getattr(record, record.genre_field)
            shelf.put(record.pk, record.signatura, genre, record.titulo, is_untitled=record.has_attributed_title)
        return record

    def _number(self, piece: Componente, shelf: Shelf) -> None:
        if piece.signatura in (None, ""):
            piece.signatura = signaturas.following(type(piece), shelf.highest, self._retired(piece.obra, type(piece)))

    def create_document(self, links: Links, values: FieldValues) -> Documento:
        """A new record, and not a placeholder filled. `values` holds the links too."""
        folder, is_public = self.folder(links), self._starts_published(links)
        if self.is_pretending:
            return Documento()
        self.keep_within_limits(Documento, values)
        if links.padre and not links.padre.codigo_referencia:
            self.flush()
        fields = as_fields({"publicado": is_public, **links.defaults(values), **values})
        apart = {name: fields.pop(name) for name in list(fields) if isinstance(fields[name], list | dict)}
        document = self._add_document(new_record(Documento, fields), links, apart)
        folder.put(document.pk, document.titulo)
        return document

    def _starts_published(self, links: Links) -> bool:
        """Not asked of the database: an earlier row may have just hidden, shown or moved a work or a unit above."""
        holders = (each for record in links.recorded for each in (record, record.work))
        return all(self.is_published(each.documento) for each in holders if each.documento_id)

    def _unit(self, pk: int) -> Documento | None:
        return self.get(Documento, pk)

    def may_fill_placeholder(self, links: Links, values: FieldValues) -> bool:
        """Whether a new document takes the place of its one work's or piece's placeholder."""
        return may_fill_placeholder(links, values, self._unit)

    def _add_document(self, document: Documento, links: Links, apart: dict[str, object]) -> Documento:
        document.read_dates()
        super().add(document, apart)
        self._documents.append((document, links))
        if not document.codigo_referencia:
            self._code_sources.add(None if links.recorded or links.eventos else links.padre)
        return document

    def needs_signals(self, record: Record, changed: FieldValues) -> bool:
        if isinstance(record, Described) and not all(changed.get(name, True) for name in SHARED_FIELDS):
            return True
        if not isinstance(record, Documento):
            return super().needs_signals(record, changed)
        if not changed.keys().isdisjoint(RECORDED_LISTS):
            return True
        if "eventos" in changed and not any(self.linked(record, name) for name in RECORDED_LISTS):
            return True
        if not _ends_as_placeholder(record, changed) or changed.keys().isdisjoint(("tipo_soporte", *SHARED_FIELDS)):
            return False
        # It takes its record's title again. Or it gives its own to a work with no group, whose pieces quote it.
        owner = self.owner_of(record)
        return owner is not None and (record.is_real or (isinstance(owner, Obra) and not owner.agrupacion_anio_id))

    def owner_of(self, document: Documento) -> Described | None:
        models: list[type[Described]] = [Obra, *PIECE_MODELS.values()]
        linked = [(model, pk) for model in models for pk in self.linked(document, f"{model._meta.model_name}s")]
        record = self.get(*linked[0]) if len(linked) == 1 else None
        if isinstance(record, Componente) and (work := self.get(Obra, record.obra_id)):
            record.obra = work
            self.shelf(work, type(record))
        return record if record and record.documento_id == document.pk else None

    def update(self, record: _R, values: FieldValues) -> _R:
        if isinstance(record, Documento) and not record.is_real and _ends_as_placeholder(record, values):
            if self.is_pretending and any(
                values.get(name) not in (None, getattr(record, name)) for name in SHARED_FIELDS
            ):
                self.owner_of(record)
        elif isinstance(record, Documento) and "tipo_soporte" in values:
            # First, so that the title and dates that come with it are the document's alone.
            values = {"tipo_soporte": values["tipo_soporte"], **values}
        return super().update(record, values)

    def action_for(self, record: _R) -> Callable[[_R, dict[str, object]], _R]:
        if isinstance(record, Documento):
            return cast("Callable[[_R, dict[str, object]], _R]", _update_document)
        return super().action_for(record)

    def assign(self, record: Record, name: str, value: object) -> None:
        if isinstance(record, Documento | Described) and name in SHARED_FIELDS:
            for each in self._sharing(record):
                self._describe(each, name, cast(str, value))
            return
        if isinstance(record, Documento) and name == "codigo_referencia" and record.codigo_referencia:
            self.create(CodigoAnterior, {"documento": record, "codigo": record.codigo_referencia})
        if isinstance(record, Documento) and name == "tipo_soporte" and not record.is_real:
            # Its record may be written first, and would share with it a title given after this.
            for shared in (*SHARED_FIELDS, *YEAR_FIELDS):
                self._writer.change(record, field_of(Documento, shared))
        super().assign(record, name, value)
        if isinstance(record, AgrupacionAnio) and name in TELLING_FIELDS:
            self._arrivals.note(record)

    def _sharing(self, record: Documento | Described) -> list[Documento | Described]:
        """The record, and the one with which it shares its title and dates."""
        if isinstance(record, Described):
            return [record] if record.documento.is_real else [record, record.documento]
        owner = None if record.is_real else self.owner_of(record)
        return [record, owner] if owner else [record]

    def _describe(self, record: Dated, name: str, value: str) -> None:
        if isinstance(record, Componente) and name == "titulo":
            genre = getattr(record, record.genre_field)
            self.shelf(record.obra, type(record)).retitle(record.pk, genre, record.titulo, value)
        super().assign(record, name, value)
        if name == "fechas":
            record.read_dates()
            for year in YEAR_FIELDS:
                super().assign(record, year, getattr(record, year))


def _ends_as_placeholder(document: Documento, values: FieldValues) -> bool:
    return values.get("tipo_soporte", document.tipo_soporte) == TipoSoporte.NO_DISPONIBLE


def _update_document(document: Documento, changed: dict[str, Any]) -> Documento:
    pieces = {name: next(iter(changed.pop(f"{name}s")), None) for name in PIECE_MODELS if f"{name}s" in changed}
    return actions.update_document(document, {**changed, **pieces})


def _read_public(model: type[Record], ids: list[int]) -> dict[int, bool]:
    return dict.fromkeys(model.objects.public().filter(AnyOf("pk", ids)).values_list("pk", flat=True), True)
