"""A row is a document, with the works, pieces, events or parent that it belongs to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from archivo.choices import (
    ENTITY_LINKS,
    ITEM_LEVELS,
    LIBRARY_FIELDS,
    LOCATION_FIELDS,
    OBJECT_FIELDS,
    RECORDING_FIELDS,
    URL_RIGHTS,
)
from archivo.models import Credito, Descriptor, Documento, GestionDocumento, Lugar
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.text import fold, replace_name
from entidades.models import Entidad
from eventos.models import Actuacion
from ingresos import terms
from ingresos.models import Ingreso
from intercambio.importing.draft import Draft
from intercambio.importing.draft.files import reference_to
from intercambio.importing.draft.records import FieldValues, field_of
from intercambio.importing.kinds import identifiers, names, references, twins
from intercambio.importing.kinds.again import as_before, deleted_since
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    NotAppliedError,
    attributes,
    comparable,
    field_columns,
    later,
    management_cells,
    management_values,
)
from intercambio.importing.kinds.groups import founding
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own import files
from intercambio.importing.kinds.own.contest import recorded
from intercambio.importing.kinds.own.contest.sessions import OF_SESSION, SESSION_COLUMNS
from intercambio.importing.kinds.own.holdings import accessions, credits
from intercambio.importing.kinds.own.inventory import access
from intercambio.importing.kinds.own.inventory import columns as inventory_columns
from intercambio.importing.kinds.own.inventory.adapting import ORIGINAL, dates_from_year, with_unit
from intercambio.importing.kinds.own.inventory.earlier import leftovers
from intercambio.importing.kinds.own.inventory.filing import Spot, filed
from intercambio.importing.kinds.own.inventory.placement import Placement
from intercambio.importing.kinds.own.inventory.words import with_synonyms
from intercambio.importing.kinds.own.same_document import (
    HOLDERS,
    gives_real,
    is_anchored,
    is_cited,
    medium_in,
    numbered,
    was_deleted,
)
from intercambio.importing.kinds.own.same_piece import is_attributed_as_before
from intercambio.importing.kinds.row import WITHIN, Cells, ExportedRow, Row, RowKey
from intercambio.importing.report import RecordError
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import SOURCE_ID
from medios.models import Fichero
from obras.actions.documents import DERIVED_FIELDS, as_fields
from obras.choices import TipoObra
from obras.links import RECORDED_LISTS, Links
from obras.models import PIECE_MODELS, Componente, Obra
from obras.models.described import SHARED_FIELDS
from obras.rules.links import DOCUMENTO_ANCLADO

_OWN = (
    *(*ELEMENT_NUMBERS, "tipo_documento", "tipo_soporte", *LOCATION_FIELDS, *URL_RIGHTS.names, *RECORDING_FIELDS),
    *("publicado", "orden", *LIBRARY_FIELDS),
)
_OF_HOLDINGS = (*OBJECT_FIELDS, "linea_credito")
_PLAIN = (*_OWN, *_OF_HOLDINGS)
# By column, the document's list that it fills.
_LISTS = {**{name: name for name in ("descriptores", "lugares", *ENTITY_LINKS)}, "ingreso": "ingresos"}
_MANAGEMENT = ("esta_descrito", "esta_digitalizado", "en_deposito")
_RECORDED = (*references.OF_WORK, "obras", *PIECE_MODELS)
_ANCHOR = (*_RECORDED, "evento", "padre")
_work_type = cells.choice_among(TipoObra.choices)


def _work_types(cell: str) -> list[str]:
    named = {_work_type(item) for item in cells.split(cell.replace(",", ";").replace(" y ", ";"))}
    return [kind for kind in TipoObra.values if kind in named]


class Documentos(Kind[Documento]):
    name, model = "documentos", Documento
    columns = [
        *map(with_synonyms, field_columns(Documento, *_OWN[:4])),
        Column("signatura", inventory_columns.short_code, is_exported=False),
        *field_columns(Documento, identifiers.FIELD),
        *references.WORK_COLUMNS,
        Column("obras", _work_types),
        *(
            Column(name, cells.code, labels=(cast(StrOrPromise, model._meta.verbose_name),))
            for name, model in PIECE_MODELS.items()
        ),
        Column("principal", cells.boolean),
        Column("solo_publico", cells.boolean),
        Column("evento", cells.split, ("eventos",)),
        Column("padre", labels=("unidad superior",)),
        Column("descriptores", references.term_names),
        *(Column(name, names.items) for name in ENTITY_LINKS),
        *map(with_unit, map(with_synonyms, field_columns(Documento, *_OWN[4:]))),
        Column("ficheros", files.names_in, ("fichero", "archivo", "archivos")),
        *later(
            *field_columns(Documento, *_OF_HOLDINGS),
            Column("lugares", references.term_names),
            Column(credits.COLUMN, credits.credit_items, repeated_in="creditos"),
            Column("actuaciones", cells.split, ("actuación",)),
            *(replace(column, is_exported=False) for column in SESSION_COLUMNS),
            Column("ingreso", accessions.numbers_in, ("ingresos",), field_of(Ingreso, "numero")),
        ),
        *founding.group_columns(town_needs="modalidad"),
        *field_columns(GestionDocumento, *_MANAGEMENT),
        *field_columns(GestionDocumento, "observaciones", suffix="_gestion"),
        *inventory_columns.COLUMNS,
    ]
    signs = [
        *({name} for name in ("codigo_referencia", "tipo_documento", "tipo_soporte", "obras", identifiers.FIELD)),
        *({"titulo", name} for name in ("padre", "evento", "nivel_descripcion", "fechas")),
    ]
    is_filed = True
    positional = (WITHIN,)

    def key(self, values: Cells) -> RowKey:
        own = ["codigo_referencia"] if "codigo_referencia" in values else [*_ANCHOR, "titulo"]
        if identifiers.FIELD in values and values.keys().isdisjoint(("codigo_referencia", *_ANCHOR)):
            own.append(identifiers.FIELD)
        return {name: values.get(name) for name in own}

    def identity(self, row: Row) -> object:
        spot: Spot = row.context
        spot.identity = self._identity(row)
        spot.filing.precedents.note(row, spot.identity)
        return spot.identity

    def former_keys(self, row: Row, draft: Draft) -> list[int]:
        is_coded = "codigo_referencia" in row.values and not row.is_foreign
        return [] if is_coded else cast(Spot, row.context).former_keys(row, draft)

    def _identity(self, row: Row) -> object:
        """Another's title may be corrected, and its number stays."""
        number = row.pick("signatura") or row.pick(SOURCE_ID)
        is_numbered = row.is_foreign and number and not row.pick("codigo_referencia", *_RECORDED)
        own = [(name, fold(text)) for name, text in number.items()] if is_numbered else super().identity(row)
        if row.is_foreign and "codigo_referencia" in row.values and row.pick(*_RECORDED):
            # Another list may give that number to another group's recording.
            return own, comparable(list(row.pick(*_RECORDED).values()))
        return (own, way) if (way := cast(Spot, row.context).way(row)) else own

    def distinction(self, row: Row) -> int | None:
        if (placed := cast(Spot, row.context).distinction(row)) is not None:
            return placed
        return hash(row.fingerprint.whole) if "codigo_referencia" not in row.values and _is_item(row.values) else None

    def is_witness(self, values: Cells) -> bool:
        return _is_item(values)

    def means_another(self, row: Row, draft: Draft, record: Record) -> bool:
        if Placement(row, draft).means_another(cast(Documento, record)):
            return True
        if row.is_foreign or row.pick(*_ANCHOR) or not is_cited(row, Links(padre=draft.under)):
            return False
        holders = identifiers.cited(draft, identifiers.given(row, identifiers.FIELD))
        return bool(holders) and record not in holders

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        return filed(lambda: founding.with_years_compared(rows))

    def pass_over(self, row: Row, draft: Draft, record: Record) -> None:
        super().pass_over(row, draft, record)
        Placement(row, draft).settle(cast(Documento, record))

    def finish(self, rows: list[Row], draft: Draft) -> None:
        left = {number: pk for pk, number in cast(Spot, rows[0].context).filing.left.items()}
        leftovers.clear({left[row.number]: row for row in rows}, draft)

    def load(self, row: Row, draft: Draft) -> None:
        placement = Placement(row, draft)
        placement.spot.begin(row, draft)
        under = placement.spot.under(draft)
        values = {**row.pick(*_PLAIN), "gestion": management_values(row, *_MANAGEMENT)}
        if medium := medium_in(row):
            values["tipo_soporte"] = medium
        document = self.known(row)
        # It stays where it is now, unless the row has come to say another place.
        linked = {} if document and set(_ANCHOR).isdisjoint(row.turn.changed) else _links(row, draft)
        links = Links(**{"padre": under, **linked})
        if document is None:
            document = placement.find(links, values)
            if document and row.known and set(_ANCHOR).isdisjoint(row.turn.changed):
                linked, links = {}, Links(padre=under)
        if was_deleted(row, draft, document):
            row.warnings.append(deleted_since())
            return
        if document and document.is_real and "tipo_soporte" not in row.values:
            values.pop("tipo_soporte", None)
        is_newly_mapped = row.earlier and row.earlier.key != row.identity and "codigo_referencia" in row.turn.changed
        if (row.known and not is_newly_mapped) or row.is_foreign:
            values.pop("codigo_referencia", None)
        is_filed = row.known or "padre" in linked or (document and (document.padre_id or document == under))
        if under and not is_filed:
            linked["padre"] = under
        if "titulo" in values and "agrupacion" in row.values and "titulo" not in row.turn.same:
            values["titulo"] = _with_present_name(row, draft)
        if document and _has_older_title(draft, document, values.get("titulo")):
            del values["titulo"]
        values = {**values, **linked, **dates_from_year(row, document)}
        if document:
            placement.for_stored(document, links, values)
        else:
            links = placement.for_new(links, values)
        if not row.is_foreign:
            values.update(_code(row, draft, links, document))
        if values.get("codigo_referencia") and not row.is_foreign:
            column = "codigo_referencia" if "codigo_referencia" in row.values else "signatura"
            identifiers.warn_if_shadowing(row, draft, document, values["codigo_referencia"], column)
        values.update(_lists(row, draft, replace(links, padre=values.get("padre", links.padre)), document))
        if "ingresos" in values and (document is None or (gives_real(row) and not document.is_real)):
            values = _with_terms(row, draft, document, values)
        numbers = _numbers(row, draft, document, values)
        if document is None:
            _require_anchor(links, values)
            values.update({**twins.restrictions(row, draft), **identifiers.for_new(numbers)})
            document = _with_files(row, draft, draft.create_document(links, values))
            credits.add_credits(row, draft, document)
            row.describes(document, is_new=True)
            placement.settle(document)
            return
        if row.values.get("solo_publico") and "obras" in linked:
            # The sheet could not list the works that are hidden, so their links stay.
            present = filter(None, (draft.get(Obra, pk) for pk in draft.linked(document, "obras")))
            values["obras"] = [*linked["obras"], *(work for work in present if not draft.is_public(work))]
        was_real = document.is_real
        document = _update(row, draft, document, as_fields(values))
        identifiers.add(row, draft, document, numbers, numbered(row))
        credits.add_credits(row, draft, document)
        row.describes(document, is_new=document.is_real and not was_real and bool(links.recorded or not row.is_foreign))
        placement.settle(document)
        if "titulo" in values and links.recorded and not draft.is_pretending:
            draft.folder(links).put(document.pk, document.titulo)

    def amend(self, name: str, row: Row, draft: Draft, record: Documento) -> Amendment:
        if name in _RECORDED:
            linked = _links(Row(row.number, row.pick(*_RECORDED)), draft)
            return record, {**{each: [] for each in RECORDED_LISTS}, **as_fields(linked)}
        if name == "evento":
            return record, {"eventos": [references.event(Row(0, {}), draft, text) for text in row.values.get(name, ())]}
        if name == "padre":
            return record, {name: references.document(draft, row.values[name], name) if name in row.values else None}
        if name in _LISTS:
            return record, {_LISTS[name]: _listed(row, draft, name, record)}
        if name in ("actuaciones", *OF_SESSION):
            return record, {"actuaciones": recorded.performances_in(row, draft, "actuaciones")}
        if name == credits.COLUMN:
            credits.replace_credits(row, draft, record)
            return record, {}
        if name == identifiers.FIELD:
            return record, identifiers.for_new(identifiers.given(row, name))
        if name != "ficheros":
            return super().amend(name, row, draft, record)
        listed = {draft.files.find(text, name).measured["sha256"] for text in row.values.get(name, ())}
        _with_files(row, draft, record)
        if any(file.sha256 not in listed for file in draft.having(Fichero, "documento", record)):
            raise NotAppliedError(_("una hoja añade ficheros, pero no los quita. Hágalo en la ficha del documento."))
        return record, {}

    def for_export(self, records: QuerySet[Documento], naming: Naming) -> Iterator[Documento]:
        """Parents come before what they hold, and siblings keep their order."""
        pieces = (
            Prefetch(f"{name}s", model.objects.select_related("obra__agrupacion_anio"))
            for name, model in PIECE_MODELS.items()
        )
        works = Prefetch("obras", Obra.objects.select_related("agrupacion_anio").order_by("pk"))
        related = records.select_related("gestion", "padre").prefetch_related(
            works,
            *pieces,
            "eventos",
            "descriptores",
            "lugares",
            Prefetch("creditos", with_labels(naming.visible(Credito)).order_by("pk")),
            Prefetch("actuaciones", Actuacion.objects.select_related(*recorded.LABEL_RELATIONS)),
            Prefetch("ingresos", Ingreso.objects.order_by("pk").only("numero")),
            Prefetch("ficheros", naming.visible(Fichero)),
            *(Prefetch(name, with_labels(naming.visible(Entidad)).order_by("pk")) for name in ENTITY_LINKS),
        )
        parents = dict(Documento.objects.filter(pk__in=Documento.objects.values("padre")).values_list("pk", "padre"))
        level: list[int] = [pk for pk, parent in parents.items() if parent is None]
        yield from super().for_export(related.filter(padre=None), naming)
        while level:
            yield from super().for_export(related.filter(padre__in=level), naming)
            above = set(level)
            level = [pk for pk, parent in parents.items() if parent in above]

    def export(self, record: Documento, naming: Naming) -> ExportedRow:
        links = Links.of(record)
        values: ExportedRow = {
            **attributes(record, *_PLAIN, identifiers.FIELD),
            **management_cells(record, *_MANAGEMENT),
            "evento": [str(event) for event in sorted(links.eventos, key=lambda event: event.pk)],
            "padre": record.padre.codigo_referencia if record.padre else "",
            **{name: [term.nombre for term in getattr(record, name).all()] for name in ("descriptores", "lugares")},
            credits.COLUMN: [credits.as_item(each, naming) for each in record.creditos.all()],
            "actuaciones": [recorded.label(each) for each in record.actuaciones.all()],
            "ingreso": [each.numero for each in record.ingresos.all()],
            **{name: [naming.entity(each) for each in getattr(record, name).all()] for name in ENTITY_LINKS},
            "ficheros": [reference_to(file) for file in record.ficheros.all()],
        }
        links.obras = [work for work in links.obras if naming.shows(work)]
        for name in PIECE_MODELS:
            if (piece := getattr(links, name)) and not naming.shows(piece):
                setattr(links, name, None)
        values["solo_publico"] = not naming.private
        if links.recorded:
            values.update(naming.work(links.recorded[0].work), obras=[work.tipo_obra for work in links.obras])
            values.update({name: piece.signatura for name in PIECE_MODELS if (piece := getattr(links, name))})
            values["principal"] = links.recorded[0].documento_id == record.pk
        return values


