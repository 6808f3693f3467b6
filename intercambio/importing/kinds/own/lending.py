"""A row is a reader, or a copy with the documents that it carries."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _

from archivo.models import Documento, RegistroOrigen
from carnaval.core.models import Term
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues
from intercambio.importing.kinds import references
from intercambio.importing.kinds.base import Amendment, Column, Kind, at_most_one, attributes, field_columns
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.standards.marc.records import number_in
from prestamos.models import Ejemplar, Lector, TipoEjemplar, TipoLector
from prestamos.models.numbered import Numbered

# What the reader of an old catalogue says of each record, whatever the mapping.
SOURCE_COLUMNS = [
    Column(f"origen_{name}", cells.text, is_exported=False, is_verbatim=True)
    for name in ("fichero", "formato", "numero", "registro")
]

_READER = ("nombre", "apellidos", "correo", "telefono", "domicilio", "activo", "observaciones")
_COPY = ("procedencia", "estado", "prestable", "observaciones")


def _number(cell: str) -> str:
    return cells.short_text(cells.code(cell), 40)


def items_of(cell: str) -> list[str]:
    """An old catalogue's repeated fields come as lines."""
    return list(dict.fromkeys(cells.split(cell.replace("\n", ";"))))


def numbered(draft: Draft, model: type[Numbered], wanted: str = "") -> str:
    """That number if it is free, or else a new one."""
    if wanted and len(wanted) <= 40 and not draft.having(model, "numero", wanted):
        return wanted
    return "" if draft.is_pretending else draft.free_number(model)


def _check_address(values: Cells) -> None:
    if "correo" in values:
        try:
            validate_email(str(values["correo"]))
        except ValidationError as error:
            raise InputError("invalid", error.messages[0], column="correo") from None


def _type(row: Row, draft: Draft, column: str, model: type[Term]) -> FieldValues:
    return {column: references.terms(draft, model, [row.values[column]])[0] if column in row.values else None}


class Lectores(Kind[Lector]):
    name, model = "lectores", Lector
    columns = [
        Column("numero", _number, ("carné", "código")),
        *field_columns(Lector, *_READER),
        Column("tipo_lector", references.term_name, ("tipo de lector",)),
    ]
    identifying = [("numero", "nombre")]
    signs = [{"nombre", "tipo_lector"}, {"nombre", "numero", "correo"}, {"nombre", "numero", "apellidos"}]

    def key(self, values: Cells) -> RowKey:
        return {
            name: values.get(name) for name in (["numero"] if "numero" in values else ["nombre", "apellidos", "correo"])
        }

    def load(self, row: Row, draft: Draft) -> None:
        values = row.pick(*_READER)
        _check_address(values)
        if "tipo_lector" in row.values:
            values.update(_type(row, draft, "tipo_lector", TipoLector))
        reader = self.known(row) or self._stored(row, draft)
        self.save(
            row,
            draft,
            reader,
            values if reader else {**values, "numero": numbered(draft, Lector, row.values.get("numero", ""))},
        )

    def amend(self, name: str, row: Row, draft: Draft, record: Lector) -> Amendment:
        if name == "tipo_lector":
            return record, _type(row, draft, name, TipoLector)
        _check_address(row.pick(name))
        return super().amend(name, row, draft, record)

    def _stored(self, row: Row, draft: Draft) -> Lector | None:
        if "numero" in row.values:
            return next(iter(draft.having(Lector, "numero", row.values["numero"])), None)
        surname, address = (fold(row.values.get(name, "")) for name in ("apellidos", "correo"))
        named = [
            each for each in draft.having(Lector, "nombre", row.values["nombre"]) if fold(each.apellidos) == surname
        ]
        alike = [each for each in named if not (address and each.correo) or fold(each.correo) == address]
        return at_most_one(alike, "nombre", row.values["nombre"], "numero")

    def for_export(self, records: QuerySet[Lector], naming: Naming) -> Iterable[Lector]:
        return super().for_export(records.select_related("tipo_lector"), naming)

    def export(self, record: Lector, naming: Naming) -> ExportedRow:
        return attributes(record, "numero", *_READER, "tipo_lector")


