"""The names and terms in another's row. They are public, so a row that is hidden creates none."""

from django.utils.translation import gettext as _

from archivo.choices import ENTITY_LINKS
from archivo.models import Descriptor, Documento, Lugar
from carnaval.core.models import Record
from entidades.models import Entidad
from intercambio.importing.draft import Draft
from intercambio.importing.kinds.again import as_before
from intercambio.importing.kinds.foreign import access_points
from intercambio.importing.kinds.own.holdings import credits
from intercambio.importing.kinds.own.inventory.adapting import keep
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from obras.actions.documents import is_published
from obras.links import Links

PRODUCERS = ENTITY_LINKS[0]
_TERMS = {"descriptores": Descriptor, "lugares": Lugar}
COLUMNS = (*_TERMS, *ENTITY_LINKS)


def _is_shown(row: Row, draft: Draft, links: Links, stored: Documento | None) -> bool:
    if not row.values.get("publicado", True) or draft.is_under_hidden:
        return False
    units = [
        links.padre,
        stored,
        *(each.documento for record in links.recorded for each in (record, record.work) if each.documento_id),
    ]
    return all(is_published(unit, lambda pk: draft.get(Documento, pk)) for unit in units)


def linked(row: Row, draft: Draft, links: Links, stored: Documento | None) -> dict[str, list[Record]]:
    """By field. A cell only adds links, unless it is one that has been corrected."""
    values: dict[str, list[Record]] = {}
    if not row.pick(*COLUMNS, "productores", credits.COLUMN):
        return values
    if not (may_create := _is_shown(row, draft, links, stored)):
        _withhold_credits(row, draft)
    for field in COLUMNS:
        columns = list(row.pick(field, *["productores"] * (field == PRODUCERS)))
        if columns:
            with as_before(row, draft, *columns):
                values[field] = _links(row, draft, stored, field, columns, may_create=may_create)
    return values


def _links(
    row: Row, draft: Draft, stored: Documento | None, field: str, columns: list[str], *, may_create: bool
) -> list[Record]:
    present = draft.linked(stored, field) if stored else []
    is_corrected = row.earlier and any(name in row.earlier.cells and name in row.turn.changed for name in columns)
    is_replaced = is_corrected and stored and not any(step.is_by_hand for step in draft.past.steps(stored, field))
    targets: list[Record] = [] if is_replaced else [_TERMS.get(field, Entidad)(pk=pk) for pk in present]
    for column in (name for name in columns if is_replaced or name not in row.turn.same):
        cell, left_out = row.values[column], []
        for text in [cell] if isinstance(cell, str) else cell:
            found = _named(row, draft, column, text, present, may_create=may_create)
            targets += filter(None, found)
            left_out += [text] * (None in found)
        if left_out and column != "productores" and not draft.is_pretending:
            keep(row, column, left_out)
            detail = _("«%s» se guarda aparte, sin enlazar: es dudoso, o es nuevo y el documento no es público.")
            row.warnings.append(InputError("vinculo-no-cargado", detail % "; ".join(left_out)[:200], column=column))
    return targets


def _named(
    row: Row, draft: Draft, column: str, text: str, present: list[int], *, may_create: bool
) -> list[Record | None]:
    if column in _TERMS:
        return [access_points.term(draft, _TERMS[column], text, may_create=may_create)]
    return [access_points.entity(draft, "", text, present, may_create=may_create)]


def _withhold_credits(row: Row, draft: Draft) -> None:
    """For a hidden row. It leaves the credits of those who are in the catalogue already."""
    before, items = draft.misses, row.values.get(credits.COLUMN, [])
    parts = {item: item.partition(": ") for item in items}
    known = [
        item
        for item, (role, _colon, name) in parts.items()
        if all([credits.known_function(draft, role), access_points.known(draft, "", name)])
    ]
    if len(known) < len(parts) and draft.misses == before:
        keep(row, credits.COLUMN, [item for item in parts if item not in known])
        row.values[credits.COLUMN] = known