def _links(row: Row, draft: Draft) -> dict[str, Any]:
    links: dict[str, Any] = {name: references.piece(row, draft, PIECE_MODELS[name]) for name in row.pick(*PIECE_MODELS)}
    if "obras" in row.values:
        links["obras"] = [references.work(row, draft, kind) for kind in row.values["obras"]]
    # In a row that has another anchor, the group may only say whose performance it is.
    is_performer = recorded.names_performance(row, "actuaciones") and row.pick("evento", "padre")
    if not links and row.pick("agrupacion", "obra") and not is_performer:
        detail = _("Diga qué recoge de la agrupación: rellene «obras», «letra», «musica» o «disenio».")
        raise InputError(DOCUMENTO_ANCLADO.id, detail, column="obras")
    if "evento" in row.values:
        links["eventos"] = [references.event(row, draft, text) for text in row.values["evento"]]
    if "padre" in row.values and not (row.is_foreign or WITHIN in row.values):
        links["padre"] = cast(Spot, row.context).linked_parent(row, draft)
    return links


def _has_older_title(draft: Draft, document: Documento, title: object) -> bool:
    piece = None if document.is_real or title in (None, document.titulo) else draft.owner_of(document)
    work = draft.get(Obra, piece.obra_id) if isinstance(piece, Componente) else None
    return bool(work and isinstance(piece, Componente) and is_attributed_as_before(title, piece, work))


