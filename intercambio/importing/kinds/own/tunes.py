"""Credits the music that a row of lyrics names in `autor_musica`. No one who is credited already is replaced."""

from django.utils.translation import gettext as _

from entidades.choices import DESCONOCIDO
from entidades.models import AgrupacionAnio
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import PRETENDED_ID
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.matching import MAX_CANDIDATES
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from obras.choices import GeneroMusica, TipoObra
from obras.models import Componente, Musica, Obra

COLUMN = "autor_musica"
# One music serves every lyric of these. That of `sin_determinar` would credit the whole repertoire.
_SHARED = set(GeneroMusica.values) - {GeneroMusica.OTRO, GeneroMusica.SIN_DETERMINAR}


def credit_music(row: Row, draft: Draft, lyrics: Obra, lyric: Componente) -> None:
    """That of the lyric's genre or, if it has none or is by others, one of its own."""
    year, genre = lyrics.agrupacion_anio, row.values.get("genero_letra", "")
    shared, own = _candidates(row, draft, _musical_work(row, draft, year, create=False), genre)
    credited = {tune: {tune.autor_id, *draft.linked(tune, "coautores")} for tune in filter(None, [shared, *own])}
    authors = names.authors(draft, row.values[COLUMN], COLUMN, year, set().union(*credited.values()), row)
    is_public, given = lyric.pk == PRETENDED_ID or draft.is_public(lyric), {author.pk for author in authors}
    if given <= {DESCONOCIDO} or given in credited.values():
        return
    values: dict[str, object] = {"autor": authors[0], "coautores": authors[1:]}
    if is_public and (blank := next((tune for tune, ids in credited.items() if ids == {DESCONOCIDO}), None)):
        draft.update(blank, values)
        return
    if shared:
        detail = _("«%s» conserva su autoría, y esta se anota en una música aparte. Si son la misma, deje una.")
        row.warnings.append(InputError("otra-musica", detail % shared, column=COLUMN))
    if shared or genre not in _SHARED or not is_public:
        genre, values = GeneroMusica.OTRO, {**values, **row.pick("titulo")}
    tune = draft.create(Musica, {"obra": _musical_work(row, draft, year), "genero_musica": genre, **values})
    if not (is_public or draft.is_pretending):
        draft.update(tune.documento, {"publicado": False})


def _musical_work(row: Row, draft: Draft, year: AgrupacionAnio | None, *, create: bool = True) -> Obra | None:
    if year:
        return references.work_of_group(draft, year, TipoObra.MUSICAL, create=create)
    return references.work(row, draft, TipoObra.MUSICAL, create=create)


def _candidates(row: Row, draft: Draft, work: Obra | None, genre: str) -> tuple[Musica | None, list[Musica]]:
    """The music of the lyric's genre, and those of no genre that are called as the lyric is."""
    if work is None:
        return None, []
    shelf, title = draft.shelf(work, Musica), row.values.get("titulo")
    ids = shelf.titled(title, GeneroMusica.OTRO) if title else shelf.untitled.get(GeneroMusica.OTRO, [])
    shared = draft.piece(work, Musica, shelf.first_of_genre.get(genre)) if genre in _SHARED else None
    return shared, list(filter(None, [draft.piece(work, Musica, pk) for pk in ids[:MAX_CANDIDATES]]))
