"""A row is a segment of a recording."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from archivo.models import Documento, Tema
from carnaval.core.models import Record
from carnaval.core.text import fold
from entidades.models import Persona
from eventos.models import Actuacion
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues, by_id
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.again import as_before
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    at_most_one,
    attributes,
    field_columns,
    filled,
    later,
    not_found,
)
from intercambio.importing.kinds.identifiers import document_cited
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own.contest import recorded
from intercambio.importing.kinds.own.contest.sessions import OF_SESSION, SESSION_COLUMNS
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from medios.models import Fichero, Segmento
from obras.models import Componente, Letra, Musica

_OWN = ("inicio", "fin", "titulo", "resumen")
_PERFORMED: dict[str, type[Componente]] = {"letra": Letra, "musica": Musica}


class Segmentos(Kind[Segmento]):
    name, model = "segmentos", Segmento
    columns = [
        references.DOCUMENT_COLUMN,
        Column("fichero", field=Segmento._meta.get_field("fichero")),
        *field_columns(Segmento, *_OWN),
        Column("personas", names.items),
        Column("temas", references.term_names, ("tema",)),
        Column("solo_publico", cells.boolean),
        *references.WORK_COLUMNS,
        *(
            Column(name, cells.code, (cast(StrOrPromise, model._meta.verbose_name),))
            for name, model in _PERFORMED.items()
        ),
        *later(Column("actuacion")),
        *(replace(column, is_exported=False) for column in SESSION_COLUMNS),
    ]
    identifying = [("documento",), ("inicio",)]
    signs = [{"inicio"}]

    def key(self, values: Cells) -> RowKey:
        return {name: values.get(name) for name in ("documento", "fichero", "inicio", "titulo")}

    def load(self, row: Row, draft: Draft) -> None:
        values, stored = row.pick(*_OWN), self.known(row)
        if stored is None:
            values.update(_place(row, draft))
            stored = _stored(draft, values)
        if stored:
            values.pop("titulo", None)
        for name in row.pick(*_PERFORMED, "personas", "temas"):
            with as_before(row, draft, name, *references.OF_WORK * (name in _PERFORMED)):
                values[name] = _named(row, draft, name, stored)
        if recorded.names_performance(row, "actuacion"):
            with as_before(row, draft, "actuacion", *OF_SESSION, *references.OF_GROUP):
                values["actuacion"] = _performance(row, draft)
        self.save(row, draft, stored, values)

    def amend(self, name: str, row: Row, draft: Draft, record: Segmento) -> Amendment:
        if name in ("documento", "fichero"):
            filled(row, "documento")
            return record, {"fichero": None, **_place(row, draft)}
        if name in (*_PERFORMED, "personas", "temas"):
            return record, {name: _named(row, draft, name, record)}
        if name in ("actuacion", *OF_SESSION):
            return record, {
                "actuacion": _performance(Row(row.number, row.pick(*references.OF_GROUP, *row.edited)), draft)
            }
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Segmento], naming: Naming) -> Iterable[Segmento]:
        related = records.select_related("documento", "fichero", "letra__documento", "musica__documento")
        related = related.select_related(*(f"actuacion__{path}" for path in recorded.LABEL_RELATIONS))
        people = Prefetch("personas", naming.visible(Persona).order_by("pk"))
        return super().for_export(related.prefetch_related(people, "temas"), naming)

    def export(self, record: Segmento, naming: Naming) -> ExportedRow:
        return {
            "documento": record.documento.codigo_referencia,
            "fichero": record.fichero and record.fichero.sha256,
            **attributes(record, *_OWN),
            "personas": [naming.entity(person) for person in record.personas.all()],
            "actuacion": record.actuacion and recorded.label(record.actuacion),
            "solo_publico": not naming.private,
            "temas": [theme.nombre for theme in record.temas.all()],
            **{name: piece.documento.codigo_referencia for name in _PERFORMED if (piece := getattr(record, name))},
        }


def _place(row: Row, draft: Draft) -> dict[str, Documento | Fichero]:
    document = references.document(draft, row.values["documento"], "documento")
    return {"documento": document, **{name: _file(draft, document, text) for name, text in row.pick("fichero").items()}}


def _stored(draft: Draft, values: FieldValues) -> Segmento | None:
    """By the start and title that it has or, failing that, had."""
    file, start, title = cast("Fichero | None", values.get("fichero")), values["inicio"], str(values.get("titulo", ""))
    own = draft.having(Segmento, "documento", cast(Documento, values["documento"]))
    own = [each for each in own if file is None or each.fichero_id == file.pk]
    alike = [each for each in own if (each.inicio, fold(each.titulo)) == (start, fold(title))] or [
        each
        for each in own
        if not draft.is_new(Segmento, each.pk)
        and start in (each.inicio, *(step.before for step in draft.past.steps(each, "inicio")))
        and fold(title) in draft.past.texts(each, "titulo")
    ]
    return at_most_one([each for each in alike if each.fichero_id is None] or alike, "inicio", title, "fichero")


def _named(row: Row, draft: Draft, name: str, stored: Segmento | None) -> Componente | Sequence[Record] | None:
    if name in _PERFORMED:
        return _performed(row, draft, name) if name in row.values else None
    if name == "temas":
        return references.terms(draft, Tema, row.values.get(name, []))
    present = draft.linked(stored, name) if stored else []
    people = names.Cell(draft, row, name, present).persons(row.values.get(name, ()))
    return people + references.unlisted(row, draft, Persona, present)


def _performance(row: Row, draft: Draft) -> Actuacion | None:
    found = recorded.performances_in(row, draft, "actuacion")
    return at_most_one(found, "actuacion", row.values.get("actuacion", ""))


def _file(draft: Draft, document: Documento, text: str) -> Fichero:
    own = draft.having(Fichero, "documento", document)
    if found := at_most_one([each for each in own if fold(text) in (fold(each.nombre), each.sha256)], "fichero", text):
        return found
    raise not_found(Fichero, "fichero", text)


def _performed(row: Row, draft: Draft, name: str) -> Componente:
    """Within the row's group or work. With neither, by the code of a document of that piece."""
    if row.pick("agrupacion", "obra"):
        return references.piece(Row(row.number, row.pick("agrupacion", "anio", "obra", name)), draft, _PERFORMED[name])
    document = document_cited(draft, row.values[name], name)
    for pk in draft.linked(document, f"{name}s") if document else ():
        return draft.get(_PERFORMED[name], pk) or by_id(_PERFORMED[name], pk)
    hint = " " + _("Escriba su código de referencia, o también su «agrupacion».")
    raise not_found(_PERFORMED[name], name, row.values[name], hint)
