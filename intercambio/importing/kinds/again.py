"""A row that was loaded before: its cells create nothing a second time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from django.utils.translation import gettext as _

from carnaval.core.models import Record
from intercambio.importing.draft import Draft
from intercambio.importing.draft.edits import GivenBeforeError
from intercambio.importing.draft.memory import Remembered
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError

_R = TypeVar("_R", bound=Record)


def recognise(row: Row, draft: Draft, record: Record, earlier: Remembered) -> None:
    row.known, row.earlier = record, earlier
    cells, turn = row.fingerprint.loaded, draft.edits.turn
    turn.same = {name for name, cell in cells.items() if earlier.cells.get(name) == cell}
    turn.changed = cells.keys() - turn.same


def recognise_by_record(row: Row, draft: Draft, record: Record) -> None:
    """For a row that has changed too much to be known by itself."""
    if own := [each for each in draft.memory.of_record(record.pk) if draft.memory.is_of_this_sheet(each)]:
        recognise(row, draft, record, own[-1])


@contextmanager
def as_new(draft: Draft) -> Iterator[None]:
    """Around what is new though its cell is not, such as a file that was scanned again under the same name."""
    turn = draft.edits.turn
    was_repeat, turn.is_repeat = turn.is_repeat, False
    try:
        yield
    finally:
        turn.is_repeat = was_repeat


@contextmanager
def finishing(row: Row, draft: Draft) -> Iterator[None]:
    """Around what a row that was left waiting writes. What it wrote before stays, even if this fails."""
    draft.edits.turn, before = row.turn, draft.writes
    try:
        yield
    except InputError as error:
        row.errors.append(error.with_traceback(None))
    row.wrote |= draft.writes > before


def deleted_since(name: str = "") -> InputError:
    detail = _("Ya se cargó, y después se borró: no se crea otra vez. Búsquelo en la papelera o en su historial.")
    return InputError("borrado-despues", f"«{name}»: {detail}" if name else detail)


def by_former_name(draft: Draft, model: type[_R], columns: tuple[str, ...], *name: str | int) -> list[_R]:
    """For a name that no record has now."""
    found, turn = draft.formerly(model, columns, *name), draft.edits.turn
    if len(found) == 1 and not turn.same:
        detail = _("«%(name)s» se toma por «%(record)s», que se llamaba así.") % {"name": name[0], "record": found[0]}
        if all(each.detail != detail for each in turn.warnings):
            turn.warnings.append(InputError("nombre-antiguo", detail))
    return found


@contextmanager
def as_before(row: Row, draft: Draft, *columns: str) -> Iterator[None]:
    """Around the loading of these columns, or of all. If they are as before, what no longer fits is left out."""
    turn = draft.edits.turn
    was_repeat = turn.is_repeat
    changed = set(turn.changed).intersection(columns or turn.changed)
    turn.is_repeat = row.known is not None and not changed
    column = columns[0] if columns else None
    try:
        yield
    except GivenBeforeError:
        detail = _("Esto ya se cargó, y lo que creó se ha borrado o cambiado después: no se crea otra vez.")
        row.warnings.append(InputError("borrado-despues", detail, column=column))
    except InputError as error:
        if not turn.is_repeat:
            raise
        detail = _("Esto ya se cargó, y se deja como está ahora.") + f" {error.detail}"
        row.warnings.append(InputError("correccion-conservada", detail, column=error.column))
    finally:
        turn.is_repeat = was_repeat