def _lists(row: Row, draft: Draft, links: Links, document: Documento | None) -> dict[str, Sequence[Record]]:
    values: dict[str, Sequence[Record]] = {}
    if row.is_foreign:
        values.update(access.linked(row, draft, links, document))
    for column in row.pick(*(["ingreso"] if row.is_foreign else _LISTS)):
        with as_before(row, draft, column):
            values[_LISTS[column]] = _listed(row, draft, column, document)
    if recorded.names_performance(row, "actuaciones"):
        with as_before(row, draft, "actuaciones", *OF_SESSION, *references.OF_GROUP):
            values["actuaciones"] = recorded.performances_in(row, draft, "actuaciones")
    return values


def _listed(row: Row, draft: Draft, column: str, document: Documento | None) -> Sequence[Record]:
    given = row.values.get(column, [])
    if column == "descriptores":
        return references.terms(draft, Descriptor, given)
    if column == "lugares":
        return references.terms(draft, Lugar, given)
    if column == "ingreso":
        return [accessions.accession(draft, number, column) for number in given]
    present = draft.linked(document, column) if document else []
    found = names.Cell(draft, row, column, present).entities(given)
    return found + references.unlisted(row, draft, Entidad, present)


def _with_terms(row: Row, draft: Draft, placeholder: Documento | None, values: dict[str, Any]) -> dict[str, Any]:
    """What a new document takes from its accessions. A placeholder that it fills keeps what it said."""
    if not accessions.takes_terms(row):
        return values
    started = terms.document_values(values["ingresos"], values)
    if placeholder:
        started["ingresos"] = [*accessions.accessions_of(draft, placeholder), *values["ingresos"]]
        for name in started.keys() & set(terms.STARTING_TEXTS) - values.keys():
            started[name] = terms.together([getattr(placeholder, name), str(started[name])])
    return started


