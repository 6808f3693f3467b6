"""A row that makes a new record, but may be an earlier one's: it is told, and what was hidden there is hidden here."""

import re
from collections.abc import Callable
from typing import TypeVar

from django.utils.translation import gettext as _
from rapidfuzz.distance import Indel
from rapidfuzz.fuzz import partial_ratio

from archivo.models import Documento
from carnaval.core.models import Record
from carnaval.core.text import fold
from carnaval.core.visibility.rights import Acceso
from entidades.models import Persona
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import Remembered
from intercambio.importing.kinds.again import recognise
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from obras.models import Componente

_T = TypeVar("_T", Documento, Componente)

DOUBTFUL, CREATED_HIDDEN = "coincidencia-dudosa", "creado-oculto"
_TYPO = 0.8


def warn_of_twin(row: Row, twin: Record) -> None:
    row.twin = twin
    detail = _("Podría ser «%s», pero sus datos no coinciden: se crea aparte. Si es lo mismo, deje uno solo.")
    row.warnings.append(InputError(DOUBTFUL, detail % str(twin)[:200]))


def warn_of_deleted_twin(row: Row, draft: Draft, model: type[Record], pk: int) -> None:
    row.twin = draft.past.as_deleted(model, pk)
    detail = _("Ya se cargó, y después se borró. Como la fila ha cambiado, se carga de nuevo.")
    row.warnings.append(InputError("borrado-despues", detail))


def by_predecessor(row: Row, draft: Draft, model: type[_T]) -> _T | None:
    """From a row that has left this sheet, and that was this one but for a cell. Only a misprinted title is sure."""
    memory, twin = draft.memory, None
    for earlier in (each for each in memory.replaced_by(row.fingerprint) if memory.is_free(each.record, row.number)):
        if (record := draft.get(model, earlier.record)) is None:
            is_telling = memory.is_witnessed(earlier) or earlier.key == row.identity
            if is_telling and draft.past.fate(model, earlier.record).is_in_bin:
                warn_of_deleted_twin(row, draft, model, earlier.record)
                return None
            continue
        is_typo = _is_typo(row, draft, earlier, record)
        if is_typo and memory.is_witnessed(earlier):
            recognise(row, draft, record, earlier)
            return record
        if twin is None and (
            is_typo or memory.is_witnessed(earlier) or _closed(row, record) or _is_hidden(draft, record)
        ):
            twin = record
    if twin:
        warn_of_twin(row, twin)
    return None


def warn_of_predecessor(row: Row, draft: Draft, find: Callable[[int], Record | None]) -> None:
    """For a record with a key. Correcting that in the sheet makes another record, and leaves the first."""
    for earlier in draft.memory.replaced_by(row.fingerprint):
        if (record := find(earlier.record)) is None or draft.is_pretending:
            continue
        cells = [row.values[name] for name, cell in row.fingerprint.loaded.items() if earlier.cells.get(name) != cell]
        label = str(record)[:200]
        is_alike = all(partial_ratio(fold(cell), fold(label)) >= 100 * _TYPO for cell in cells if isinstance(cell, str))
        if draft.memory.is_witnessed(earlier) or (cells and is_alike):
            detail = _(
                "Esta fila ocupa el lugar de la de «%s», que sigue en el catálogo. Si es lo mismo, deje uno solo."
            )
            row.warnings.append(InputError(DOUBTFUL, detail % label))
            return


def _is_typo(row: Row, draft: Draft, earlier: Remembered, record: Record) -> bool:
    title = fold(row.values.get("titulo", ""))
    if earlier.cells.get("titulo") in (None, row.fingerprint.loaded.get("titulo")):
        return False
    return any(is_misprint(title, each) for each in draft.past.texts(record, "titulo"))


def is_misprint(title: str, other: str) -> bool:
    """Both are folded. Another number is another item of a series."""
    return Indel.normalized_similarity(title, other) >= _TYPO and _numbers(title) == _numbers(other)


def _numbers(title: str) -> list[str]:
    return re.findall(r"[0-9]+|\b[ivx]+\b|\b\w$", title)


def restrictions(row: Row, draft: Draft) -> dict[str, object]:
    """For the new record, those of its twin. A piece's `publicado` is its principal document's."""
    if row.twin is None:
        return {}
    if isinstance(row.twin, Persona):
        # One who is still there is a namesake.
        return {name: True for name in Persona.marks if row.twin._state.adding and getattr(row.twin, name)}
    found = {**_closed(row, row.twin), **({"publicado": False} if _is_hidden(draft, row.twin) else {})}
    if found:
        detail = _("Se crea oculto o restringido, como «%s». Si es otra cosa, publíquelo en su ficha.")
        row.warnings.append(InputError(CREATED_HIDDEN, detail % str(row.twin)[:200]))
    return found


def _closed(row: Row, record: Record) -> dict[str, object]:
    """An address is restricted unless a row says otherwise."""
    opens_url = row.pick("url_acceso", "url_publica") and row.values.get("url") == getattr(record, "url", None)
    texts = [name for name in ("transcripcion", *["url"] * bool(opens_url)) if getattr(record, name, "")]
    closed = [name for name in texts if getattr(record, f"{name}_acceso") != Acceso.PUBLICO]
    return {field: getattr(record, field) for name in closed for field in (f"{name}_acceso", f"{name}_embargo_hasta")}


def _is_hidden(draft: Draft, record: Record) -> bool:
    """By itself, or by a unit that someone has moved it into."""
    pk = record.documento_id if isinstance(record, Componente) else record.pk
    if (document := draft.get(Documento, pk)) is None:
        deleted = draft.past.as_deleted(Documento, pk)
        return deleted is not None and not deleted.publicado
    is_moved = any(step.is_by_hand for step in draft.past.steps(document, "padre"))
    # If its row made it so, this row says that too, or inherits it from the same place.
    is_as_loaded = draft.memory.of_record(record.pk) and not draft.past.steps(document, "publicado")
    return not (document.publicado or is_as_loaded) or (is_moved and not draft.is_shown(Documento, pk))
