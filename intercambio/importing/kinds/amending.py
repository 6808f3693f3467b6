"""Applies the edited cells of an exported row to the record that it was written from."""

from collections import defaultdict

from django.utils.translation import gettext as _

from carnaval.core.models import Record
from intercambio.importing.draft import Draft
from intercambio.importing.kinds.base import Kind, NotAppliedError
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError


def apply(kind: Kind[Record], row: Row, draft: Draft, record: Record) -> None:
    """`row.values` has the record as it is now, with the cells in `row.edited` over it."""
    wanted: dict[Record, dict[str, object]] = defaultdict(dict)
    row.describes(record, is_new=False)
    for name in row.edited:
        before = draft.writes
        try:
            target, values = kind.amend(name, row, draft, record)
            is_new = draft.is_new(type(target), target.pk)
            if not (draft.differences(target, values) or draft.writes > before or is_new):
                raise NotAppliedError(_("nombra lo mismo que antes. Un nombre se corrige en su propia hoja o ficha."))
        except NotAppliedError as error:
            detail = _("Este cambio no se aplica: %s") % error
            row.warnings.append(InputError("cambio-no-aplicado", detail, column=name))
            continue
        for field, value in values.items():
            earlier = wanted[target].get(field)
            wanted[target][field] = earlier | value if isinstance(earlier, dict) and isinstance(value, dict) else value
    for target, values in wanted.items():
        # An earlier update may have had the draft read everything again.
        draft.update(draft.get(type(target), target.pk) or target, values)
    if draft.under and (current := kind.get(draft, record.pk)):
        kind.file_under(draft, current)
    row.describes(kind.get(draft, record.pk) or record, is_new=False)
