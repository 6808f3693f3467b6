"""A row is an accession."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.lists.labels import with_labels
from carnaval.core.text import fold
from entidades.models import Entidad
from ingresos.choices import GRANTED_RIGHTS
from ingresos.models import Ingreso
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import by_id, field_of
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.again import as_before, by_former_name, finishing
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    at_most_one,
    attributes,
    field_columns,
    filled,
    not_found,
)
from intercambio.importing.kinds.identifiers import document_cited
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells

_OWN = (
    *("tipo_ingreso", "fecha", "descripcion", "permiso", *GRANTED_RIGHTS.names, "linea_credito", "forma_ingreso"),
    *("devolver_el", "devuelto_el", "observaciones"),
)
# What tells one from another, where a row has no number.
_TELLING = ("tipo_ingreso", "cedente", "fecha", "descripcion")


def numbered(draft: Draft, number: str) -> Ingreso | None:
    """The one that has this number or, failing that, had it."""
    found = draft.having(Ingreso, "numero", number) or by_former_name(draft, Ingreso, ("numero",), number)
    return next(iter(found), None)


def accession(draft: Draft, number: str, column: str) -> Ingreso:
    if found := numbered(draft, number):
        return found
    raise not_found(Ingreso, column, number, " " + _("Créelo antes, o cargue a la vez su hoja de ingresos."))


def add_accessions(draft: Draft, document: Documento, accessions: Iterable[Ingreso]) -> Documento:
    """Those that it has already stay."""
    present = [by_id(Ingreso, pk) for pk in draft.linked(document, "ingresos")]
    return draft.update(document, {"ingresos": [*present, *accessions]})


def numbers_in(cell: str) -> list[str]:
    return cells.split(cells.code(cell))


def accessions_of(draft: Draft, document: Documento) -> list[Ingreso]:
    return list(filter(None, [draft.get(Ingreso, pk) for pk in draft.linked(document, "ingresos")]))


def takes_terms(row: Row) -> bool:
    """An exported row says all that its record had, and its empty cells are meant."""
    return row.origin is None or row.is_copied


class Ingresos(Kind[Ingreso]):
    name, model = "ingresos", Ingreso
    columns = [
        replace(field_columns(Ingreso, "numero")[0], read=lambda cell: cells.short_text(cells.code(cell), 120)),
        *field_columns(Ingreso, *_OWN[:1]),
        Column("cedente", labels=("donante",), field=field_of(Ingreso, "cedente")),
        *field_columns(Ingreso, *_OWN[1:]),
        Column("documentos", cells.split, ("documento",)),
    ]
    identifying = [("numero", *_TELLING[1:])]
    signs = [{"tipo_ingreso"}, {"tipo_de_ingreso"}, {"cedente"}]
    is_later = finishes_last = True

    def key(self, values: Cells) -> RowKey:
        return {name: values.get(name) for name in (("numero",) if "numero" in values else _TELLING)}

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        """A row with no number must not be given that of a row below it."""
        typed = {fold(row.values["numero"]) for row in rows() if "numero" in row.values}
        for row in rows():
            row.context = typed
            yield row

    def load(self, row: Row, draft: Draft) -> None:
        values, stored = row.pick(*_OWN), self.known(row)
        if stored is None and "numero" in row.values:
            stored = numbered(draft, row.values["numero"])
        if "cedente" in row.values:
            with as_before(row, draft, "cedente"):
                values["cedente"] = _donor(row, draft, stored)
        if stored is None and "numero" not in row.values:
            stored = _described(row, draft, values.get("cedente"))
        if "documentos" in row.values:
            with as_before(row, draft, "documentos"):
                # Documents load later, since they may start from their accession.
                cited = [document_cited(draft, code, "documentos") for code in row.values["documentos"]]
                row.is_waiting = draft.expects_documents and not all(cited)
                if not row.is_waiting:
                    values["documentos"] = [*_present(draft, stored), *_documents(row, draft)]
        if stored is None and _donor_waits(row, draft):
            row.is_waiting |= bool(values.pop("cedente", None))
        if stored is None:
            year = Ingreso(**row.pick("fecha")).year
            values["numero"] = row.values.get("numero") or draft.accession_number(year, row.context or ())
        self.save(row, draft, stored, values)

    def finish(self, rows: list[Row], draft: Draft) -> None:
        draft.look_ahead(rows, lambda row: _complete(row, draft))
        for row in rows:
            with finishing(row, draft):
                _complete(row, draft)

    def amend(self, name: str, row: Row, draft: Draft, record: Ingreso) -> Amendment:
        if name == "cedente":
            return record, {name: _donor(row, draft, record) if name in row.values else None}
        if name == "documentos":
            return record, {name: _documents(row, draft)}
        if name == "numero":
            filled(row, name)
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Ingreso], naming: Naming) -> Iterable[Ingreso]:
        documents = Prefetch("documentos", Documento.objects.order_by("pk").only("codigo_referencia"))
        return super().for_export(with_labels(records, ["cedente"]).prefetch_related(documents), naming)

    def export(self, record: Ingreso, naming: Naming) -> ExportedRow:
        return {
            **attributes(record, "numero", *_OWN),
            "cedente": record.cedente and naming.entity(record.cedente),
            "documentos": [document.codigo_referencia for document in record.documentos.all()],
        }


def _donor(row: Row, draft: Draft, stored: Ingreso | None) -> Entidad:
    present = [stored.cedente_id] if stored and stored.cedente_id else []
    return names.any_entity(draft, row.values["cedente"], "cedente", present, row)


def _donor_waits(row: Row, draft: Draft) -> bool:
    """An exported donor is marked as it was. Named before its documents load, it would pass for a mere donor."""
    return row.origin is not None and draft.expects_documents and {"numero", "cedente"} <= row.values.keys()


def _complete(row: Row, draft: Draft) -> None:
    cited = {code: document_cited(draft, code, "documentos") for code in row.values.get("documentos", ())}
    if stored := draft.get(Ingreso, row.record.pk) if row.record else None:
        donor = {"cedente": _donor(row, draft, stored)} if row.is_new and _donor_waits(row, draft) else {}
        draft.update(stored, {**donor, "documentos": [*_present(draft, stored), *filter(None, cited.values())]})
    if missing := [code for code, document in cited.items() if document is None]:
        raise not_found(Documento, "documentos", cells.joined(missing), " " + _("El ingreso queda sin él."))


def _present(draft: Draft, stored: Ingreso | None) -> list[Documento]:
    """They stay: they may have been added from their own sheet or form."""
    return [by_id(Documento, pk) for pk in draft.linked(stored, "documentos")] if stored else []


def _documents(row: Row, draft: Draft) -> list[Documento]:
    return [references.document(draft, code, "documentos") for code in row.values.get("documentos", ())]


def _described(row: Row, draft: Draft, donor: Entidad | None) -> Ingreso | None:
    """The one that came from the same source, on the same day and in the same way, with the same things."""
    day, text = row.values.get("fecha"), row.values.get("descripcion", "")
    key, value = ("descripcion", text) if text else ("cedente", donor) if donor else ("fecha", row.values["fecha"])
    alike = [
        each
        for each in draft.having(Ingreso, key, value)
        if (each.cedente_id, each.fecha, fold(each.descripcion)) == (donor and donor.pk, day, fold(text))
        and row.values.get("tipo_ingreso") in (None, each.tipo_ingreso)
    ]
    return at_most_one(alike, key, text or str(row.values[key]), "numero")
