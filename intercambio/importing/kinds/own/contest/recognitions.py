"""A row is an award or a tribute, as one recipient got it."""

from collections.abc import Container, Iterable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.base import Amendment, Column, Kind, attributes, field_columns, filled
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from obras.choices import RECIPIENTS
from obras.models import Letra, Reconocimiento
from obras.rules.recognitions import RECONOCIMIENTO_DESTINATARIO


class Reconocimientos(Kind[Reconocimiento]):
    name, model = "reconocimientos", Reconocimiento
    columns = [
        Column("evento"),
        *field_columns(Reconocimiento, "distincion"),
        Column("entidad", labels=("persona",)),
        *references.WORK_COLUMNS,
        Column("letra", cells.code),
    ]
    identifying = [("evento",), ("entidad", "agrupacion", "letra")]
    signs = [{"evento", "entidad"}, {"evento", "distincion"}]
    is_later = True

    def key(self, values: Cells) -> RowKey:
        return {column.name: values.get(column.name) for column in self.columns}

    def load(self, row: Row, draft: Draft) -> None:
        # The row is nothing but its key, so one that was loaded before has nothing to add.
        if self.known(row):
            return
        event = references.event(row, draft, row.values["evento"])
        given = draft.having(Reconocimiento, "evento", event)
        field, recipient = _recipient(row, draft, {each.entidad_id or 0 for each in given})
        wanted = (recipient.pk, fold(row.values.get("distincion", "")))
        stored = next((each for each in given if (getattr(each, f"{field}_id"), fold(each.distincion)) == wanted), None)
        self.save(row, draft, stored, {} if stored else {"evento": event, field: recipient, **row.pick("distincion")})

    def amend(self, name: str, row: Row, draft: Draft, record: Reconocimiento) -> Amendment:
        if name == "distincion":
            return super().amend(name, row, draft, record)
        if name == "evento":
            filled(row, name)
            return record, {name: references.event(Row(0, {}), draft, row.values[name])}
        field, recipient = _recipient(row, draft, [record.entidad_id or 0])
        return record, {**dict.fromkeys(RECIPIENTS), field: recipient}

    def for_export(self, records: QuerySet[Reconocimiento], naming: Naming) -> Iterable[Reconocimiento]:
        return super().for_export(with_labels(records).select_related("letra__obra__agrupacion_anio"), naming)

    def export(self, record: Reconocimiento, naming: Naming) -> ExportedRow:
        lyric = record.letra
        return {
            "evento": str(record.evento),
            **attributes(record, "distincion"),
            "entidad": record.entidad and naming.entity(record.entidad),
            **(
                {**naming.work(lyric.obra), "letra": lyric.signatura} if lyric else naming.group(record.agrupacion_anio)
            ),
        }


def _recipient(row: Row, draft: Draft, present: Container[int]) -> tuple[str, Record]:
    """With a lyric, the group only says whose it is."""
    if ("entidad" in row.values) == bool(row.pick("agrupacion", "letra")):
        detail = _("Escriba quién lo recibe: una entidad, o bien una agrupación o su letra. Cada cual va en su fila.")
        raise InputError(RECONOCIMIENTO_DESTINATARIO.id, detail, column="entidad")
    if "letra" in row.values:
        return "letra", references.piece(row, draft, Letra)
    if "agrupacion" in row.values:
        return "agrupacion_anio", references.group(row, draft)
    return "entidad", names.any_entity(draft, row.values["entidad"], "entidad", present, row)
