"""Which group a row's year belongs to, by its `nombre_anterior`."""

from collections import defaultdict
from typing import cast

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades import lineage as stored_lineage
from entidades.lineage import PENDING, bare
from entidades.models import Agrupacion, AgrupacionAnio
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues, field_of
from intercambio.importing.kinds.base import NotAppliedError, at_most_one
from intercambio.importing.kinds.groups import finding
from intercambio.importing.kinds.row import Row
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

COLUMN = "nombre_anterior"
_LONGEST = cast(int, field_of(AgrupacionAnio, PENDING).max_length)

# A folded name, and its year.
Name = tuple[str, int]
# The rows of one group, each with its earlier name unless that is another of the rows.
Lineage = dict[Name, str]


def name_of(row: Row) -> Name:
    return fold(row.values["nombre"]), row.values["anio"]


def lineages(earlier: Lineage) -> dict[Name, Lineage]:
    """That of each row, from the earlier names of all."""
    alike = defaultdict(list)
    for each in earlier:
        alike[bare(each[0])].append(each)
    found = {own: {own: name} for own, name in earlier.items()}
    for own, name in earlier.items():
        before = [each for each in alike.get(bare(name), ()) if each[1] <= own[1] and each != own]
        before = [each for each in before if each[0] == name] or before
        if len({year for _name, year in before}) == 1:
            found[own][own] = ""
            small, large = sorted((found[own], found[before[0]]), key=len)
            large.update(small)
            found.update(dict.fromkeys(small, large))
    return found


def group_for(row: Row, draft: Draft, year: AgrupacionAnio | None, lineage: Lineage) -> tuple[int | None, FieldValues]:
    """Its id, or None for a new one; and the name that the year is left waiting for, if that changes."""
    own, name = name_of(row), row.values.get(COLUMN, "")
    earlier = [each for each in _named_earlier(draft, own, fold(name)) if each != year]
    settled = {PENDING: ""} if year and bare(year.nombre_anterior_pendiente) == bare(name) else {}
    if year and any(each.agrupacion_id == year.agrupacion_id for each in earlier):
        return year.agrupacion_id, settled
    if found := at_most_one(earlier, COLUMN, name):
        if year and COLUMN not in row.turn.changed and _were_parted(draft, year, found):
            detail = _("Alguien la separó de «%s», y sigue así. Para unirlas, use su ficha.") % found
            row.warnings.append(InputError("correccion-conservada", detail, column=COLUMN))
            return year.agrupacion_id, {}
        return found.agrupacion_id, {PENDING: ""} if COLUMN in row.turn.changed else settled
    pending: FieldValues = {}
    if name and lineage[own]:
        pending = _keep(row, draft, year)
    elif name and year is None and len(name) <= _LONGEST:
        # It is a later row's name, and that row may be refused.
        pending = {PENDING: name}
    return year.agrupacion_id if year else _of_other_rows(draft, lineage), pending


def _of_other_rows(draft: Draft, lineage: Lineage) -> int | None:
    for other, its_earlier in lineage.items():
        alike = _named_earlier(draft, other, its_earlier)
        if found := alike[0] if len(alike) == 1 else _stored(draft, other):
            return found.agrupacion_id
    return None


def _keep(row: Row, draft: Draft, year: AgrupacionAnio | None) -> FieldValues:
    name = row.values[COLUMN]
    if year and COLUMN in row.turn.same and any(step.is_by_hand for step in draft.past.steps(year, PENDING)):
        return {}
    if len(name) > _LONGEST:
        detail = _("«%s» no está en el catálogo, así que no se une a esa agrupación.") % name
    else:
        detail = _("«%s» aún no está en el catálogo. Se guarda el nombre, y los dos años se unirán cuando llegue.")
        near = finding.roster(draft, row.values["anio"] - 1).near(name)
        detail = detail % name + (cells.perhaps(near) if near else "")
    row.warnings.append(InputError("nombre-anterior-desconocido", detail, column=COLUMN))
    return {PENDING: name} if len(name) <= _LONGEST else {}


def _stored(draft: Draft, name: Name) -> AgrupacionAnio | None:
    found = [year for year in finding.called_exactly(draft, name[0]) if year.anio == name[1]]
    return at_most_one(found, "nombre", name[0])


def _named_earlier(draft: Draft, own: Name, name: str) -> list[AgrupacionAnio]:
    if not name:
        return []
    itself = _stored(draft, own)
    named = finding.called_exactly(draft, name) or draft.formerly(AgrupacionAnio, ("nombre",), name)
    found = [year for year in named if year.anio <= own[1] and year != itself]
    return found or [year for year in finding.called_alike(draft, name) if year.anio <= own[1] and year != itself]


def _were_parted(draft: Draft, one: AgrupacionAnio, other: AgrupacionAnio) -> bool:
    own, theirs = (draft.lookup("groups left", each.pk, stored_lineage.groups_left) for each in (one, other))
    return other.agrupacion_id in own or one.agrupacion_id in theirs


def amend_earlier_name(row: Row, draft: Draft, year: AgrupacionAnio, group: Agrupacion) -> FieldValues:
    """For an edited cell of an exported row. It gives what is still to be written."""
    name = row.values[COLUMN]
    if found := at_most_one(_named_earlier(draft, (fold(year.nombre), year.anio), name), COLUMN, name):
        year = draft.update(year, {"agrupacion": draft.get(Agrupacion, found.agrupacion_id) or group, PENDING: ""})
        if year.agrupacion_id != group.pk:
            leave(draft, group, year)
        return {}
    if any(each.anio < year.anio for each in draft.having(AgrupacionAnio, "agrupacion", group)):
        raise NotAppliedError(_("ninguna agrupación anterior se llama así."))
    return _keep(row, draft, year)


def leave(draft: Draft, former: Agrupacion, year: AgrupacionAnio) -> None:
    """A year that joins an earlier group takes its later years along. An empty shell is not left behind."""
    # In pretence no year changes its group, so this one is always found.
    group = cast(Agrupacion, draft.get(Agrupacion, year.agrupacion_id))
    for following in [each for each in draft.having(AgrupacionAnio, "agrupacion", former) if each.anio > year.anio]:
        draft.update(following, {"agrupacion": group})
    if not draft.having(AgrupacionAnio, "agrupacion", former):
        draft.flush()
        stored_lineage.absorb({former.pk: group.pk})
        draft.forget()


def join_waiting_years(draft: Draft) -> list[InputError]:
    """A warning for each year that was waiting for a group that the import has brought."""
    detail = _("«%(year)s» esperaba a «%(earlier)s», su nombre anterior: ahora son el mismo grupo.")
    joined = draft.join_waiting_years()
    return [InputError("agrupacion-unida", detail % {"year": year, "earlier": earlier}) for year, earlier in joined]
