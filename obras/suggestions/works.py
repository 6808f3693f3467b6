from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _

from carnaval.core.records.suggestions import Sketch, Suggestion, suggests_for
from carnaval.core.text import fold
from carnaval.core.visibility.requester import Requester
from obras.choices import GeneroLetra, TipoObra
from obras.models import Letra, Musica, Obra

# In the order in which they are sung.
_PLURALS = {
    **{"presentacion": "presentaciones", "parodia": "parodias", "pasodoble": "pasodobles", "tango": "tangos"},
    **{"romance": "romances", "cuple": "cuplés", "estribillo": "estribillos", "cuarteta": "cuartetas"},
    **{"pregon": "pregones", "otro": "de otro género", "popurri": "popurrís"},
}
_SUNG_BY_ALL = {"presentacion", "cuple", "estribillo", "popurri", "cuarteta", "otro", "sin_determinar"}
# For each of today's modalidades, its own genre and any other that it adds. The older ones sang anything.
_GENRES = {
    "coro": ("tango", "tanguillo"),
    "comparsa": ("pasodoble",),
    "chirigota": ("pasodoble",),
    "cuarteto": ("parodia",),
    "romancero": ("romance",),
}
_SUNG: dict[TipoObra, type[Letra | Musica]] = {TipoObra.LITERARIA: Letra, TipoObra.MUSICAL: Musica}
_OWN_GENRES = {genres[0] for genres in _GENRES.values()}


def repertoire_of(work: Obra, user: Requester) -> str:
    """Its pieces by genre, with no abbreviation: "Presentación, 2 pasodobles y popurrí"."""
    model = _SUNG.get(TipoObra(work.tipo_obra))
    if model is None:
        return ""
    pieces = model.objects.visible_to(user).filter(obra=work)
    counts = Counter(pieces.values_list(model.genre_field, flat=True))
    labels = model.genre_labels()
    del counts[GeneroLetra.SIN_DETERMINAR]
    order = [*_PLURALS]
    genres = sorted(counts, key=lambda genre: (order.index(genre if genre in order else "otro"), genre))
    names = [
        f"{counts[genre]} {_PLURALS[genre]}" if counts[genre] > 1 or genre == "otro" else str(labels[genre]).lower()
        for genre in genres
    ]
    text = " y ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    return f"{text[:1].upper()}{text[1:]}." if text else ""


@suggests_for(Obra)
def _repertoire(sketch: Sketch[Obra]) -> Iterator[Suggestion]:
    if not sketch.is_new and (text := repertoire_of(sketch.record, sketch.user)):
        yield Suggestion.of_text("repertorio", text, _("Según las piezas que tiene anotadas."))


@suggests_for(Letra, Musica)
def _unusual_genre(sketch: Sketch[Letra | Musica]) -> Iterator[Suggestion]:
    field = sketch.record.genre_field
    genre, labels = sketch[field], sketch.record.genre_labels()
    group = sketch["agrupacion_anio"] or (sketch["obra"] and sketch["obra"].agrupacion_anio)
    usual = _GENRES.get(fold(group.modalidad.nombre)) if group else None
    if not (genre and usual) or genre in (*usual, *_SUNG_BY_ALL):
        return
    details = {"genre": labels[genre], "kind": group.modalidad.nombre.lower()}
    reason = _("«%(genre)s» no es un género habitual en la modalidad de %(kind)s. Puede dejarlo si es así.") % details
    if genre in _OWN_GENRES and usual[0] in labels:
        yield Suggestion("genero-inusual", field, reason, str(labels[usual[0]]), {field: usual[0]})
    else:
        yield Suggestion("genero-inusual", field, reason)
