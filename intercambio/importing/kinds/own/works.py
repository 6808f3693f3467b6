"""A row is a work, a piece, or the maker of a design."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archivo.models import Tema
from carnaval.core.lists.labels import with_labels
from carnaval.core.text import fold
from entidades.choices import DESCONOCIDO
from entidades.models import AgrupacionAnio, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues
from intercambio.importing.kinds import names, references, twins
from intercambio.importing.kinds.again import as_before, deleted_since
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    NotAppliedError,
    at_most_one,
    attributes,
    comparable,
    field_columns,
    filled,
    later,
)
from intercambio.importing.kinds.groups import founding
from intercambio.importing.kinds.matching import likeness_of_texts
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own import tunes
from intercambio.importing.kinds.own.inventory.adapting import dates_from_year
from intercambio.importing.kinds.own.same_piece import UNRELATED, is_attributed_as_before, piece_for
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from obras.choices import TRANSCRIPTION_RIGHTS, WORK_OF_PIECE, GeneroMusica
from obras.models import Componente, Creacion, Described, Disenio, Letra, Musica, Obra
from obras.models.described import SHARED_FIELDS

_DESCRIPTION = [Column("titulo", cells.text, ("título",)), Column("fechas", cells.code, ("fecha",))]
_TRANSCRIPTION = ("transcripcion", *TRANSCRIPTION_RIGHTS.names)
_OF_WORK = references.OF_WORK
_AUTHORS = ("autor", "coautores")
_MUSIC = Column(tunes.COLUMN, cells.split, ("autor de la música", "autores de la música"), is_exported=False)


def credits_of(
    row: Row, draft: Draft, column: str, year: AgrupacionAnio | None, piece: Componente | None
) -> FieldValues:
    """The first of several authors is the autor."""
    present = [piece.autor_id, *draft.linked(piece, "coautores")] if piece else []
    listed = [*row.values[column], *(row.values.get("coautores", ()) if column == "autor" else ())]
    autor, *others = names.authors(draft, listed, column, year, present, row)
    return {"autor": autor, "coautores": others}


def with_credits(pieces: QuerySet[Componente]) -> QuerySet[Componente]:
    return with_labels(pieces, ["autor", "coautores"])


def credited(piece: Componente, year: AgrupacionAnio | None, naming: Naming) -> list[str]:
    return [naming.entity(author, year) for author in (piece.autor, *piece.coautores.all())]


def _refuse_emptying(name: str, row: Row, record: Described) -> None:
    is_automatic = {"titulo": record.has_attributed_title, "fechas": record.has_attributed_dates}
    if name not in row.values and is_automatic.get(name):
        raise NotAppliedError(_("este dato es automático, y es el que se pone cuando se deja vacío."))


class Obras(Kind[Obra]):
    name, model = "obras", Obra
    columns = [*references.GROUP_COLUMNS, *field_columns(Obra, "tipo_obra", "signatura", "repertorio"), *_DESCRIPTION]
    identifying = [("tipo_obra",), ("agrupacion", "titulo", "signatura")]
    signs = [{"tipo_obra"}]

    def key(self, values: Cells) -> RowKey:
        own = (
            ("agrupacion", "anio")
            if "agrupacion" in values
            else ("signatura",)
            if "signatura" in values
            else ("titulo",)
        )
        return {name: values.get(name) for name in ("tipo_obra", *own)}

    def load(self, row: Row, draft: Draft) -> None:
        values, kind = row.pick("tipo_obra", "signatura", "repertorio", "titulo", "fechas"), row.values["tipo_obra"]
        if work := self.known(row):
            values.pop("tipo_obra")
        elif "agrupacion" in row.values:
            values["agrupacion_anio"] = references.group(row, draft)
            work = references.work_of_group(draft, values["agrupacion_anio"], kind, create=False)
        elif "signatura" in values:
            work = next(
                (each for each in draft.having(Obra, "signatura", values["signatura"]) if each.tipo_obra == kind), None
            )
        elif work := at_most_one(
            references.loose_works(draft, values["titulo"], kind), "titulo", values["titulo"], "signatura"
        ):
            del values["titulo"]
        self.file_under(draft, self.save(row, draft, work, {**values, **dates_from_year(row, work)}))

    def amend(self, name: str, row: Row, draft: Draft, record: Obra) -> Amendment:
        _refuse_emptying(name, row, record)
        if name not in references.OF_GROUP:
            return super().amend(name, row, draft, record)
        filled(row, "agrupacion")
        return record, {"agrupacion_anio": references.group(row, draft)}

    def for_export(self, records: QuerySet[Obra], naming: Naming) -> Iterable[Obra]:
        return super().for_export(records.select_related("agrupacion_anio", "documento"), naming)

    def export(self, record: Obra, naming: Naming) -> ExportedRow:
        return {
            **naming.group(record.agrupacion_anio),
            **attributes(record, "tipo_obra", "signatura", "repertorio", "titulo", "fechas"),
        }


class Pieces(Kind[Componente]):
    positional = ("posicion",)
    is_sent_in_parts = True

    def __init__(self, name: str, model: type[Componente]) -> None:
        self.name, self.model, self._genre = name, model, model.genre_field
        fields = {field.name for field in model._meta.get_fields()}
        self._own = [name for name in ("signatura", self._genre, *_TRANSCRIPTION) if name in fields]
        self._has_themes, page = "temas" in fields, ["pagina"] * ("pagina" in fields)
        self._work_type = WORK_OF_PIECE[str(model._meta.model_name)]
        self.columns = [
            *references.WORK_COLUMNS,
            *_DESCRIPTION,
            Column("autor", names.items, ("autores",)),
            Column("coautores", names.items, repeated_in=name),
            *[Column("temas", references.term_names, ("tema",))] * self._has_themes,
            *field_columns(model, *self._own),
            *later(*field_columns(model, *page)),
            Column("posicion", cells.integer, repeated_in=name),
            *founding.group_columns(),
            *later(*[_MUSIC] * (model is Letra)),
        ]
        self._own += page
        self.identifying = [("agrupacion", "obra"), ("signatura", self._genre)]
        self.signs = [{self._genre}, *([{"transcripcion"}] if "transcripcion" in fields else [])]

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        """An untitled piece is known by its position among those of its genre."""
        counts: Counter[int] = Counter()
        for row in founding.with_years_compared(rows):
            values = row.values
            if self._genre in values and values.keys().isdisjoint(("titulo", "signatura", "posicion")):
                alike = hash(comparable([values.get(name) for name in (*_OF_WORK, self._genre)]))
                counts[alike] = 1 if self._is_shared(values[self._genre]) else counts[alike] + 1
                values["posicion"] = row.position = counts[alike]
            yield row

    def _is_shared(self, genre: str) -> bool:
        """One music serves every lyric of its genre."""
        return self.model is Musica and genre != GeneroMusica.OTRO

    def key(self, values: Cells) -> RowKey:
        own = ("signatura",) if "signatura" in values else (self._genre, "titulo" if "titulo" in values else "posicion")
        return {name: values.get(name) for name in (*_OF_WORK, *own)}

    def distinction(self, row: Row) -> int | None:
        return None if self._is_only_one(row.values) else hash(row.fingerprint.whole)

    def _is_only_one(self, values: Cells) -> bool:
        return "signatura" in values or ("titulo" not in values and self._is_shared(str(values[self._genre])))

    def load(self, row: Row, draft: Draft) -> None:
        if "coautores" in row.values and "autor" not in row.values:
            raise InputError("componente-autor", _("Hay coautores: escriba también el autor."), column="autor")
        values = row.pick(*self._own, "titulo", "fechas")
        if piece := self.known(row):
            if (work := references.work_holding(draft, piece)) is None:
                return
        else:
            work = references.work(row, draft, self._work_type)
            piece = self._stored(row, draft, work)
        if piece is None:
            if self._is_in_bin(row, draft, work):
                row.warnings[:] = [deleted_since()]
                return
            values.update(_restrictions(row, draft), obra=work)
        elif piece.obra_id != work.pk and (work := references.work_holding(draft, piece)) is None:
            return
        is_published = values.pop("publicado", True)
        # Either only identifies the record.
        if piece and "signatura" in values:
            del values["signatura"]
        elif piece and "titulo" in values and self._is_called(row, draft, piece):
            del values["titulo"]
        if piece and is_attributed_as_before(values.get("titulo"), piece, work):
            del values["titulo"]
        if "autor" in row.values:
            with as_before(row, draft, *_AUTHORS):
                values.update(_authors(row, draft, work, piece))
        elif piece is None:
            values["autor"] = draft.get(Persona, DESCONOCIDO)
        if "temas" in row.values:
            with as_before(row, draft, "temas"):
                values["temas"] = references.terms(draft, Tema, row.values["temas"])
        piece = self.save(row, draft, piece, values)
        if not (is_published or draft.is_pretending):
            draft.update(piece.documento, {"publicado": False})
        self.file_under(draft, piece)
        if tunes.COLUMN in row.values and tunes.COLUMN not in row.turn.same:
            tunes.credit_music(row, draft, work, piece)

    def _is_in_bin(self, row: Row, draft: Draft, work: Obra) -> bool:
        """For an archive that does not remember the row."""
        text = row.values.get("transcripcion")
        if not text or (row.twin and (row.twin._state.adding or draft.is_new(self.model, row.twin.pk))):
            return False
        return draft.past.is_in_bin(self.model, ("obra_id", "transcripcion"), work.pk, text)

    def _stored(self, row: Row, draft: Draft, work: Obra) -> Componente | None:
        shelf, values = draft.shelf(work, self.model), row.values
        if "signatura" in values:
            return draft.piece(work, self.model, shelf.by_signatura.get(str(values["signatura"]).upper()))
        if self._is_only_one(values):
            return draft.piece(work, self.model, shelf.first_of_genre.get(values[self._genre]))
        return piece_for(row, draft, work, self.model)

    def _is_called(self, row: Row, draft: Draft, piece: Componente) -> bool:
        title = row.values["titulo"]
        is_own = "titulo" in row.turn.same or fold(title) == fold(piece.titulo)
        return is_own or piece.pk in references.pieces_titled(draft, piece.obra, self.model, title)

    def amend(self, name: str, row: Row, draft: Draft, record: Componente) -> Amendment:
        work = references.work_holding(draft, record)
        if name in SHARED_FIELDS and work:
            _refuse_emptying(name, row, record)
        if name in _OF_WORK:
            return record, {"obra": references.work(row, draft, self._work_type)}
        if name in _AUTHORS:
            filled(row, "autor")
            return record, _authors(row, draft, work, record) if work else {}
        if name == "temas":
            return record, {name: references.terms(draft, Tema, row.values.get(name, []))}
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Componente], naming: Naming) -> Iterable[Componente]:
        related = with_credits(records).select_related("obra__agrupacion_anio")
        return super().for_export(related.prefetch_related(*["temas"] * self._has_themes), naming)

    def export(self, record: Componente, naming: Naming) -> ExportedRow:
        values = {**naming.work(record.obra), **attributes(record, *self._own, "titulo", "fechas")}
        values.update(dict.fromkeys(() if naming.private else record.closed_fields(), ""))
        themes = [theme.nombre for theme in record.temas.all()] if isinstance(record, Letra | Disenio) else []
        return {**values, "autor": credited(record, record.obra.agrupacion_anio, naming), "temas": themes}


def _restrictions(row: Row, draft: Draft) -> FieldValues:
    texts = row.values.get("transcripcion", ""), getattr(row.twin, "transcripcion", "")
    return {} if all(texts) and likeness_of_texts(*texts) < UNRELATED else twins.restrictions(row, draft)


def _authors(row: Row, draft: Draft, work: Obra, piece: Componente | None) -> FieldValues:
    return credits_of(row, draft, "autor", work.agrupacion_anio, piece)


class Creaciones(Kind[Creacion]):
    name, model = "creaciones", Creacion
    columns = [
        *references.WORK_COLUMNS,
        Column("disenio", cells.code, labels=("diseño",)),
        Column("entidad"),
        *field_columns(Creacion, "coste", "observaciones"),
    ]
    identifying = [("disenio",), ("entidad",)]
    signs = [{"disenio", "entidad"}]

    def key(self, values: Cells) -> RowKey:
        return {name: values.get(name) for name in (*_OF_WORK, "disenio", "entidad")}

    def load(self, row: Row, draft: Draft) -> None:
        design = references.piece(row, draft, Disenio)
        made = {each.entidad_id: each for each in draft.having(Creacion, "disenio", design)}
        maker = names.Cell(draft, row, "entidad", made, design.obra.agrupacion_anio).only_one(row.values["entidad"])
        self.save(
            row, draft, made.get(maker.pk), {"disenio": design, "entidad": maker, **row.pick("coste", "observaciones")}
        )

    def amend(self, name: str, row: Row, draft: Draft, record: Creacion) -> Amendment:
        if name not in (*_OF_WORK, "disenio", "entidad"):
            return super().amend(name, row, draft, record)
        filled(row, "disenio", "entidad")
        design = references.piece(row, draft, Disenio)
        year = design.obra.agrupacion_anio
        maker = names.Cell(draft, row, "entidad", [record.entidad_id], year).only_one(row.values["entidad"])
        return record, {"disenio": design, "entidad": maker}

    def for_export(self, records: QuerySet[Creacion], naming: Naming) -> Iterable[Creacion]:
        return super().for_export(with_labels(records).select_related("disenio__obra__agrupacion_anio"), naming)

    def export(self, record: Creacion, naming: Naming) -> ExportedRow:
        work = record.disenio.obra
        maker = naming.entity(record.entidad, work.agrupacion_anio)
        return {
            **naming.work(work),
            "disenio": record.disenio.signatura,
            "entidad": maker,
            **attributes(record, "coste", "observaciones"),
        }
