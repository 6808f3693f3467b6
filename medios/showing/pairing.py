"""Which music a lyric is sung to. No step crosses a record hidden from the user."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import F, QuerySet

from archivo.models import Documento
from carnaval.core.visibility.requester import Requester
from medios.models import Segmento
from obras.choices import GeneroLetra, GeneroMusica
from obras.models import Letra, Musica

# A part that has no music of its own is sung to that of its whole.
_PART_OF: dict[str, str] = {GeneroLetra.ESTRIBILLO: GeneroMusica.CUPLE, GeneroLetra.CUARTETA: GeneroMusica.POPURRI}
# Spoken, or of no telling.
_UNPAIRED = (GeneroLetra.PARODIA, GeneroLetra.PREGON, GeneroLetra.ROMANCE, GeneroLetra.OTRO)


class Pairing(NamedTuple):
    letra: Letra
    musica: Musica
    # A recording or a segment has both. Otherwise it follows from their genres.
    is_recorded: bool


def music_of(lyric: Letra, user: Requester) -> list[Pairing]:
    """What recordings pair it with or, failing that, its group's music for its genre."""
    return _pairings([lyric], user)


def lyrics_of(music: Musica, user: Requester) -> list[Pairing]:
    """The lyrics whose `music_of` has it."""
    segments, documents = _recorded(user)
    candidates = segments.filter(musica=music).values("letra").union(documents.filter(musicas=music).values("letras"))
    if group := music.obra.agrupacion_anio_id:
        candidates = candidates.union(Letra.objects.filter(obra__agrupacion_anio=group).values("pk"))
    lyrics = Letra.objects.visible_to(user).filter(pk__in=candidates).select_related("obra", "documento")
    return [each for each in _pairings(list(lyrics.order_by("obra", "signatura")), user) if each.musica == music]


def _recorded(user: Requester) -> tuple[QuerySet[Segmento], QuerySet[Documento]]:
    return Segmento.objects.visible_to(user).order_by(), Documento.objects.visible_to(user).order_by()


def _pairings(lyrics: Collection[Letra], user: Requester) -> list[Pairing]:
    if not lyrics:
        return []
    segments, documents = _recorded(user)
    in_segments = segments.filter(letra__in=lyrics, musica__isnull=False).values_list("letra", "musica")
    in_documents = documents.filter(letras__in=lyrics, musicas__isnull=False).values_list("letras", "musicas")
    paired = defaultdict(set)
    for lyric_id, music_id in in_segments.union(in_documents):
        paired[lyric_id].add(music_id)
    groups = {group for each in lyrics if (group := each.obra.agrupacion_anio_id)}
    wanted = (
        Musica.objects.filter(obra__agrupacion_anio__in=groups)
        .values("pk")
        .union(Musica.objects.filter(pk__in=set().union(*paired.values())).values("pk"))
    )
    rows = Musica.objects.visible_to(user).filter(pk__in=wanted).annotate(group=F("obra__agrupacion_anio"))
    tunes = list(rows.select_related("documento").order_by("pk"))
    by_genre = {(each.group, each.genero_musica): each for each in tunes if each.group}
    found = []
    for lyric in lyrics:
        recorded = [Pairing(lyric, each, is_recorded=True) for each in tunes if each.pk in paired[lyric.pk]]
        keys = ((lyric.obra.agrupacion_anio_id, genre) for genre in _genres_for(lyric.genero_letra))
        found += recorded or [Pairing(lyric, by_genre[key], is_recorded=False) for key in keys if key in by_genre][:1]
    return found


def _genres_for(genre: str) -> list[str]:
    """The likeliest first. A music of no genre stands for its group's whole repertoire."""
    return [] if genre in _UNPAIRED else [genre, _PART_OF.get(genre, genre), GeneroMusica.SIN_DETERMINAR]