def _update(row: Row, draft: Draft, document: Documento, values: FieldValues) -> Documento:
    if document.is_real:
        return _with_files(row, draft, draft.update(document, values))
    places = row.pick(*LOCATION_FIELDS).items()
    if gives_real(row) and not row.known and any(fold(str(v)) not in draft.past.texts(document, n) for n, v in places):
        row.turn.vacant = (*DERIVED_FIELDS, "tipo_soporte", *LOCATION_FIELDS)
    # While it is a placeholder these would be its work's or piece's too, so they wait for the files.
    later = {name: values[name] for name in SHARED_FIELDS if name in values and "ficheros" in row.values}
    document = draft.update(document, {name: value for name, value in values.items() if name not in later})
    document = draft.update(_with_files(row, draft, document), later)
    if document.is_real:
        draft.edits.overlook(document, (*DERIVED_FIELDS, "tipo_soporte", "url_acceso"))
    return document


def _with_files(row: Row, draft: Draft, document: Documento) -> Documento:
    for text in files.listed_in(row):
        files.attach(row, draft, document, draft.files.find(text, "ficheros"), {}, said=row.values)
    return document


def _is_item(values: Cells) -> bool:
    level = values.get("nivel_descripcion")
    return level in ITEM_LEVELS if level else values.get("tipo_documento") not in HOLDERS


