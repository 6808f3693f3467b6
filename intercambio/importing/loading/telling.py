"""Puts into words what a batch of rows replaced, and the corrections that it met."""

from typing import cast

from django.db.models import ForeignObjectRel
from django.utils.translation import gettext as _

from carnaval.core.history.lookup import Records
from carnaval.core.history.tables import Key, root_of
from carnaval.core.models import ManagementRecord, Record, target_of
from carnaval.core.rules import Violation
from carnaval.core.text import lines
from carnaval.core.text.timecodes import clock
from intercambio.importing.draft.edits import Edit, Outcome
from intercambio.importing.draft.records import LISTED_FIELDS
from intercambio.importing.kinds import Kind
from intercambio.importing.kinds.base import TIMES
from intercambio.importing.kinds.row import Row
from intercambio.importing.report import Change, excerpt
from intercambio.sheets.cells import joined
from intercambio.sheets.errors import InputError


def tell(kind: Kind[Record], rows: list[Row], file: str) -> None:
    edits = [(row, edit) for row in rows for edit in row.turn.edits]
    records = Records()
    records.fetch(key for _row, edit in edits for key in _named_in(edit))
    for row, edit in edits:
        model, name = type(edit.record), edit.field
        stored, given = (_shown(edit, value, records) for value in (edit.stored, _as_stored(edit)))
        label = records.label(root_of(model), edit.record.pk)
        if edit.outcome.is_applied and stored not in (None, ""):
            field = f"gestion.{name}" if issubclass(model, ManagementRecord) else name
            row.changes.append(Change(file, row.number, label, field, stored, given))
        if edit.outcome is Outcome.REPLACED:
            continue
        code, detail = (
            ("correccion-conservada", _("En «%(record)s» se conserva «%(stored)s», que es posterior a «%(given)s»."))
            if not edit.outcome.is_applied
            else ("correccion-sustituida", _("En «%(record)s», «%(given)s» sustituye a la corrección «%(stored)s»."))
        )
        if edit.outcome is Outcome.SPARED:
            detail += " " + _("Para sustituirlo, cargue la hoja sin conservar las correcciones.")
        details = {"record": excerpt(label), "stored": excerpt(stored), "given": excerpt(given)}
        column = kind.column_for(Violation(code, "", model, name)) or name
        row.warnings.append(InputError(code, detail % details, column=column))


def _as_stored(edit: Edit) -> object:
    """What is emptied may be made again by itself."""
    if edit.given not in (None, "") or not edit.outcome.is_applied or _target(edit):
        return edit.given
    return type(edit.record)._base_manager.filter(pk=edit.record.pk).values_list(edit.field, flat=True).first()


def _target(edit: Edit) -> type[Record] | None:
    field = edit.record._meta.get_field(edit.field)
    return target_of(cast(ForeignObjectRel, field)) if field.is_relation else None


def _ids(value: object) -> list[int]:
    return value if isinstance(value, list) else [value] if isinstance(value, int) else []


def _named_in(edit: Edit) -> list[Key]:
    own: Key = (type(edit.record), edit.record.pk)
    target = _target(edit)
    return [own, *((target, pk) for value in (edit.stored, edit.given) for pk in _ids(value) if target)]


def _shown(edit: Edit, value: object, records: Records) -> str | int | None:
    if target := _target(edit):
        return "; ".join(records.label(target, pk) for pk in _ids(value))
    if value is None or isinstance(value, int):
        return value
    if edit.field in LISTED_FIELDS:
        return joined(lines(str(value)))
    return clock(value, with_hours=True) if edit.field in TIMES else str(value)  # type: ignore[arg-type]
