"""Which stored piece a row with no signatura describes, if any."""

from collections.abc import Iterable
from itertools import chain, islice, takewhile

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import DESCONOCIDO
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.base import at_most_one
from intercambio.importing.kinds.matching import (
    MAX_CANDIDATES,
    NEVER,
    SAME_TEXT,
    Likeness,
    Trust,
    choose,
    had_this_key,
    likeness_of_texts,
)
from intercambio.importing.kinds.row import Row
from intercambio.importing.kinds.twins import warn_of_twin
from intercambio.sheets.errors import InputError
from obras.choices import GeneroLetra
from obras.models import Componente, Letra, Obra

# Two texts that are less alike than this are not versions of one.
UNRELATED = 0.4
WHOLE_TEXT = 12
_ONE_IN_A_WORK = (GeneroLetra.PRESENTACION, GeneroLetra.POPURRI)


def piece_for(row: Row, draft: Draft, work: Obra, model: type[Componente]) -> Componente | None:
    shelf, genre, title = draft.shelf(work, model), row.values[model.genre_field], row.values.get("titulo")
    older: Iterable[int] = takewhile(lambda pk: not draft.is_new(model, pk), shelf.by_signatura.values())
    titled = references.pieces_titled(draft, work, model, title, genre) if title else []
    if title and not row.values.get("transcripcion"):
        _refuse_namesakes(row, draft, work, model, titled)
    if not title and model is Letra and genre in _ONE_IN_A_WORK:
        only = shelf.first_of_genre.get(genre)
        return draft.piece(work, model, only if only and draft.memory.is_free(only, row.number) else None)
    position = row.values.get("posicion", 1)
    placed = [] if title else shelf.untitled.get(genre, [])[max(position - 1, 0) : position]

    def weigh(piece: Componente, trust: Trust) -> Likeness | None:
        if piece.obra_id == work.pk:
            piece.obra = work
        elif not (trust and had_this_key(row, draft, piece) and references.work_holding(draft, piece)):
            # If it is this sheet's, the group's name has passed to another, or the piece was moved.
            return None
        # A position that the sheet itself gives leaves no choice, unless the text says otherwise.
        is_placed = bool(row.position or piece.pk in placed)
        author = names.author_named(draft, row.values["autor"][0]) if "autor" in row.values else None
        return _weigh_piece(row, draft, piece, trust, author, is_named=piece.pk in titled, is_placed=is_placed)

    piece = choose(row, draft, chain(titled, older, placed), model, weigh)
    if piece is None and titled and row.twin is None and (namesake := draft.piece(work, model, titled[0])):
        warn_of_twin(row, namesake)
    if piece is None and not title and not draft.is_pretending:
        _require_earlier(row, draft, len(shelf.of_genre.get(genre, ())))
    return piece


def whole_repertoire(draft: Draft, work: Obra, model: type[Componente]) -> Componente | None:
    """The piece that credits all of a work, as opposed to one whose genre is not known."""
    ids = draft.shelf(work, model).of_genre.get(GeneroLetra.SIN_DETERMINAR, [])
    pieces = list(filter(None, [draft.piece(work, model, pk) for pk in ids]))
    bare = next((piece for piece in pieces if piece.stands_for_all), None)
    return bare or next((piece for piece in pieces if _was_made_bare(draft, piece)), None)


def _was_made_bare(draft: Draft, piece: Componente) -> bool:
    """Someone may have given it a title or a text since."""
    if draft.is_new(type(piece), piece.pk):
        return False

    def at_first(name: str) -> str:
        steps = draft.past.steps(piece, name)
        return str((steps[-1].before if steps else getattr(piece, name)) or "")

    return bool(piece.name_quoted_in(at_first("titulo"))) and not at_first("transcripcion")


def _refuse_namesakes(row: Row, draft: Draft, work: Obra, model: type[Componente], titled: list[int]) -> None:
    """Nothing in the row could tell those apart that no sheet is known to have made."""
    free = (pk for pk in titled if draft.memory.is_free(pk, row.number) and not draft.memory.of_record(pk))
    pieces = [draft.piece(work, model, pk) for pk in islice(free, MAX_CANDIDATES)]
    at_most_one([piece for piece in pieces if piece], "titulo", row.values["titulo"], "signatura")


def _require_earlier(row: Row, draft: Draft, count: int) -> None:
    """Untitled pieces are numbered in the order of their rows."""
    position = row.values["posicion"]
    if not 1 <= position <= count + len(draft.memory.with_key(row.identity).records) + 1:
        detail = _("Es la pieza n.º %d sin título de su género, y falta la anterior. Corrija esa, o titule esta.")
        raise InputError("falta-la-anterior", detail % position, column="titulo")


def _weigh_piece(
    row: Row, draft: Draft, piece: Componente, trust: Trust, author: int | None, *, is_named: bool, is_placed: bool
) -> Likeness | None:
    given, past = row.values, draft.past
    is_remembered = had_this_key(row, draft, piece)
    text, stored = given.get("transcripcion", ""), getattr(piece, "transcripcion", "")
    likeness = 0.0
    if text and stored:
        likeness = max(likeness_of_texts(text, each) for each in past.texts(piece, "transcripcion"))
    is_same_text = likeness > SAME_TEXT or (likeness >= 0.5 and trust is Trust.SAME_ROWS)
    authors = {piece.autor_id, *(step.before for step in past.steps(piece, "autor"))}
    is_by_another = author is not None and author not in authors and piece.autor_id != DESCONOCIDO
    if fold(given[piece.genre_field]) not in past.texts(piece, piece.genre_field):
        return Likeness(0 if trust and likeness == 1 else NEVER, -2) if likeness > SAME_TEXT else None
    if is_named or (is_remembered and "titulo" in given):
        # Many a copla is called «Cádiz». A few words may be only a note, or the first verse as someone recalled it.
        are_whole = min(len(text.split()), len(stored.split())) >= WHOLE_TEXT
        is_another = text and stored and likeness < UNRELATED and (is_by_another or are_whole)
        return Likeness(bool(is_another), int(100 * likeness), is_proved=likeness == 1)
    if "titulo" in given:
        # The sheet has given it a title, or corrected it.
        is_sure = piece.has_attributed_title or trust is Trust.SAME_ROWS or (trust and likeness == 1)
        return Likeness(0 if is_sure else NEVER, -1) if likeness > SAME_TEXT else None
    if is_same_text:
        return Likeness(agreements=int(100 * likeness), is_proved=likeness == 1)
    was_titled_here = any(step.is_by_hand for each in (piece, piece.documento) for step in past.steps(each, "titulo"))
    if not is_placed or not (piece.has_attributed_title or is_remembered or (trust and was_titled_here)):
        return None
    if text and stored:
        return Likeness(NEVER)
    if text and piece.stands_for_all and not is_remembered:
        return None
    has_other_dates = not piece.has_attributed_dates and fold(given.get("fechas", piece.fechas)) not in past.texts(
        piece, "fechas"
    )
    return Likeness(is_by_another + has_other_dates, (author in authors) - bool(text or stored))


def is_attributed_as_before(title: object, piece: Componente, work: Obra) -> bool:
    """In an older export, an attributed title quotes the work's document and not the group."""
    older = piece.title_for(getattr(piece, piece.genre_field), piece.signatura, work.titulo)
    return title == older and piece.name_quoted_in(piece.titulo) is not None