def _with_present_name(row: Row, draft: Draft) -> str:
    """The sheet may call the group by a former name, in the title too."""
    title, name = str(row.values["titulo"]), row.values["agrupacion"]
    for year in references.years_of(draft, name, row.values.get("anio"))[:1]:
        if fold(year.nombre) not in fold(title):
            return replace_name(title, name, year.nombre)
    return title


def _code(row: Row, draft: Draft, links: Links, document: Documento | None) -> FieldValues:
    """A signatura is the code of a document that has no other."""
    code = row.values.get("signatura")
    if code is None or "signatura" in row.turn.same:
        return {}
    holder = draft.with_code(code)
    if holder is not None and holder == document:
        return {}
    if holder is None and not links.recorded and "codigo_referencia" not in row.values:
        return {"codigo_referencia": code}
    if holder is not None:
        detail = _("La signatura «%s» ya es el código de otro documento. Aquí queda entre los otros identificadores.")
        row.warnings.append(InputError("signatura-no-cargada", detail % code, column="signatura"))
    return {}


def _numbers(row: Row, draft: Draft, document: Documento | None, values: FieldValues) -> list[str]:
    """Its other identifiers, with a signatura that is not its code. A cell that was loaded once adds none again."""
    code, found = fold(str(values.get("codigo_referencia", ""))), []
    for column in (name for name in numbered(row) if name not in row.turn.same):
        texts = identifiers.given(row, column)
        if column != identifiers.FIELD:
            texts = [
                text for text in texts if fold(text) != code and not (document and draft.with_code(text) == document)
            ]
        if row.is_foreign:
            texts = [text for text in texts if text != row.kept.get(ORIGINAL["codigo_referencia"])]
        else:
            identifiers.warn_if_taken(row, draft, document, texts, column)
        found += texts
    return found


def _require_anchor(links: Links, values: FieldValues) -> None:
    if not is_anchored(links, values):
        raise RecordError(DOCUMENTO_ANCLADO.clauses[0].violation())
