"""Which file plays a segment. Better none than the other side of the tape."""

from django.db.models import Q
from django.db.models.signals import pre_delete

from carnaval.core.history.undoing.signals import returned
from medios.formats import PLAYABLE
from medios.models import Fichero, Segmento

# Between an original and its copy in another format.
_SECONDS_OF_SLACK = 2


def file_of(segment: Segmento, playable: list[Fichero], every: list[Fichero] | None = None) -> Fichero | None:
    """Which of the document's visible files plays it. `every` has the hidden ones too, in their order."""
    if chosen := segment.fichero_id or segment.fichero_borrado:
        return next((file for file in playable if file.pk == chosen), None)
    own = [file for file in every or playable if file.documento_id == segment.documento_id and file.player]
    return next((file for file in _first_and_its_copies(own) if file in playable), None)


def _first_and_its_copies(playable: list[Fichero]) -> list[Fichero]:
    """Files of one type are parts, such as a tape's two sides. One of another type, and as long, is a copy."""
    first_of_type: dict[str, Fichero] = {}
    for file in playable:
        first_of_type.setdefault(file.tipo_mime, file)
    return [file for file in first_of_type.values() if file is playable[0] or _is_as_long(file, playable[0])]


def _is_as_long(one: Fichero, other: Fichero) -> bool:
    return bool(one.duracion and other.duracion and abs(one.duracion - other.duracion) <= _SECONDS_OF_SLACK)


def segments_on(file: Fichero) -> list[Segmento]:
    """Those that would have no player without it."""
    first = _first_and_its_copies(list(Fichero.objects.filter(documento=file.documento_id, tipo_mime__in=PLAYABLE)))
    blank = Q(documento=file.documento_id, fichero=None, fichero_borrado=None) if first == [file] else Q(pk__in=[])
    return list(Segmento.objects.filter(Q(fichero=file.pk) | blank))


def _keep_off_other_files(instance: Fichero, **kwargs: object) -> None:
    """With no other, the next file that is attached takes its place."""
    if Fichero.objects.filter(documento=instance.documento_id, tipo_mime__in=PLAYABLE).exclude(pk=instance.pk).exists():
        Segmento.objects.filter(pk__in=[each.pk for each in segments_on(instance)]).update(fichero_borrado=instance.pk)


def _play_again(instance: Fichero, **kwargs: object) -> None:
    waiting = Segmento.objects.filter(documento=instance.documento_id, fichero=None, fichero_borrado=instance.pk)
    waiting.update(fichero=instance, fichero_borrado=None)


def connect() -> None:
    pre_delete.connect(_keep_off_other_files, sender=Fichero)
    returned.connect(_play_again, sender=Fichero)
