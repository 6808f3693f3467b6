"""The names and terms in another's row. One that cannot be linked refuses nothing, and is kept."""

from contextlib import suppress

from django.utils.translation import gettext as _

from archivo.choices import ENTITY_LINKS
from archivo.models import Descriptor, Documento, Lugar
from carnaval.core.models import Record, Term
from entidades.credits import read_credits
from entidades.models import Entidad
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import by_id
from intercambio.importing.kinds import names
from intercambio.importing.kinds.again import as_before
from intercambio.importing.kinds.foreign import access_points
from intercambio.importing.kinds.own.inventory.adapting import UNLINKED, keep
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from obras.links import Links

_TERMS: dict[str, type[Term]] = {"descriptores": Descriptor, "lugares": Lugar}
# It is stored as text, and names those to link as well.
_PRODUCERS = "productores"


def linked(row: Row, draft: Draft, links: Links, stored: Documento | None) -> dict[str, list[Record]]:
    """By field. A cell only adds links, unless it is one that has been corrected."""
    values = {}
    for field in (*_TERMS, *ENTITY_LINKS):
        if columns := list(row.pick(field, *[_PRODUCERS] * (field == ENTITY_LINKS[0]))):
            with as_before(row, draft, *columns, "publicado"):
                values[field] = _targets(row, draft, links, stored, field, columns)
    return values


def _targets(
    row: Row, draft: Draft, links: Links, stored: Documento | None, field: str, columns: list[str]
) -> list[Record]:
    present = draft.linked(stored, field) if stored else []
    is_corrected = row.earlier and any(name in row.earlier.cells and name in row.turn.changed for name in columns)
    is_replaced = is_corrected and stored and not any(step.is_by_hand for step in draft.past.steps(stored, field))
    targets: list[Record] = [] if is_replaced else [by_id(_TERMS.get(field, Entidad), pk) for pk in present]
    for column in columns:
        if column in row.turn.same and not (is_replaced or "publicado" in row.turn.changed):
            continue
        texts, left_out = names.items(row.values[column]) if column == _PRODUCERS else row.values[column], []
        may_create = column in _TERMS and _is_shown(row, draft, links, stored)
        for text in texts:
            found = _named(row, draft, column, text, present, may_create=may_create)
            targets += found
            left_out += [] if found else [text]
        if left_out and column != _PRODUCERS:
            keep(row, column, left_out)
            detail = _("«%s» se guarda aparte, sin enlazar: es dudoso, o es nuevo y el documento no es público.")
            row.warnings.append(InputError(UNLINKED, detail % "; ".join(left_out)[:200], column=column))
    return targets


def _named(row: Row, draft: Draft, column: str, text: str, present: list[int], *, may_create: bool) -> list[Record]:
    """A new term is public, so it needs `may_create`. A new name stays hidden if its documents are."""
    if column in _TERMS:
        return list(filter(None, [access_points.term(draft, _TERMS[column], text, may_create=may_create)]))
    # «Desconocido» says enough as text.
    if column != _PRODUCERS or any(credit.name for credit in read_credits(text)):
        with suppress(InputError):
            return list(names.Cell(draft, row, column, present).entities([text]))
    return []


def _is_shown(row: Row, draft: Draft, links: Links, stored: Documento | None) -> bool:
    if not row.values.get("publicado", True) or draft.is_under_hidden:
        return False
    owners = (each for record in links.recorded for each in (record, record.work) if each.documento_id)
    units = [links.padre, *(each.documento for each in owners)]
    if stored and "publicado" in row.turn.changed:
        units.append(draft.get(Documento, stored.padre_id) if stored.padre_id else None)
    else:
        units.append(stored)
    return all(map(draft.is_published, units))
