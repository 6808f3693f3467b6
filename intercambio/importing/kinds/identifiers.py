"""A document's other identifiers. Two documents may share one, so it is no key."""

from collections.abc import Iterable, Sequence
from itertools import chain

from django.utils.translation import gettext as _

from archivo.models import Documento
from archivo.models.numbers import REPEATED
from carnaval.core.text import distinct, fold, lines
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import cell_hash
from intercambio.importing.kinds.base import at_most_one
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import NOTED_IDENTIFIERS

FIELD = "otros_identificadores"
_CODE = "codigo_referencia"
_LONGEST_CELL = 20


def holders(draft: Draft, texts: Iterable[str]) -> list[Documento]:
    found = [draft.having(Documento, "identificador", text) for text in texts]
    # Thousands may share one, such as «s/n».
    return found[0][:] if len(found) == 1 else list(dict.fromkeys(chain(*found)))


def cited(draft: Draft, texts: Iterable[str]) -> list[Documento]:
    """For texts that are no document's code. That of one in the bin still means that document."""
    held = [text for text in texts if holders(draft, [text])]
    if any(draft.past.is_in_bin(Documento, (_CODE,), text) for text in held):
        return []
    return holders(draft, held)


def document_cited(draft: Draft, text: str, column: str) -> Documento | None:
    """By its code, present or former; or failing that, by another identifier."""
    if coded := draft.with_code(text, is_reference=True):
        return coded
    return the_one(draft, cited(draft, [text]), column, text)


def the_one(draft: Draft, found: Sequence[Documento], column: str, text: str, tell_by: str = _CODE) -> Documento | None:
    """Of those that a text cites by number. The row is told, since the number may be a coincidence."""
    if document := at_most_one(found, column, text, tell_by):
        detail = _("«%(text)s» se toma por «%(record)s», que lo tiene entre sus otros identificadores.")
        details = {"text": text, "record": str(document)[:200]}
        draft.edits.turn.warnings.append(InputError("otro-identificador", detail % details, column=column))
    return document


def given(row: Row, *columns: str) -> list[str]:
    return [line for text in row.pick(*columns).values() for line in lines(text)]


def from_source(row: Row, stored: Documento | None, noted_in: str) -> list[str]:
    """Of an archival format's row. What it gave before is not added again, since it may have been taken away."""
    own = [] if FIELD in row.turn.same else row.values.get(FIELD, [])
    noted = row.values.get(NOTED_IDENTIFIERS, []) if stored is None or noted_in in row.turn.changed else []
    return [*own, *noted]


def shared(document: Documento, texts: Iterable[str]) -> bool:
    return not set(map(fold, lines(document.otros_identificadores))).isdisjoint(map(fold, texts))


def for_new(texts: Sequence[str]) -> dict[str, str]:
    return {FIELD: "\n".join(distinct(texts))}


def add(row: Row, draft: Draft, document: Documento, texts: Sequence[str], columns: Iterable[str] = ()) -> None:
    """Another sheet, or an archivist, may have given it others. Only what these cells said before is replaced."""
    stored = lines(document.otros_identificadores)
    replaced = {line for name in columns if name in row.turn.changed for line in _said_before(row, name, stored)}
    said = set(given(row, *columns))
    # A cell that has gone from one of its numbers to another only cites it differently.
    is_citing = replaced.isdisjoint(said) and set(map(fold, said)) <= set(map(fold, stored))
    replaced = set() if is_citing else replaced - said
    kept = [line for line in stored if line not in replaced]
    added = [text for text in distinct(texts) if fold(text) not in map(fold, kept)]
    if replaced or added:
        (draft.update if replaced else draft.follow)(document, {FIELD: "\n".join([*kept, *added])})


def warn_if_taken(row: Row, draft: Draft, document: Documento | None, texts: Iterable[str], column: str) -> None:
    for text in (text for text in texts if not (document and shared(document, [text]))):
        if others := holders(draft, [text]):
            detail = _("«%(text)s» es también de «%(other)s». Se guarda, pero ya no bastará para citar a ninguno.")
            _warn(row, detail, text, others[0], column)
        elif column == FIELD and (coded := draft.with_code(text)) and coded != document:
            detail = _("«%(text)s» es el código de «%(other)s». Se guarda, pero quien lo cite llegará a aquel.")
            _warn(row, detail, text, coded, column)


def warn_if_shadowing(row: Row, draft: Draft, document: Documento | None, code: str, column: str) -> None:
    if others := [each for each in holders(draft, [code]) if each != document]:
        detail = _("«%(text)s» es un identificador de «%(other)s». Al ser ahora un código, ya no citará a aquel.")
        _warn(row, detail, code, others[0], column)


def _warn(row: Row, detail: str, text: str, other: Documento, column: str) -> None:
    row.warnings.append(InputError(REPEATED, detail % {"text": text, "other": other.titulo[:200]}, column=column))


def _said_before(row: Row, column: str, stored: list[str]) -> list[str]:
    """Only the cell's hash is remembered, and its items were stored one after another."""
    earlier = row.earlier.cells.get(column) if row.earlier else None
    runs = (stored[start : start + size] for start in range(len(stored)) for size in range(1, _LONGEST_CELL + 1))
    return next((run for run in runs if cell_hash("\n".join(run)) == earlier), [])