class Ejemplares(Kind[Ejemplar]):
    name, model = "ejemplares", Ejemplar
    columns = [
        Column("numero", _number, ("código de barras",)),
        Column("documentos", cells.split, ("documento",)),
        Column("solo_publico", cells.boolean),
        Column("tipo_ejemplar", references.term_name, ("tipo de ejemplar",)),
        Column("ubicacion", lambda cell: cells.short_text(cell.replace("\n", ", "), 255)),
        *field_columns(Ejemplar, *_COPY),
        Column("registros", items_of, is_exported=False),
        Column("identificador", is_exported=False),
        *SOURCE_COLUMNS,
    ]
    identifying = [("numero", "origen_numero")]
    signs = [{"numero", "documentos"}]
    is_filed = True

    def key(self, values: Cells) -> RowKey:
        return {"origen": _origin(values)} if "origen_numero" in values else super().key(values)

    def load(self, row: Row, draft: Draft) -> None:
        given, values = row.values, row.pick("ubicacion", *_COPY)
        place = f"@{draft.under.pk}" if draft.under else ""
        by, key = ("origen", _origin(given) + place) if "origen_numero" in given else ("numero", given["numero"])
        copy = self.known(row) or next(iter(draft.having(Ejemplar, by, key)), None)
        if "tipo_ejemplar" in given:
            values.update(_type(row, draft, "tipo_ejemplar", TipoEjemplar))
        if "documentos" in given or "registros" in given:
            coded = [references.document(draft, code, "documentos") for code in given.get("documentos", ())]
            present = draft.linked(copy, "documentos") if copy else []
            values["documentos"] = [
                *coded,
                # An old catalogue only adds links: an archivist may have mended those that it has broken.
                *(Documento(pk=pk) for pk in present if "registros" in given),
                *references.unlisted(row, draft, Documento, present),
                *filter(None, (_cited(row, draft, each) for each in given.get("registros", ()))),
            ]
        if copy is None:
            values["numero"] = numbered(draft, Ejemplar, given.get("numero", ""))
        if copy is None and by == "origen":
            # Its own record, whole, since no document keeps it.
            notes = "\n\n".join(filter(None, (given.get("observaciones"), given.get("origen_registro"))))
            values.update(origen=key, observaciones=notes)
        self.save(row, draft, copy, values)

    def amend(self, name: str, row: Row, draft: Draft, record: Ejemplar) -> Amendment:
        if name == "tipo_ejemplar":
            return record, _type(row, draft, name, TipoEjemplar)
        if name == "documentos":
            return record, {name: [references.document(draft, code, name) for code in row.values.get(name, ())]}
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Ejemplar], naming: Naming) -> Iterable[Ejemplar]:
        documents = Prefetch("documentos", naming.visible(Documento).order_by("pk"))
        return super().for_export(records.select_related("tipo_ejemplar").prefetch_related(documents), naming)

    def export(self, record: Ejemplar, naming: Naming) -> ExportedRow:
        codes = [document.codigo_referencia for document in record.documentos.all()]
        own = attributes(record, "numero", "tipo_ejemplar", "ubicacion", *_COPY)
        return {**own, "documentos": codes, "solo_publico": not naming.private}


def _origin(values: Cells) -> str:
    file, number = values.get("origen_fichero", ""), values.get("identificador", values["origen_numero"])
    return f"{fold(str(file))}|{str(number)[:255]}"


def _cited(row: Row, draft: Draft, number: str) -> Documento | None:
    """By its number in a catalogue of this import or, if it has none, of an earlier one."""
    records = [
        each
        for each in draft.having(RegistroOrigen, "clave", number_in(number))
        if each.base in draft.bases or not draft.bases
    ]
    documents = [draft.get(Documento, each.documento_id) for each in records]
    if len(documents) == 1:
        return documents[0]
    detail = (
        _("El registro %s no está en ningún fichero.") if not documents else _("Hay varios registros con el número %s.")
    )
    row.warnings.append(InputError("referencia-rota", detail % number[:60], column="registros"))
    return None
