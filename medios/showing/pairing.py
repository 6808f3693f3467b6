"""Which music a lyric is sung to. No step crosses a record hidden from the user."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import F, QuerySet

from archivo.models import Documento
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.visibility.privacy import sees_private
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
    return _pairings([lyric], sees_private(user))


def lyrics_of(music: Musica, user: Requester) -> list[Pairing]:
    """The lyrics whose `music_of` has it."""
    is_whole = sees_private(user)

    def candidates(tune: Slot, group: Slot) -> QuerySet[Letra]:
        segments, documents = _recorded(is_whole)
        ids = (
            segments.filter(musica=tune)
            .values("letra")
            .union(documents.filter(musicas=tune).values("letras"))
            .union(Letra.objects.filter(obra__agrupacion_anio=group).values("pk"))
        )
        rows = Letra.objects.public(unless=is_whole).filter(pk__in=ids)
        return rows.select_related("obra").order_by("obra", "signatura")

    lyrics = prepared(candidates, music.pk, music.obra.agrupacion_anio_id)
    return [each for each in _pairings(lyrics, is_whole) if each.musica == music]


def _recorded(is_whole: bool) -> tuple[QuerySet[Segmento], QuerySet[Documento]]:
    return Segmento.objects.public(unless=is_whole).order_by(), Documento.objects.public(unless=is_whole).order_by()


def _pairings(lyrics: Collection[Letra], is_whole: bool) -> list[Pairing]:
    def recorded_with(sung: Slot) -> QuerySet[Segmento, tuple[int, int]]:
        segments, documents = _recorded(is_whole)
        in_segments = segments.filter(letra__in=sung, musica__isnull=False).values_list("letra", "musica")
        return in_segments.union(
            documents.filter(letras__in=sung, musicas__isnull=False).values_list("letras", "musicas")
        )

    def candidates(groups: Slot, recorded: Slot) -> QuerySet[Musica]:
        of_groups = Musica.objects.filter(obra__agrupacion_anio__in=groups).values("pk")
        ids = of_groups.union(Musica.objects.filter(pk__in=recorded).values("pk"))
        rows = Musica.objects.public(unless=is_whole).filter(pk__in=ids)
        return rows.annotate(group=F("obra__agrupacion_anio")).order_by("pk")

    paired = defaultdict(set)
    for lyric_id, music_id in prepared(recorded_with, [each.pk for each in lyrics]):
        paired[lyric_id].add(music_id)
    groups = {group for each in lyrics if (group := each.obra.agrupacion_anio_id)}
    tunes = prepared(candidates, groups, set().union(*paired.values()))
    by_genre = {(group, each.genero_musica): each for each in tunes if (group := vars(each)["group"])}
    found = []
    for lyric in lyrics:
        recorded = [Pairing(lyric, each, is_recorded=True) for each in tunes if each.pk in paired[lyric.pk]]
        keys = ((lyric.obra.agrupacion_anio_id, genre) for genre in _genres_for(lyric.genero_letra))
        found += recorded or [Pairing(lyric, by_genre[key], is_recorded=False) for key in keys if key in by_genre][:1]
    return found


def _genres_for(genre: str) -> list[str]:
    """The likeliest first. A music of no genre stands for its group's whole repertoire."""
    return [] if genre in _UNPAIRED else [genre, _PART_OF.get(genre, genre), GeneroMusica.SIN_DETERMINAR]
