"""A row is a work, a piece, or the maker of a design."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archivo.models import Tema
from carnaval.core.lists.labels import with_labels
from entidades.choices import DESCONOCIDO
from entidades.models import AgrupacionAnio, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.base import Column, Kind, at_most_one, attributes, comparable, field_columns
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from obras.choices import TRANSCRIPTION_RIGHTS, WORK_OF_PIECE, GeneroMusica
from obras.models import Componente, Creacion, Described, Disenio, Letra, Musica, Obra

_DESCRIPTION = [Column("titulo", cells.text, ("título",)), Column("fechas", cells.code, ("fecha",))]
_TRANSCRIPTION = ("transcripcion", *TRANSCRIPTION_RIGHTS.names)
_OF_WORK = ("agrupacion", "anio", "obra")


def credits_of(
    row: Row, draft: Draft, column: str, year: AgrupacionAnio | None, piece: Componente | None
) -> FieldValues:
    """The first of several authors is the autor."""
    present = [piece.autor_id, *draft.linked(piece, "coautores")] if piece else []
    autor, *others = names.authors(draft, row.values[column], column, year, present)
    return {"autor": autor, "coautores": others}


def with_credits(pieces: QuerySet[Componente]) -> QuerySet[Componente]:
    return with_labels(pieces, ["autor", "coautores"])


def credited(piece: Componente, year: AgrupacionAnio | None, naming: Naming) -> list[str]:
    return [naming.entity(author, year) for author in (piece.autor, *piece.coautores.all())]


def _file_under(draft: Draft, record: Described) -> None:
    if draft.under and record.documento_id and record.documento.padre_id is None:
        draft.update(record.documento, {"padre": draft.under})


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
        if "agrupacion" in row.values:
            values["agrupacion_anio"] = references.group(row, draft)
            work = references.work_of_group(draft, values["agrupacion_anio"], kind, create=False)
        elif "signatura" in values:
            work = next(
                (each for each in draft.having(Obra, "signatura", values["signatura"]) if each.tipo_obra == kind), None
            )
        else:
            alike = [each for each in draft.loose_works(values["titulo"]) if each.tipo_obra == kind]
            if work := at_most_one(alike, "titulo", values["titulo"], "signatura"):
                del values["titulo"]
        _file_under(draft, self.save(row, draft, work, values))

    def for_export(self, records: QuerySet[Obra], naming: Naming) -> Iterable[Obra]:
        return super().for_export(records.select_related("agrupacion_anio", "documento"), naming)

    def export(self, record: Obra, naming: Naming) -> ExportedRow:
        return {
            **naming.group(record.agrupacion_anio),
            **attributes(record, "tipo_obra", "signatura", "repertorio", "titulo", "fechas"),
        }


class Pieces(Kind[Componente]):
    def __init__(self, name: str, model: type[Componente]) -> None:
        self.name, self.model, self._genre = name, model, model.genre_field
        fields = {field.name for field in model._meta.get_fields()}
        self._own = [name for name in ("signatura", self._genre, *_TRANSCRIPTION) if name in fields]
        self._has_themes = "temas" in fields
        self.columns = [
            *references.WORK_COLUMNS,
            *_DESCRIPTION,
            Column("autor", cells.split, ("autores",)),
            Column("coautores", cells.split, repeated_in=name),
            *[Column("temas", references.term_names, ("tema",))] * self._has_themes,
            *field_columns(model, *self._own),
            Column("posicion", cells.integer, repeated_in=name),
        ]
        self.identifying = [("agrupacion", "obra"), ("signatura", self._genre)]
        self.signs = [{self._genre}, *([{"transcripcion"}] if "transcripcion" in fields else [])]

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        """An untitled piece is known by its position among those of its genre."""
        counts: Counter[int] = Counter()
        for row in rows():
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

    def load(self, row: Row, draft: Draft) -> None:
        work = references.work(row, draft, WORK_OF_PIECE[str(self.model._meta.model_name)])
        piece = self._stored(row, draft, work)
        values = {"obra": work, **row.pick(*self._own, "titulo", "fechas")}
        if piece:
            # It only identifies the record.
            values.pop("signatura" if "signatura" in values else "titulo", None)
        if "autor" in row.values or "coautores" in row.values:
            if "autor" not in row.values:
                raise InputError("componente-autor", _("Hay coautores: escriba también el autor."), column="autor")
            listed = Row(row.number, {"autor": [*row.values["autor"], *row.values.get("coautores", ())]})
            values.update(credits_of(listed, draft, "autor", work.agrupacion_anio, piece))
        elif piece is None:
            values["autor"] = draft.get(Persona, DESCONOCIDO)
        if "temas" in row.values:
            values["temas"] = references.terms(draft, Tema, row.values["temas"])
        _file_under(draft, self.save(row, draft, piece, values))

    def _stored(self, row: Row, draft: Draft, work: Obra) -> Componente | None:
        shelf, values = draft.shelf(work, self.model), row.values
        if "signatura" in values:
            return draft.piece(work, self.model, shelf.by_signatura.get(str(values["signatura"]).upper()))
        genre = values[self._genre]
        if "titulo" in values:
            found = [draft.piece(work, self.model, pk) for pk in shelf.titled(values["titulo"], genre)]
            return at_most_one([piece for piece in found if piece], "titulo", values["titulo"], "signatura")
        if self._is_shared(genre):
            return draft.piece(work, self.model, shelf.first_of_genre.get(genre))
        untitled, position = shelf.untitled.get(genre, []), values["posicion"]
        if not 1 <= position <= len(untitled) + 1 and not draft.is_pretending:
            detail = _("Es la pieza n.º %d sin título de su género, y falta la anterior. Corrija esa, o titule esta.")
            raise InputError("falta-la-anterior", detail % position, column="titulo")
        return draft.piece(work, self.model, untitled[position - 1] if 1 <= position <= len(untitled) else None)

    def for_export(self, records: QuerySet[Componente], naming: Naming) -> Iterable[Componente]:
        related = with_credits(records).select_related("obra__agrupacion_anio")
        return super().for_export(related.prefetch_related(*["temas"] * self._has_themes), naming)

    def export(self, record: Componente, naming: Naming) -> ExportedRow:
        values = {**naming.work(record.obra), **attributes(record, *self._own, "titulo", "fechas")}
        values.update(dict.fromkeys(() if naming.private else record.closed_fields(), ""))
        themes = [theme.nombre for theme in record.temas.all()] if isinstance(record, Letra | Disenio) else []
        return {**values, "autor": credited(record, record.obra.agrupacion_anio, naming), "temas": themes}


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
        [maker] = names.authors(draft, [row.values["entidad"]], "entidad", design.obra.agrupacion_anio, made)
        self.save(
            row, draft, made.get(maker.pk), {"disenio": design, "entidad": maker, **row.pick("coste", "observaciones")}
        )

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
