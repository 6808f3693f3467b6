"""The units that an import made for a column's cell or a file's name, once the sheet no longer has them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.expressions import AnyOf
from carnaval.core.models import ManagementRecord
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import UNLOADED, Remembered
from intercambio.importing.kinds.own.inventory.columns import OF_HOLDERS
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError

# The cells of what is remembered of a unit that has no row: its title, and that it was not there before.
TITLE, MADE = f"{UNLOADED}contenedor", f"{UNLOADED}creado"


def is_made(rows: Collection[Remembered]) -> bool:
    """By an import, and no row has described it since."""
    return any(MADE in each.cells for each in rows) and all(TITLE in each.cells for each in rows)


def but_for_holders(cells: Mapping[str, int]) -> int:
    return sum(hash(cell) for cell in cells.items() if cell[0] not in OF_HOLDERS)


def unnamed(draft: Draft, titles: Collection[int]) -> dict[int | None, list[tuple[int, set[int]]]]:
    """By their parent, the units made for this sheet that have none of these titles, each with the rows in it.

    One that holds anything from elsewhere is left out.
    """
    memory = draft.memory
    latest = {each.record: each for each in memory.own_with(TITLE)}
    gone = [pk for pk, each in latest.items() if each.cells[TITLE] not in titles]
    parents = dict(Documento.objects.filter(AnyOf("pk", gone)).values_list("pk", "padre")) if gone else {}
    children: dict[int, list[int]] = defaultdict(list)
    level = set(parents)
    while level:
        found = list(Documento.objects.filter(AnyOf("padre", level)).values_list("padre", "pk"))
        for parent, pk in found:
            children[parent].append(pk)
        level = {pk for _parent, pk in found if pk in latest and pk not in parents}
    held = [pk for ids in children.values() for pk in ids if pk not in latest]
    cells = {each.record: but_for_holders(each.cells) for each in memory.own_of(held)} if held else {}

    def rows_in(unit: int) -> Iterable[int | None]:
        for pk in children.get(unit, ()):
            yield from rows_in(pk) if pk in latest else [cells.get(pk)]

    by_parent: dict[int | None, list[tuple[int, set[int]]]] = defaultdict(list)
    for pk, parent in sorted(parents.items()):
        if (rows := set(rows_in(pk))) and None not in rows:
            by_parent[parent].append((pk, set(filter(None, rows))))
    return by_parent


def clear(left: Mapping[int, Row], draft: Draft) -> None:
    """Removes those that these rows have left empty, unless someone has added to them, and then those above."""
    while left:
        empty = draft.read(Documento.objects.filter(AnyOf("pk", list(left)), hijos=None).order_by("pk"))
        draft.look_ahead(empty, lambda each: (draft.memory.of_record(each.pk), draft.past.is_edited(each)))
        empty = [each for each in empty if is_made(draft.memory.of_record(each.pk))]
        used = _linked([each.pk for each in empty])
        spare = [each for each in empty if not (each.pk in used or draft.past.is_edited(each))]
        for unit in empty:
            detail = (
                _("«%s» se creó al cargar una hoja y ha quedado sin contenido: se elimina.")
                if unit in spare
                else _("«%s» ha quedado sin contenido. Se conserva porque tiene datos propios: bórrela si sobra.")
            )
            left[unit.pk].warnings.append(InputError("unidad-vacia", detail % unit.titulo[:200]))
        left = {unit.padre_id: left[unit.pk] for unit in spare if unit.padre_id}
        draft.delete(*spare)


def _linked(ids: list[int]) -> set[int]:
    """Those that any other record refers to, or that have anything in a list."""
    found: set[int] = set()
    for field in Documento._meta.get_fields() if ids else ():
        model = field.related_model
        if isinstance(model, type) and not (field.many_to_one or issubclass(model, ManagementRecord)):
            related = Documento.objects.filter(AnyOf("pk", ids), **{f"{field.name}__isnull": False})
            found.update(related.values_list("pk", flat=True))
    return found
